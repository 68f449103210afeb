"""One line of N-Triples or N-Quads. This is the definition, which ``bulk`` only speeds up."""

import re

from kgentail.io import tokens
from kgentail.io.source.text import error_at
from kgentail.io.tokens import BLANK, IRI, LOOSE_LANGUAGE, STRING, TokenError
from kgentail.store.terms import spelling

_TERM = rf"({IRI})|({BLANK})|({STRING})(?:[ \t]*+(?:@({LOOSE_LANGUAGE})|\^\^[ \t]*+({IRI})))?"
_WHOLE_TERM = re.compile(_TERM)
_TOKEN = re.compile(rf"""[ \t]*+(?:#.*)?+(?P<token>{_TERM}|[."]|<<?|[^ \t]*)""")

_ROLES = ("a subject", "a predicate", "an object")


def parse_line(line: str, quads: bool, name: str, number: int) -> list[str]:
    """The terms of a line: three, four with the name of a graph, or none if it is empty."""
    terms: list[str] = []
    closed = False
    for match in _TOKEN.finditer(line):
        token = match["token"]
        try:
            if not token and (closed or not terms):
                break
            if token == "." and len(terms) >= 3 and not closed:
                closed = True
                continue
            term = _text(*match.groups()[1:])
            wanted = not closed and len(terms) < 3 + quads
            if not (term and wanted) or (term[0] == '"' and len(terms) in (1, 3)):
                raise TokenError(_complaint(token, len(terms), closed, quads))
            terms.append(term)
        except TokenError as failure:
            raise error_at(name, number, match.start("token") + 1, str(failure)) from None
    return terms


def canonical(token: str) -> str | None:
    """The text of a term as N-Triples spells it, or None if this is not one term."""
    match = _WHOLE_TERM.fullmatch(token)
    try:
        return match and _text(*match.groups())
    except TokenError:
        return None


def _text(iri: str, blank: str, string: str, language: str, datatype: str) -> str | None:
    if iri:
        return f"<{tokens.iri_value(iri)}>"
    if blank:
        return f"_:{tokens.check_name(blank[2:])}"
    if not string:
        return None
    lexical = tokens.lexical_form(string[1:-1])
    if datatype:
        return tokens.typed(lexical, tokens.iri_value(datatype))
    return spelling.literal(lexical, language=language and tokens.language(language))


def _complaint(token: str, seen: int, closed: bool, quads: bool) -> str:
    expected = "the end of the line" if closed else _ROLES[seen] if seen < 3 else "'.'"
    cause = tokens.unexpected(expected, token, "the end of the line; is the file truncated?")
    if token.lower() in ("@prefix", "prefix", "@base", "base", ";", ",", "a"):
        return f"{cause}; if this is Turtle, use --input-format turtle"
    if seen == 3 and not (closed or quads) and token.endswith(">"):
        return f"{cause}; if this is N-Quads, use --input-format nquads"
    return cause
