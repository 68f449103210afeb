"""The classes above a class, and the roles above a role.

A model with a member of the class bounds what is above it. What the search derived there without a
choice is certain, and each other candidate takes one more search.
"""

from kgentail.errors import UndecidedError
from kgentail.logics.owl.owl_dl.questions import answers
from kgentail.logics.owl.owl_dl.questions.joining import joining
from kgentail.logics.owl.owl_dl.questions.premises import Premises
from kgentail.logics.owl.owl_dl.questions.session import Session
from kgentail.logics.owl.owl_dl.search.lemmas import link
from kgentail.logics.owl.owl_dl.tbox.clausal_form import OBJECT, VALUE
from kgentail.query import Query
from kgentail.verdict import Verdict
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
        decision = answers.decide(premises, Query((((source, other, target),),)))
        if decision.verdict is Verdict.UNKNOWN:
            raise UndecidedError(decision.reason)
        found += [other] * (decision.verdict is Verdict.ENTAILED)
    return found
