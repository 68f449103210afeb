"""The matches of a branch in a folded model, inequalities included."""

from collections.abc import Mapping, Sequence

import numpy as np

from kgentail import matching
from kgentail.logics.owl.tableau.models.folded import FoldedModel
from kgentail.query import Branch, variables_of
from kgentail.store.facts import Facts
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def matches(
    model: FoldedModel,
    facts: Facts,
    branch: Branch,
    variables: Sequence[int],
    domains: Mapping[int, Ids],
) -> Ids:
    """The values of some of a branch's variables. Two copies of one type may differ."""
    differ = model.naming.ontology.vocabulary.different_from
    domains = {**{p: model.naming.roles for _, p, _ in branch if p < 0}, **domains}
    if not (inequalities := [atom for atom in branch if atom[1] == differ]):
        return matching.select(facts, branch, variables, domains)
    columns = list(dict.fromkeys([*variables, *variables_of(inequalities)]))
    rows = matching.select(facts, branch, columns, domains)
    for subject, _, value in inequalities:
        left, right = (
            model.element(rows[:, columns.index(end)] if end < 0 else np.full(len(rows), end))
            for end in (subject, value)
        )
        rows = rows[(left != right) | (left >= model.first)]
    return arrays.distinct_rows(rows[:, : len(variables)])
