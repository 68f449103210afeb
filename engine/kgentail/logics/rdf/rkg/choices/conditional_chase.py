"""The chase of all worlds at once, over some choices.

The rules are those of ``rdf.closure``, run one fact at a time because each conclusion holds
under the conditions of its premises together. Only what the choices add is touched. That is
little, unless a choice puts a class or property with many members below another.

"``a`` is empty" is the single fact ``a sc VOID``. It stands for a *block* of inclusions, ``a sc c``
for every class ``c``, which goes to the matcher unlisted.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.closure.rules import COVERED
from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.chase import SIDES
from kgentail.logics.rdf.rkg.choices.atms import CERTAIN, Atms, Condition, Neighbours
from kgentail.logics.rdf.rkg.choices.witnesses import INCLUSION_OF, VOID, Choice, Fact, Witnesses
from kgentail.runtime import check_deadline, phase
from kgentail.store.vocabulary import (
    CLASS,
    DOMAIN,
    INCLUSIONS,
    PROPERTY,
    RANGE,
    RESERVED_PROPERTIES,
    RESOURCE,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)


class TooManySteps(Exception):
    """The chase has outgrown its allowance."""


@dataclass(frozen=True)
class EmptyBlock:
    """``s predicate o`` for each of ``subjects`` and each ``o`` of type ``kind``."""

    subjects: Neighbours
    inclusion: int
    predicate: int

    @property
    def kind(self) -> int:
        """``CLASS`` or ``PROPERTY``."""
        return SIDES[self.inclusion][1]


class ConditionalChase:
    """The labelled facts of all worlds. ``variables`` numbers the choices that can go both ways."""

    def __init__(
        self, base: Closure, witnesses: Witnesses, choices: Iterable[Choice], allowance: float
    ) -> None:
        self.base, self.witnesses = base, witnesses
        self.choices = list(choices)
        self._populated = {
            inclusion: set(chase.populated(base, inclusion).tolist())
            for inclusion in INCLUSION_OF.values()
        }
        self._named = {
            kind: set(chase.members(base, INCLUSION_OF[kind]).tolist()) for kind in INCLUSION_OF
        }
        open_choices = [choice for choice in self.choices if not self._never_holds(choice)]
        self.variables = {choice: number for number, choice in enumerate(open_choices, 1)}
        self.labels = Atms(base, witnesses, len(self.variables))
        with phase("cases"):
            self._run(allowance)

    def guards(self, choice: Choice) -> list[Condition]:
        """The conditions under which a choice's two sides are classes or properties as needed."""
        left, inclusion, right = choice
        first, second = SIDES[inclusion]
        others = [CERTAIN] if right == VOID else self.typed(right, second)
        return [one | other for one in self.typed(left, first) for other in others]

    def typed(self, term: int, kind: int) -> list[Condition]:
        """The conditions under which a term is a class, or a property."""
        if term in self._named[kind]:
            return [CERTAIN]
        return self.labels.conditions.get((term, TYPE, kind), [])

    def blocks(self) -> Iterator[EmptyBlock]:
        """The inclusions of empty classes and properties, also under their superproperties."""
        for inclusion in INCLUSIONS:
            empty = self.labels.added_subjects(INCLUSION_OF[SIDES[inclusion][0]], VOID)
            for predicate, since in self._superproperties(inclusion):
                if empty and predicate != VOID:
                    subjects = [(term, condition | since) for term, condition in empty]
                    yield EmptyBlock(subjects, inclusion, predicate)

    def block_conditions(self, subject: int, obj: int) -> Iterator[tuple[int, Condition]]:
        """Each predicate that a block may put between two terms, and when."""
        for inclusion in INCLUSIONS:
            left, right = SIDES[inclusion]
            for empty in self.labels.conditions.get((subject, INCLUSION_OF[left], VOID), ()):
                for predicate, since in self._superproperties(inclusion):
                    for typed in self.typed(obj, right):
                        yield predicate, empty | since | typed

    def _superproperties(self, predicate: int) -> Neighbours:
        above = [(each, CERTAIN) for each in self.base.above(predicate).tolist()]
        return above + self.labels.added_objects(predicate, SUBPROPERTY)

    def _never_holds(self, choice: Choice) -> bool:
        left, inclusion, right = choice
        return right == VOID and (
            left in self._populated[inclusion] or self.witnesses.never_empty(left, inclusion)
        )

    def _run(self, allowance: float) -> None:
        labels = self.labels
        self._seed()
        while labels.busy:
            for fact, condition in labels.news():
                check_deadline()
                if labels.steps > allowance:
                    raise TooManySteps
                self._apply_rules(fact, condition)
            self._seed()
            self._read_blocks()
        self._forbid_false_counterexamples()

    def _seed(self) -> None:
        for choice in self.choices:
            variable = self.variables.get(choice)
            for guard in self.guards(choice):
                if variable is None:
                    self.labels.propose(self.witnesses.fact(choice), guard)
                else:
                    self.labels.propose(choice, guard | {variable})
                    self.labels.propose(self.witnesses.fact(choice), guard | {-variable})

    def _read_blocks(self) -> None:
        """The two ways in which the inclusions of a block lead to other facts.

        ::

            a sc VOID, sc sp q, c type Class  ->  a q c       for a reserved q, and its kin
            p sp VOID, dom rng c              ->  Class sc c  likewise rng rng c
        """
        labels = self.labels
        for block in list(self.blocks()):
            if block.predicate != block.inclusion and block.predicate in RESERVED_PROPERTIES:
                named = [(term, CERTAIN) for term in self._named[block.kind]]
                for obj, typed in named + labels.added_subjects(TYPE, block.kind):
                    check_deadline()
                    for subject, empty in block.subjects:
                        labels.propose((subject, block.predicate, obj), empty | typed)
        for side in (DOMAIN, RANGE):
            stated = self.base.typing[RANGE].objects(np.array([side])).tolist()
            for kind, since in [(c, CERTAIN) for c in stated] + labels.added_objects(side, RANGE):
                if kind != VOID and labels.of((CLASS, SUBCLASS, kind)) != [CERTAIN]:
                    for _, empty in labels.added_subjects(SUBPROPERTY, VOID):
                        labels.propose((CLASS, SUBCLASS, kind), empty | since)

    def _forbid_false_counterexamples(self) -> None:
        for choice in self.choices:
            if choice[2] != VOID:
                subject, predicate, obj = fact = self.witnesses.forbidden(choice)
                blocked = [c for p, c in self.block_conditions(subject, obj) if p == predicate]
                for condition in self.labels.of(fact) + blocked:
                    self.labels.forbid(condition)

    def _apply_rules(self, fact: Fact, condition: Condition) -> None:
        subject, predicate, obj = fact
        if obj != VOID:
            self._as_data(fact, condition)
        if predicate == TYPE:
            self._membership(subject, obj, condition)
        elif predicate == SUBCLASS:
            self._subclass(subject, obj, condition)
        elif predicate == SUBPROPERTY:
            self._subproperty(subject, obj, condition)
        elif predicate in (DOMAIN, RANGE):
            self._signature(fact, condition)

    def _conclude(self, subject: int, predicate: int, obj: int, condition: Condition) -> None:
        fact = subject, predicate, obj
        if predicate == VOID or (obj == VOID and predicate == TYPE):
            self.labels.forbid(condition)
        elif obj != VOID:
            self.labels.propose(fact, condition)
        elif predicate in (DOMAIN, RANGE):
            self._conclude(subject, SUBPROPERTY, VOID, condition)
        elif subject in self._populated[predicate]:
            self.labels.forbid(condition)
        elif fact in self.variables and self.guards(fact) == [CERTAIN]:
            # The term's own choice says that it is empty, which keeps its label to one literal.
            self.labels.forbid(condition | {-self.variables[fact]})
        else:
            self.labels.propose(fact, condition)

    def _as_data(self, fact: Fact, condition: Condition) -> None:
        """``x p y`` with ``p sp q``, ``p dom c`` or ``p rng c``."""
        subject, predicate, obj = fact
        for above, since in self.labels.objects(predicate, SUBPROPERTY):
            if above != predicate:
                self._conclude(subject, above, obj, condition | since)
        for side, term in ((DOMAIN, subject), (RANGE, obj)):
            for kind, since in self.labels.objects(predicate, side):
                if term in self.witnesses or kind != RESOURCE:
                    self._conclude(term, TYPE, kind, condition | since)

    def _membership(self, term: int, kind: int, condition: Condition) -> None:
        """``x type a`` with ``a sc b``, and what every class and property satisfies."""
        for above, since in self.labels.objects(kind, SUBCLASS):
            self._conclude(term, TYPE, above, condition | since)
        if kind == CLASS:
            self._conclude(term, SUBCLASS, term, condition)
            self._conclude(term, SUBCLASS, RESOURCE, condition)
        elif kind == PROPERTY:
            self._conclude(term, SUBPROPERTY, term, condition)
            self._conclude(term, DOMAIN, RESOURCE, condition)
            self._conclude(term, RANGE, RESOURCE, condition)

    def _subclass(self, lower: int, upper: int, condition: Condition) -> None:
        """``a sc b`` with ``b sc c``, or with anything that ends in ``a``."""
        for above, since in self.labels.objects(upper, SUBCLASS):
            self._conclude(lower, SUBCLASS, above, condition | since)
        for predicate in (TYPE, SUBCLASS, DOMAIN, RANGE):
            # A class that the chase leaves empty has no instance there to look up.
            find = self.labels.added_subjects
            if predicate != TYPE or lower in self._populated[SUBCLASS]:
                find = self.labels.subjects
            for subject, since in find(predicate, lower):
                self._conclude(subject, predicate, upper, condition | since)

    def _subproperty(self, lower: int, upper: int, condition: Condition) -> None:
        """``p sp q`` with ``o sp p``, with the pairs of ``p``, or with what is said of ``q``."""
        for below, since in self.labels.subjects(SUBPROPERTY, lower):
            self._conclude(below, SUBPROPERTY, upper, condition | since)
        for predicate in (SUBPROPERTY, DOMAIN, RANGE):
            for obj, since in self.labels.objects(upper, predicate):
                self._conclude(lower, predicate, obj, condition | since)
        for subject, obj, since in self._pairs(lower):
            self._conclude(subject, upper, obj, condition | since)

    def _signature(self, fact: Fact, condition: Condition) -> None:
        """``p dom c`` with ``o sp p``, with ``c sc d``, or with the pairs of ``p``."""
        predicate, side, kind = fact
        for below, since in self.labels.subjects(SUBPROPERTY, predicate):
            self._conclude(below, side, kind, condition | since)
        for above, since in self.labels.objects(kind, SUBCLASS):
            self._conclude(predicate, side, above, condition | since)
        if (predicate, side) in COVERED:
            self._conclude(COVERED[predicate, side], SUBCLASS, kind, condition)
        for subject, obj, since in self.labels.added_pairs(predicate):
            if obj != VOID:
                self._conclude(subject if side == DOMAIN else obj, TYPE, kind, condition | since)
        if predicate in self._populated[SUBPROPERTY]:
            relation = self.base.relation(predicate)
            for term in (relation.subjects() if side == DOMAIN else relation.objects()).tolist():
                self._conclude(term, TYPE, kind, condition)

    def _pairs(self, predicate: int) -> Iterator[tuple[int, int, Condition]]:
        yield from (pair for pair in self.labels.added_pairs(predicate) if pair[1] != VOID)
        if predicate in self._populated[SUBPROPERTY]:
            subjects, objects = self.base.relation(predicate).pairs()
            for subject, obj in zip(subjects.tolist(), objects.tolist(), strict=True):
                yield subject, obj, CERTAIN
