"""The regular expressions of ``xsd:pattern`` (XML Schema 1.1 Part 2, appendix G), as automata.

A state is what is left of the expression after some characters: Antimirov's partial derivative.
States are made on demand, so a{1,1000000} costs nothing until it is walked, and the test of a
string never backtracks.
"""

import math
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from kgentail.datatypes import characters
from kgentail.datatypes.regex_tokens import CharacterClass, tokens
from kgentail.errors import Error
from kgentail.runtime import check_deadline
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import united

_EVERY = characters.between(0, sys.maxunicode)
_DOT = CharacterClass((("\n",), ("\r",)), negated=True)
_ESCAPES = {r"\n": "\n", r"\r": "\r", r"\t": "\t"} | {f"\\{c}": c for c in r"\|.?*+(){}-[]^"}
_QUANTIFIERS = {"?": (0, 1), "*": (0, math.inf), "+": (1, math.inf)}
_DEEPEST = 100
_MOST_DIGITS = 100


@dataclass(frozen=True, eq=False)
class Characters:
    """A set of code points, as a bit mask. It is too long to hash, so it goes by identity."""

    mask: int

    @property
    def first(self) -> str:
        """The character with the lowest code point. There must be one."""
        return chr((self.mask & -self.mask).bit_length() - 1)

    def __contains__(self, character: str) -> bool:
        return bool(self.mask & 1 << ord(character))


@dataclass(frozen=True, eq=False)
class _Group:
    branches: tuple["Branch", ...]


class _Piece(NamedTuple):
    """``least`` is 0 if the atom matches the empty string."""

    atom: Characters | _Group
    least: int = 1
    most: float = 1


Branch = tuple[_Piece, ...]
"""A concatenation, which is a state of the nondeterministic automaton."""


def steps(branch: Branch) -> Iterator[tuple[Characters, Branch]]:
    """The characters that can come first, each with what must follow them."""
    for at, (atom, least, most) in enumerate(branch):
        rest = branch[at + 1 :]
        if most > 1:
            rest = (_Piece(atom, max(least - 1, 0), most - 1), *rest)
        if isinstance(atom, Characters):
            yield atom, rest
        else:
            for option in atom.branches:
                yield from ((first, inner + rest) for first, inner in steps(option))
        if least:
            return


def is_final(branch: Branch) -> bool:
    """Whether the empty string matches."""
    return not any(piece.least for piece in branch)


class PatternAutomaton:
    """Raises ``re.error`` if the text is no regular expression of XML Schema."""

    def __init__(self, text: str) -> None:
        self.start = _parsed(text)
        self._initial = frozenset([self.start])

    def matches(self, text: str) -> bool:
        """Whether all of a string matches."""
        state = self._initial
        for character in text:
            if not (state := _after(state, character)):
                return False
        return any(map(is_final, state))

    def example(self) -> Iterator[str]:
        """The characters of a short string that is likely to match."""
        branch = self.start
        while not is_final(branch):
            ways = [(first, rest) for first, rest in steps(branch) if first.mask]
            if not ways:
                return
            first, branch = ways[-1]  # The last way passes over all that is optional.
            yield Characters(first.mask & ~1 or first.mask).first  # No string holds U+0000.


@lru_cache(thresholds.PATTERNS_CACHED)
def compiled(text: str) -> PatternAutomaton:
    """The same, made once."""
    return PatternAutomaton(text)


@lru_cache(thresholds.PATTERN_CACHED_STEPS)
def _after(state: frozenset[Branch], character: str) -> frozenset[Branch]:
    check_deadline()
    return frozenset(rest for each in state for first, rest in steps(each) if character in first)


def _parsed(text: str) -> Branch:
    groups: list[list[list[_Piece]]] = [[[]]]  # the branches so far of each open group
    is_after_atom = False
    for token in tokens(text):
        pieces = groups[-1][-1]
        if isinstance(token, str) and (quantity := _quantity(token)):
            if not is_after_atom:
                raise re.error(f"{token} has nothing to repeat")
            last, (least, most) = pieces.pop(), quantity
            if most:
                pieces.append(_Piece(last.atom, least if last.least else 0, most))
            is_after_atom = False
            continue
        if token == "(":
            if len(groups) > _DEEPEST:
                raise re.error("the groups are nested too deeply")
            groups.append([[]])
        elif token == "|":
            groups[-1].append([])
        elif token == ")" and len(groups) > 1:
            group = _group(groups.pop())
            groups[-1][-1].append(group)
        else:
            pieces.append(_Piece(_characters(token)))
        is_after_atom = token not in ("(", "|")
    if len(groups) > 1:
        raise re.error("a group is not closed")
    return (_group(groups[0]),)


def _group(options: list[list[_Piece]]) -> _Piece:
    branches = tuple(map(tuple, options))
    return _Piece(_Group(branches), 0 if any(map(is_final, branches)) else 1)


def _quantity(token: str) -> tuple[int, float] | None:
    if token == "{" or token[0] != "{":
        return _QUANTIFIERS.get(token)
    if len(token) > _MOST_DIGITS:
        raise re.error("a quantity is too large")
    least, comma, most = token[1:-1].partition(",")
    if most and int(most) < int(least):
        raise re.error(f"{token} ends before it starts")
    return int(least), math.inf if comma and not most else int(most or least)


@lru_cache(thresholds.PATTERNS_CACHED)
def _characters(token: str | CharacterClass) -> Characters:
    if isinstance(token, CharacterClass):
        return Characters(_mask(token))
    if token in (")", "{", "}", "]"):
        raise re.error(f"{token} needs a backslash")
    return Characters(_mask(_DOT) if token == "." else 1 << _code_point(token))


def _mask(written: CharacterClass) -> int:
    parts = []
    for ends in written.ranges:
        first, last = _code_point(ends[0]), _code_point(ends[-1])
        if last < first:
            raise re.error(f"{'-'.join(ends)} ends before it starts")
        parts.append(characters.between(first, last))
    for name, is_complement in written.named:
        try:
            named = characters.code_points(name)
        except Error as unknown:
            raise re.error(f"the category or block {name:.80} is not known") from unknown
        parts.append(_EVERY ^ named if is_complement else named)
    mask = _EVERY ^ united(parts) if written.negated else united(parts)
    return mask & ~_mask(written.subtracted) if written.subtracted else mask


def _code_point(token: str) -> int:
    if token in ("[", "\\"):
        raise re.error(f"{token} needs a backslash")
    if len(character := _ESCAPES.get(token, token)) > 1:
        raise re.error(f"XML Schema has no {token}")
    return ord(character)
