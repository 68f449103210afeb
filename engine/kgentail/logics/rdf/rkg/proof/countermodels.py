"""What a countermodel under ``rkg`` tells a reader, and how a certificate abbreviates it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kgentail.evidence import neighbourhoods
from kgentail.evidence.countermodels import failing_branches
from kgentail.evidence.explanation import Explanation, Panel, Wording
from kgentail.logics.rdf.rkg.chase import SIDES
from kgentail.matching import find_match
from kgentail.query import Atom, Query, variables_of
from kgentail.store.facts import Facts
from kgentail.store.vocabulary import CLASS, DOMAIN, PROPERTY, RANGE, SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def explain_countermodel(names: Wording, query: Query, model: Facts) -> Explanation:
    """The empty classes and properties of a model, and the atoms that have no match in it."""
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

    def with_counterexample(panel: Panel) -> Panel:
        for fact, words in _counterexample(names, model, panel.unmatched):
            return replace(panel, remarks=[words, *panel.remarks], context=[fact, *panel.context])
        return panel

    world = Panel(empty=frozenset(empty))
    found = failing_branches(names, query, opening, world, fails, "There, nothing matches")
    return replace(found, panels=list(map(with_counterexample, found.panels)))


def empty_members(model: Facts, kind: int) -> Ids:
    """A model's empty classes for ``CLASS``, and its empty properties for ``PROPERTY``."""
    types = model.relation(TYPE)
    populated = types.objects() if kind == CLASS else model.predicates
    return arrays.difference(types.subjects(np.array([kind])), populated)


def vacuous_inclusions(model: Facts) -> Iterator[tuple[int, tuple[Ids, Ids]]]:
    """For each predicate that has them, subjects and objects that emptiness relates in full."""
    for inclusion, (left, right) in SIDES.items():
        members = model.relation(TYPE).subjects(np.array([right]))
        if len(empty := empty_members(model, left)):
            for above in model.relation(SUBPROPERTY).objects(np.array([inclusion])).tolist():
                yield above, (empty, members)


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
