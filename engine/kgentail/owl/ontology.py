"""An ontology: axioms as objects, and plain assertions in bulk."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from kgentail import datatypes
from kgentail.owl.axioms import Axiom, Statement, SubClass
from kgentail.owl.expressions import NOTHING, THING, Role, Some
from kgentail.owl.literals import Literals
from kgentail.owl.signature import PartsByKind
from kgentail.owl.sorts import Sorts
from kgentail.owl.vocabulary import EMPTY_ROLES, UNIVERSAL_ROLES, Vocabulary
from kgentail.query import Atom
from kgentail.store.facts import stack, triple_rows
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import EMPTY, Ids
from kgentail_kernel.caching import cached_property


@dataclass(frozen=True, eq=False)
class Ontology:
    """What ``reader.read_ontology(graph)`` finds in a graph.

    ``assertions`` holds the triples that are each an axiom of their own: ``rdf:type`` with a class
    name (``owl:Thing`` and ``owl:Nothing`` too), a role between individuals or to a literal,
    ``owl:sameAs`` and ``owl:differentFrom``. ``annotations`` holds those without logical meaning,
    declarations among them, which a query matches as they are.

    ``classes``, ``roles``, ``individuals`` and ``literals`` are the sets of terms declared or used
    so. A name may be in several. ``sorts`` tells data properties and datatypes from the rest: the
    engines read a datatype of the user's own as one of the ``classes``, whose members are values.
    """

    graph: Graph
    vocabulary: Vocabulary
    values: Literals
    axioms: tuple[Axiom, ...]
    assertions: Triples
    annotations: Triples
    classes: Ids
    roles: Ids
    sorts: Sorts
    individuals: Ids
    literals: Ids

    @cached_property
    def all_classes(self) -> Ids:
        """The classes, with ``owl:Thing`` and ``owl:Nothing``."""
        return arrays.union([self.classes, self.vocabulary.among("owl:Thing owl:Nothing")])

    @cached_property
    def datatypes(self) -> Ids:
        """Those of the ``classes`` that are datatypes, and so are no class to the user."""
        built_in = (self.graph.terms.find(f"<{iri}>") for iri in datatypes.KNOWN)
        names = self.sorts.datatypes.union(name for name in built_in if name is not None)
        return arrays.intersection(self.classes, arrays.ids(sorted(names)))

    @cached_property
    def proper_classes(self) -> Ids:
        """The ``classes`` without the datatypes."""
        return arrays.difference(self.classes, self.datatypes)

    @cached_property
    def blank_values(self) -> Ids:
        """Those of the ``individuals`` that stand for data values, and so are no owl:Thing."""
        return self.sorts.blank_values(self.assertions, self.individuals, self.roles)

    @cached_property
    def data_roles(self) -> Ids:
        """The data properties, as a sorted array."""
        return arrays.ids(sorted(self.sorts.data_roles))

    @cached_property
    def answerable(self) -> Ids:
        """What a selected variable ranges over: the graph's terms, and assumed individuals."""
        return arrays.union([self.graph.triples.nodes, self.individuals])

    @cached_property
    def parts(self) -> PartsByKind:
        """The statements of the axioms, and all inside them."""
        return PartsByKind(statement for axiom in self.axioms for statement in axiom.statements)

    def extended(
        self, statements: Iterable[Statement] = (), assertions: Iterable[Atom] = ()
    ) -> "Ontology":
        """The ontology with more statements and assertions, whose terms may be new."""
        axioms = [Axiom((statement,)) for statement in statements]
        return self.including(axioms, Triples(triple_rows(assertions)))

    def including(self, axioms: Sequence[Axiom], assertions: Triples) -> "Ontology":
        """The ontology with more axioms and assertions, and with their names in its signature."""
        vocabulary = self.vocabulary
        added = PartsByKind(statement for axiom in axioms for statement in axiom.statements)
        named = {use: arrays.ids(sorted(terms)) for use, terms in added.names().items()}
        subjects, predicates, objects = assertions.columns()
        typing = predicates == TYPE
        kinds = arrays.distinct(objects[typing]).tolist()
        kinds = arrays.ids(kind for kind in kinds if not vocabulary.is_datatype(kind))
        built_in = vocabulary.among("rdf:type owl:sameAs owl:differentFrom")
        roles = arrays.union([named["role"], arrays.difference(assertions.predicates, built_in)])
        roles = arrays.difference(
            roles, arrays.difference(vocabulary.among(UNIVERSAL_ROLES), assertions.predicates)
        )
        things = arrays.distinct(arrays.concatenate([subjects, objects[~typing], named["object"]]))
        is_literal = self.graph.terms.kinds(things) == LITERAL
        empty = arrays.intersection(arrays.union([roles, things]), vocabulary.among(EMPTY_ROLES))
        emptiness = [
            Axiom(
                (SubClass(Some(Role(role), THING), NOTHING),),
                meaning=f"the emptiness of {self.graph.show(role)}",
            )
            for role in empty.tolist()
        ]
        sorts = self.sorts.including(added, assertions, roles)
        if len(self.assertions):
            assertions = Triples(stack([self.assertions.scan(), assertions.scan()]))
        ontology = replace(
            self,
            axioms=(*self.axioms, *axioms, *emptiness),
            assertions=assertions,
            classes=arrays.difference(
                arrays.union([self.classes, named["class"], kinds]),
                vocabulary.among("owl:Thing owl:Nothing"),
            ),
            roles=arrays.union([self.roles, roles, empty]),
            sorts=sorts,
            individuals=arrays.union([self.individuals, things[~is_literal]]),
            literals=arrays.union([self.literals, things[is_literal]]),
        )
        if len(ontology.axioms) == len(axioms):
            vars(ontology)["parts"] = added
        elif len(ontology.axioms) == len(self.axioms) and "parts" in vars(self):
            vars(ontology)["parts"] = self.parts
        return ontology

    def without_data(self) -> "Ontology":
        """The axioms alone, with every class and role, and with the sorts that the data gave."""
        none = Triples()
        bare = replace(self, axioms=(), assertions=none, annotations=none)
        return replace(bare, individuals=EMPTY, literals=EMPTY).including(self.axioms, none)

    def with_holder(self, fault: str, literal: int) -> str:
        """The words for what is wrong with a literal, and one individual whose value it is."""
        if not len(rows := self.assertions.scan(None, self.roles, arrays.ids([literal]))):
            return fault
        subject, role = map(self.graph.show, rows[0, :2].tolist())
        return f"{fault}; it is the {role} of {subject}"

    def groups(self) -> list[tuple[Atom, ...]]:
        """The triples of each axiom; each row of ``assertions`` is one more.

        The ``annotations`` with any choice of these read as an ontology with just those axioms.
        Groups overlap only where axioms share a blank node.
        """
        return [axiom.triples for axiom in self.axioms if axiom.triples and axiom.statements]
