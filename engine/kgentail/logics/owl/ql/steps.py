"""The steps that a schedule can take on a theory of DL-Lite.

A single branch is entailed iff it matches with entailed inequalities: were one not entailed, its
two names could be merged. So is a union without inequalities. Other unions are decided by cases,
and so are negated atoms and inequalities on existential variables.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kgentail.cases import cegar
from kgentail.cases.certain_rows import certain_rows
from kgentail.decision import Answers, Consistency, Decision, Subsumptions
from kgentail.logics.owl.planner import UNTRIED
from kgentail.logics.owl.ql.inequalities.equality_cases import EqualityAbstraction
from kgentail.logics.owl.ql.inequalities.partitions import PartitionJoins
from kgentail.logics.owl.ql.model.countermodels import MergedNames
from kgentail.logics.owl.ql.model.prepared_query import PreparedQuery
from kgentail.logics.owl.ql.negation.bounds import SignedQuestion
from kgentail.logics.owl.ql.theory import VARIABLE_NAMES, QlTheory, has_only_names
from kgentail.logics.owl.signed_query import SignedQuery
from kgentail.logics.owl.theory import HierarchyTask, QueryTask, TheoryTask, as_rows
from kgentail.matching import Matcher
from kgentail.query import Match, Query, variables_of
from kgentail.store.vocabulary import SUBCLASS
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property


@dataclass(eq=False)
class QlTask(QueryTask[QlTheory]):
    """A query, with its tree witnesses."""

    candidates: Ids | None = None
    """The rows that hold where all names differ, and are not known to hold otherwise."""

    @cached_property
    def prepared(self) -> PreparedQuery:
        """The query on the canonical model."""
        return self.theory.prepare(self.query, self.selected)


def has_cases(task: QlTask) -> bool:
    """Whether the query is a union with inequalities, which may hold by cases."""
    return task.prepared.has_cases


def find_clash(task: TheoryTask[QlTheory], bounds: Consistency) -> Consistency:
    """The data has a model unless it violates a negative inclusion."""
    return Consistency(task.theory.clash)


def closed_tbox(task: HierarchyTask[QlTheory], bounds: Subsumptions) -> Subsumptions:
    """Both hierarchies are reachability among the inclusions."""
    tbox = task.theory.tbox
    pairs = tbox.subclasses if task.predicate == SUBCLASS else tbox.subproperties
    return Subsumptions(pairs, arrays.EMPTY)


def match(task: QlTask, bounds: Decision | None = None) -> Decision:
    """A match in the canonical model is a yes. Without cases, the lack of one is a no."""
    prepared = task.prepared
    matcher = Matcher(prepared.facts)
    if first := matcher.find_any(prepared.query):
        number, found = first
        whole = _with_terms(task, found, set(variables_of(task.query.branches[number])))
        proof = None if whole is None else (number, whole)
        return Decision(Verdict.ENTAILED, matcher.method, match=proof)
    if prepared.has_cases:
        return Decision(Verdict.UNKNOWN, "none", UNTRIED)
    undecided = prepared.undecided()[:1]
    return _refuted(task, matcher.method, lambda: undecided)


def equality_cases(task: QlTask, bounds: Decision) -> Decision:
    """The choices are which names are equal, and a 2-QBF solver tries them."""
    abstraction = EqualityAbstraction(task.prepared, task.theory.options.solver)
    found = cegar.decide(abstraction, task.prepared.query)
    method, model = f"2-qbf ({found.solver})", found.countermodel
    if model is None:
        return Decision(found.verdict, "none" if found.reason else method, found.reason)
    return _refuted(task, method, lambda: abstraction.latest.groups(model()))


def _refuted(
    task: QlTask, method: str, merged: Callable[[], Sequence[tuple[int, ...]]]
) -> Decision:
    theory = task.theory
    evidence = MergedNames(merged, task.prepared.model, task.query, theory.options.unique_names)
    decision = Decision(Verdict.NOT_ENTAILED, method, evidence=evidence)
    return decision.left_open(theory.datatype_cases(task.query))


def _with_terms(task: QlTask, found: Match, variables: set[int]) -> Match | None:
    """The match with a term for each anonymous object, if it covers the variables."""
    anonymous = sorted({term for term in found.values() if term >= task.prepared.first_anonymous})
    invented = task.theory.ontology.graph.terms.invent(len(anonymous)).tolist()
    terms = dict(zip(anonymous, invented, strict=True))
    whole = {variable: terms.get(term, term) for variable, term in found.items()}
    return whole if whole.keys() == variables else None


def match_all(task: QlTask, bounds: Answers | None = None) -> Answers:
    """The matches in the canonical model. The candidates are those where all names differ."""
    prepared = task.prepared
    rows = prepared.rows(assume_distinct=False)
    if not prepared.has_cases:
        return Answers(rows, task.theory.datatype_cases(task.query))
    upper = prepared.rows(assume_distinct=True)
    candidates = upper[~arrays.member_rows(upper, rows)]
    if not len(candidates):
        return Answers(rows, task.theory.datatype_cases(task.query))
    task.candidates = candidates
    return Answers(rows, UNTRIED, candidates)


def has_few_partitions(task: QlTask) -> bool:
    """Whether the inequalities are among so few names that each partition can have its joins."""
    rows = task.candidates
    return rows is not None and PartitionJoins(task.prepared).is_cheaper(len(rows))


def partition_joins(task: QlTask, bounds: Answers) -> Answers:
    """A candidate is certain if it is a row under each partition of those names."""
    assert bounds.candidates is not None
    rows = PartitionJoins(task.prepared).certain(bounds.candidates)
    return Answers(rows, task.theory.datatype_cases(task.query))


def equality_rows(task: QlTask, bounds: Answers) -> Answers | None:
    """The candidates are decided by cases."""
    if bounds.candidates is None:
        return None
    prepared = task.prepared
    abstraction = EqualityAbstraction(prepared, task.theory.options.solver)
    none = bounds.candidates[:0]
    found = certain_rows(abstraction, prepared.query, task.selected, none, bounds.candidates)
    return found.left_open(found.incompleteness or task.theory.datatype_cases(task.query))


def signed_cases(task: QueryTask[QlTheory], bounds: Decision | None = None) -> Decision:
    """The choices are the denied facts. The query without its negations bounds it from above."""
    theory, query = task.theory, task.query
    assert isinstance(query, SignedQuery)
    decision = Decision(Verdict.UNKNOWN, "joins", VARIABLE_NAMES)
    if has_only_names(query):
        decision = SignedQuestion(theory.model, theory.options, query, ()).decide()
    elif len(_between_names(task, query)):
        decision = Decision(Verdict.ENTAILED, "joins")
    if decision.verdict is Verdict.UNKNOWN:
        weaker = match(_positive(task, query))
        return weaker if weaker.verdict is Verdict.NOT_ENTAILED else decision
    return decision.left_open(theory.datatype_cases(query))


def signed_rows(task: QueryTask[QlTheory], bounds: Answers | None = None) -> Answers:
    """The same for rows."""
    theory, query, selected = task.theory, task.query, task.selected
    assert isinstance(query, SignedQuery)
    if not selected:
        return as_rows(signed_cases(task))
    upper = match_all(_positive(task, query))
    found = Answers(upper.rows[:0], VARIABLE_NAMES)
    if has_only_names(query):
        found = SignedQuestion(theory.model, theory.options, query, selected).answers(upper.rows)
    if not found.incompleteness:
        return Answers(found.rows, upper.incompleteness)
    rows = arrays.union_rows([found.rows, _between_names(task, query)], len(selected))
    is_all = len(rows) == len(upper.rows)
    return Answers(rows, upper.incompleteness if is_all else found.incompleteness)


def _positive(task: QueryTask[QlTheory], query: SignedQuery) -> QlTask:
    differ = task.theory.ontology.vocabulary.different_from
    return QlTask(task.theory, query.without({*query.negated, differ}), task.selected)


def _between_names(task: QueryTask[QlTheory], query: SignedQuery) -> Ids:
    """The rows where each inequality is between names, of the branches that negate no more."""
    theory, selected, found = task.theory, task.selected, []
    differ = theory.ontology.vocabulary.different_from
    for branch in query.branches:
        if not any(atom[1] in query.negated for atom in branch):
            named = variables_of(atom for atom in branch if atom[1] == differ)
            columns = list(dict.fromkeys([*selected, *named]))
            prepared = theory.prepare(Query((branch,), query.names), columns)
            found.append(prepared.rows(assume_distinct=False)[:, : len(selected)])
    if not selected:
        return np.empty((int(any(map(len, found))), 0), np.int64)
    return arrays.union_rows(found, len(selected))
