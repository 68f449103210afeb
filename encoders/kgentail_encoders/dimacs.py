"""DIMACS CNF and QDIMACS 1.1, written to the letter and read strictly."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import BinaryIO

from kgentail_encoders.formula import Clause, Formula
from kgentail_kernel import thresholds

_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,10})\s+([0-9]{1,18})")
_NUMBERS = re.compile(r"(?:\s*+(?:0|-?[1-9][0-9]{0,17})(?!\S))*+")
_MOST_VARIABLES = 2**31 - 1
_COMMENT_WIDTH = 1000


class FormatError(ValueError):
    """The text is no DIMACS formula. The message begins with the line."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line
        self.cause = cause

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.line, self.cause), self.__dict__


def write(
    formula: Formula, stream: BinaryIO, comments: Iterable[str] = (), quantified: bool = False
) -> None:
    """Write DIMACS, or QDIMACS if the formula has universals or ``quantified`` is set.

    The comments come first, then one for each variable that has a meaning.
    """
    lines = _lines(formula.cleaned(), comments, quantified or bool(formula.universals))
    while batch := list(islice(lines, thresholds.DIMACS_LINES_PER_BATCH)):
        stream.write("".join(batch).encode("ascii"))


def _lines(formula: Formula, comments: Iterable[str], quantified: bool) -> Iterator[str]:
    used = set(map(abs, chain.from_iterable(formula.clauses)))
    meanings = (f"{x}: {formula.meanings[x]}" for x in sorted(used & formula.meanings.keys()))
    for comment in chain(comments, meanings):
        # Escapes keep line breaks inside the comment, and the file in ASCII.
        text = re.sub(r"[^ -~]", lambda odd: ascii(odd[0])[1:-1], comment)
        for start in range(0, len(text) or 1, _COMMENT_WIDTH):
            yield f"c {text[start : start + _COMMENT_WIDTH]}\n"
    yield f"p cnf {formula.variables} {len(formula.clauses)}\n"
    if quantified:
        universals = used.intersection(formula.universals)
        for quantifier, block in (("a", universals), ("e", used - universals)):
            if block:
                yield f"{quantifier} {' '.join(map(str, sorted(block)))} 0\n"
    for clause in formula.clauses:
        yield f"{' '.join(map(str, clause))} 0\n"


def parse(text: str) -> Formula:
    """Read DIMACS, or QDIMACS with a forall-exists prefix; raise ``FormatError`` otherwise."""
    lines = _content(text)
    place, line = next(lines, (1, ""))
    header = _HEADER.fullmatch(line)
    if not header or int(header[1]) > _MOST_VARIABLES:
        raise FormatError(place, "expected the header 'p cnf VARIABLES CLAUSES'")
    formula, promised = Formula(int(header[1])), int(header[2])
    quantifiers: dict[int, str] = {}
    universals: list[int] = []
    clause: Clause = []
    for place, line in lines:
        if line[0] in "ae":
            if formula.clauses or clause:
                raise FormatError(place, "a quantifier follows a clause")
            if line[0] == "a" and len(quantifiers) > len(universals):
                raise FormatError(place, "the prefix is not forall-exists")
            block = _quantify(quantifiers, line[0], _numbers(line[1:], place, formula), place)
            universals += block if line[0] == "a" else []
            continue
        for literal in _numbers(line, place, formula):
            if not literal:
                formula.clauses.append(clause)
                clause = []
            elif universals and abs(literal) not in quantifiers:
                cause = f"variable {abs(literal)} is free, so the prefix is not forall-exists"
                raise FormatError(place, cause)
            else:
                clause.append(literal)
    if clause:
        raise FormatError(place, "the last clause does not end with 0")
    if len(formula.clauses) != promised:
        cause = f"the header promises {promised} clauses, but there are {len(formula.clauses)}"
        raise FormatError(place, cause)
    formula.universals = universals
    return formula


def _content(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments."""
    ended = False
    for place, line in enumerate(map(str.strip, text.removeprefix("\ufeff").split("\n")), 1):
        if not line or line[0] == "c":
            continue
        if ended and line != "0":
            raise FormatError(place, "there is more after the end mark '%'")
        # SATLIB's files end with this mark and a stray 0.
        ended = ended or line == "%"
        if not ended:
            yield place, line


def _numbers(line: str, place: int, formula: Formula) -> list[int]:
    if not _NUMBERS.fullmatch(line):
        word = next(word for word in line.split() if not _NUMBERS.fullmatch(word))
        raise FormatError(place, f"{word[:30]!r} is not a literal")
    numbers = list(map(int, line.split()))
    if (largest := max(map(abs, numbers), default=0)) > formula.variables:
        raise FormatError(place, f"variable {largest} exceeds the header's {formula.variables}")
    return numbers


def _quantify(quantifiers: dict[int, str], kind: str, numbers: list[int], place: int) -> list[int]:
    """Record a line of the prefix, and return its variables."""
    block = numbers[:-1]
    if numbers[-1:] != [0] or min(block, default=1) < 1:
        raise FormatError(place, "a quantifier takes positive variables and ends with 0")
    for variable in block:
        if variable in quantifiers:
            raise FormatError(place, f"variable {variable} is quantified twice")
        quantifiers[variable] = kind
    return block
