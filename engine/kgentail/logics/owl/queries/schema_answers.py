"""The rows of a conjunction: what is written, what a theory finds, and the axioms that follow.

Each gives a table over the variables that must be terms, and the tables are joined. Cheap tables
come first and narrow the rest. Parts with several readings are multiplied out only where they
share a variable that may be an object without a name.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import count

from kgentail.decision import Answers
from kgentail.errors import UndecidedError
from kgentail.logics.owl.queries.bulk_prover import BulkProver
from kgentail.logics.owl.queries.factors import Factors, no_rows, united
from kgentail.logics.owl.queries.prover import GroundPart, Prover
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.readings import Conjunction, Lookup, Part, Reading, together
from kgentail.matching import find_match, select
from kgentail.owl.axioms import Statement
from kgentail.owl.signature import names
from kgentail.query import Atom, Branch, Query, variables_of
from kgentail.reasons import GaveUp, Reason, reason_of
from kgentail.runtime import check_deadline, enforce
from kgentail.store.facts import Facts, Merged, Relations
from kgentail.store.vocabulary import SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.graphs import reach
from kgentail_kernel.joins import Table

_ONLY_NAMES = GaveUp("only named individuals were tried for an axiom's blank node")


class SchemaAnswers:
    """Serves one question."""

    def __init__(self, ranges: VariableRanges, prover: Prover, labels: Sequence[str]) -> None:
        self._ranges, self._theory, self._labels = ranges, ranges.theory, tuple(labels)
        self._bulk = BulkProver(ranges, prover, labels)

    def rows(self, conjunction: Conjunction, selected: Sequence[int]) -> Answers:
        """The distinct rows. A selected variable that the conjunction lacks may be any term."""
        present = {v for part in conjunction for reading in part for v in reading.variables()}
        found = self._solve(conjunction, [v for v in selected if v in present], Factors())
        nodes = self._ranges.ontology.graph.triples.nodes
        found.restrict((variable, nodes) for variable in selected if variable not in present)
        return Answers(found.table(selected).rows, found.incompleteness)

    def ground_part(self, conjunction: Conjunction) -> GroundPart | None:
        """A conjunction as atoms and ground statements, unless variables range over names in it.

        What is written holds in every model, so it is settled here. An empty union is false.
        """
        if any(len(part) > 1 for part in conjunction):
            return None
        reading = together(part[0] for part in conjunction)
        claims: list[Statement] = []
        if any(True for _ in reading.named()):
            return None
        for lookup in reading.lookups:
            if find_match(self._written(lookup), lookup.triples) is None:
                if len(lookup.claims) != 1:
                    return None if lookup.claims else GroundPart([], [])
                claims += lookup.claims[0].statements
        return GroundPart(reading.union, claims)

    def _solve(self, parts: Conjunction, kept: Sequence[int], found: Factors) -> Factors:
        """The values of some variables, among those that ``found`` has for them already."""
        sure = [part[0] for part in parts if len(part) == 1]
        named = {*kept, *(variable for reading in sure for variable in reading.named())}
        asking = [part for part in parts if len(part) > 1 or part[0].asks_theory]
        plain, clusters = _clusters(asking, named)
        lookups = [lookup for reading in sure for lookup in reading.lookups]
        edges = [each for each in lookups if self._is_edge(each)]
        pieces = [each for each in lookups if not each.claims and not each.unasserted]
        axioms = [each for each in lookups if each not in edges and each not in pieces]
        # A variable is listed only if two steps, or a step and the caller, have it in common.
        steps = [
            *({v for each in step for v in each.variables} for step in (pieces, edges)),
            *({*each.variables} for each in axioms),
            *({v for part in step for each in part for v in each.variables()} for step in clusters),
            {v for each in plain for atoms in each.union for v in variables_of(atoms)},
            {*kept, *(variable for reading in sure for variable in reading.domains)},
        ]
        uses = Counter(variable for step in steps for variable in step)
        shared = {variable for variable in named if uses[variable] > 1}
        for reading in sure:
            found.restrict(reading.domains)
        if pieces and found:
            found.add(self._match(self._ranges.written, _triples(pieces), shared, found))
        union = together(Reading(each.union) for each in plain).union
        if plain and found:
            found.add(self._entailed(union, shared))
        if edges and found:
            facts, reason = self._hierarchies(edges, found)
            found.add(Factors([self._match(facts, _triples(edges), shared, found)], reason))
        for cluster in clusters:
            if found:
                found.add(self._any_reading(cluster, union, shared, found))
        for lookup in sorted(axioms, key=lambda each: len(each.variables)):
            if found:
                found.add(self._lookup(lookup, shared, found))
        return Factors([found.table(kept)], found.incompleteness)

    def _match(self, facts: Facts, atoms: Branch, shared: Collection[int], found: Factors) -> Table:
        variables = tuple(variable for variable in variables_of(atoms) if variable in shared)
        return Table(variables, select(facts, atoms, variables, found.domains(variables)))

    def _entailed(self, union: Sequence[Branch], shared: Collection[int]) -> Factors:
        used = variables_of(atom for atoms in union for atom in atoms)
        variables = tuple(variable for variable in used if variable in shared)
        return Factors.entailed(self._theory, Query(tuple(union), self._labels), variables)

    def _is_edge(self, lookup: Lookup) -> bool:
        """Whether a lookup is one inclusion between names, which is matched and never listed."""
        return (
            len(lookup.triples) == 1 == len(lookup.claims)
            and lookup.triples[0][1] in (SUBCLASS, SUBPROPERTY)
            and any(map(self._bulk.inclusion, lookup.claims[0].statements))
        )

    def _hierarchies(self, edges: Sequence[Lookup], found: Factors) -> tuple[Facts, Reason | None]:
        """The inclusions that some edges may match, and why there may be more."""
        relations, reason = {}, None
        for predicate in {atom[1] for atom in _triples(edges)}:
            every = self._ranges.classes if predicate == SUBCLASS else self._ranges.roles
            ends = {s for s, p, _ in _triples(edges) if p == predicate}
            domains = found.domains(ends)
            lower = arrays.union(domains.get(s, every) if s < 0 else arrays.ids([s]) for s in ends)
            if len(lower := arrays.intersection(lower, every)):
                hierarchy = self._ranges.hierarchy(predicate, lower)
                relations[predicate] = self._ranges.without_datatypes(hierarchy.pairs)
                reason = reason or hierarchy.incompleteness
        return Merged(self._ranges.ontology.graph.triples, Relations(relations)), reason

    def _written(self, lookup: Lookup) -> Facts:
        ranges = self._ranges
        if not lookup.unasserted:
            return ranges.written
        return ranges.beyond_theory_in_use if lookup.triples[0][2] < 0 else ranges.beyond_theory

    def _lookup(self, lookup: Lookup, shared: Collection[int], found: Factors) -> Factors:
        facts = self._written(lookup)
        if lookup.unasserted and self._may_type_a_literal(lookup.triples[0], found):
            facts = Merged(facts, Relations({TYPE: self._ranges.datatype_members}))
        if lookup.triples[0][1] < 0 and sum(v in shared for v in lookup.variables) == 1:
            facts = Merged(facts, self._ranges.ontology.graph.triples)  # each row spares a proof
        written = self._match(facts, lookup.triples, shared, found)
        variables, parts = written.variables, [Factors([written])]
        for claim in lookup.claims:
            if parts[-1] and not variables:
                break
            narrowed = found.on(lookup.variables)
            self._bulk.narrow(claim, narrowed, written, unasked=lookup.unasserted)
            unnamed = any(v < 0 and v not in shared for v in names(claim.statements)["object"])
            if unnamed and not lookup.unasserted and (variables or not narrowed):
                narrowed.left_open(_ONLY_NAMES)
            parts.append(narrowed)
        return united(parts, variables)

    def _may_type_a_literal(self, atom: Atom, found: Factors) -> bool:
        """Whether an atom may say that a literal is in a datatype. Listing those is costly."""
        ranges, domains = self._ranges, found.domains(atom)
        needed = ranges.ontology.literals, arrays.ids([TYPE]), ranges.datatypes
        return all(
            len(arrays.intersection(domains.get(t, among) if t < 0 else arrays.ids([t]), among))
            for t, among in zip(atom, needed, strict=True)
        )

    def _any_reading(
        self, cluster: Conjunction, plain: Sequence[Branch], shared: Collection[int], found: Factors
    ) -> Factors:
        """The rows of some parts. The ``plain`` atoms beside them keep a theory's answers few."""
        used = dict.fromkeys(v for part in cluster for each in part for v in each.variables())
        variables = [variable for variable in used if variable in shared]
        beside = tuple(
            atom
            for atom in (plain[0] if len(plain) == 1 else ())
            if atom[1] != self._ranges.vocabulary.different_from
            and (own := variables_of([atom]))
            and all(variable in variables for variable in own)
        )
        solved = []
        for readings in self._combinations(cluster, found):
            parts = [[reading] for reading in readings]
            if any(reading.asks_theory for reading in readings):
                parts.append([Reading((beside,))])
            try:
                solved.append(self._solve(parts, variables, found.on(variables)))
            except UndecidedError as stop:  # The rows of the other readings still stand.
                solved.append(Factors([no_rows(())], reason_of(stop)))
            if solved[-1] and not variables:
                break
        return united(solved, variables)

    def _combinations(self, cluster: Conjunction, found: Factors) -> Iterator[list[Reading]]:
        """A reading of each part, in each way that a quick look at the graph does not rule out."""
        choices = sorted((part for part in cluster if len(part) > 1), key=len)
        pending = [([part[0] for part in cluster if len(part) == 1], 0)]
        tried = count(1)
        while pending:
            check_deadline()
            chosen, depth = pending.pop()
            if depth == len(choices):
                enforce("union-branches", next(tried), "the number of ways to read the query")
                yield chosen
                continue
            longer = ([*chosen, reading] for reading in reversed(choices[depth]))
            pending += ((each, depth + 1) for each in longer if self._is_possible(each, found))

    def _is_possible(self, readings: Sequence[Reading], found: Factors) -> bool:
        whole = together(Reading((), each.lookups, each.domains) for each in readings)
        written = [each for each in whole.lookups if not each.claims and each.triples[0][1] >= 0]
        written = [each for each in written if each.triples[0][1] != TYPE]
        loose = variables_of(_triples([each for each in whole.lookups if each.unasserted]))
        ends = {end for each in whole.lookups for atom in each.triples for end in atom[::2]}
        beyond = {v: self._ranges.beyond_theory_terms for v in loose if v in ends}
        variables = {*whole.domains, *variables_of(_triples(written)), *beyond}
        notes = set(self._ranges.ontology.annotations.predicates.tolist())
        objects = {
            end
            for reading in readings
            if len(reading.union) == 1
            for s, p, o in reading.union[0]
            for end in ((s,) if p == TYPE or p < 0 else (s, o))
            if p >= 0 and p not in notes and end in variables
        }
        sets = (
            found.domains(variables),
            whole.domains,
            dict.fromkeys(objects, self._ranges.denoting),
        )
        domains = together(Reading(domains=each) for each in (*sets, beyond)).domains
        if not all(map(len, domains.values())):
            return False
        own = {v: domains[v] for v in variables_of(_triples(written)) if v in domains}
        return not written or find_match(self._ranges.written, _triples(written), own) is not None


def _triples(lookups: Sequence[Lookup]) -> Branch:
    return tuple(atom for lookup in lookups for atom in lookup.triples)


def _clusters(parts: Conjunction, named: Collection[int]) -> tuple[list[Reading], list[list[Part]]]:
    """The groups that variables without a name link to a choice of readings, and all the rest."""
    if all(len(part) == 1 for part in parts):
        return [part[0] for part in parts], []
    own = [{v for each in part for v in each.variables() if v not in named} for part in parts]
    owners = defaultdict(list)
    for number, variables in enumerate(own):
        for variable in variables:
            owners[variable].append(number)
    clusters, taken = [], set[int]()
    for start, part in enumerate(parts):
        if len(part) > 1 and start not in taken:
            group = reach([start], lambda n: [m for variable in own[n] for m in owners[variable]])
            taken.update(group)
            clusters.append([parts[number] for number in sorted(group)])
    return [part[0] for number, part in enumerate(parts) if number not in taken], clusters
