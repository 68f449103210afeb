"""SPARQL text as a list of tokens, with errors that point into it.

One regular expression splits the whole text in a single call. Tokens do not carry their
positions: an error finds its own by scanning again.
"""

import re
from itertools import islice
from typing import NoReturn

from kgentail.io import tokens as terms
from kgentail.io.source.text import error_after

END = ""

_IRI = rf"<(?:[^{terms.NOT_IN_IRI}]++|\\[uU])*+>"
_KINDS = (
    rf"[?$]{terms.LABEL_START}++",
    terms.PREFIXED_NAME,
    _IRI,
    terms.BLANK,
    terms.NUMBER,
    terms.STRINGS,
    f"@{terms.LANGUAGE}",
    r"[A-Za-z][A-Za-z0-9_]*+",
    rf"\^\^|&&|\|\||[<>!]=|<(?!{_IRI})<|.?",
)
_TOKEN = re.compile(rf"{terms.SPACE}({'|'.join(_KINDS)})", re.DOTALL)


def _with_code_points(text: str) -> str:
    """SPARQL allows ``\\u00e9`` anywhere. Strings and IRIs read their own escapes."""

    def decoded(found: re.Match[str]) -> str:
        try:
            return terms.lexical_form(found[1]) if found[1] else found[0]
        except terms.TokenError:
            return found[0]

    return re.sub(rf"{terms.STRINGS}|{_IRI}|#[^\r\n]*|(\\u\w{{4}}|\\U\w{{8}})|\\.", decoded, text)


def first_keyword(text: str) -> str:
    """In capitals, the first token after any PREFIX and BASE declarations."""
    tokens = (found[1].upper() for found in _TOKEN.finditer(text))
    token = next(tokens)
    while (keyword := token.lstrip("@")) in ("PREFIX", "BASE", "."):
        token = next(islice(tokens, {"PREFIX": 2, "BASE": 1, ".": 0}[keyword], None), END)
    return token


class Tokens:
    """A cursor over the tokens of a text. The last token is ``END``."""

    def __init__(self, text: str, origin: str) -> None:
        self.origin = origin
        self.tokens: list[str] = _TOKEN.findall(text)
        if "\\" in self.tokens:
            text = _with_code_points(text)
            self.tokens = _TOKEN.findall(text)
        self.text = text
        self.at = 0

    def peek(self) -> str:
        """The next token, in capitals since keywords may come in any case."""
        return self.tokens[self.at].upper()

    def take(self) -> str:
        """Pass the next token, and return it in capitals."""
        self.at += 1
        return self.tokens[self.at - 1].upper()

    def accept(self, token: str) -> bool:
        """Pass the next token if it is this one."""
        found = self.tokens[self.at].upper() == token
        self.at += found
        return found

    def expect(self, token: str) -> None:
        """Pass the next token, which must be this one."""
        if not self.accept(token):
            self.expected(f"'{token}'")

    def expected(self, what: str) -> NoReturn:
        """Fail because the next token is not what the grammar needs."""
        token = self.tokens[self.at]
        if token == "<":
            self.fail('this IRI is not closed, or holds a space or one of <"{}|^`\\')
        self.fail(terms.unexpected(what, token, "the end of the query"))

    def fail(self, cause: str, at: int | None = None) -> NoReturn:
        """Fail at the next token, or at token number ``at``."""
        matches = _TOKEN.finditer(self.text)
        offset = next(islice(matches, self.at if at is None else at, None)).start(1)
        raise error_after(self.origin, self.text[:offset], cause)
