"""The classes of a session, bounded without the search: by the Horn rules, and by specimens."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from kgentail.logics.owl.horn.classes.boundary import Boundary, Labels
from kgentail.logics.owl.horn.classes.class_contexts import ClassTrees, FirstMember
from kgentail.logics.owl.horn.classes.specimens import Failure, Specimens
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.tbox.clausal_form import ANY_ROLE, Label
from kgentail.runtime import restraint
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import bits, listed, mask_of, united


class Superclasses(NamedTuple):
    """The concepts that are above a class, and those that may be, or None if all may."""

    certain: Label
    possible: Label | None


class ClassModels:
    """Classes are concepts of the clausal form here. The result for an empty one is None."""

    def __init__(self, session: Session) -> None:
        self._session, self._rules = session, session.chased.rules
        self._first, self._size = self._rules.anything, session.chased.form_size
        self._named = self._mask(frozenset(session.compiled.form.classes.values()))
        self._certain: dict[int, int] = {}
        self._boundary = self._find_boundary()
        self._trees = ClassTrees(self._rules, self._boundary, self._named, self._seed)

    def bounded(self, classes: list[int]) -> Iterator[tuple[int, Superclasses | None]]:
        """What the lower and the upper bound say of each class."""
        if (found := self._trees.between([own for own in classes if own < self._size])) is None:
            return
        for own, label in found.lower.items():
            if label & self._rules.violated:
                yield own, None
            else:
                lower = self._classes(label)
                yield own, Superclasses(lower, None if own in found.left_open else lower)

    def with_specimens(self, classes: list[int]) -> Iterator[tuple[int, Superclasses | None]]:
        """What the contexts and their specimens say of each class."""
        classes = [own for own in classes if own < self._size]
        contexts, members, individuals = self._trees.trees(classes)
        if individuals is None:
            individuals = self._model(contexts.wanted())
        specimens = Specimens(contexts, self._boundary, individuals, self._named)
        proved: dict[int, int] = {}
        for member in members:
            yield member.name, self._superclasses(specimens, member, proved)

    def _superclasses(
        self, specimens: Specimens, member: FirstMember, proved: dict[int, int]
    ) -> Superclasses | None:
        """``proved`` has, for a class, the superclasses that took cases."""
        own, context, lower = member.name, member.context, member.label & self._named
        certain = lower | united(more for at, more in proved.items() if lower >> at & 1)
        if (label := specimens.find(context)) is Failure.REFUTED:
            return None
        if isinstance(label, Failure):
            return Superclasses(self._classes(certain), None)
        possible, tried = label & self._named | lower, 0
        while candidates := possible & ~certain & ~tried:
            tried |= (candidate := 1 << candidates.bit_length() - 1)
            if (label := specimens.find(context, candidate)) is Failure.REFUTED:
                certain |= self._rules.above[candidate.bit_length() - 1] & self._named
                proved[self._first + own] = certain
            elif not isinstance(label, Failure):
                possible &= label | lower
        return Superclasses(self._classes(certain), self._classes(possible))

    def _seed(self, own: int) -> int:
        return self._rules.above[self._first + own] | self._rules.above[self._rules.thing]

    def _mask(self, label: Label) -> int:
        return mask_of(self._first + each for each in label if each < self._size)

    def _closed(self, label: Label) -> int:
        known = (self._first + each for each in label if each < self._size)
        return self._rules.close(0, united(self._rules.above[each] for each in known))

    def _classes(self, label: int) -> Label:
        return frozenset(listed((label & self._named) >> self._first))

    def _find_boundary(self) -> Boundary:
        form, data = self._session.compiled.form, self._session.compiled.data
        finite = {at: spare for at, spare in form.spare_values.items() if spare < math.inf}
        unread = {at for at, spare in finite.items() if spare <= form.values_sought}
        unread.update(data.unexplored, (at.filler for at in form.at_most_by_role.get(ANY_ROLE, ())))
        atoms = (atom for rule in self._session.compiled.rules for atom in rule.body)
        return Boundary(
            self._mask(frozenset(unread)),
            self._mask(frozenset(finite)),
            self._certain_label,
            self._model,
            self._mask(frozenset(concept for _, predicate, concept in atoms if predicate == TYPE)),
        )

    def _node(self, nominal: int) -> int:
        return self._session.compiled.form.nominals[nominal - self._first]

    def _certain_label(self, nominal: int) -> int:
        if nominal not in self._certain:
            self._certain[nominal] = self._closed(self._session.chased.label(self._node(nominal)))
        return self._certain[nominal]

    def _model(self, wanted: Labels) -> Labels:
        """One search. If the data cannot have all that is wanted, a few more ask for less."""
        session, nominals = self._session, self._rules.nominals
        if not nominals or restraint() or self._joins_names():
            return {}
        own = mask_of(range(self._first, self._first + self._size)) & ~self._rules.nominal
        facts = [
            (self._node(nominal), concept - self._first)
            for nominal, label in wanted.items()
            for concept in bits(label & own & ~self._certain_label(nominal))
        ]
        for _ in range(thresholds.SPECIMEN_DATA_MODELS):
            if not (core := session.solve(facts)):
                break
            facts = [each for each in facts if each not in core.true]
        else:
            if session.solve():
                return {}
        if session.compiled.lacks_values:
            return {}
        premodel = session.search.premodel
        elements = {at: premodel.elements.get(premodel.same(self._node(at))) for at in nominals}
        return {at: self._closed(element.label) for at, element in elements.items() if element}

    def _joins_names(self) -> bool:
        """Whether a rule or a key can read a chain that leads through an unnamed object."""
        session, roles = self._session, self._rules.roles
        predicates = {predicate for rule in session.compiled.rules for _, predicate, _ in rule.body}
        numbers = session.naming.role_numbers
        return any(not roles.is_simple(numbers[each]) for each in predicates if each in numbers)
