"""The story of a no: the world that defeats the query, and the patterns that fail."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from kgentail.errors import Error
from kgentail.evidence import neighbourhoods
from kgentail.evidence.certificate import empty_members
from kgentail.evidence.explanation import Explanation, Panel, Wording, cut
from kgentail.evidence.justifications import shrink
from kgentail.logics.base import Decision, Logic
from kgentail.logics.owl.dl_lite.inequalities import equality_cases
from kgentail.logics.owl.logic import OwlLogic
from kgentail.logics.rdf.rkg.evidence import Countermodel
from kgentail.matching import find_match
from kgentail.query import Atom, Query, variables_of
from kgentail.store.facts import Facts
from kgentail.store.vocabulary import (
    CLASS,
    DOMAIN,
    PROPERTY,
    RANGE,
    RESERVED,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_MOST_BRANCHES = 6

_MOST_CONTEXT = 12


def tell_defeat(names: Wording, logic: Logic, query: Query, decision: Decision) -> Explanation:
    """What is known of a model without a match, and a panel for each branch."""
    evidence, world = decision.evidence, Panel()
    if isinstance(evidence, Countermodel):
        return _in_model(names, query, evidence.facts())
    opening = []
    if isinstance(evidence, equality_cases.MergedNames):
        world = Panel(merged=evidence.merged())
        groups = (" = ".join(map(names.term, group)) for group in world.merged[:_MOST_CONTEXT])
        if merged := cut(groups, len(world.merged) - _MOST_CONTEXT):
            opening = ["The query fails in a model that merges these names:"]
            opening += [f"    {line}" for line in merged]
        else:
            opening = ["The query fails in a model that merges no names unless it must."]

    def fails(atoms: list[Atom]) -> bool:
        with contextlib.suppress(Error):
            if isinstance(logic, OwlLogic) and any(map(variables_of, query.branches)):
                # The triples of an axiom with blank nodes would mean something else on their own.
                logic.without_axioms(query, (), "divided")
            return logic.decide(Query((tuple(atoms),), query.names)).verdict is Verdict.NOT_ENTAILED
        return False

    panels = [
        _saying(_branch(names, query, position, world, fails), "The graph does not entail")
        for position in range(len(query.branches[:_MOST_BRANCHES]))
    ]
    return Explanation(names, opening, panels, cut([], len(query.branches) - _MOST_BRANCHES))


def _in_model(names: Wording, query: Query, model: Facts) -> Explanation:
    asked = arrays.ids(sorted(query.constants()))
    near = arrays.distinct(neighbourhoods.around(names.graph.triples.scan(), asked).ravel())
    opening, empty = ["The query fails in this model of the graph:"], set()
    for kind, one, many in ((CLASS, "class", "classes"), (PROPERTY, "property", "properties")):
        terms = empty_members(model, kind)
        distance = 2 - arrays.member(terms, asked).astype(int) - arrays.member(terms, near)
        listed = terms[distance.argsort(kind="stable")].tolist()
        opening.append(
            f"    empty {many}: {names.some(listed)}" if listed else f"    no {one} is empty"
        )
        empty.update(listed)

    def fails(atoms: list[Atom]) -> bool:
        return find_match(model, atoms) is None

    panels = []
    for position in range(len(query.branches[:_MOST_BRANCHES])):
        panel = _branch(names, query, position, Panel(empty=frozenset(empty)), fails)
        for fact, words in _counterexample(names, model, panel.unmatched):
            panel = replace(panel, remarks=[words], context=[fact, *panel.context])
        panels.append(_saying(panel, "There, nothing matches"))
    return Explanation(names, opening, panels, cut([], len(query.branches) - _MOST_BRANCHES))


def _branch(
    names: Wording, query: Query, position: int, world: Panel, fails: Callable[[list[Atom]], bool]
) -> Panel:
    branch = query.branches[position]
    atoms = list(dict.fromkeys(branch))
    if 1 < len(atoms) <= thresholds.NARROWED_BRANCH_ATOMS:
        atoms, _ = shrink(atoms, lambda some: bool(some) and fails(some))
    constants = arrays.ids(sorted({term for atom in branch for term in atom if term >= 0}))
    rows = names.graph.triples.scan()
    near = neighbourhoods.around(rows, constants[constants >= len(RESERVED)])
    shown = (near if len(near) and len(rows) > _MOST_CONTEXT else rows)[:_MOST_CONTEXT]
    return replace(
        world,
        conditions=(f"Branch {position + 1}",) if len(query.branches) > 1 else (),
        branch=branch,
        unmatched=atoms,
        context=[(s, p, o) for s, p, o in shown.tolist()],
    )


def _saying(panel: Panel, words: str) -> Panel:
    together = " all of these together" if len(panel.unmatched) > 1 else ""
    return replace(panel, remarks=[*panel.remarks, f"{words}{together}:"])


def _counterexample(
    names: Wording, model: Facts, atoms: Sequence[Atom]
) -> Iterator[tuple[Atom, str]]:
    """For one inclusion between names, a fact of the model that breaks it, if there is one."""
    if len(atoms) > 1 or variables_of(atoms):
        return
    left, inclusion, right = atoms[0]
    lower, upper = names.term(left), names.term(right)
    pairs, types = model.relation(left), model.relation(TYPE)

    def outside(terms: Ids) -> Ids:
        return arrays.difference(terms, types.subjects(np.array([right])))[:1]

    if inclusion == SUBCLASS:
        for x in outside(types.subjects(np.array([left]))).tolist():
            yield (x, TYPE, left), f"{names.term(x)} is an instance of {lower} but not of {upper}."
        return
    if inclusion == SUBPROPERTY:
        found, fault = pairs.pairs(), f"but not of {upper}"
        extra = ~model.relation(right).contains(*found)
        found = found[0][extra], found[1][extra]
    elif inclusion == DOMAIN:
        found, fault = pairs.pairs(outside(pairs.subjects())), f"whose subject is no {upper}"
    elif inclusion == RANGE:
        found, fault = pairs.pairs(None, outside(pairs.objects())), f"whose object is no {upper}"
    else:
        return
    for x, y in np.column_stack(found)[:1].tolist():
        yield (x, left, y), f"({names.term(x)}, {names.term(y)}) is a pair of {lower} {fault}."
