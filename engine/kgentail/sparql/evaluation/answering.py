"""From a parsed query to its result: rows, a yes or a no, or triples."""

import os
import warnings
from dataclasses import dataclass, replace

import numpy as np

from kgentail.decision import Answers
from kgentail.errors import InputWarning
from kgentail.io.writer import legal
from kgentail.logics.base import Logic
from kgentail.nesting import unwind
from kgentail.query import variables_of
from kgentail.reasons import Reason, Stopped
from kgentail.runtime import phase, stopped
from kgentail.sparql.algebra import UNBOUND, ParsedQuery
from kgentail.sparql.evaluation import asking
from kgentail.sparql.evaluation.asking import require_consistency
from kgentail.sparql.evaluation.bags import UNIT, Bag
from kgentail.sparql.evaluation.datasets import QueriedGraphs
from kgentail.sparql.evaluation.descriptions import describe
from kgentail.sparql.evaluation.operators import Evaluation
from kgentail.store.facts import stack, triples_of
from kgentail.store.terms.dictionary import Terms
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


@dataclass(frozen=True)
class Solutions:
    """``rows`` has a column for each of ``names``; for CONSTRUCT and DESCRIBE it holds triples.

    An ASK has one row or none. ``incompleteness`` says why rows may be missing.
    """

    names: tuple[str, ...]
    rows: Ids
    incompleteness: Reason | None


def closure(logic: Logic, tautologies: bool) -> Answers:
    """The entailed triples that are legal RDF."""
    incompleteness = require_consistency(logic)
    with phase("closure"):
        found = asking.at_least(lambda: logic.closure(tautologies), logic.graph.triples.scan)
        given = logic.graph.triples.scan()
        if lost := len(given) - len(legal(given, logic.graph.terms)):
            message = f"the closure leaves out {lost} input triple(s) that are not legal RDF"
            warnings.warn(message, InputWarning, stacklevel=1)
        rows = legal(found.rows, logic.graph.terms)
        return Answers(rows, _first(found.incompleteness, incompleteness))


def answer(logic: Logic, parsed: ParsedQuery, given: Bag = UNIT) -> Solutions:
    """The result of a query on a graph that is not known to be inconsistent.

    ``given`` binds variables in advance.
    """
    graphs = QueriedGraphs(logic, parsed)
    incompleteness = require_consistency(graphs.default)
    found = evaluate(graphs, parsed, given)
    if parsed.form == "ASK" and len(found.rows):
        return found
    is_filled = parsed.form == "SELECT" and len(found.rows) == parsed.select.limit
    if is_filled and isinstance(incompleteness, Stopped):
        return found
    return replace(found, incompleteness=_first(found.incompleteness, incompleteness))


def _first(*reasons: Reason | None) -> Reason | None:
    """Why rows may be missing, if they may. A stop goes first, since asking again may cure it."""
    reason = next(filter(None, reasons), None)
    return reason and (stopped() or reason)


def evaluate(graphs: QueriedGraphs, parsed: ParsedQuery, given: Bag = UNIT) -> Solutions:
    """The result of a query whose default graph is consistent."""
    select, terms = parsed.select, graphs.default.graph.terms
    if parsed.form == "ASK":
        limit = 0 if select.limit == 0 else 1
        if select.offset:  # the one way in which an ASK counts its solutions
            named = [v for v in select.where.binds if parsed.names[~v].startswith("?")]
            select = replace(select, columns=tuple(named))
        select = replace(select, distinct=not select.offset, order=[], limit=limit)
    elif parsed.gives_triples:
        makes_blanks = len(variables_of(parsed.template)) > len(select.columns)
        counts = makes_blanks or select.offset or select.limit is not None
        select = replace(select, distinct=not counts)
    evaluation = Evaluation(graphs, parsed, given)
    with phase("query"):
        table = unwind(evaluation.select(select, {}))
        incompleteness = _first(*evaluation.gaps)
        if parsed.form == "CONSTRUCT":
            return Solutions((), _instantiate(parsed, table, terms), incompleteness)
        if parsed.form == "DESCRIBE":
            subjects = np.append(table.rows[table.rows != UNBOUND], arrays.ids(parsed.described))
            found = describe(graphs.default, arrays.distinct(subjects))
            return Solutions((), found.rows, incompleteness or found.incompleteness)
    return Solutions(tuple(parsed.names[~v][1:] for v in table.columns), table.rows, incompleteness)


def _instantiate(parsed: ParsedQuery, table: Bag, terms: Terms) -> Ids:
    cells: dict[int, Ids] = {}
    for variable in variables_of(parsed.template):
        if variable in table.columns:
            cells[variable] = table.column(variable)
        else:
            label = f"_:n{os.urandom(6).hex()}x"
            cells[variable] = terms.intern_all(f"{label}{row}" for row in range(len(table)))
    triples = stack(
        triples_of(*(cells.get(term, term) for term in atom))[: len(table)]
        for atom in parsed.template
    )
    return legal(arrays.distinct_rows(triples[np.all(triples != UNBOUND, axis=1)]), terms)
