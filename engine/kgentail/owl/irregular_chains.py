"""Irregular chains as class inclusions, which say of them all that EL can tell.

r ∘ s ⊑ t implies ∃r.∃s.C ⊑ ∃t.C for every class C. In the canonical model of an EL ontology, each
edge to an unnamed object ends at the filler of some existential restriction. So with those fillers
for C, the inclusions make every such edge that the chain would.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from kgentail.owl.axioms import SubClass, SubRole
from kgentail.owl.expressions import (
    THING,
    All,
    And,
    AtLeast,
    Datatype,
    Expression,
    HasSelf,
    Named,
    OneOf,
    Role,
    Some,
    subexpressions,
)
from kgentail.owl.ontology import Ontology
from kgentail.owl.rbox import RBox
from kgentail.owl.signature import class_occurrences
from kgentail.runtime import check_deadline, exceeds, limit, log


def chain_instances(rbox: RBox, ontology: Ontology) -> dict[SubRole, list[SubClass]]:
    """Inclusions that follow from each irregular chain, as many as the limit allows."""
    found: dict[SubRole, list[SubClass]] = {chain: [] for chain in rbox.irregular}
    if not found:
        return found
    room = limit("irregular-steps")
    for chain, instance, steps in _instances(rbox, ontology):
        if (room := room - steps) < 0:
            log.info(exceeds("irregular-steps", "the unfolding of irregular chains"))
            break
        found[chain].append(instance)
    return found


def _instances(rbox: RBox, ontology: Ontology) -> Iterator[tuple[SubRole, SubClass, int]]:
    """Each with the number of steps in the automata that it unfolds."""
    last_steps = cache(lambda role: rbox.sources(1 << rbox.number(role), last_only=True))
    readings = []
    for chain in (each for each in rbox.numbered if each in rbox.irregular):
        backwards = tuple(role.inverse for role in reversed(chain.chain))
        steps = sum(len(rbox.automaton(rbox.number(role)).steps) for role in chain.chain)
        readings.append((chain, chain.chain, chain.sup, steps))
        readings.append((chain, backwards, chain.sup.inverse, steps))
    seen = set()
    for role, filler, is_asserted in _fillers(rbox, ontology):
        check_deadline()
        for number, (chain, members, sup, steps) in enumerate(readings):
            lower, upper = (role, members[-1]) if is_asserted else (sup, role)
            if last_steps(upper) >> rbox.number(lower) & 1 and (number, filler) not in seen:
                seen.add((number, filler))
                body = filler
                for member in reversed(members):
                    body = Some(member, body)
                yield chain, SubClass(body, Some(sup, filler)), steps


def _fillers(rbox: RBox, ontology: Ontology) -> Iterator[tuple[Role, Expression, bool]]:
    """The roles and fillers that axioms test for, and then those that they assert, with ranges."""
    ranges: defaultdict[int, list[Expression]] = defaultdict(list)
    asserted: list[Some | AtLeast] = []
    for statement in (each for axiom in ontology.axioms for each in axiom.statements):
        match statement:
            case SubClass(sub, All(role, filler)) if sub == THING:
                ranges[rbox.number(role)].append(filler)
        for part, is_superclass in class_occurrences(statement):
            if isinstance(part, Some | AtLeast) and part.role.name in ontology.roles:
                if is_superclass:
                    asserted.append(part)
                else:
                    yield part.role, _el_part(part.filler, rbox), False
    for part in asserted:
        above = rbox.above[rbox.number(part.role)]
        within = (each for role in ranges if above >> role & 1 for each in ranges[role])
        yield part.role, _el_part(And((part.filler, *within)), rbox), True


def _el_part(expression: Expression, rbox: RBox) -> Expression:
    """A superclass that can stand on both sides of a Horn rule."""
    match expression:
        case Named() | OneOf((_,)):
            return expression
        case HasSelf(role) if rbox.is_simple(rbox.number(role)):
            return expression
        case And(operands):
            parts = dict.fromkeys(_el_part(each, rbox) for each in operands)
            kept = tuple(each for each in parts if each != THING)
            return kept[0] if len(kept) == 1 else And(kept)
        case Some(role, filler) | AtLeast(_, role, filler):
            if not any(isinstance(each, Datatype) for each in subexpressions(filler)):
                return Some(role, _el_part(filler, rbox))
    return THING
