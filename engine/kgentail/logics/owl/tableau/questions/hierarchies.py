"""The classes above a class, and the roles above a role.

Each member of a class in any model bounds what is above it, as in HermiT (Glimm and others, JWS 14,
2012). What the search derived without a choice is certain, and so is all that lies above that. Each
other candidate takes one more search.
"""

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.questions.answers import SessionQuery
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.role_composition import joining
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.search.lemmas import link
from kgentail.logics.owl.tableau.tbox.clausal_form import OBJECT, VALUE, Label
from kgentail.query import Query
from kgentail.verdict import Verdict
from kgentail_kernel.bitsets import bits


class ClassHierarchy:
    """What one session has shown of the classes above each class. Classes are concepts here."""

    def __init__(self, session: Session) -> None:
        self.session, self._concepts = session, frozenset(session.compiled.form.classes.values())
        self._possible: dict[int, Label] = {}
        """For a class, those that each member of it in the models so far has had."""
        self._certain: dict[int, Label] = {}
        """For a class that is done, all that are above it."""
        if session.solve() is None:
            for element in session.search.premodel.elements.values():
                self._note(element.label)

    def above(self, name: int) -> list[int] | None:
        """The names of the classes above one, or None if it is empty."""
        session, own = self.session, self.session.compiled.form.classes[name]
        if (chased := session.chased.consequences([OBJECT, own])) is None:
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
