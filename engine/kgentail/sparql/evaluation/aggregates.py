"""COUNT, SUM, AVG, MIN, MAX, SAMPLE and GROUP_CONCAT, for all groups at once."""

from functools import partial

import numpy as np

from kgentail.functions import operands
from kgentail.functions.library import lexical
from kgentail.functions.operands import Operand, numeral, operand
from kgentail.sparql.algebra import UNBOUND, Aggregate
from kgentail.sparql.evaluation.bags import number_rows
from kgentail.sparql.evaluation.expressions import Expressions
from kgentail.store.terms.spelling import literal
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def aggregate(what: Aggregate, values: Ids, groups: Ids, amount: int, using: Expressions) -> Ids:
    """The aggregate in each of ``amount`` groups. Row i is in ``groups[i]`` and has ``values[i]``.

    Unbound values are skipped, but make a SUM or an AVG unbound.
    """
    spoiled = groups[values == UNBOUND]
    kept = np.flatnonzero(values != UNBOUND)
    if what.distinct:
        kept = kept[np.sort(number_rows(np.column_stack([groups[kept], values[kept]]))[0])]
    values, groups = values[kept], groups[kept]
    sizes = np.bincount(groups, minlength=amount)
    if what.name == "COUNT":
        different = arrays.distinct(sizes)
        counts = using.results(numeral, zip(different.tolist()))
        return counts[different.searchsorted(sizes)]
    ranks = using.ranks(values) if what.name in ("MIN", "MAX") else np.zeros_like(values)
    values = values[arrays.sort_order(arrays.pack(groups, ranks))]
    stops = sizes.cumsum()
    if what.name in ("MIN", "MAX", "SAMPLE"):
        results = np.full(amount, UNBOUND)
        results[sizes > 0] = values[(stops - (1 if what.name == "MAX" else sizes))[sizes > 0]]
        return results
    fold = {"SUM": _sum, "AVG": _average}.get(what.name, partial(_joined, what.separator))
    terms = using.operands(values)
    parts = map(slice, (stops - sizes).tolist(), stops.tolist())
    results = using.results(fold, ([terms[part]] for part in parts))
    if what.name != "GROUP_CONCAT":
        results[spoiled] = UNBOUND
    return results


def _sum(terms: list[Operand]) -> str:
    return numeral(sum(map(operands.number, terms)), operands.numeric_type(*terms))


def _average(terms: list[Operand]) -> str:
    if not terms:
        return numeral(0)
    return operands.divide(operand(_sum(terms)), operand(numeral(len(terms))))


def _joined(separator: str, terms: list[Operand]) -> str:
    return literal(separator.join(map(lexical, terms)))
