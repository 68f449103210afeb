"""Steps for negated atoms, which the tableau does not have.

An ontology within DL-Lite is left to that engine. In any other, a new class that is defined as the
complement stands for a negated class. OWL has no complement of a property, so there the DL-Lite
part gives a lower bound, and the query without those atoms an upper one.
"""

from kgentail.decision import Answers, Decision
from kgentail.logics.owl.direct.theory import DirectTask
from kgentail.logics.owl.planner import UNTRIED
from kgentail.logics.owl.signed_query import SignedQuery
from kgentail.logics.owl.theory import QueryTask, Theory
from kgentail.owl.axioms import DisjointClasses, Statement, SubClass
from kgentail.owl.expressions import THING, Named, Or
from kgentail.query import Query
from kgentail.reasons import GaveUp, Reason
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays

_BETWEEN_BOUNDS = GaveUp("a negated property atom on variables is decided only within DL-Lite")


def dl_lite_verdict(task: DirectTask, bounds: Decision) -> Decision | None:
    """A yes of the DL-Lite part stands, and so does a no if that part says all."""
    from kgentail.logics.owl.ql import steps as ql

    if (part := task.theory.dl_lite_part).clash:
        return None
    found = ql.signed_cases(QueryTask(part, task.query, ()))
    if found.verdict is Verdict.NOT_ENTAILED and not _is_within_dl_lite(task):
        return None
    return found


def dl_lite_rows(task: DirectTask, bounds: Answers) -> Answers | None:
    """The same for rows."""
    from kgentail.logics.owl.ql import steps as ql

    if (part := task.theory.dl_lite_part).clash:
        return None
    found = ql.signed_rows(QueryTask(part, task.query, task.selected))
    if not _is_within_dl_lite(task):
        found = found.left_open(found.incompleteness or _still_open(bounds.incompleteness))
    if bounds.candidates is None:
        return found
    is_proved = arrays.member_rows(bounds.candidates, found.rows)
    return Answers(
        bounds.candidates[is_proved], found.incompleteness, bounds.candidates[~is_proved]
    )


def complement_verdict(task: DirectTask, bounds: Decision) -> Decision:
    """A no of the weaker query stands, and so does a yes if it negates only classes."""
    theory, weaker, is_exact = _with_complements(task)
    upper = theory.decide(weaker)
    if upper.verdict is Verdict.ENTAILED and not is_exact:
        return Decision(Verdict.UNKNOWN, upper.method, _still_open(bounds.reason))
    return Decision(upper.verdict, upper.method, upper.reason)


def complement_rows(task: DirectTask, bounds: Answers) -> Answers:
    """The same for rows."""
    theory, weaker, is_exact = _with_complements(task)
    upper = theory.answers(weaker, task.selected)
    if is_exact:
        return Answers(upper.rows, upper.incompleteness)
    candidates = upper.rows[~arrays.member_rows(upper.rows, bounds.rows)]
    reason = _still_open(bounds.incompleteness)
    if upper.incompleteness:
        return Answers(candidates[:0], reason if len(candidates) else upper.incompleteness)
    return Answers(candidates[:0], reason, candidates)


def _still_open(reason: Reason | None) -> Reason:
    return _BETWEEN_BOUNDS if reason is None or reason is UNTRIED else reason


def _signed(task: DirectTask) -> SignedQuery:
    assert isinstance(task.query, SignedQuery)
    return task.query


def _is_within_dl_lite(task: DirectTask) -> bool:
    """Whether DL-Lite says all. It lets a name denote a data value, which OWL does not."""
    ontology, query = task.theory.ontology, _signed(task)
    denied = {*query.negated, ontology.vocabulary.different_from}
    atoms = [atom for branch in query.branches for atom in branch]
    values = {o for _, p, o in atoms if query.negated.get(p, p) in ontology.data_roles}
    values.update(s for s, p, o in atoms if p == TYPE and ontology.vocabulary.is_datatype(o))
    ends = {end for s, p, o in atoms if p in denied for end in (s, o)}
    kinds = ontology.graph.terms.kinds(arrays.ids(end for end in ends if end >= 0))
    return not (task.theory.dl_lite_part.unsupported() or values & ends or (kinds == LITERAL).any())


def _with_complements(task: DirectTask) -> tuple[Theory, Query, bool]:
    """A theory and a query without negation, and whether no atom was left out for that."""
    query, terms = _signed(task), task.theory.ontology.graph.terms
    roles = {denying for denying, predicate in query.negated.items() if predicate != TYPE}
    weaker = query.without(roles)
    denied = {o for branch in weaker.branches for _, p, o in branch if p in query.negated}
    complement = {name: terms.intern(f"<complement of {name}>") for name in sorted(denied)}
    statements: list[Statement] = []
    for name, other in complement.items():
        both = Named(name), Named(other)
        statements += SubClass(THING, Or(both)), DisjointClasses(both)
    branches = tuple(
        tuple((s, TYPE, complement[o]) if p in query.negated else (s, p, o) for s, p, o in each)
        for each in weaker.branches
    )
    theory = task.theory.assuming(statements, (), detached=False) if denied else task.theory
    return theory, Query(branches, query.names), not roles
