"""A union with inequalities as a 2-QBF: for all equalities between its names, some branch matches.

``P(a, b)`` entails ``P(a, a) ∨ a ≠ b`` and neither branch. Merging names only makes more atoms
true, so a countermodel merges no more than it takes to spoil inequalities: only names that a chain
of the query's inequalities connects. Of those pairs, the choices are the ones that something reads.

A fact holds up to the chosen equalities at both ends. Spelled out, that is a conjunction of
choices for each of quadratically many facts. Instead the facts stay as they are, and the query
gets an atom of equality wherever it joins on a place that can hold a merged name.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from kgentail.cases.abstraction import Abstraction, FiniteModel, Lemma, World
from kgentail.cases.ctables import Cases
from kgentail.cases.tabled import ExactCases
from kgentail.logics.owl.ql.inequalities.distinctness import role_rows
from kgentail.logics.owl.ql.inequalities.transitivity import Pair, transitivity
from kgentail.logics.owl.ql.model.prepared_query import PreparedQuery
from kgentail.query import Atom, Branch, Query
from kgentail.runtime import check_deadline, enforce
from kgentail.solvers import Outcome
from kgentail.store.facts import Merged, Relations, triple_rows
from kgentail.store.relations.algebra import Pairs
from kgentail.store.relations.quotient import Quotient
from kgentail.store.vocabulary import TYPE
from kgentail_encoders.problem import ALWAYS, Worlds
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


class EqualityCases:
    """The worlds of ``bound``: the prepared query, with values for its selected variables."""

    def __init__(self, prepared: PreparedQuery, bound: Query) -> None:
        self._prepared, self._quotient = prepared, prepared.model.quotient
        self._names = list(bound.names)
        self._worlds = Worlds()
        self._choices: dict[Pair, int] = {}
        """For two representatives, in either order, the choice that merges them."""
        parts = [prepared.split(branch) for branch in bound.branches]
        ends = arrays.ids(end for _, pairs in parts for pair in pairs for end in pair)
        left, right = self._quotient.representatives(ends).reshape(-1, 2).T
        undecided = (left != right) & ~prepared.distinct.contains(left, right)
        self._edges = _listed(left[undecided], right[undecided])
        chains = Quotient(left[undecided], right[undecided])
        self._mergeable = names = arrays.distinct(np.append(left[undecided], right[undecided]))
        self._chain_of = dict(_listed(names, chains.representatives(names)))
        self._distinct = set(filter(self._chained, _listed(*prepared.distinct.pairs(names, names))))
        self._read: set[Pair] = set()
        """The pairs whose equality a match or a clash can use."""
        self.query = Query(tuple(map(self._up_to_equality, bound.branches)), tuple(self._names))
        self._forbid_crossings()
        self._choose()
        facts = {(a, prepared.equal, b): choice for a, b, choice in self._equalities()}
        pairs = zip(
            ends[::2].tolist(), ends[1::2].tolist(), left.tolist(), right.tolist(), strict=True
        )
        for a, b, one, other in pairs:
            if one != other:
                facts[a, prepared.unequal, b] = -self._choices.get((one, other), ALWAYS)
        everything = np.arange(prepared.free)
        identity = Relations({prepared.equal: Pairs(everything, everything, ordered=True)})
        rows = triple_rows(facts)
        certain = Merged(prepared.facts, identity)
        self.cases = Cases(certain, self._worlds, rows, arrays.ids(facts.values()))

    def groups(self, model: FiniteModel) -> list[tuple[int, ...]]:
        """The groups of names that are equal in the model of some world."""
        edges = np.array(self._edges, np.int64).reshape(-1, 2)
        left, right = edges[model.facts.relation(self._prepared.equal).contains(*edges.T)].T
        chains = Quotient(left, right)
        roots = chains.objects(arrays.distinct(left))[:, np.newaxis]
        return [tuple(sorted(chains.spellings(root)[1].tolist())) for root in roots]

    def _chained(self, pair: Pair) -> bool:
        return pair[0] != pair[1] and self._chain_of[pair[0]] == self._chain_of[pair[1]]

    def _possible(self, one: int, other: int) -> bool:
        return self._chained((one, other)) and (one, other) not in self._distinct

    def _choice(self, one: int, other: int) -> int:
        if (one, other) not in self._choices:
            show = self._prepared.model.ontology.graph.show
            choice = self._worlds.new_choice(f"{show(one)} = {show(other)}")
            self._choices[one, other] = self._choices[other, one] = choice
        return self._choices[one, other]

    def _choose(self) -> None:
        """A choice for each pair that is read, and clauses that make equality transitive."""
        for pair in (*self._edges, *sorted(self._read)):
            self._choice(*pair)
        clauses = self._worlds.clauses
        for a, b, c in transitivity(self._edges, self._read | self._distinct, self._possible):
            closing = [self._choice(a, c)] if self._possible(a, c) else []
            clauses.append([-self._choice(a, b), -self._choice(b, c), *closing])
            enforce("encoding-size", len(clauses), "the transitivity of the query's equalities")

    def _forbid_crossings(self) -> None:
        """Pairs of disjoint roles can be made one by two merges, each harmless alone."""
        model = self._prepared.model
        for roles, _ in model.tbox.disjoint_roles:
            rows = np.column_stack(role_rows(model, roles, self._mergeable)).tolist()
            for (a, b, label), (c, d, other) in combinations(rows, 2):
                if label != other and self._possible(a, c) and self._possible(b, d):
                    check_deadline()
                    self._read |= {(a, c), (b, d)}
                    self._worlds.clauses.append([*{-self._choice(a, c), -self._choice(b, d)}])

    def _equalities(self) -> Iterator[tuple[int, int, int]]:
        spellings = {
            name: self._quotient.spellings(arrays.ids([name]))[1].tolist()
            for name in self._mergeable.tolist()
        }
        for (one, other), choice in self._choices.items():
            yield from ((a, b, choice) for a in spellings[one] for b in spellings[other])

    def _up_to_equality(self, branch: Branch) -> Branch:
        """The branch, matching up to equality."""
        prepared = self._prepared
        mergeable = np.sort(self._quotient.spellings(self._mergeable)[1])
        atoms = [list(atom) for atom in branch]
        places = [
            () if atom[1] == prepared.equal else prepared.object_places(atom) for atom in branch
        ]
        # A variable stays in the places that ignore equality, or else in its first place. Each
        # other place gets a new variable, and an atom that says the two are equal.
        placed = {
            term
            for atom, own in zip(branch, places, strict=True)
            for place, term in enumerate(atom)
            if place not in own
        }
        first: dict[int, list[int]] = {}
        """The mergeable names that a variable can take in the place that keeps it."""
        links = []
        for original, atom, own in zip(branch, atoms, places, strict=True):
            for place in own:
                term = atom[place]
                if term >= 0 and term not in mergeable:
                    continue
                held = self._held(original, place, mergeable)
                if term < 0 and term not in placed:
                    placed.add(term)
                    first[term] = held
                elif held:
                    self._names.append(f"_:equal{len(self._names)}")
                    atom[place] = -len(self._names)
                    links.append((term, prepared.equal, atom[place]))
                    self._compare(first[term] if term in first else self._taken(term), held)
        for one, predicate, other in branch:
            if predicate == prepared.equal:
                self._compare(self._taken(one), self._taken(other))
        return (*((s, p, o) for s, p, o in atoms), *links)

    def _taken(self, term: int) -> list[int]:
        """The mergeable names that a term may stand for."""
        own = self._mergeable if term < 0 else self._quotient.representatives(arrays.ids([term]))
        return [name for name in own.tolist() if name in self._chain_of]

    def _held(self, atom: Atom, place: int, mergeable: Ids) -> list[int]:
        """The mergeable names that a fact of an atom can have in a place."""
        predicate, other = atom[1], atom[2 - place]
        if predicate >= 0:
            relation = self._prepared.facts.relation(predicate)
            is_fixed = other >= 0 and (other not in mergeable or predicate == TYPE)
            among = arrays.ids([other]) if is_fixed else None
            ends = relation.pairs(among, mergeable) if place else relation.pairs(mergeable, among)
            mergeable = arrays.distinct(ends[place > 0])
        return list(self._quotient.objects(mergeable).tolist())

    def _compare(self, some: list[int], others: list[int]) -> None:
        check_deadline()
        self._read.update(pair for pair in product(some, others) if self._possible(*pair))


class EqualityAbstraction(Abstraction[FiniteModel]):
    """Each row has its own equalities to choose. ``latest`` holds those of the last row."""

    exact, shares_countermodels = True, False
    latest: EqualityCases

    def __init__(self, prepared: PreparedQuery, solver: str) -> None:
        self._prepared, self._solver = prepared, solver

    def propose(self, query: Query, lemmas: Sequence[Lemma]) -> Iterator[Outcome]:
        self.latest = EqualityCases(self._prepared, query)
        return ExactCases(self.latest.cases, self._solver).propose(self.latest.query, lemmas)

    def complete(self, query: Query, world: World) -> list[FiniteModel]:
        return [FiniteModel(self.latest.cases.in_world(world))]


def _listed(left: Ids, right: Ids) -> list[Pair]:
    return list(zip(left.tolist(), right.tolist(), strict=True))
