"""Answers to branches whose axioms hold variables, such as ``?c rdfs:subClassOf :A``.

Such a variable ranges over names. Inclusions between names come from the theory's hierarchy, and
are joined with the answers to the atoms. Any other claim is decided once for each binding.
"""

from collections.abc import Sequence

import numpy as np

from kgentail.decision import Answers
from kgentail.logics.owl.queries.claims import Conjunction
from kgentail.logics.owl.queries.prover import Prover
from kgentail.logics.owl.syntax import vocabulary as owl
from kgentail.logics.owl.syntax.axioms import Member, Statement, SubClass, SubRole
from kgentail.logics.owl.syntax.expressions import (
    NOTHING,
    THING,
    Expression,
    Named,
    Not,
    OneOf,
    Role,
)
from kgentail.logics.owl.syntax.reader import annotation_properties
from kgentail.logics.owl.syntax.signature import is_ground, names, parts, renamed
from kgentail.logics.owl.theory import Theory
from kgentail.matching import select
from kgentail.query import Atom, Query, variables_of
from kgentail.store.facts import Facts, Merged, Relations, stack, triples_of
from kgentail.store.terms.dictionary import IRI
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY, TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, joins
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.joins import Table


class SchemaAnswers:
    """Evaluates conjunctions one at a time."""

    def __init__(self, theory: Theory, prover: Prover) -> None:
        self._theory, self._prover = theory, prover
        self._ontology, self._vocabulary = theory.ontology, theory.ontology.vocabulary

    @cached_property
    def written(self) -> Facts:
        """The graph, and the declarations that it leaves unsaid."""
        ontology, vocabulary = self._ontology, self._vocabulary
        valued = ontology.assertions.semijoin(None, ontology.roles, ontology.literals)[1]
        data_roles = arrays.union([ontology.data_roles, valued])
        object_roles = arrays.difference(ontology.roles, data_roles)
        kinds = {
            "owl:Class": self._theory.names(SUBCLASS),
            "owl:AnnotationProperty": annotation_properties(ontology.graph, vocabulary),
            "owl:ObjectProperty": object_roles,
            "owl:DatatypeProperty": data_roles,
            "owl:NamedIndividual": ontology.individuals,
        }
        rows = [
            triples_of(terms[ontology.graph.terms.kinds(terms) == IRI], TYPE, vocabulary[kind])
            for kind, terms in kinds.items()
        ]
        for kind in arrays.intersection(
            ontology.classes, vocabulary.among(owl.DECLARATIONS)
        ).tolist():
            members = self._theory.answers(Query((((~0, TYPE, kind),),), ("?x",)), [~0]).rows
            rows.append(triples_of(members[:, 0], TYPE, kind))
        return Merged(ontology.graph.triples, Triples(stack(rows)))

    def answers(self, part: Conjunction, labels: Sequence[str], selected: Sequence[int]) -> Answers:
        """The rows of one conjunction. ``labels`` names its variables."""
        inclusions = {claim: self._inclusion(claim) for claim in part.claims}
        edges = [atom for atom in inclusions.values() if atom]
        others = [claim for claim, atom in inclusions.items() if not atom]
        domains = {variable: among for claim in others for variable, among in self._domains(claim)}
        tables = [self._matches(self.written, part.lookups)] if part.lookups else []
        tables += [self._matches(self._hierarchies(edges), edges)] if edges else []
        named = {*selected, *domains, *variables_of([*edges, *part.lookups])}
        incompleteness = None
        if part.atoms:
            shared = tuple(variable for variable in variables_of(part.atoms) if variable in named)
            found = self._theory.answers(Query((part.atoms,), tuple(labels)), shared)
            tables.append(Table(shared, found.rows))
            incompleteness = found.incompleteness
        table = Table((), np.empty((1, 0), np.int64))
        for other in tables:
            table = joins.join(table, other)
        for claim in others:
            table, unsure = self._filter(table, claim)
            incompleteness = incompleteness or unsure
            if any(term < 0 and term not in selected for term in names([claim])["object"]):
                incompleteness = (
                    incompleteness or "only named individuals were tried for an axiom's blank node"
                )
        for variable in selected:
            among = Table((variable,), self._ontology.graph.triples.nodes[:, np.newaxis])
            table = joins.join(table, among)
        return Answers(arrays.distinct_rows(joins.columns(table, selected)), incompleteness)

    def are_independent(self, union: Sequence[Conjunction]) -> bool:
        """Whether a union that holds in every model must have a branch that does."""
        atoms = [atom for part in union for atom in part.atoms]
        claims = [claim for part in union for claim in part.claims]
        stated = (statement for axiom in self._ontology.axioms for statement in axiom.statements)
        return len(union) < 2 or not (
            any(predicate == self._vocabulary.different_from for _, predicate, _ in atoms)
            or names(claims)["object"]
            or (claims and any(isinstance(part, OneOf) for part in parts(stated)))
        )

    def _inclusion(self, claim: Statement) -> Atom | None:
        """The claim as an edge of a hierarchy, if it is between names."""
        match claim:
            case SubClass(sub, sup):
                lower, predicate, upper = self._name(sub), SUBCLASS, self._name(sup)
            case SubRole([Role(lower, False)], Role(upper, False)):
                predicate = SUBPROPERTY
            case _:
                return None
        if lower is None or upper is None:
            return None
        known = self._theory.names(predicate)
        is_known = all(end < 0 or end in known for end in (lower, upper))
        return (lower, predicate, upper) if is_known else None

    def _name(self, expression: Expression) -> int | None:
        if isinstance(expression, Named):
            return expression.name
        extremes: dict[Expression, int] = {
            THING: self._vocabulary.thing,
            NOTHING: self._vocabulary.nothing,
        }
        return extremes.get(expression)

    def _hierarchies(self, edges: Sequence[Atom]) -> Facts:
        relations = {}
        for predicate in {atom[1] for atom in edges}:
            lower = arrays.distinct(arrays.ids(atom[0] for atom in edges if atom[1] == predicate))
            lower = self._theory.names(predicate) if lower[0] < 0 else lower
            relations[predicate] = self._theory.hierarchy(predicate, lower)
        return Relations(relations)

    def _matches(self, facts: Facts, atoms: Sequence[Atom]) -> Table:
        variables = variables_of(atoms)
        return Table(variables, select(facts, atoms, variables))

    def _domains(self, claim: Statement) -> list[tuple[int, Ids]]:
        ontology = self._ontology
        ranges = {
            "class": self._theory.names(SUBCLASS),
            "role": self._theory.names(SUBPROPERTY),
            "object": arrays.union([ontology.individuals, ontology.literals]),
        }
        return [
            (term, ranges[use])
            for use, terms in names([claim]).items()
            for term in terms
            if term < 0
        ]

    def _filter(self, table: Table, claim: Statement) -> tuple[Table, str | None]:
        domains = self._domains(claim)
        for variable, among in domains:
            table = joins.join(table, Table((variable,), among[:, np.newaxis]))
        match claim:
            case Member(variable, Not(of)) if variable < 0 and is_ground([SubClass(of, NOTHING)]):
                if found := self._prover.outsiders(of):
                    return joins.semijoin(
                        table, Table((variable,), found.rows)
                    ), found.incompleteness
        bindings = joins.project(table, dict(domains))
        holds, incompleteness = [], None
        for row in bindings.rows.tolist():
            values = dict(zip(bindings.variables, row, strict=True))
            decision = self._prover.follows(renamed(claim, values, self._vocabulary))
            holds.append(decision.verdict is Verdict.ENTAILED)
            if decision.verdict is Verdict.UNKNOWN:
                incompleteness = decision.reason
        kept = Table(bindings.variables, bindings.rows[np.array(holds, np.bool_)])
        return joins.semijoin(table, kept), incompleteness
