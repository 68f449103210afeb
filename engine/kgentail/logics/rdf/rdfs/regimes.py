"""The rules of RDF and of RDFS over one graph, and the names that they are applied to.

Every interpretation also holds what the graph does not name: other resources, the infinitely many
``rdf:_n``, and all the values of the recognised datatypes. Those of one sort are alike, so one
*witness* stands for each sort, and a name that only a query uses has the facts of its witness.
"""

from collections.abc import Callable, Iterator
from typing import ClassVar

import numpy as np

from kgentail.logics.rdf.closure import Closure, DirectTypes, RuleSet, chase
from kgentail.logics.rdf.rdfs import axioms
from kgentail.logics.rdf.rdfs.literals import Recognised, SortedLiterals
from kgentail.store.facts import Facts, Merged, stack, triples_of
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import IRI
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import DOMAIN, PROPERTY, RANGE, RESOURCE, SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

Rename = Callable[[Ids], Ids]
Derive = Callable[[Facts], Ids]


class RdfRegime:
    """RDF entailment: predicates are properties, and literals are in their datatypes."""

    axiomatic: ClassVar[tuple[tuple[str, str, str], ...]] = axioms.OF_RDF

    def __init__(
        self,
        graph: Graph,
        recognised: Recognised,
        names: Ids = arrays.EMPTY,
        earlier: "RdfRegime | None" = None,
    ) -> None:
        """``names`` is a set of further terms to reason about.

        ``earlier`` is the regime of the graph's last edition, if that had no synonyms. Then its
        witnesses are taken over, and only the terms that are new are read.
        """
        self.graph, self.recognised = graph, recognised
        terms = graph.terms
        self._axioms = stack(axioms.number(terms, *triple)[np.newaxis] for triple in self.axiomatic)
        self.vocabulary = arrays.distinct(np.append(self._axioms, recognised.numbers))
        self._nulls: Ids = earlier._nulls if earlier else terms.invent(2 + len(recognised.sizes))
        terms.hold(self._nulls.tolist())
        self.resource, self.membership, *values = self._nulls.tolist()
        """The witnesses for unnamed resources, and for the ``rdf:_n`` that are not named."""
        self.witnesses = dict(zip(recognised.sizes, values, strict=True))
        """For each region, the term that stands for its unnamed values."""
        self._names = names
        self.nodes: Ids = arrays.union([graph.triples.nodes, self.vocabulary, names, self._nulls])
        new, memberships = self.nodes, [self.membership]
        self.literals: SortedLiterals = SortedLiterals()
        if earlier:
            new, gone = arrays.difference(new, earlier.nodes), arrays.difference(earlier.nodes, new)
            self.literals = earlier.literals.without(set(gone.tolist()))
            memberships = arrays.difference(earlier.memberships, gone).tolist()
        self.literals.extend(recognised.read(new, self.literals.by_value))
        self.values = {
            region: arrays.ids([witness, *self.literals.by_region[region]])
            for region, witness in self.witnesses.items()
        }
        self.memberships: Ids = arrays.ids([*memberships, *self._memberships_among(new)])

    def _memberships_among(self, nodes: Ids) -> list[int]:
        terms = self.graph.terms
        alike = nodes[terms.holding(nodes, "#_")].tolist()
        return [node for node in alike if axioms.MEMBERSHIP.fullmatch(terms.text(node))]

    def premises(self) -> Iterator[Ids]:
        """What holds beside the graph: the axioms, and the types of values."""
        yield self._axioms
        yield triples_of(self.memberships, TYPE, PROPERTY)
        for region, values in self.values.items():
            for datatype in self.recognised.members(region):
                yield triples_of(values, TYPE, datatype)

    def close(
        self, premises: Triples, rename: Rename, derive: Derive, earlier: DirectTypes | None
    ) -> Facts:
        """Apply the rules, and ``derive`` too. ``rename`` says which names are taken as one."""
        properties = triples_of(premises.predicates, TYPE, PROPERTY)
        return Merged(premises, Triples(stack([properties, derive(premises)])))

    def models_for(self, names: Ids, literals: SortedLiterals) -> dict[int, int]:
        """The witness whose facts each new name shares. A literal without a value has none."""
        iris = names[self.graph.terms.kinds(names) == IRI]
        models = dict.fromkeys(iris.tolist(), self.resource)
        models |= dict.fromkeys(self._memberships_among(iris), self.membership)
        for region, numbers in literals.by_region.items():
            models |= dict.fromkeys(numbers, self.witnesses[region])
        return models


class RdfsRegime(RdfRegime):
    """RDFS entailment: the shared chase, and beside it::

    d type Datatype                     ->  d sc Literal
    p type ContainerMembershipProperty  ->  p sp member
    """

    axiomatic = axioms.OF_RDFS

    def premises(self) -> Iterator[Ids]:
        yield from super().premises()
        datatype, membership, _, _ = self._special().tolist()
        yield triples_of(self.recognised.numbers, TYPE, datatype)
        yield triples_of(np.append(self._names, self.resource), TYPE, RESOURCE)
        for predicate, value in ((TYPE, membership), (DOMAIN, RESOURCE), (RANGE, RESOURCE)):
            yield triples_of(self.memberships, predicate, value)

    def close(
        self, premises: Triples, rename: Rename, derive: Derive, earlier: DirectTypes | None
    ) -> Facts:
        datatype, membership, literal, member = rename(self._special()).tolist()

        def conclusions(closure: Closure) -> Ids:
            datatypes = triples_of(closure.instances(datatype), SUBCLASS, literal)
            memberships = triples_of(closure.instances(membership), SUBPROPERTY, member)
            return stack([datatypes, memberships, derive(closure)])

        return chase(premises, stack([]), RuleSet(derive=conclusions), earlier)

    def _special(self) -> Ids:
        names = "rdfs:Datatype", "rdfs:ContainerMembershipProperty", "rdfs:Literal", "rdfs:member"
        return axioms.number(self.graph.terms, *names)
