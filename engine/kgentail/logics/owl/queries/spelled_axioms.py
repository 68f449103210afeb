"""The axioms that the triple patterns of a branch spell, found by the parser of graphs.

Patterns spell an axiom if they are complete, if variables stand only where names do, and if the
nodes of its expressions and lists are unselected variables of which the branch says nothing else.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.readings import AxiomClaim, Lookup
from kgentail.owl import vocabulary as owl
from kgentail.owl.axiom_parser import AxiomParser
from kgentail.owl.axioms import Axiom, Malformed, Opaque, Rule, Statement
from kgentail.owl.expressions import Datatype
from kgentail.owl.reader import annotation_properties, stated_sorts
from kgentail.owl.signature import PartsByKind, names, parts, renamed
from kgentail.owl.sorts import Sorts
from kgentail.query import Atom, Branch, substitute, variables_of
from kgentail.store.facts import triple_rows
from kgentail.store.graph import Graph
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import SUBPROPERTY, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.graphs import reach

STRUCTURE = f"{owl.EXPRESSION_PARTS} {owl.AXIOM_PARTS} {owl.FACETS} rdf:first rdf:rest"
"""The predicates whose subjects are the blank nodes of an axiom."""

NODE_KINDS = "owl:Class rdfs:Class owl:Restriction rdfs:Datatype owl:DataRange rdf:List"
"""What such a node may be declared as, with no change of meaning."""


class SpelledAxioms:
    """``lookups`` holds the axioms, and ``rest`` the patterns that are part of none.

    A branch ``is_closed`` if all its variables are blank nodes, so that it may be a document, and
    it ``is_ontology`` if it has a header too. In a document an unused expression claims nothing.
    """

    def __init__(
        self,
        ranges: VariableRanges,
        branch: Branch,
        selected: Collection[int],
        *,
        is_closed: bool = False,
        is_ontology: bool = False,
    ) -> None:
        self._ranges, self._vocabulary = ranges, ranges.vocabulary
        self._terms, self._is_ontology = ranges.ontology.graph.terms, is_ontology
        inside = self._vocabulary.group(f"{STRUCTURE} owl:inverseOf")
        self._nodes = {s for s, p, _ in branch if s < 0 and p in inside}.difference(selected)
        self._uses: defaultdict[int, list[Atom]] = defaultdict(list)
        for atom in branch:
            for variable in self._nodes.intersection(atom):
                self._uses[variable].append(atom)
        declarations = self._vocabulary.group(owl.DECLARATIONS)
        self._declared = {s for s, p, o in branch if p == TYPE and o in declarations and is_closed}
        axioms = self._parse(branch)
        faults = (s for axiom in axioms for s in axiom.statements if isinstance(s, Malformed))
        self.fault = next((fault.construct for fault in faults), None)
        """What is wrong with some patterns that look like an axiom."""
        self.lookups = list(self._closed([axiom for axiom in axioms if self._is_claim(axiom)]))
        taken = {atom for lookup in self.lookups for atom in lookup.triples}
        self.rest = [atom for atom in branch if atom not in taken]

    def sorts(self, known: Sorts) -> Sorts:
        """Some sorts, with those that the branch's declarations and uses give to open names."""
        graph, classes = self._asked, self._ranges.ontology.classes
        notes = arrays.ids(sorted(self.annotation_properties))
        stated = known.adopting(stated_sorts(graph, self._vocabulary, notes), classes)
        used = PartsByKind(each for axiom in self._parsed for each in axiom.statements)
        built_in = self._vocabulary.group(owl.NOT_ROLES) | self.annotation_properties
        plain = (atom for atom in self.rest if min(atom[1:]) >= 0 and atom[1] not in built_in)
        assertions = Triples(triple_rows(substitute(plain, self._stand_ins)))
        roles = arrays.ids(sorted(used.names()["role"].union(assertions.predicates.tolist())))
        found, variables = stated.including(used, assertions, roles), {*self._stand_ins.values()}
        data_roles, datatypes = found.data_roles - variables, found.datatypes - variables
        return known.adopting(replace(found, data_roles=data_roles, datatypes=datatypes), classes)

    def _parse(self, branch: Branch) -> list[Axiom]:
        """The axioms. Only the nodes are blank to the parser, and all else is a name."""
        terms, vocabulary, graph = self._terms, self._vocabulary, self._ranges.ontology.graph
        stand_ins = self._stand_ins = {
            term: terms.intern(f"_:node {term}" if term in self._nodes else f"<name {term}>")
            for term in {term for atom in branch for term in atom}
            if term < 0 or terms.text(term)[0] == "_"
        }
        originals = {stand_in: term for term, stand_in in stand_ins.items()}
        given = graph.triples.relation(TYPE).subjects(vocabulary.among("owl:Ontology"))
        imports = {o for _, p, o in branch if p == vocabulary["owl:imports"]}
        asked = self._asked = Graph(
            terms,
            Triples(triple_rows(substitute(branch, stand_ins))),
            graph.prefixes,
            missing_imports=frozenset(imports.difference(given.tolist())),
        )
        self.annotation_properties = self._ranges.annotation_properties.union(
            annotation_properties(asked, vocabulary).tolist()
        )

        def restored(statement: Statement) -> Statement:
            for part in parts([statement]):
                if isinstance(part, Datatype):
                    spelled = {part.name, *(value for _, value in part.facets)}
                    if not spelled.isdisjoint(originals):
                        return Opaque("a variable in a datatype restriction")
            return renamed(statement, originals, vocabulary)

        self._parsed = AxiomParser(asked, vocabulary).axioms(self.annotation_properties)
        return [
            Axiom(tuple(map(restored, axiom.statements)), substitute(axiom.triples, originals))
            for axiom in self._parsed
        ]

    def _has_main_triple(self, axiom: Axiom) -> bool:
        _, predicate, value = axiom.triples[0]
        if predicate == TYPE:
            return value != self._vocabulary["owl:Restriction"]
        return predicate not in self._vocabulary.group(owl.EXPRESSION_PARTS)

    def _described(self, axiom: Axiom) -> set[int]:
        """The nodes of an axiom's expressions and lists, or the name that it defines."""
        return {subject for subject, _, _ in axiom.triples[self._has_main_triple(axiom) :]}

    def _is_claim(self, axiom: Axiom) -> bool:
        """Whether an axiom has a meaning beyond its triples."""
        if any(isinstance(statement, Malformed) for statement in axiom.statements):
            return False
        if self._is_ontology:
            return True
        if axiom.triples[0][1] == self._vocabulary["owl:imports"] or any(
            isinstance(each, Rule) for each in axiom.statements
        ):
            return False
        named = self._described(axiom) - self._nodes
        if any(term < 0 or self._is_blank(term) for term in named):
            return False
        if not self._has_main_triple(axiom):
            # OWL 1 defines a class by a constructor on its name. With variables that is a search.
            is_ground = self._nodes.issuperset(variables_of(axiom.triples))
            return is_ground and (bool(named) or self._is_declared(axiom))
        ranges, used = self._ranges, names(axiom.statements)
        return all(
            term in known
            for terms, known in ((used["class"], ranges.classes), (used["role"], ranges.roles))
            for term in terms
            if self._is_blank(term)
        )

    def _is_declared(self, expression: Axiom) -> bool:
        """Whether the branch declares an expression and all its names, as a document would."""
        used = {o for _, p, o in expression.triples if o >= 0 and p != TYPE}
        used.discard(self._vocabulary["rdf:nil"])
        return bool(used) and self._declared >= {expression.triples[0][0], *used}

    def _is_blank(self, term: int) -> bool:
        return term >= 0 and self._terms.text(term)[0] == "_"

    def _closed(self, axioms: Sequence[Axiom]) -> Iterator[Lookup]:
        """The groups of axioms that share nodes, unless other patterns speak of those nodes."""
        nodes = [self._described(axiom) & self._nodes for axiom in axioms]
        owners = defaultdict(list)
        for number, own in enumerate(nodes):
            for node in own:
                owners[node].append(number)
        kinds, seen = self._vocabulary.group(NODE_KINDS), set[int]()
        for start in range(len(axioms)):
            if start in seen:
                continue
            group = sorted(reach([start], lambda n: [m for node in nodes[n] for m in owners[node]]))
            seen.update(group)
            inner = frozenset(node for number in group for node in nodes[number])
            triples = dict.fromkeys(atom for number in group for atom in axioms[number].triples)
            statements = tuple(each for number in group for each in axioms[number].statements)
            others = [atom for node in inner for atom in self._uses[node] if atom not in triples]
            declared = [atom for atom in others if atom[1] == TYPE and atom[2] in kinds]
            if (self._is_ontology or len(declared) == len(others)) and all(
                map(inner.isdisjoint, names(statements).values())
            ):
                lookup = Lookup((*triples, *declared), (), inner)
                yield replace(lookup, claims=(self._claim(lookup, statements),))

    def _claim(self, lookup: Lookup, statements: tuple[Statement, ...]) -> AxiomClaim:
        """A variable that the statements lose, as in a minimum of 0, still has a sort."""
        ranges, group = self._ranges, self._vocabulary.group
        lost = set(lookup.variables).difference(*names(statements).values())
        roles = {s for s, p, _ in lookup.triples if p == SUBPROPERTY}
        roles.update(o for _, p, o in lookup.triples if p in group("owl:onProperty owl:inverseOf"))
        data = {o for _, p, o in lookup.triples if p in group("owl:onDataRange")}
        return AxiomClaim(
            statements,
            {
                each: ranges.roles
                if each in roles
                else ranges.all_datatypes
                if each in data
                else ranges.classes
                for each in lost
                if not any(isinstance(statement, Opaque) for statement in statements)
            },
        )
