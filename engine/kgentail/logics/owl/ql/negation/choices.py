"""The choices of one question so far, the facts that depend on them, and the clauses between them.

A choice is true where its assertion holds. Some are *open*: a negated atom of the query reads
them, so a countermodel may have a reason to make them true. The others only name a conjunction.
"""

from collections.abc import Iterable, Iterator, Sequence

from kgentail.cases.ctables import Cases
from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.negation.patterns import SignedPatterns
from kgentail.logics.owl.ql.tbox import codes
from kgentail.owl.expressions import edge
from kgentail.query import Atom
from kgentail.runtime import check_deadline, enforce
from kgentail.store.facts import Facts, triple_rows
from kgentail.store.vocabulary import TYPE
from kgentail_encoders.problem import ALWAYS, Worlds
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class Choices:
    """It only grows. Assertions are about the representatives of the data."""

    def __init__(self, patterns: SignedPatterns, model: ABox, impossible: Facts) -> None:
        self.patterns, self.model, self._impossible = patterns, model, impossible
        self.assertions: list[Atom] = []
        """The assertion of each choice, in order."""
        self.open: set[int] = set()
        self.rows: dict[tuple[Atom, int], None] = {}
        """Facts for the query's patterns, each with the literal under which it holds."""
        self.clauses: dict[tuple[int, ...], None] = {}
        self._numbers: dict[Atom, int] = {}
        self._meanings: dict[int, str] = {}
        self._readings: dict[tuple[int, int], list[Atom]] = {}

    def __len__(self) -> int:
        return len(self.assertions) + len(self.rows) + len(self.clauses)

    def cases(self, certain: Facts) -> Cases:
        """The conditional tables."""
        enforce("encoding-size", len(self), "the cases of the query's negations")
        worlds = Worlds(len(self.assertions), list(map(list, self.clauses)), self._meanings)
        facts = triple_rows(fact for fact, _ in self.rows)
        return Cases(certain, worlds, facts, arrays.ids(literal for _, literal in self.rows))

    def describe(self) -> None:
        """Give each choice its meaning in words, for a formula that is written out."""
        show = self.model.ontology.graph.show
        for choice, assertion in enumerate(self.assertions, 1):
            self._meanings[choice] = " ".join(map(show, assertion))

    def choice(self, assertion: Atom) -> int:
        """The number of an assertion's choice."""
        if assertion[1] == self.patterns.same_as and assertion[0] > assertion[2]:
            assertion = assertion[::-1]
        if assertion not in self._numbers:
            self.assertions.append(assertion)
            self._numbers[assertion] = len(self.assertions)
        return self._numbers[assertion]

    def require(self, body: Iterable[int], *heads: int) -> tuple[int, ...]:
        """Add the clause that the choices of the body imply one of the heads."""
        clause = tuple(sorted({*heads, *(-choice for choice in body if choice != ALWAYS)}))
        if not any(-head in clause for head in heads):
            self.clauses[clause] = None
        return clause

    def derive(self, fact: Atom, body: Sequence[int]) -> None:
        """Let a fact hold wherever some choices are all true."""
        if len(needed := set(body) - {ALWAYS}) > 1:
            self.require(needed, choice := self.choice(fact))
            needed = {choice}
        self.rows[fact, next(iter(needed), ALWAYS)] = None

    def deny(self, denying: int, subjects: Ids, objects: Ids) -> set[int]:
        """Let instances of a negated atom hold unless their choices, which it returns, are true."""
        predicate, found = self.patterns.negated[denying], set()
        sure = self._impossible.relation(denying).contains(subjects, objects).tolist()
        for subject, value, is_sure in zip(subjects.tolist(), objects.tolist(), sure, strict=True):
            choice = ALWAYS if is_sure else self.choice((subject, predicate, value))
            found.add(choice)
            self.rows[(subject, denying, value), -choice] = None
            if not is_sure and choice not in self.open:
                check_deadline()
                self.open.add(choice)
                for fact in self._consequences((subject, predicate, value)):
                    self.rows[fact, choice] = None
        return found - {ALWAYS}

    def _consequences(self, assertion: Atom) -> Iterator[Atom]:
        """The facts for the query's patterns that follow from an assertion."""
        subject, predicate, value = assertion
        key = predicate, value if predicate == TYPE else ~1
        if key not in self._readings:
            general, patterns = (~0, *key), self.patterns
            self._readings[key] = [
                (member, TYPE, codes.name(code))
                for member, code in self.concepts(general)
                if codes.is_class(code) and codes.name(code) in patterns.classes
            ] + [
                edge(codes.role(code), left, right)
                for left, code, right in self.roles(general)
                if codes.name(code) in patterns.roles
            ]
        ends = {~0: subject, ~1: value}
        return ((ends[s], p, ends.get(o, o)) for s, p, o in self._readings[key])

    def concepts(self, assertion: Atom) -> Iterator[tuple[int, int]]:
        """Each end of an assertion, with each concept that it puts that end in."""
        subject, predicate, value = assertion
        above, role = self.model.tbox.concepts.above, codes.of_property(predicate)
        if predicate == TYPE:
            yield from ((subject, code) for code in above(codes.of_class(value)))
        elif predicate != self.patterns.same_as:
            yield from ((subject, code) for code in above(role))
            yield from ((value, code) for code in above(codes.inverse(role)))

    def roles(self, assertion: Atom) -> Iterator[Atom]:
        """The ends of an assertion, either way round, with each role that it puts them in."""
        subject, predicate, value = assertion
        if predicate not in (TYPE, self.patterns.same_as):
            for code in self.model.tbox.roles.above(codes.of_property(predicate)):
                yield from ((subject, code, value), (value, codes.inverse(code), subject))
