"""The first-order rewriting: a union of conjunctive queries to run on the bare data.

The result is that of the paper's method, PerfectRef after expanding the inequalities, once both
are minimised. The route is shorter. Tree witnesses say which atoms anonymous objects can serve,
atoms that others imply are struck out, and only then is each atom replaced by those below it.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, count, permutations, product, repeat, starmap
from math import prod
from typing import NamedTuple

from kgentail.errors import Error
from kgentail.logics.owl.ql.inequalities.partitions import EqualityType
from kgentail.logics.owl.ql.model.canonical import existential_variables, labels_of
from kgentail.logics.owl.ql.model.prepared_query import without_equalities
from kgentail.logics.owl.ql.model.tree_witnesses import TreeWitness, WitnessSearch
from kgentail.logics.owl.ql.rewriting.containment import ConjunctiveQuery, minimised
from kgentail.logics.owl.ql.rewriting.equality_types import (
    coincidences,
    mergings,
    up_to_equality,
)
from kgentail.logics.owl.ql.tbox import codes
from kgentail.logics.owl.ql.theory import QlTheory
from kgentail.logics.owl.signed_query import has_existential
from kgentail.owl.expressions import edge
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.runtime import check_deadline, enforce
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import thresholds

_Split = tuple[Branch, list[tuple[int, int]]]
"""The positive atoms of a branch, and its inequalities."""


class _Needs(NamedTuple):
    """Terms that must be in one of some concepts, pairs that must be in a role, and plain atoms."""

    members: tuple[tuple[int, frozenset[int]], ...] = ()
    pairs: tuple[tuple[int, int, int], ...] = ()
    atoms: Branch = ()


class Rewriter:
    """Rewrites one query. Within it, ``owl:sameAs`` atoms stand for terms to be unified."""

    def __init__(self, theory: QlTheory, query: Query, selected: Sequence[int]) -> None:
        self._tbox, self._ontology = theory.tbox, theory.ontology
        self._unique_names = theory.options.unique_names
        self._selected = tuple(selected)
        vocabulary, self._terms = theory.ontology.vocabulary, theory.ontology.graph.terms
        self._same, self._different = vocabulary.same_as, vocabulary.different_from
        self._thing = vocabulary.thing
        self.unlike = self._terms.intern("_:unlike relation")
        """The predicate of two terms that differ by their spelling or their values."""
        self._fresh = count(~len(query.names), -1)
        if has_existential(query, [self._different], selected):
            raise Error(
                "owl:differentFrom on an existential variable has no first-order rewriting; "
                "select the variable, so that it ranges over names, or use 'kgentail query'"
            )
        self._branches = without_equalities(query, selected, vocabulary)
        self._refuse_the_unrewritable()
        self._facts: dict[int, list[tuple[int, int]]] = {}
        """The assertions that axioms hold, by class or property. The bare data lacks these."""
        for subject, predicate, value in self._tbox.assertions:
            code = codes.of_class(value) if predicate == TYPE else codes.of_property(predicate)
            self._facts.setdefault(code, []).append((subject, value))

    def _refuse_the_unrewritable(self) -> None:
        labels = {label for branch in self._branches for label in labels_of(branch)}
        if any(label < 0 or self._ontology.values.knows(label) for label in labels):
            raise Error("a rewriting needs a name for every class and property, and no datatype")

    def rules(self) -> list[ConjunctiveQuery]:
        """The minimal rewriting."""
        parts = [
            (
                tuple(atom for atom in branch if atom[1] != self._different),
                [(a, b) for a, predicate, b in branch if predicate == self._different],
            )
            for branch in self._branches
        ]
        if len(parts) > 1 and not self._unique_names and any(unequal for _, unequal in parts):
            return self._by_cases(parts)
        rules: list[ConjunctiveQuery] = []
        for positive, unequal in parts:
            for reduct in self._reducts(positive):
                for reasons in product(*(self._reasons(a, b) for a, b in unequal)):
                    check_deadline()
                    whole = _Needs(
                        *(sum(parts, ()) for parts in zip(reduct, *reasons, strict=True))
                    )
                    rules += self._unreduct(whole, len(rules))
        return minimised(rules)

    def _by_cases(self, parts: Sequence[_Split]) -> list[ConjunctiveQuery]:
        """Theorem 4: a row is certain iff each way to spoil its inequalities clashes or matches.

        That is a conjunction of unions, which is multiplied out one factor at a time.
        """
        terms = sorted({end for _, unequal in parts for pair in unequal for end in pair})
        rules = [ConjunctiveQuery(self._selected, ())]
        for blocks in mergings([unequal for _, unequal in parts]):
            factor = minimised(self._in_case(parts, blocks))
            # A rule that implies the factor already gains nothing from it.
            kept = {rule: None for rule in rules if any(other.covers(rule) for other in factor)}
            rest = [rule for rule in rules if rule not in kept]
            enforce("union-branches", len(kept) + len(rest) * len(factor), "the rewriting")
            rules = minimised([*kept, *filter(None, starmap(self._both, product(rest, factor)))])
        return minimised(filter(None, map(self._with_ranges, rules, repeat(terms))))

    def _in_case(self, parts: Sequence[_Split], merged: EqualityType) -> list[ConjunctiveQuery]:
        """The rules for the rows where merging each block is inconsistent, or leaves a match."""
        left = [
            positive
            for positive, unequal in parts
            if not any(
                a == b or {a, b} <= set(block) for a, b in unequal for block in merged or [[]]
            )
        ]
        rules: list[ConjunctiveQuery] = []
        for blocks, given in coincidences(merged, self._same):
            ways = (
                w for each in left for w in up_to_equality(each, blocks, self._selected, self._same)
            )
            for needs in chain(
                self._clashes(blocks), chain.from_iterable(map(self._reducts, ways))
            ):
                rules += self._unreduct(needs._replace(atoms=needs.atoms + given), len(rules))
        return rules

    def _clashes(self, blocks: EqualityType) -> Iterator[_Needs]:
        """Each way for it to be inconsistent to merge the terms of each block."""
        within = [pair for block in blocks for pair in combinations(block, 2)]
        for a, b in within:
            yield from self._reasons(a, b)
        turned = [*within, *((b, a) for a, b in within)]
        for roles, _ in self._tbox.disjoint_roles:
            for (r, s), (a, c), (b, d) in product(combinations(roles, 2), turned, turned):
                yield _Needs(pairs=((a, r, b), (c, s, d)))

    def _both(self, one: ConjunctiveQuery, other: ConjunctiveQuery) -> ConjunctiveQuery | None:
        """The rule for the rows common to two rules, unless no consistent data has any."""
        check_deadline()
        apart = {v: next(self._fresh) for v in variables_of(other.body) if v not in self._selected}
        heads = [(a, self._same, b) for a, b in zip(one.head, other.head, strict=True)]
        if (same := self._unifier(heads)) is None:
            return None
        body = substitute([*one.body, *substitute(other.body, apart)], same)
        is_absurd = any(p in (self._different, self.unlike) and s == o for s, p, o in body)
        if is_absurd or self._tbox.forbids(body):
            return None
        head = tuple(same.get(term, term) for term in one.head)
        return ConjunctiveQuery(head, tuple(dict.fromkeys(body)))

    def _with_ranges(self, rule: ConjunctiveQuery, terms: Sequence[int]) -> ConjunctiveQuery | None:
        """The rule for the store, where a variable that is merely compared ranges over names."""
        compared = [v for v in self._selected if v in terms or rule.head.count(v) > 1]
        heads = zip(self._selected, rule.head, strict=True)
        equal = [(v, self._same, term) for v, term in heads if v != term or v in compared]
        return self._rule([*rule.body, *equal])

    def _reducts(self, branch: Branch) -> Iterator[_Needs]:
        """The branch, for each set of tree witnesses that share no atom."""
        tbox = self._tbox
        search = WitnessSearch(tbox, branch, existential_variables(branch, self._selected))
        kinds: dict[frozenset[int], list[TreeWitness]] = {}
        for witness in search.witnesses(sorted(tbox.generators)):
            kinds.setdefault(witness.inside, []).append(witness)
        reducts = [(branch, _Needs())]
        for inside, witnesses in kinds.items():
            generators = {witness.generator for witness in witnesses}
            if not witnesses[0].roots:
                every = tbox.generators
                generators = {g for g in every if generators & tbox.demanded([g])}
            root, *others = sorted(witnesses[0].roots) or [next(self._fresh)]
            sources = frozenset().union(*map(tbox.concepts.below, generators))
            joined = tuple((root, self._same, other) for other in others)
            served = {atom for atom in branch if not inside.isdisjoint(atom)}
            reducts += [
                (
                    tuple(atom for atom in rest if atom not in served),
                    _Needs((*needs.members, (root, sources)), (), needs.atoms + joined),
                )
                for rest, needs in reducts
                if served.issubset(rest)
            ]
            enforce("union-branches", len(reducts), "the rewriting")
        for rest, needs in reducts:
            members = [self._member(s, codes.of_class(o)) for s, p, o in rest if p == TYPE]
            pairs = [
                (s, codes.of_property(p), o) for s, p, o in rest if p not in (TYPE, self._same)
            ]
            equal = [atom for atom in rest if atom[1] == self._same]
            yield _Needs((*members, *needs.members), tuple(pairs), (*equal, *needs.atoms))

    def _member(self, term: int, concept: int) -> tuple[int, frozenset[int]]:
        return term, frozenset(self._tbox.concepts.below(concept))

    def _reasons(self, a: int, b: int) -> list[_Needs]:
        """Each way for two terms to differ, as in ``inequalities``."""
        tbox = self._tbox
        reasons = [_Needs(atoms=((a, self.unlike, b),))]
        if self._unique_names:
            return reasons
        for x, y in ((a, b), (b, a)):
            reasons.append(_Needs(atoms=((x, self._different, y),)))
            reasons += [_Needs(pairs=((x, role, y),)) for (role,), _ in tbox.irreflexive]
        for individuals, _ in tbox.different:
            enforce("union-branches", len(individuals) ** 2, "the rewriting")
            for x, y in permutations(individuals, 2):
                reasons.append(_Needs(atoms=((a, self._same, x), (b, self._same, y))))
        for concepts, _ in tbox.disjoint_concepts:
            for one, other in permutations(concepts, 2):
                if one not in tbox.empty and other not in tbox.empty:
                    reasons.append(_Needs((self._member(a, one), self._member(b, other))))
        for roles, _ in tbox.disjoint_roles:
            for r, s in permutations(roles, 2):
                c = next(self._fresh)
                shapes = ((a, c, b, c), (c, a, c, b), (a, b, b, a), (a, a, b, b))
                reasons += [_Needs(pairs=((w, r, x), (y, s, z))) for w, x, y, z in shapes]
        return reasons

    def _unreduct(self, needs: _Needs, so_far: int) -> Iterator[ConjunctiveQuery]:
        """The rules for every choice of a stated atom for each need."""
        unifier = self._unifier(needs.atoms)
        if unifier is None:
            return
        pairs = dict.fromkeys(substitute(needs.pairs, unifier))
        members = dict.fromkeys((unifier.get(term, term), among) for term, among in needs.members)
        options = [[needs.atoms], *(list(self._stated_pairs(*pair)) for pair in pairs)]
        for term, among in members:
            given = {role for left, role, _ in pairs if left == term}
            given |= {codes.inverse(role) for _, role, right in pairs if right == term}
            narrower = any(other == term and within < among for other, within in members)
            if not narrower and given.isdisjoint(among):
                options.append(
                    [way for c in sorted(among) for way in self._stated_members(term, c)]
                )
        enforce(
            "union-branches",
            (so_far + prod(map(len, options))) // thresholds.REWRITING_OVERSHOOT,
            "the rewriting",
        )
        for choice in product(*options):
            check_deadline()
            if rule := self._rule([atom for atoms in choice for atom in atoms]):
                yield rule

    def _stated_pairs(self, left: int, role: int, right: int) -> Iterator[Branch]:
        for below in sorted(self._tbox.roles.below(role)):
            yield from self._stated_pair(left, below, right)
        if role in self._tbox.loops:
            yield (left, self._same, right), (left, TYPE, self._thing)

    def _stated_pair(self, left: int, role: int, right: int) -> Iterator[Branch]:
        subject, name, value = atom = edge(codes.role(role), left, right)
        if not self.is_unnamed(name):
            yield (atom,)
        for one, other in self._facts.get(codes.of_property(name), ()):
            yield (subject, self._same, one), (value, self._same, other)

    def _stated_members(self, term: int, concept: int) -> Iterator[Branch]:
        if not codes.is_class(concept):
            yield from self._stated_pair(term, concept, next(self._fresh))
            return
        if not self.is_unnamed(codes.name(concept)):
            yield ((term, TYPE, codes.name(concept)),)
        yield from (((term, self._same, member),) for member, _ in self._facts.get(concept, ()))

    def is_unnamed(self, term: int) -> bool:
        """Whether a term is a blank node, or one that normalisation has invented."""
        return term != self.unlike and self._terms.text(term)[0] == "_"

    def _unifier(self, atoms: Iterable[Atom]) -> dict[int, int] | None:
        """The substitution for the equalities. It keeps constants, and then selected variables."""
        images: dict[int, int] = {}
        for left, predicate, right in atoms:
            if predicate == self._same and (ends := {images.get(t, t) for t in (left, right)}):
                *gone, kept = sorted(
                    ends, key=lambda term: (term >= 0, term in self._selected, term)
                )
                for term in gone:
                    if term >= 0:
                        return None
                    images = {t: kept if image == term else image for t, image in images.items()}
                    images[term] = kept
        return images

    def _rule(self, atoms: list[Atom]) -> ConjunctiveQuery | None:
        """The rule for some atoms, unless no consistent data can match them."""
        unifier = self._unifier(atoms)
        if unifier is None:
            return None
        head = tuple(unifier.get(variable, variable) for variable in self._selected)
        body = [atom for atom in dict.fromkeys(substitute(atoms, unifier)) if atom[1] != self._same]
        equated = {
            unifier.get(end, end) for atom in atoms if atom[1] == self._same for end in atom[::2]
        }
        unbound = equated.intersection(head).difference(variables_of(body))
        body += [(term, TYPE, self._thing) for term in unbound if term < 0]
        tests = [atom for atom in body if atom[1] == self.unlike or atom[1:] == (TYPE, self._thing)]
        patterns = [atom for atom in body if atom not in tests]
        subjects = {subject for subject, _, _ in patterns}
        if any(self._is_literal(subject) for subject in subjects):
            return None
        for left, predicate, right in tests:
            if predicate == TYPE:
                is_free = left < 0 and left not in head and left not in variables_of(patterns)
                if self._is_literal(left):
                    return None
                if left >= 0 or left in subjects or is_free:
                    body.remove((left, predicate, right))
            elif left == right or not (
                self._unique_names
                or all(
                    self._is_literal(end) if end >= 0 else end not in subjects
                    for end in (left, right)
                )
            ):
                return None
        if any(predicate == self._different and left == right for left, predicate, right in body):
            return None
        return ConjunctiveQuery(head, tuple(body))

    def _is_literal(self, term: int) -> bool:
        return term >= 0 and self._terms.text(term)[0] == '"'
