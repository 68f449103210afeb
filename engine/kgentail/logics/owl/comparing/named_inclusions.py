"""Inclusions of class expressions, decided by one classification.

``C ⊑ D`` follows exactly if ``X ⊑ Y`` does once ``X ⊑ C`` and ``D ⊑ Y`` are added for new names.
Such additions change nothing else, and cannot clash, so any number of them share one TBox.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kgentail.logics.owl.theory import Theory
from kgentail.owl.axioms import Statement, SubClass
from kgentail.owl.expressions import (
    NOTHING,
    And,
    Datatype,
    Expression,
    Named,
    OneOf,
)
from kgentail.owl.signature import parts
from kgentail.owl.sorts import MemberSort
from kgentail.store.vocabulary import SUBCLASS
from kgentail_kernel import arrays
from kgentail_kernel.techniques import Technique, take


def classified(theory: Theory, claims: Sequence[Statement]) -> dict[Statement, bool]:
    """Whether they follow, for those of the claims that a classification settles."""
    ontology, added = theory.ontology, dict[Statement, int]()
    nothing, known = ontology.vocabulary.nothing, set(ontology.proper_classes.tolist())
    named: dict[tuple[Expression, bool], int] = {}

    def name_for(expression: Expression, *, below: bool) -> int:
        if isinstance(expression, Named) and expression.name in known:
            return expression.name
        if expression == NOTHING and not below:
            return nothing
        if (expression, below) not in named:
            new = named[expression, below] = ontology.graph.terms.intern(f"_:side {len(named)}")
            sides = (Named(new), expression) if below else (expression, Named(new))
            added[SubClass(*sides)] = new
        return named[expression, below]

    asked = [
        (claim, name_for(sub, below=True), name_for(sup, below=False))
        for claim in claims
        if not any(isinstance(part, Datatype | OneOf) for part in parts([claim]))
        if not any(MemberSort.VALUE in map(ontology.sorts.of, each) for each in _inclusions(claim))
        for sub, sup in _inclusions(claim)
    ]
    if not asked or not take(Technique.NAMED_INCLUSIONS):
        return {}
    extended = _extended(theory, list(added))
    if (consistency := extended.consistency()).clash:
        return {}
    gaps = set(extended.unsupported()).difference(theory.unsupported())
    partly_read = {added.get(statement) for gap in gaps for statement in gap.axiom.statements}
    lower, upper = arrays.ids(each[1] for each in asked), arrays.ids(each[2] for each in asked)
    hierarchy = extended.hierarchy(SUBCLASS, arrays.distinct(lower))
    is_empty = hierarchy.pairs.contains(lower, np.full_like(upper, nothing))
    holds = hierarchy.pairs.contains(lower, upper) | is_empty
    failures = [each for each, held in zip(asked, holds.tolist(), strict=True) if not held]
    found = dict.fromkeys((claim for claim, _, _ in asked), True)
    for claim, _, _ in failures:
        found.pop(claim, None)
    is_exact = None not in partly_read and all(gap.axiom.statements for gap in gaps)
    if is_exact and not (hierarchy.incompleteness or consistency.incompleteness):
        found |= {claim: False for claim, *sides in failures if partly_read.isdisjoint(sides)}
    return found


def _extended(theory: Theory, statements: list[Statement]) -> Theory:
    """Only a nominal, or an equality of classes, lets the data bear on the hierarchy."""
    if not statements:
        return theory
    if theory.has_nominals or theory.has_metamodelling or not take(Technique.SCHEMA_ONLY):
        return theory.assuming(statements, (), detached=True)
    return type(theory)(theory.ontology.without_data().extended(statements), theory.options)


def _inclusions(claim: Statement) -> Iterator[tuple[Expression, Expression]]:
    match claim:
        case SubClass(sub, And(operands)) if operands:
            yield from ((sub, operand) for operand in operands)
        case SubClass(sub, sup):
            yield sub, sup
