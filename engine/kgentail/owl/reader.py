"""From triples to an ontology: axioms one by one, and all the rest sorted in bulk."""

import warnings

import numpy as np

from kgentail.errors import InputWarning
from kgentail.owl import vocabulary as owl
from kgentail.owl.axiom_parser import AxiomParser
from kgentail.owl.literals import Literals
from kgentail.owl.ontology import Ontology
from kgentail.owl.slips import is_well_formed, read_axioms
from kgentail.owl.sorts import Sorts
from kgentail.runtime import phase
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import IRI
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import OWL, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import EMPTY, Ids


def read_ontology(graph: Graph) -> Ontology:
    """The axioms, assertions and annotations of a graph. Each triple is in one of the three."""
    vocabulary = owl.Vocabulary(graph.terms)

    def declared(kinds: str) -> Ids:
        return graph.triples.relation(TYPE).subjects(vocabulary.among(kinds))

    def named(nodes: Ids) -> Ids:
        return nodes.compress(graph.terms.kinds(nodes) == IRI)

    with phase("read axioms"):
        notes = annotation_properties(graph, vocabulary)
        axioms = read_axioms(AxiomParser(graph, vocabulary), notes)
        rows = graph.triples.scan()
        used = np.array([triple for axiom in axioms for triple in axiom.triples], np.int64)
        if len(used):
            taken = arrays.member(rows[:, 1], arrays.distinct(used[:, 1]))
            taken[taken] = arrays.member_rows(rows[taken], used)
            rows = rows[~taken]
        subjects, predicates, objects = rows.T
        # What is left with a predicate of OWL's is said of annotation properties.
        meaningless = arrays.union([notes, vocabulary.among(owl.AXIOM_PREDICATES)])
        # A node with a name may be an individual too, whatever else it is declared as.
        holders = declared(f"{owl.ANNOTATED_NODES} {owl.AXIOM_NODES}")
        noted = (
            arrays.member(predicates, meaningless)
            | arrays.member(subjects, arrays.difference(holders, named(holders)))
            | (predicates == TYPE) & arrays.member(objects, vocabulary.among(owl.DECLARATIONS))
        )
        bare = Ontology(
            graph,
            vocabulary,
            Literals(graph.terms),
            axioms=(),
            assertions=Triples(),
            annotations=Triples(rows[noted]),
            classes=named(declared(owl.CLASS_DECLARATIONS)),
            roles=arrays.difference(named(declared(owl.ROLE_DECLARATIONS)), _not_roles(vocabulary)),
            sorts=stated_sorts(graph, vocabulary, notes),
            individuals=declared("owl:NamedIndividual"),
            literals=EMPTY,
        )
        ontology = bare.including(axioms, Triples(rows[~noted]))
        _warn_of_misspellings(ontology)
        _warn_of_double_declarations(ontology)
        return ontology


def annotation_properties(graph: Graph, vocabulary: owl.Vocabulary) -> Ids:
    """The built-in and the declared ones, unless they are declared as roles too."""
    types = graph.triples.relation(TYPE)
    declared = types.subjects(vocabulary.among(owl.ANNOTATION_DECLARATIONS))
    roles = f"owl:ObjectProperty owl:DatatypeProperty {owl.CHARACTERISTICS}"
    notes = arrays.union([declared, vocabulary.among(owl.ANNOTATION_PROPERTIES)])
    notes = arrays.difference(notes, types.subjects(vocabulary.among(roles)))
    return arrays.difference(notes, _not_roles(vocabulary))


def is_well_formed_if_lenient(graph: Graph) -> bool:
    """Whether a lenient reading of a graph would leave no axiom malformed."""
    parser = AxiomParser(graph, vocabulary := owl.Vocabulary(graph.terms))
    parser.lenient = True
    return is_well_formed(parser, annotation_properties(graph, vocabulary))


def stated_sorts(graph: Graph, vocabulary: owl.Vocabulary, notes: Ids) -> Sorts:
    """The sorts that declarations give, and those uses of which a statement keeps no trace."""
    triples, among = graph.triples, vocabulary.among

    def subjects(predicate: str, objects: str | None = None) -> Ids:
        return triples.relation(vocabulary[predicate]).subjects(among(objects) if objects else None)

    def names(nodes: Ids) -> frozenset[int]:
        return frozenset(nodes[graph.terms.kinds(nodes) == IRI].tolist())

    # An expression takes rdfs:Literal for no filler, and "at least 0" for no restriction.
    restrictions = [subjects("owl:someValuesFrom", "rdfs:Literal"), subjects("owl:onDataRange")]
    rule_atoms = subjects("rdf:type", "swrl:DatavaluedPropertyAtom")
    used = [
        triples.relation(vocabulary["owl:onProperty"]).objects(arrays.union(restrictions)),
        triples.relation(vocabulary["swrl:propertyPredicate"]).objects(rule_atoms),
        arrays.difference(subjects("rdfs:subPropertyOf", "owl:topDataProperty"), notes),
    ]
    for_data = frozenset(subjects("rdf:type", "owl:DatatypeProperty").tolist())
    for_objects = frozenset(subjects("rdf:type", "owl:ObjectProperty").tolist()) - for_data
    for_objects |= vocabulary.group("owl:topObjectProperty owl:bottomObjectProperty") - for_data
    for_data |= names(arrays.union(used)) - for_objects - vocabulary.group(owl.NOT_ROLES)
    types = names(subjects("rdf:type", "rdfs:Datatype")) - names(subjects("rdf:type", "owl:Class"))
    own_types = frozenset(name for name in types if not vocabulary.is_datatype(name))
    return Sorts(graph.terms, vocabulary, for_data, for_objects, own_types)


def _not_roles(vocabulary: owl.Vocabulary) -> Ids:
    return vocabulary.among(owl.NOT_ROLES)


def _warn_of_double_declarations(ontology: Ontology) -> None:
    """What was meant as a remark is then an assertion, and may be the cause of a clash."""
    types, among = ontology.graph.triples.relation(TYPE), ontology.vocabulary.among
    notes = [types.subjects(among("owl:AnnotationProperty")), among(owl.ANNOTATION_PROPERTIES)]
    asserted = arrays.intersection(arrays.union(notes), ontology.assertions.predicates)
    for kind, sort in (("owl:DatatypeProperty", "a data"), ("owl:ObjectProperty", "an object")):
        if both := arrays.intersection(asserted, types.subjects(among(kind))).tolist():
            warnings.warn(
                f"{', '.join(map(ontology.graph.show, both))}: declared as both {sort} property "
                "and an annotation property, which OWL 2 DL forbids; each use is read as an "
                "assertion, to which domains and ranges apply",
                InputWarning,
                stacklevel=1,
            )


def _warn_of_misspellings(ontology: Ontology) -> None:
    known = ontology.vocabulary.among(f"{owl.NOT_ROLES} {owl.EMPTY_ROLES}")
    for role in arrays.difference(ontology.assertions.predicates, known).tolist():
        if ontology.graph.terms.text(role).startswith(OWL, 1):
            text = f"OWL has no {ontology.graph.show(role)}; it is read as an ordinary property"
            warnings.warn(text, InputWarning, stacklevel=1)
