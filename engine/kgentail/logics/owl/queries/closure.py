"""The entailed triples: what the queries of one triple pattern find."""

from collections.abc import Callable

import numpy as np

from kgentail.decision import Answers
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.query import Atom, variables_of
from kgentail.runtime import stopped
from kgentail.store.facts import stack, triples_of
from kgentail.store.vocabulary import DOMAIN, RANGE, RESOURCE, SUBCLASS, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_REFLEXIVE = """rdfs:subClassOf rdfs:subPropertyOf owl:equivalentClass owl:equivalentProperty
    owl:sameAs"""
_IF_IN_USE = "rdfs:domain rdfs:range owl:inverseOf"
_CHARACTERISTICS = """owl:FunctionalProperty owl:InverseFunctionalProperty owl:TransitiveProperty
    owl:SymmetricProperty owl:ReflexiveProperty"""


def closure(
    ranges: VariableRanges,
    ask: Callable[[Atom, bool], Answers],
    tautologies: bool,
    subjects: Ids | None = None,
) -> Answers:
    """The input and what follows. ``ask`` gives an atom's rows, if told so only as an assertion.

    What says that things differ is quadratic in size, and is left out with the tautologies.
    Without those, the triples about a set of ``subjects`` can be had alone.
    """
    group = ranges.vocabulary.group
    predicates, kinds = set(group(_REFLEXIVE)), []
    if tautologies:
        predicates.difference_update(ranges.in_use(predicates).tolist())
    else:
        predicates.update([TYPE, *ranges.in_use(group(_IF_IN_USE)).tolist()])
        kinds = ranges.in_use(group(_CHARACTERISTICS)).tolist()
    atoms = [(~0, predicate, ~2) for predicate in (~1, *sorted(predicates))]
    atoms += ((~0, TYPE, kind) for kind in kinds)
    if subjects is not None:
        atoms = [
            (subject, *atom[1:])
            for atom in atoms
            for subject in arrays.intersection(subjects, _subjects_of(atom, ranges)).tolist()
        ]
    found, incompleteness = [], None
    for atom in atoms:
        answers = ask(atom, not tautologies and atom[1:] in ((~1, ~2), (TYPE, ~2)))
        cells: dict[int, Ids | int] = dict(zip(variables_of([atom]), answers.rows.T, strict=True))
        found.append(triples_of(*(cells.get(term, term) for term in atom))[: len(answers.rows)])
        incompleteness = stopped() or incompleteness or answers.incompleteness
        if stopped():
            break
    rows = stack(found) if tautologies else _informative(stack(found), ranges)
    stated = ranges.ontology.graph.triples.scan(subjects)
    return Answers(arrays.distinct_rows(stack([rows, stated])), incompleteness)


def _subjects_of(atom: Atom, ranges: VariableRanges) -> Ids:
    """The terms of which an atom may hold though it is not written."""
    _, predicate, value = atom
    if predicate in (~1, ranges.vocabulary.same_as) or (predicate == TYPE and value < 0):
        return ranges.denoting
    is_of_classes = predicate in ranges.vocabulary.group("rdfs:subClassOf owl:equivalentClass")
    return ranges.classes if is_of_classes else ranges.roles


def _informative(rows: Ids, ranges: VariableRanges) -> Ids:
    vocabulary = ranges.vocabulary
    subjects, predicates, objects = rows.T
    tops = vocabulary.among("owl:Thing rdfs:Literal owl:topObjectProperty owl:topDataProperty")
    is_top = arrays.member(objects, tops) | (objects == RESOURCE)
    bounds = (TYPE, SUBCLASS, DOMAIN, RANGE, vocabulary["rdfs:subPropertyOf"])
    kept: Ids = rows[
        ~(
            (subjects == objects) & arrays.member(predicates, vocabulary.among(_REFLEXIVE))
            | is_top & np.isin(predicates, bounds)
            | is_top & np.isin(subjects, (vocabulary.thing, RESOURCE))
            | (subjects == vocabulary.nothing) & (predicates == SUBCLASS)
        )
    ]
    return kept
