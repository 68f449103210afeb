"""One query against the canonical model: its branches as the matcher takes them, and the facts.

Equality, inequality and membership of a datatype get predicates of their own, which a variable
does not range over. As ``owl:differentFrom``, inequality would make ``?s ?p ?o`` quadratic.
"""

from collections.abc import Collection, Sequence

import numpy as np

from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.model.canonical import anonymous_facts, existential_variables
from kgentail.logics.owl.ql.tbox import codes
from kgentail.matching import select
from kgentail.owl.vocabulary import Vocabulary
from kgentail.query import Atom, Branch, Query, substitute
from kgentail.store.facts import Facts, Merged, Relations
from kgentail.store.relations.algebra import Pairs, Product, Relation, union
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def without_equalities(
    query: Query, selected: Collection[int], vocabulary: Vocabulary
) -> list[Branch]:
    """The branches without equalities on existential variables."""
    branches = []
    for branch in query.branches:
        existential = existential_variables(branch, selected)
        for place in [n for n, atom in enumerate(branch) if atom[1] == vocabulary.same_as]:
            left, _, right = branch[place]
            if left in existential or right in existential:
                branch = substitute(branch, {left: right} if left in existential else {right: left})
        branch = tuple(a for a in branch if a[1] != vocabulary.same_as or a[0] not in existential)
        branches.append(branch)
    return branches


def newcomers(model: ABox, query: Query) -> list[int]:
    """The objects that only the query names, if it makes a difference that they exist."""
    ontology, tbox = model.ontology, model.tbox
    vocabulary, values = ontology.vocabulary, ontology.values
    says_something = len(tbox.concepts.above(tbox.top)) > 1
    found: set[int] = set()
    for subject, predicate, value in {atom for branch in query.branches for atom in branch}:
        ends = arrays.ids(end for end in (subject, value)[: 1 + (predicate != TYPE)] if end >= 0)
        ends = arrays.difference(arrays.difference(ends, ontology.individuals), ontology.literals)
        if not len(ends):
            continue
        if predicate == TYPE:
            matters = (
                says_something or value < 0 or value == vocabulary.thing or values.knows(value)
            )
        else:
            matters = says_something or predicate in (vocabulary.same_as, vocabulary.different_from)
        if min(predicate, value if predicate == TYPE else 0) < 0:
            # A class or a role of the graph does not become an individual by being asked about.
            ends = arrays.difference(ends, ontology.graph.triples.nodes)
        literals = arrays.distinct(ends[ontology.graph.terms.kinds(ends) == LITERAL])
        respelled = literals[np.isin(values.representatives(literals), model.values)]
        found.update((ends if matters else respelled).tolist())
    return sorted(found)


class PreparedQuery:
    """``query`` matches ``facts`` where one of its branches is entailed."""

    def __init__(self, model: ABox, distinct: Relation, query: Query, selected: Sequence[int]):
        """``distinct`` holds the entailed inequalities, if the query has any."""
        self.model, self.selected = model, selected
        ontology, quotient = model.ontology, model.quotient
        self._vocabulary, terms = ontology.vocabulary, ontology.graph.terms
        self.equal, self.unequal, self._valued, self._visible = (
            terms.intern(f"_:{name} relation") for name in ("equal", "unequal", "valued", "visible")
        )
        branches = without_equalities(query, selected, self._vocabulary)
        self.query = Query(tuple(map(self._translated, branches)), query.names)
        self.first_anonymous = len(terms)
        rows, self.free = anonymous_facts(model, branches, selected, self.first_anonymous)
        """The numbers from here on are not in use."""
        atoms = [atom for branch in self.query.branches for atom in branch]
        datatypes = arrays.distinct(arrays.ids(o for _, p, o in atoms if p == self._valued))
        rows[(rows[:, 1] == TYPE) & arrays.member(rows[:, 2], datatypes), 1] = self._valued
        self._anonymous = Triples(rows)
        predicates = {predicate for _, predicate, _ in atoms}
        self._relations: dict[int, Relation] = {}
        written: Facts = ontology.annotations
        if self._visible in predicates:
            written = self._everything_else()
            predicates.update([TYPE, *ontology.roles.tolist()])
        for predicate in predicates:
            if predicate == TYPE:
                self._add(TYPE, model.types)
            elif predicate == self._valued:
                parts = (
                    Product(model.in_datatype(int(each[0])), each) for each in datatypes[:, None]
                )
                self._add(predicate, union(*parts))
            elif predicate == self.equal:
                self._add(predicate, Pairs(model.objects, model.objects, ordered=True))
            elif predicate == self.unequal:
                self._add(predicate, distinct)
            elif predicate >= 0 and predicate != self._visible:
                self._add(predicate, model.pairs(codes.of_property(predicate)))
        self.distinct = quotient.widened(distinct)
        self.facts: Facts = Merged(Relations(self._relations), written)

    def _add(self, predicate: int, named: Relation) -> None:
        whole = union(named, self._anonymous.relation(predicate))
        to_objects = predicate not in (TYPE, self._valued)
        self._relations[predicate] = self.model.quotient.widened(whole, objects=to_objects)

    def _everything_else(self) -> Facts:
        """What a variable predicate matches beside assertions: the input and its hierarchies."""
        ontology, tbox = self.model.ontology, self.model.tbox
        both = (SUBCLASS, tbox.subclasses), (SUBPROPERTY, tbox.subproperties)
        hierarchies = {name: edges for name, edges in both if name in ontology.graph.triples.nodes}
        sets = [ontology.graph.triples.predicates, ontology.roles, arrays.ids([TYPE, *hierarchies])]
        visible = Product(arrays.union(sets), arrays.ids([self._visible]))
        return Merged(ontology.graph.triples, Relations({**hierarchies, self._visible: visible}))

    def _translated(self, branch: Branch) -> Branch:
        own = {self._vocabulary.same_as: self.equal, self._vocabulary.different_from: self.unequal}
        knows = self.model.ontology.values.knows
        atoms = [
            (s, self._valued if p == TYPE and o >= 0 and knows(o) else own.get(p, p), o)
            for s, p, o in branch
        ]
        marks = [(p, self._visible, self._visible) for _, p, _ in branch if p < 0]
        return tuple(dict.fromkeys([*atoms, *marks]))

    @property
    def has_cases(self) -> bool:
        """Whether the query may be entailed though no branch is."""
        return len(self.query.branches) > 1 and bool(self.undecided())

    def undecided(self) -> list[tuple[int, int]]:
        """The inequalities that are not known to be entailed."""
        pairs = [pair for branch in self.query.branches for pair in self.split(branch)[1]]
        ends = np.array(pairs, np.int64).reshape(-1, 2)
        known = (ends[:, 0] >= 0) & (ends[:, 1] >= 0)
        known[known] = self.distinct.contains(ends[known, 0], ends[known, 1])
        return [(left, right) for left, right in ends[~known].tolist()]

    def rows(self, *, assume_distinct: bool) -> Ids:
        """The rows that some branch gives, over the input's terms.

        With ``assume_apart``, objects differ unless they are known to be equal.
        """
        ontology, selected = self.model.ontology, list(self.selected)
        nodes, representatives = ontology.answerable, self.model.quotient.representatives
        found = [np.empty((0, len(selected)), np.int64)]
        for branch in self.query.branches:
            atoms, pairs = self.split(branch) if assume_distinct else (branch, [])
            domains = dict.fromkeys(selected, nodes)
            for variable in {o for _, p, o in atoms if p == TYPE or p < 0} & domains.keys():
                domains[variable] = arrays.union([nodes, arrays.ids([self._vocabulary.thing])])
            for variable in {atom[1] for atom in atoms} & domains.keys():
                domains[variable] = arrays.union([nodes, arrays.ids([TYPE, SUBCLASS, SUBPROPERTY])])
            for variable in {end for pair in pairs for end in pair} & domains.keys():
                domains[variable] = arrays.union([ontology.individuals, ontology.literals])
                domains[variable] = arrays.intersection(domains[variable], nodes)
            rows = select(self.facts, atoms, selected, domains)
            for pair in pairs:
                ends = (
                    rows[:, selected.index(end)] if end < 0 else np.full(len(rows), end)
                    for end in pair
                )
                rows = rows[np.not_equal(*map(representatives, ends))]
            found.append(rows)
        return found[1] if len(found) == 2 else arrays.distinct_rows(np.concatenate(found))

    def split(self, branch: Branch) -> tuple[Branch, list[tuple[int, int]]]:
        """A branch's positive atoms, and its inequalities."""
        positive = tuple(atom for atom in branch if atom[1] != self.unequal)
        return positive, [(left, right) for left, p, right in branch if p == self.unequal]

    def object_places(self, atom: Atom) -> tuple[int, ...]:
        """The places of a positive atom that hold objects, and so respect equality."""
        predicate = atom[1]
        if predicate in (TYPE, self._valued):
            return (0,)
        is_role = predicate < 0 or predicate == self.equal or predicate in self.model.ontology.roles
        return (0, 2) if is_role else ()
