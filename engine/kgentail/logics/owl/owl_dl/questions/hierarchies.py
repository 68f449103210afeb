"""The classes above a class, and the roles above a role.

A model with a member of the class bounds what is above it. What the search derived there without a
choice is certain, and each other candidate takes one more search.
"""

from kgentail.logics.owl.owl_dl.questions.session import Session
from kgentail.logics.owl.owl_dl.search.lemmas import Fact
from kgentail.logics.owl.owl_dl.tbox.clausal_form import OBJECT, VALUE, Counting, Label
from kgentail.logics.owl.syntax.expressions import Role
from kgentail_kernel.bitsets import bits


def classes_above(session: Session, name: int) -> list[int] | None:
    """The names of the classes above one, or None if it is empty."""
    classes = session.compiled.form.classes
    sort = VALUE if session.compiled.data.is_datatype(name) else OBJECT
    someone = session.spare_nodes(VALUE, 1)[0] if sort == VALUE else session.search.someone
    if (chased := session.chased.consequences([sort, classes[name]])) is None:
        return None
    member = [(someone, atom) for atom in sorted(chased)]
    if session.solve(member):
        return None
    search = session.search
    candidates = session.naming.classes_of(search.label(someone)).tolist()
    found = [each for each in candidates if search.is_forced((someone, classes[each]))]
    pending = sorted(set(candidates).difference(found))
    while pending:
        if session.solve(member, [(someone, classes[candidate := pending.pop()])]):
            found.append(candidate)
        else:
            pending = [each for each in pending if classes[each] in search.label(someone)]
    return found


class RoleClassifier:
    """An object leaves a mark along each role. A role above r marks all its r-successors."""

    def __init__(self, session: Session) -> None:
        self._session, self._form = session, session.compiled.form
        self._marking = self._form.new_atom()
        self._marks = {name: self._form.new_atom() for name in session.naming.role_numbers}
        for name, mark in self._marks.items():
            session.compiled.normaliser.universal(self._marking, Role(name), mark, None)

    def above(self, name: int) -> list[int] | None:
        """The names of the roles above one, or None if it is empty."""
        roles = self._form.roles
        if (label := self._successor(name, None)) is None:
            return None
        told = roles.above[roles.number(Role(name))] & roles.forwards
        found = [roles.names[role >> 1] for role in bits(told)]
        pending = [
            each for each, mark in self._marks.items() if mark in label and each not in found
        ]
        while pending:
            if (label := self._successor(name, candidate := pending.pop())) is None:
                found.append(candidate)
            else:
                pending = [each for each in pending if self._marks[each] in label]
        return found

    def _successor(self, name: int, unmarked: int | None) -> Label | None:
        """The label of a successor along a role that lacks another's mark, if there can be one."""
        form, session, role = self._form, self._session, Role(name)
        trigger, filler, sort = (
            form.new_atom(),
            form.new_atom(),
            session.compiled.data.sort_along(role),
        )
        demand = Counting(trigger, 1, form.roles.number(role), filler, sort)
        form.demand(demand)
        if unmarked is not None:
            form.imply(frozenset([filler, self._marks[unmarked]]), (), None)
        someone = session.search.someone
        assumed: list[Fact] = [(someone, self._marking), (someone, trigger)]
        if session.solve(assumed):
            return None
        recipe = session.search.recipe
        element = recipe.elements[recipe.same(someone)]
        sides = [(roles, recipe.label(node)) for node, roles in element.edges.items()]
        sides += ((child.entry, child.label) for child, _ in element.children)
        return next(label for roles, label in sides if demand.counts(roles, label))
