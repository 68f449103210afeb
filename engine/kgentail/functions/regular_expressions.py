"""XPath's regular expressions (Functions and Operators 3.1, section 5.6), put into Python's.

What XPath forbids but users bring from other dialects, such as ``\\b``, look-ahead and a leading
``(?i)``, keeps the meaning that it has in Python.
"""

import re
import warnings
from collections.abc import Callable
from functools import lru_cache

from kgentail.datatypes.characters import members
from kgentail.datatypes.regex_tokens import CharacterClass, tokens
from kgentail.errors import InputWarning

_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": 0, "q": 0}
_LEADING_FLAGS = re.compile(r"\(\?([ismx]+)\)")
_REFERENCE = re.compile(r"\\[1-9][0-9]*")
_IN_REPLACEMENT = re.compile(r"\\([\\$])|\$([0-9]+)|([^\\$]+)|.", re.DOTALL)


def compiled(pattern: str, flags: str) -> re.Pattern[str]:
    """Raises ``ValueError``, which is SPARQL's type error, if the pattern or a flag is invalid."""
    found = _compiled(pattern, flags)
    if isinstance(found, str):
        # A filter would otherwise drop every row without a word.
        message = f"the regular expression {pattern!r:.80} is invalid, and has no value: {found}"
        warnings.warn(message, InputWarning, stacklevel=1)
        raise ValueError
    return found


@lru_cache(256)
def _compiled(pattern: str, flags: str) -> re.Pattern[str] | str:
    """The expression, or why there is none."""
    for letter in set(flags) - _FLAGS.keys():
        return f"{letter!r} is no flag"
    if "q" in flags:
        return re.compile(re.escape(pattern), re.IGNORECASE if "i" in flags else 0)
    if leading := _LEADING_FLAGS.match(pattern):
        pattern, flags = pattern[leading.end() :], flags + leading[1]
    try:
        source = _translated(_without_space(pattern) if "x" in flags else pattern, flags)
        return re.compile(source, sum(_FLAGS[letter] for letter in set(flags)))
    except re.error as failure:
        return failure.msg
    except (OverflowError, RecursionError):
        return "it is too large"


def _without_space(pattern: str) -> str:
    """The flag ``x`` removes white space, except within a character class."""
    kept, depth, escaped = [], 0, False
    for sign in pattern:
        if depth or sign not in " \t\r\n":
            kept.append(sign)
            if not escaped and sign in "[]":
                depth = depth + 1 if sign == "[" else max(depth - 1, 0)
            escaped = sign == "\\" and not escaped
    return "".join(kept)


def _translated(pattern: str, flags: str) -> str:
    changes = {".": "." if "s" in flags else r"[^\n\r]", "$": r"(?:\Z)", "^": "(?:^)"}
    if "m" in flags:  # a line break at the very end opens no further line
        changes |= {"^": r"(?:\A|^(?!\Z))", "$": r"(?:(?=\n)|(?<!\n)\Z)"}
    pieces, groups = [], 0
    for token in tokens(pattern):
        if isinstance(token, CharacterClass):
            pieces.append(_character_class(token))
        elif _REFERENCE.fullmatch(token):  # one to a group that took no part matches ""
            group, digits = _group_number(token[1:], groups)
            pieces.append(rf"(?({group})\{group}){digits}")
        else:
            groups += token == "("
            pieces.append(changes.get(token, token))
    return "".join(pieces)


def _named_set(name: str, negated: bool) -> str:
    """The flag ``i`` does not reach into a set such as ``\\p{Lu}``."""
    return f"(?-i:[{'^' if negated else ''}{members(name)}])"


def _character_class(written: CharacterClass) -> str:
    listed = "".join(
        "-".join(re.escape(end) if len(end) == 1 else end for end in ends)
        for ends in written.ranges
    )
    options = [_named_set(*each) for each in written.named]
    if not options:
        source = f"[{'^' if written.negated else ''}{listed}]"
    else:
        options += [f"[{listed}]"] if listed else []
        # The group is atomic, or options that overlap would make a failing match take forever.
        source = f"(?>{'|'.join(options)})" if len(options) > 1 else options[0]
        source = f"(?:(?!{source})(?s:.))" if written.negated else source
    if written.subtracted:
        return f"(?:(?!{_character_class(written.subtracted)}){source})"
    return source


def _group_number(digits: str, groups: int) -> tuple[int, str]:
    """The group that the digits after ``\\`` or ``$`` name, and the digits that are left over."""
    length = 1
    while length < len(digits) and int(digits[: length + 1]) <= max(groups, 9):
        length += 1
    return int(digits[:length]), digits[length:]


@lru_cache(256)
def replacement(template: str, groups: int) -> Callable[[re.Match[str]], str]:
    """What a match is replaced with. Raises ``ValueError`` for a stray ``$`` or backslash."""
    parts: list[str | int] = []
    for escaped, digits, text in _IN_REPLACEMENT.findall(template):
        if digits:
            group, rest = _group_number(digits, groups)
            parts += [group, rest] if group <= groups else [rest]
        elif escaped or text:
            parts.append(escaped or text)
        else:
            raise ValueError
    return lambda match: "".join(p if isinstance(p, str) else match[p] or "" for p in parts)
