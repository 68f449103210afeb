"""The entailed triples of a theory: assertions, equalities and the two hierarchies."""

import numpy as np

from kgentail.decision import Answers
from kgentail.logics.owl.theory import Theory
from kgentail.query import Query, variables_of
from kgentail.store.facts import stack, triples_of
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays

_REFLEXIVE = """rdfs:subClassOf rdfs:subPropertyOf owl:equivalentClass owl:equivalentProperty
    owl:sameAs"""


def closure(theory: Theory, tautologies: bool) -> Answers:
    """The input and what follows. Inequalities and disjointness are quadratic, and left out."""
    graph, vocabulary = theory.ontology.graph, theory.ontology.vocabulary
    found, incompleteness = [], None
    for predicate in (~2, TYPE, vocabulary.same_as):
        atoms = ((~0, predicate, ~1),)
        answers = theory.answers(Query((atoms,), ("?s", "?o", "?p")), variables_of(atoms))
        rows, incompleteness = answers.rows, incompleteness or answers.incompleteness
        found.append(rows if predicate < 0 else triples_of(rows[:, 0], predicate, rows[:, 1]))
    for predicate, both in (
        (SUBCLASS, "owl:equivalentClass"),
        (SUBPROPERTY, "owl:equivalentProperty"),
    ):
        names = arrays.intersection(theory.names(predicate), graph.triples.nodes)
        hierarchy = theory.hierarchy(predicate, names)
        lower, upper = hierarchy.pairs(names, names)
        mutual = hierarchy.contains(upper, lower)
        found.append(triples_of(lower, predicate, upper))
        found.append(triples_of(lower[mutual], vocabulary[both], upper[mutual]))
    rows = stack(found)
    if not tautologies:
        subjects, predicates, objects = rows.T
        reflexive = vocabulary.among(_REFLEXIVE)
        rows = rows[
            ~(
                (subjects == objects) & arrays.member(predicates, reflexive)
                | (objects == vocabulary.thing) & np.isin(predicates, (TYPE, SUBCLASS))
                | (subjects == vocabulary.nothing) & (predicates == SUBCLASS)
            )
        ]
    return Answers(arrays.distinct_rows(stack([rows, graph.triples.scan()])), incompleteness)
