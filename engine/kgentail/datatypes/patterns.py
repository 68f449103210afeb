"""The regular expressions of ``xsd:pattern``: testing a string, and finding some that match."""

import re
import string
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from kgentail.runtime import limit

_TOKEN = re.compile(r"\[(?:\\.|[^\]\\])*\]|\\.|\{[0-9,]+\}|.", re.DOTALL)
_UNTRANSLATED = re.compile(r"\\[^nrtdDs\\|.?*+(){}\[\]^-]|-\[|\[\[|&&|\|\||~~|--")
_SPELLINGS = {".": r"[^\n\r]", "^": r"\^", "$": r"\$", r"\s": r"[ \t\n\r]", r"\S": r"[^ \t\n\r]"}
_ALPHABET = string.ascii_letters + string.digits + string.punctuation + " "
_LONGEST_EXAMPLE = 10_000


@lru_cache(256)
def compiled(pattern: str) -> re.Pattern[str] | None:
    """The pattern in Python's dialect. None if it is invalid, or has a class like ``\\p{L}``."""
    tokens = _TOKEN.findall(pattern)
    if any(_UNTRANSLATED.search(each) for each in tokens if each not in (r"\S", "\\\\")):
        return None
    if any(pair in (("(", "?"), ("*", "+"), ("+", "+")) for pair in pairwise(tokens)):
        return None
    try:
        return re.compile("".join(map(_translated, tokens)))
    except (re.error, OverflowError, RecursionError):
        return None


def _translated(token: str) -> str:
    if token.startswith("["):
        return re.sub(r"\\.", lambda found: r" \t\n\r" if found[0] == r"\s" else found[0], token)
    return _SPELLINGS.get(token, token)


def examples(pattern: str) -> Iterator[str]:
    """Some strings that are likely to match a pattern that compiles."""
    for variant in range(limit("pattern-examples")):
        groups: list[list[list[str]]] = [[[]]]
        for token in _TOKEN.findall(pattern):
            pieces = groups[-1][-1]
            if token == "(":
                groups.append([[]])
            elif token == "|":
                groups[-1].append([])
            elif token == ")":
                done = groups.pop()
                groups[-1][-1].append("".join(done[variant % len(done)]))
            elif token[0] in "?*+{" and pieces:
                pieces[-1] = pieces[-1] * min(_repeats(token, variant), _LONGEST_EXAMPLE)
                pieces[-1] = pieces[-1][:_LONGEST_EXAMPLE]
            else:
                fitting = re.findall(_translated(token), _ALPHABET) or [token[-1]]
                pieces.append(fitting[variant % len(fitting)])
        yield "".join(groups[0][variant % len(groups[0])])


def _repeats(quantifier: str, variant: int) -> int:
    if quantifier[0] == "{":
        return int(quantifier[1:-1].partition(",")[0] or 0)
    return variant % 2 if quantifier == "?" else variant + (quantifier == "+")
