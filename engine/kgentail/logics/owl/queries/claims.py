"""The axioms in a query, found by the reader that finds them in a graph."""

import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from kgentail.errors import InputWarning
from kgentail.logics.owl.queries.reduction import Reducer, conjoined, is_positive
from kgentail.logics.owl.syntax import vocabulary as owl
from kgentail.logics.owl.syntax.axioms import Different, Malformed, Member, Statement
from kgentail.logics.owl.syntax.ontology import Ontology
from kgentail.logics.owl.syntax.reader import annotation_properties, read_ontology
from kgentail.logics.owl.syntax.signature import renamed
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.store.graph import Graph
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import RESOURCE, TYPE

_SPELLING = f"{owl.AXIOM_PREDICATES} {owl.AXIOM_PARTS} {owl.EXPRESSION_PARTS}"
_BUILT_IN_CLASSES = f"{owl.DECLARATIONS} {owl.CHARACTERISTICS} {owl.AXIOM_NODES}"


@dataclass(frozen=True)
class Conjunction:
    """A branch in three parts, which may share variables.

    A theory matches the ``atoms``. The ``lookups``, such as declarations, have no logical meaning
    and are matched in the graph as written. The ``claims`` are statements that must follow.
    """

    atoms: Branch
    lookups: Branch = ()
    claims: tuple[Statement, ...] = ()


class ClaimReader:
    """Splits the branches of one query."""

    def __init__(self, ontology: Ontology, query: Query, selected: Collection[int]) -> None:
        self._ontology, self._vocabulary = ontology, ontology.vocabulary
        self._selected = selected
        self.reducer = Reducer(ontology, query.names)
        self.conjunctions = [part for branch in query.branches for part in self._read(branch)]

    def _is_special(self, atom: Atom) -> bool:
        group = self._vocabulary.group
        return (
            atom[2] in group(_BUILT_IN_CLASSES) if atom[1] == TYPE else atom[1] in group(_SPELLING)
        )

    def _read(self, branch: Branch) -> list[Conjunction]:
        asked = (atom for atom in branch if not self._repeats_an_expression(atom))
        branch = tuple(part for atom in asked for part in self._without_synonyms(atom))
        if not any(map(self._is_special, branch)):
            return [Conjunction(branch)]
        stand_ins = {variable: self._stand_in(variable) for variable in variables_of(branch)}
        variables = {term: variable for variable, term in stand_ins.items()}
        graph = self._ontology.graph
        triples = Triples(np.array(substitute(branch, stand_ins), np.int64))
        read = read_ontology(Graph(graph.terms, triples, graph.prefixes))
        statements = [part for axiom in read.axioms for part in axiom.statements]
        if any(isinstance(statement, Malformed) for statement in statements):
            return [self._as_written(branch, read)]
        assertions, notes = (
            substitute(map(tuple, part.scan().tolist()), variables)
            for part in (read.assertions, read.annotations)
        )
        plain = [*assertions, *(atom for atom in notes if not self._is_special(atom))]
        lookups = tuple(filter(self._is_special, notes))
        if len(branch) > 1 and self._is_ontology(lookups):
            silent = annotation_properties(graph, self._vocabulary)
            plain, lookups = [atom for atom in assertions if atom[1] not in silent], ()
        lookups = tuple(self._informative(lookups, read, variables))
        unions: list[list[Branch]] = [[tuple(plain)]]
        claims = []
        for statement in statements:
            match renamed(statement, variables, self._vocabulary):
                case Member(individual, of) if is_positive(of):
                    member = ((individual, TYPE, self._vocabulary.thing),)
                    unions.append(
                        [atoms or member for atoms in self.reducer.unfold(individual, of)]
                    )
                case Different(individuals):
                    differ = self._vocabulary.different_from
                    unions.append([tuple((a, differ, b) for a, b in combinations(individuals, 2))])
                case claim:
                    claims.append(claim)
        return [Conjunction(atoms, lookups, tuple(claims)) for atoms in conjoined(unions)]

    def _repeats_an_expression(self, atom: Atom) -> bool:
        """Whether an atom is a triple of the graph on a blank node, which alone says nothing."""
        if min(atom) < 0:
            return False
        graph, (subject, value) = self._ontology.graph, np.array(atom[::2])[:, np.newaxis]
        is_blank = any(graph.terms.text(end)[0] == "_" for end in atom[::2])
        return is_blank and bool(graph.triples.relation(atom[1]).contains(subject, value)[0])

    def _without_synonyms(self, atom: Atom) -> Iterator[Atom]:
        """The atom without the built-in names that only mean ``owl:Thing``."""
        subject, predicate, value = atom
        thing = self._vocabulary.thing
        if predicate == self._vocabulary["owl:topObjectProperty"]:
            yield from ((subject, TYPE, thing), (value, TYPE, thing))
        elif predicate == self._vocabulary["owl:topDataProperty"]:
            yield from ((subject, TYPE, thing), (value, TYPE, self._vocabulary["rdfs:Literal"]))
        else:
            yield (subject, TYPE, thing) if (predicate, value) == (TYPE, RESOURCE) else atom

    def _stand_in(self, variable: int) -> int:
        """A term for a variable: a name if it is selected, and otherwise a blank node."""
        label = f"variable {~variable}"
        text = f"<{label}>" if variable in self._selected else f"_:{label}"
        return self._ontology.graph.terms.intern(text)

    def _as_written(self, branch: Branch, read: Ontology) -> Conjunction:
        """A branch that asks about the pieces of axioms, as ``?r owl:onProperty :p`` does."""
        lists = self._vocabulary.group("rdf:first rdf:rest")
        lookups = tuple(atom for atom in branch if self._is_special(atom) or atom[1] in lists)
        if len(lookups) > 1 and not self._selected:
            fault = next(s for a in read.axioms for s in a.statements if isinstance(s, Malformed))
            text = f"in the query, {fault.construct}; its OWL triples are matched as written"
            warnings.warn(text, InputWarning, stacklevel=1)
        return Conjunction(tuple(atom for atom in branch if atom not in lookups), lookups)

    def _is_ontology(self, lookups: Branch) -> bool:
        """Whether the branch has an ontology's header, so that its annotations claim nothing."""
        header = TYPE, self._vocabulary["owl:Ontology"]
        return not self._selected and any(atom[1:] == header for atom in lookups)

    def _informative(
        self, lookups: Branch, read: Ontology, variables: dict[int, int]
    ) -> Iterator[Atom]:
        """The lookups, without the declarations that only accompany the branch's own axioms."""
        inner = {variables.get(part) for axiom in read.axioms for part, _, _ in axiom.triples[1:]}
        used = {term for axiom in read.axioms for triple in axiom.triples for term in triple}
        used.update(read.assertions.nodes.tolist())
        for subject, predicate, value in lookups:
            if predicate != TYPE or subject not in (used if subject >= 0 else inner):
                yield subject, predicate, value
