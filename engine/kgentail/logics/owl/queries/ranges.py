"""What the variables of a query range over, and the triples that a pattern can match as written."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from kgentail.decision import Subsumptions
from kgentail.logics.owl.theory import Theory
from kgentail.owl import vocabulary as owl
from kgentail.owl.axioms import DisjointClasses, Member, Statement, SubClass
from kgentail.owl.expressions import And, Datatype, Named, Not, Or
from kgentail.owl.reader import annotation_properties
from kgentail.owl.signature import names, parts
from kgentail.query import Query
from kgentail.store.facts import Facts, Merged, stack, triple_rows, triples_of
from kgentail.store.relations.algebra import Pairs, Product, Relation, union
from kgentail.store.relations.views import Indirect
from kgentail.store.terms.dictionary import IRI
from kgentail.store.terms.scratch import Lifetime, lasting
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import RESOURCE, SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class VariableRanges:
    """A variable's place gives it a sort, as in the W3C's regime for the direct semantics."""

    def __init__(self, theory: Theory) -> None:
        self.theory, self.lifetime = theory, Lifetime()
        self.ontology, self.vocabulary = theory.ontology, theory.ontology.vocabulary
        self._graph = theory.ontology.graph

    def in_use(self, terms: Iterable[int]) -> Ids:
        """The set of those among some terms that the graph has."""
        return arrays.intersection(arrays.distinct(arrays.ids(terms)), self._graph.triples.nodes)

    @lasting
    def terms(self) -> Ids:
        """All that a row may hold."""
        built_in = self.vocabulary.among("rdf:type owl:Thing owl:Nothing")
        return arrays.union([self._graph.triples.nodes, built_in])

    @lasting
    def classes(self) -> Ids:
        """The class names, with ``owl:Thing`` and ``owl:Nothing``."""
        return arrays.union([self.theory.names(SUBCLASS), self.in_use([RESOURCE])])

    @lasting
    def roles(self) -> Ids:
        """The object and data properties."""
        return self.theory.names(SUBPROPERTY)

    @lasting
    def objects(self) -> Ids:
        """The individuals and the literals."""
        return arrays.union([self.ontology.individuals, self.ontology.literals])

    @lasting
    def denoting(self) -> Ids:
        """Every term that the theory takes for an object."""
        return self.theory.objects()

    @lasting
    def datatypes(self) -> Ids:
        """The datatypes that the graph names, and whose values are known."""
        stated = self.ontology.assertions.relation(TYPE).objects()
        others = arrays.difference(arrays.union([self.unasserted.nodes, stated]), self.classes)
        others = others[self._graph.terms.kinds(others) == IRI]
        return arrays.ids(filter(self.ontology.values.knows, others.tolist()))

    @lasting
    def all_datatypes(self) -> Ids:
        """The same with the user's own."""
        return arrays.union([self.datatypes, self.in_use(self.ontology.sorts.datatypes)])

    @lasting
    def annotation_properties(self) -> frozenset[int]:
        """The built-in ones, and those that the graph declares."""
        return frozenset(annotation_properties(self._graph, self.vocabulary).tolist())

    @lasting
    def has_open_values(self) -> bool:
        """Whether a term other than a literal of a known datatype may denote a data value."""
        ontology = self.ontology
        values = ontology.assertions.semijoin(None, ontology.data_roles, None)[2]
        stated = ontology.assertions.relation(TYPE).subjects(self.datatypes)
        fixed = ontology.values.fixed(ontology.literals)
        return bool(len(arrays.difference(arrays.union([values, stated]), fixed)))

    def of(self, claims: Iterable[Statement]) -> Iterator[tuple[int, Ids]]:
        """For each use of a variable in some statements, the terms that may stand there."""
        for claim in claims:
            used = names([claim])
            only_classes = set(_outside_restrictions(claim))
            has_own = not self.ontology.sorts.datatypes.isdisjoint(used["class"])
            if has_own or any(isinstance(part, Datatype) for part in parts([claim])):
                only_classes = set()
            for variable in (term for term in used["class"] if term < 0):
                more = arrays.EMPTY if variable in only_classes else self.all_datatypes
                yield variable, arrays.union([self.classes, more])
            yield from ((term, self.roles) for term in used["role"] if term < 0)
            yield from ((term, self.objects) for term in used["object"] if term < 0)
            if isinstance(claim, Member) and claim.individual < 0:
                yield claim.individual, self.ontology.individuals

    def hierarchy(self, predicate: int, lower: Ids) -> Subsumptions:
        """``Theory.hierarchy``, with the built-in names for the top that the graph uses."""
        theory = self.theory
        if predicate == SUBPROPERTY:
            tops = self.in_use(self.vocabulary.group(owl.UNIVERSAL_ROLES))
            found = theory.hierarchy(predicate, arrays.intersection(lower, self.roles))
            if len(tops):
                return replace(found, pairs=union(found.pairs, Product(self.roles, tops)))
            return found
        if RESOURCE not in self.classes:
            return theory.hierarchy(predicate, arrays.intersection(lower, self.classes))
        meanings = self.classes.copy()
        meanings[meanings == RESOURCE] = self.vocabulary.thing
        meant = Pairs(self.classes, meanings)
        found = theory.hierarchy(predicate, meant.objects(lower))
        return replace(found, pairs=Indirect(meant, found.pairs, meant))

    def without_datatypes(self, inclusions: Relation) -> Relation:
        """Some inclusions, less those that an engine has found for a datatype as for a class."""
        if not len(self.ontology.datatypes):
            return inclusions
        same = Pairs(names := arrays.union([self.classes, self.roles]), names)
        return Indirect(same, inclusions, same)

    @lasting
    def unasserted(self) -> Triples:
        """The graph's triples that a theory need not find: those of axioms, and declarations."""
        ontology, vocabulary = self.ontology, self.vocabulary
        spelled = triple_rows(chain.from_iterable(axiom.triples for axiom in ontology.axioms))
        notes = ontology.annotations.scan(None, vocabulary.among(owl.NOT_ROLES))
        synonyms = (
            self._graph.triples.scan(None, vocabulary.among(owl.UNIVERSAL_ROLES)),
            self._graph.triples.scan(None, arrays.ids([TYPE]), arrays.ids([RESOURCE])),
        )
        return Triples(stack([spelled, notes, *synonyms]))

    @lasting
    def declarations(self) -> Triples:
        """The declarations that follow from the way in which the graph uses its names."""
        ontology, vocabulary = self.ontology, self.vocabulary
        classes = self.theory.names(SUBCLASS)
        kinds = {
            "owl:Class": classes,
            "owl:AnnotationProperty": self.in_use(self.annotation_properties),
            "owl:ObjectProperty": arrays.difference(ontology.roles, ontology.data_roles),
            "owl:DatatypeProperty": arrays.intersection(ontology.roles, ontology.data_roles),
            "rdfs:Datatype": self.in_use(ontology.sorts.datatypes),
            "owl:NamedIndividual": ontology.individuals,
        }
        # RDFS's own declarations follow only in a graph that makes some.
        plain = {"rdfs:Class": classes, "rdf:Property": ontology.roles}
        kinds |= {kind: plain[kind] for kind in plain if len(self.in_use([vocabulary[kind]]))}
        rows = [
            triples_of(terms[self._graph.terms.kinds(terms) == IRI], TYPE, vocabulary[kind])
            for kind, terms in kinds.items()
        ]
        for kind in arrays.intersection(classes, vocabulary.among(owl.DECLARATIONS)).tolist():
            members = self.theory.answers(Query((((~0, TYPE, kind),),), ("?x",)), [~0]).rows
            rows.append(triples_of(members[:, 0], TYPE, kind))
        return Triples(stack(rows))

    @lasting
    def written(self) -> Facts:
        """The graph, and the declarations that it leaves unsaid."""
        return Merged(self._graph.triples, self.declarations)

    @lasting
    def beyond_theory(self) -> Facts:
        """The part of ``written`` that a theory need not find."""
        return Merged(self.unasserted, self.declarations)

    @lasting
    def beyond_theory_in_use(self) -> Facts:
        """The same for a variable class, which takes only the kinds that the graph names."""
        kinds = self.in_use(self.declarations.relation(TYPE).objects().tolist())
        return Merged(self.unasserted, Triples(self.declarations.scan(None, None, kinds)))

    @lasting
    def beyond_theory_terms(self) -> Ids:
        """At least the terms that can stand in an entailed axiom, declaration or inequality."""
        differs = len(self.in_use([self.vocabulary.different_from]))
        sets = self.unasserted.nodes, self.declarations.nodes, self.classes, self.roles
        return arrays.union([*sets, self.denoting if differs else self.ontology.literals])

    @lasting
    def datatype_members(self) -> Pairs:
        """(literal, datatype) for the datatypes in use."""
        ontology = self.ontology
        fixed, rows = ontology.values.fixed(ontology.literals), []
        for datatype in self.datatypes.tolist():
            members = ontology.literals
            if datatype != self.vocabulary["rdfs:Literal"]:
                members = fixed[ontology.values.within(fixed, datatype)]
            rows.append(triples_of(members, TYPE, datatype))
        return Triples(stack(rows)).relation(TYPE)


def _outside_restrictions(claim: Statement) -> Iterator[int]:
    """The names in a statement's classes that no restriction encloses."""
    match claim:
        case SubClass(sub, sup):
            pending = [sub, sup]
        case DisjointClasses(classes):
            pending = list(classes)
        case Member(_, of):
            pending = [of]
        case _:
            pending = []
    for expression in pending:
        match expression:
            case Named(name):
                yield name
            case And(operands) | Or(operands):
                pending.extend(operands)
            case Not(operand):
                pending.append(operand)
