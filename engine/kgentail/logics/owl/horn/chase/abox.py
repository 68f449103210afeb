"""Loading the plain assertions of an ABox into a chase."""

from collections.abc import Callable

from kgentail.logics.owl.horn.chase.individuals import Chase
from kgentail.owl.expressions import Role
from kgentail.owl.ontology import Ontology
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

Edges = tuple[Ids, int, Ids]
"""Sources, a set of roles, and targets."""


def load_assertions(
    chase: Chase, ontology: Ontology, assertions: Triples, concept_of: Callable[[int], int | None]
) -> list[Edges]:
    """Give a chase some of an ontology's assertions, and return the edges among them.

    ``concept_of`` gives the concept of a class name, or None if the rules do not know the class.
    """
    rules, edges = chase.rules, []
    members, classes = assertions.relation(TYPE).pairs()
    for name, positions in arrays.groups(classes):
        if (concept := concept_of(name)) is not None:
            chase.give(members[positions], rules.above[concept])
    for name in arrays.intersection(assertions.predicates, ontology.roles).tolist():
        sources, targets = assertions.relation(name).pairs()
        edges.append((sources, rules.roles.above[rules.roles.number(Role(name))], targets))
        chase.relate(*edges[-1])
    chase.equate(*assertions.relation(ontology.vocabulary.same_as).pairs())
    return edges
