"""The classes above a class, and the roles above a role.

Each member of a class in any model bounds what is above it, as in HermiT (Glimm and others, JWS 14,
2012). What the search derived without a choice is certain, and so is all that lies above that. Each
other candidate takes one more search.
"""

from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.questions.answers import SessionQuery
from kgentail.logics.owl.tableau.questions.class_models import ClassModels, Superclasses
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.role_composition import joining
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.search.lemmas import link
from kgentail.logics.owl.tableau.tbox.clausal_form import OBJECT, VALUE, Label
from kgentail.query import Query
from kgentail.store.relations.algebra import Pairs, Product, Relation, union
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits
from kgentail_kernel.caching import cached_property

Method = Callable[[ClassModels, list[int]], Iterable[tuple[int, Superclasses | None]]]


class ClassHierarchy:
    """What one session has shown of the classes above each class. Classes are concepts here."""

    def __init__(self, session: Session) -> None:
        self.session, self._concepts = session, frozenset(session.compiled.form.classes.values())
        self._possible: dict[int, Label] = {}
        """For a class, those that each member of it in the models so far has had."""
        self._certain: dict[int, Label] = {}
        """For a class, some that are above it."""
        self._empty: set[int] = set()
        self._has_searched = False

    @cached_property
    def _models(self) -> ClassModels:
        return ClassModels(self.session)

    def narrow(self, names: list[int], method: Method) -> None:
        """Learn what a method without the search can tell of some classes."""
        compiled = self.session.compiled
        classes = (compiled.form.classes[name] for name in names)
        if not (left_open := [own for own in classes if not self._is_settled(own)]):
            return
        for own, found in method(self._models, left_open):
            if found is None:
                self._empty.add(own)
                continue
            self._certain[own] = found.certain.union(self._certain.get(own, ()))
            if found.possible is not None:
                self._possible[own] = self._possible.get(own, found.possible) & found.possible

    def known(self, names: Ids, everything: Ids) -> tuple[Relation, Ids]:
        """The pairs of some names and any others so far, and the names that have no more."""
        classes = self.session.compiled.form.classes
        concepts = [classes[name] for name in names.tolist()]
        above = [self._certain.get(own, ()) for own in concepts]
        naming = Pairs(arrays.ids(classes[name] for name in everything.tolist()), everything)
        places, upper = naming.successors(arrays.ids(chain.from_iterable(above)))
        pairs = Pairs(names.repeat(arrays.ids(map(len, above)))[places], upper)
        empty = names[np.array([own in self._empty for own in concepts], np.bool_)]
        settled = names[np.array([self._is_settled(own) for own in concepts], np.bool_)]
        return union(pairs, Product(empty, everything)) if len(empty) else pairs, settled

    def _is_settled(self, own: int) -> bool:
        is_bounded = own in self._possible and own in self._certain
        return own in self._empty or (is_bounded and self._possible[own] <= self._certain[own])

    def above(self, name: int) -> list[int] | None:
        """The names of the classes above one, or None if it is empty."""
        session, own = self.session, self.session.compiled.form.classes[name]
        if own in self._empty:
            return None
        if self._is_settled(own):
            return list(session.naming.classes_of(self._certain[own]).tolist())
        if not self._has_searched and session.solve() is None:
            self._has_searched = True
            for element in session.search.premodel.elements.values():
                self._note(element.label)
        if (chased := session.chased.consequences(self._closed(frozenset([OBJECT, own])))) is None:
            return None
        found = self._closed(chased)
        if own not in self._possible or self._possible[own] - found:
            search = session.search
            someone = search.someone
            member = [(someone, concept) for concept in sorted(chased | found)]
            if session.solve(member):
                return None
            self._note(search.label(someone))
            others = self._possible[own] - found
            found |= self._closed(frozenset(at for at in others if search.is_forced((someone, at))))
            while others := self._possible[own] - found:
                if session.solve(member, [(someone, candidate := max(others))]):
                    found |= self._closed(frozenset([candidate]))
                else:
                    self._note(search.label(someone))
        self._certain[own] = found
        return list(session.naming.classes_of(found).tolist())

    def _closed(self, concepts: Label) -> Label:
        classes = concepts & self._concepts
        return classes.union(*(self._certain.get(each, ()) for each in classes))

    def _note(self, label: Label) -> None:
        for concept in (classes := label & self._concepts):
            self._possible[concept] = self._possible.get(concept, classes) & classes


def roles_above(session: Session, name: int) -> list[int] | None:
    """The names of the roles above one, or None if it is empty."""
    roles, role = session.compiled.form.roles, session.naming.role_numbers[name]
    source, target = session.spare_nodes(OBJECT, 2)
    if name in session.compiled.data.roles:
        [target] = session.spare_nodes(VALUE, 1)
    premises = Premises(session, [link(source, role, target)])
    if premises.solve():
        return None
    told, candidates = roles.above[role], joining(session, source, target)
    found = [roles.names[each >> 1] for each in bits(told & roles.forwards)]
    for other in (roles.names[each >> 1] for each in bits(candidates & ~told & roles.forwards)):
        asked = SessionQuery(premises, Query((((source, other, target),),)))
        decision = asked.chased_verdict() or asked.searched_verdict()
        if decision.verdict is Verdict.UNKNOWN:
            raise UndecidedError(decision.reason)
        if decision.verdict is Verdict.ENTAILED:
            found.append(other)
    return found
