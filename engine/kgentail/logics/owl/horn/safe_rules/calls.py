"""The built-ins of a rule, applied to its instances once for each different tuple of values."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from kgentail.errors import UndecidedError
from kgentail.functions import operands
from kgentail.functions.operands import DECIMAL, NUMBER, Operand
from kgentail.logics.owl.horn.safe_rules.instances import Columns
from kgentail.logics.owl.horn.safe_rules.names import REFUSED, MadeValues
from kgentail.logics.owl.horn.safe_rules.translation import BuiltInCall, SafeRule
from kgentail.owl.axioms import Rule
from kgentail.owl.ontology import Ontology
from kgentail.reasons import reason_of
from kgentail.runtime import check_deadline
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def apply_calls(
    rule: SafeRule,
    columns: Columns,
    ontology: Ontology,
    made: MadeValues,
    literals_of: Callable[[Ids], Ids] = lambda names: names,
) -> Columns:
    """The instances whose calls succeed, with a literal for each variable that the head needs."""
    inputs = [v for v in rule.ranks if any(v in call.arguments for call in rule.calls)]
    size, results = len(next(iter(columns.values()))), rule.made
    rows = np.column_stack([np.zeros(size, np.int64), *(literals_of(columns[v]) for v in inputs)])
    first, groups = arrays.group_numbers(arrays.row_keys(rows))
    operand = cache(lambda literal: _operand(ontology, literal))
    known, rules = made.outcomes[rule.calls, *results], len(ontology.parts.of(Rule))

    def outcome(literals: tuple[int, ...]) -> list[int] | None:
        check_deadline()
        values = dict(zip(inputs, map(operand, literals), strict=True))
        try:
            if not _succeed(rule.calls, values):
                return None
        except UndecidedError as failure:
            if not results:
                raise
            made.refusal = reason_of(failure)
            return [REFUSED] * len(results)
        generation = 1 + max((made.generations.get(each, 0) for each in literals), default=0)
        return [made.literal(values[each], generation, rules) for each in results]

    succeeds = np.zeros(len(first), np.bool_)
    outputs = np.full((len(first), len(results)), REFUSED)
    for place, literals in enumerate(map(tuple, rows[first, 1:].tolist())):
        if literals not in known:
            known[literals] = outcome(literals)
        if (found := known[literals]) is not None:
            succeeds[place], outputs[place] = True, found
    columns = columns | dict(zip(results, outputs[groups].T, strict=True))
    keep = succeeds[groups]
    return {variable: column[keep] for variable, column in columns.items()}


def _operand(ontology: Ontology, literal: int) -> Operand:
    """SPARQL does not know the numbers and strings that OWL spells in datatypes of its own."""
    found = operands.operand(ontology.graph.terms.text(literal))
    if found.datatype and not found.space and (value := ontology.values.value(literal)):
        if value.space == NUMBER:
            return found._replace(datatype=DECIMAL, space=NUMBER, value=value.content)
        if value.space == "text":
            spelled = ontology.values.representatives(arrays.ids([literal])).item()
            return operands.operand(ontology.graph.terms.text(spelled))
    return found


def _succeed(calls: Sequence[BuiltInCall], values: dict[int, Operand]) -> bool:
    """Whether all calls hold. Those that bind a variable add it to the values."""
    if not all(value.datatype for value in values.values()):
        return False
    try:
        for built_in, arguments, binds in calls:
            if not built_in.has_result:
                if not built_in.function(*map(values.__getitem__, arguments)):
                    return False
                continue
            text = built_in.function(*map(values.__getitem__, arguments[1:]))
            result = operands.operand(str(text))
            if binds:
                values[arguments[0]] = result
            elif not operands.equal(values[arguments[0]], result):
                return False
    except (ValueError, ArithmeticError):
        return False
    return True
