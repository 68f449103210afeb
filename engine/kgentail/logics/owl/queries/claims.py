"""How a query is taken apart. No triple pattern is dropped.

A pattern is part of an axiom, which is claimed to follow; or an assertion, for a theory; or else
it has no logical meaning. Whichever it is, it also holds where the graph has it as written. A
variable in the place of a predicate or a class may be any of these, so it gets several readings.
"""

import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import combinations, product
from math import prod

from kgentail.errors import InputWarning
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.readings import (
    AxiomClaim,
    Conjunction,
    Lookup,
    Part,
    Reading,
    together,
)
from kgentail.logics.owl.queries.reduction import Reducer, is_positive
from kgentail.logics.owl.queries.spelled_axioms import NODE_KINDS, STRUCTURE, SpelledAxioms
from kgentail.matching import find_match
from kgentail.owl import vocabulary as owl
from kgentail.owl.axioms import Different, Member, Statement, Universal
from kgentail.owl.expression_parser import count_in
from kgentail.owl.expressions import Named, Some
from kgentail.owl.signature import names, parts, renamed
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.runtime import enforce
from kgentail.store.vocabulary import RESOURCE, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_SPELLING = f"{owl.AXIOM_PREDICATES} {owl.AXIOM_PARTS} {owl.EXPRESSION_PARTS}"
_BUILT_IN_CLASSES = f"{owl.DECLARATIONS} {owl.CHARACTERISTICS} {owl.AXIOM_NODES}"
_COUNTS = " ".join(name for name in owl.QUANTIFIERS.split() if "ardinality" in name)

_BETWEEN_NAMES = """rdfs:subClassOf owl:equivalentClass owl:disjointWith rdfs:subPropertyOf
    owl:equivalentProperty owl:propertyDisjointWith owl:inverseOf rdfs:domain rdfs:range"""
"""The predicates of the axioms that are one triple."""


class ClaimReader:
    """Finds the conjunctions of each branch of one query."""

    def __init__(self, ranges: VariableRanges, query: Query, selected: Collection[int]) -> None:
        self._ranges, self._vocabulary, self._selected = ranges, ranges.vocabulary, selected
        self.reducer = Reducer(ranges.theory, query.names)
        self.sorts = ranges.ontology.sorts
        """The ontology's sorts, and those that the query's axioms decide."""
        self.has_expressions = False
        """Whether some patterns together spell one thing, and would mean another on their own."""
        self.branches = [list(self._conjunctions(branch)) for branch in query.branches]
        """For each branch, the conjunctions of which one must hold. The usual one comes first."""

    def _is_special(self, atom: Atom) -> bool:
        group = self._vocabulary.group
        return (
            atom[2] in group(_BUILT_IN_CLASSES) if atom[1] == TYPE else atom[1] in group(_SPELLING)
        )

    def _conjunctions(self, branch: Branch) -> Iterator[Conjunction]:
        """A variable in the place of a keyword or a count may complete an axiom."""
        branch = tuple(dict.fromkeys(branch))
        if not any(map(self._is_special, branch)):
            yield self._assertions(branch, branch)
            return
        yield self._read(branch)
        keywords = self._keywords(branch)
        ways = prod(len(among) + 1 for among in keywords.values())
        enforce("union-branches", ways, "the query, with the keywords that its variables may be,")
        for chosen in product(*([variable, *among] for variable, among in keywords.items())):
            values = {v: term for v, term in zip(keywords, chosen, strict=True) if term >= 0}
            bound = substitute(branch, values)
            if values and any(each.inner for each in self._spelled(bound).lookups):
                domains = {variable: arrays.ids([term]) for variable, term in values.items()}
                yield [[Reading(domains=domains)], *self._read(bound)]

    def _keywords(self, branch: Branch) -> dict[int, list[int]]:
        """The variables that stand where an expression has no name, with what they may be."""
        ranges, group = self._ranges, self._vocabulary.group
        inside, triples = group(STRUCTURE), ranges.ontology.graph.triples
        nodes = {s for s, p, _ in branch if s < 0 and p in inside}.difference(self._selected)
        subjects = {s for s, _, _ in branch}
        found: dict[int, Ids] = {}
        for subject, predicate, value in branch if nodes else ():
            if predicate < 0 and not self._ranges_over_roles(predicate):
                if subject in nodes or value in nodes:
                    found[predicate] = ranges.in_use([*inside, *group(_SPELLING), TYPE])
            elif subject in nodes and value < 0 and value not in subjects:
                if predicate == TYPE:
                    found[value] = ranges.in_use(group(f"{NODE_KINDS} {owl.AXIOM_NODES}"))
                elif predicate in group(_COUNTS):
                    found[value] = self._counts(predicate)
                elif predicate in group("owl:hasSelf"):
                    found[value] = triples.relation(predicate).objects()
                elif predicate in group("rdf:rest"):
                    found[value] = ranges.in_use(group("rdf:nil"))
        return {variable: among.tolist() for variable, among in found.items()}

    def _counts(self, predicate: int) -> Ids:
        """The numbers of all cardinalities, spelled as those of one predicate where it has them."""
        graph = self._ranges.ontology.graph
        own = graph.triples.relation(predicate).objects()
        every = graph.triples.semijoin(None, self._vocabulary.among(_COUNTS), None)[2]
        others = {count_in(graph.terms.text(term)): term for term in every.tolist()}
        for number in (None, *map(count_in, graph.terms.texts(own))):
            others.pop(number, None)
        return arrays.union([own, arrays.ids(sorted(others.values()))])

    def _ranges_over_roles(self, predicate: int) -> bool:
        return self._ranges.theory.predicates_are_roles and predicate not in self._selected

    def _spelled(self, branch: Branch) -> SpelledAxioms:
        return SpelledAxioms(
            self._ranges,
            branch,
            self._selected,
            is_closed=self._is_closed(branch),
            is_ontology=self._is_ontology(branch),
        )

    def _is_closed(self, branch: Branch) -> bool:
        labels = (self.reducer.names[~variable] for variable in variables_of(branch))
        return not self._selected and not any(label.startswith("?") for label in labels)

    def _is_ontology(self, branch: Branch) -> bool:
        """Whether a branch is a document with a header, so that its annotations claim nothing."""
        header = TYPE, self._vocabulary["owl:Ontology"]
        return len(branch) > 1 and any(a[1:] == header for a in branch) and self._is_closed(branch)

    def _read(self, branch: Branch) -> list[Part]:
        spelled = self._spelled(branch)
        rest = spelled.rest
        if spelled.lookups:
            self.sorts = spelled.sorts(self.sorts)
        self.has_expressions |= any(lookup.inner for lookup in spelled.lookups)
        if spelled.fault and len(rest) > 1 and self._is_closed(branch):
            text = f"in the query, {spelled.fault}; its OWL triples are matched as written"
            warnings.warn(text, InputWarning, stacklevel=1)
        if self._is_ontology(branch):
            rest = list(self._without_annotations(spelled))
        declared = self._declared_by_use(spelled)
        found = [self._axiom(lookup) for lookup in spelled.lookups]
        for atom in rest:
            if self._is_special(atom) and atom not in declared:
                alone = SpelledAxioms(self._ranges, (atom,), variables_of([atom])).lookups
                is_axiom = alone and atom[1] not in self._vocabulary.group(STRUCTURE)
                found.append([Reading(lookups=(alone[0] if is_axiom else Lookup((atom,)),))])
        return found + self._assertions(tuple(a for a in rest if not self._is_special(a)), branch)

    def _without_annotations(self, spelled: SpelledAxioms) -> Iterator[Atom]:
        group, notes = self._vocabulary.group, spelled.annotation_properties
        holders = group(f"{owl.ANNOTATED_NODES} {owl.AXIOM_NODES}")
        atoms = (*spelled.rest, *(each.triples[0] for each in spelled.lookups))
        annotated = {s for s, p, o in atoms if p == TYPE and o in holders}
        # A node with a name may be an individual too, so its classes and properties are claims.
        kinds = "owl:ObjectProperty owl:DatatypeProperty"
        types = self._ranges.ontology.graph.triples.relation(TYPE)
        logical = {*group("rdf:type owl:sameAs owl:differentFrom")}
        logical.update(types.subjects(self._vocabulary.among(kinds)).tolist())
        logical.update(s for s, p, o in atoms if p == TYPE and o in group(kinds))
        variables = {s for s, p, o in atoms if p == TYPE and o in group("swrl:Variable")}
        for subject, predicate, value in spelled.rest:
            declares = predicate == TYPE and value in group(owl.DECLARATIONS)
            about_note = subject in notes and predicate in group(owl.AXIOM_PREDICATES)
            inverse = subject < 0 and predicate in group("owl:inverseOf")
            is_fact = subject in variables or (subject >= 0 and predicate in logical)
            is_note = predicate in notes or (subject in annotated and not is_fact)
            if not (declares or about_note or inverse or is_note):
                yield subject, predicate, value

    def _declared_by_use(self, spelled: SpelledAxioms) -> set[Atom]:
        """The declarations of names that the graph lacks, and that the branch itself uses so."""
        group = self._vocabulary.group
        used = names(s for each in spelled.lookups for s in each.claims[0].statements)
        for subject, predicate, value in spelled.rest:
            if not self._is_special((subject, predicate, value)):
                used["object"].add(subject)
                used["role"].add(predicate)
                used["class" if predicate == TYPE else "object"].add(value)
        kinds = (
            (group(f"{owl.CLASS_DECLARATIONS} rdfs:Datatype"), used["class"]),
            (group(owl.ROLE_DECLARATIONS), used["role"]),
            (group("owl:NamedIndividual"), used["object"]),
        )
        return {
            (s, p, o)
            for s, p, o in spelled.rest
            if p == TYPE and s >= 0 and any(o in kind and s in terms for kind, terms in kinds)
            if not len(self._ranges.in_use([s]))
        }

    def _axiom(self, lookup: Lookup) -> Part:
        """Where an axiom can be put as atoms, its individuals may be objects without a name."""
        (claim,) = lookup.claims
        said = [part for each in claim.statements for part in _inside(each)]
        if claim.domains or not said or not all(map(_is_atoms, said)):
            return [Reading(lookups=(lookup,))]
        # A filler that is owl:Thing or a datatype admits data values, as no class name does.
        fillers = {
            part.filler.name
            for part in parts(said)
            if isinstance(part, Some) and isinstance(part.filler, Named) and part.filler.name < 0
        }
        ranges, found = self._ranges, []
        wide = [self._vocabulary.thing, *(ranges.all_datatypes.tolist() if fillers else ())]
        enforce("union-branches", (len(wide) + 1) ** len(fillers), "the query's variable fillers")
        for chosen in product(*([variable, *wide] for variable in fillers)):
            values = {v: term for v, term in zip(fillers, chosen, strict=True) if term >= 0}
            bound = Reading(domains={v: arrays.ids([term]) for v, term in values.items()})
            statements = (renamed(each, values, self._vocabulary) for each in said)
            found.append(together([bound, *map(self._as_atoms, statements)]))
        if find_match(ranges.written, lookup.triples) is not None:
            found.append(Reading(lookups=(replace(lookup, claims=()),)))
        return found

    def _as_atoms(self, statement: Statement) -> Reading:
        ranges, used = self._ranges, names([statement])
        if isinstance(statement, Different):
            differ = self._vocabulary.different_from
            atoms = tuple((a, differ, b) for a, b in combinations(statement.individuals, 2))
            alone = [term for term in used["object"] if term < 0 and not atoms]
            return Reading((atoms,), (), dict.fromkeys(alone, ranges.objects))
        assert isinstance(statement, Member)
        exist = tuple((term, self._vocabulary.same_as, term) for term in used["object"] if term < 0)
        member = ((statement.individual, TYPE, self._vocabulary.thing),)
        unfolded = self.reducer.unfold(statement.individual, statement.of)
        union = [(*self.reducer.unlinked(atoms),) for atoms in unfolded]
        return Reading(
            tuple(
                (
                    *(atoms or member),
                    *(a for a in exist if a[0] not in variables_of(atoms or member)),
                )
                for atoms in union
            ),
            domains={v: ranges.classes for v in used["class"] if v < 0}
            | {v: ranges.roles for v in used["role"] if v < 0},
        )

    def _assertions(self, atoms: Branch, branch: Branch) -> list[Part]:
        """The parts for patterns whose predicate and class, if they are given, are the user's."""
        unasserted, found = self._ranges.unasserted, []
        predicates = set(unasserted.predicates.tolist())
        # What has a property or a class of the user's is no data value.
        built_in = self._vocabulary.group("owl:sameAs owl:differentFrom")
        things = {s for s, p, _ in branch if p >= 0 and p != TYPE and p not in built_in}
        for atom in atoms:
            subject, predicate, value = atom
            readings = [Reading((tuple(self._without_synonyms(atom)),))]
            if predicate < 0 and not self._ranges_over_roles(predicate):
                readings += self._any_predicate(atom, subject in things)
            elif predicate == TYPE and value < 0:
                readings += self._in_datatypes(atom, subject in things)
                claims = tuple(self._single_axioms(atom))
                readings.append(Reading(lookups=(Lookup((atom,), claims, unasserted=True),)))
            elif predicate in predicates:
                ends = (None if end < 0 else arrays.ids([end]) for end in (subject, value))
                if len(unasserted.relation(predicate).pairs(*ends)[0]):
                    readings.append(Reading(lookups=(Lookup((atom,), unasserted=True),)))
            found.append(readings)
        return list(found)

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

    def _bound(self, atom: Atom, values: dict[int, int]) -> Reading:
        """The reading of an atom as an assertion with some of its variables fixed."""
        (bound,) = substitute([atom], values)
        domains = {variable: arrays.ids([term]) for variable, term in values.items()}
        return Reading((tuple(self._without_synonyms(bound)),), (), domains)

    def _in_datatypes(self, atom: Atom, is_thing: bool) -> Iterator[Reading]:
        """The readings of ``x a ?c`` in which a theory is asked about a datatype or a synonym.

        The datatypes of the graph's own literals need no theory, and come with the lookup.
        """
        subject, _, kind = atom
        ranges = self._ranges
        kinds = ranges.in_use([RESOURCE]).tolist()
        if not is_thing and len(ranges.datatypes):
            is_new = subject >= 0 and not len(ranges.in_use([subject]))
            if is_new or (subject < 0 and subject not in self._selected) or ranges.has_open_values:
                kinds += ranges.datatypes.tolist()
        return (self._bound(atom, {kind: each}) for each in kinds)

    def _any_predicate(self, atom: Atom, is_thing: bool) -> Iterator[Reading]:
        """The readings of a variable predicate as one of OWL's own."""
        ranges, vocabulary = self._ranges, self._vocabulary
        subject, predicate, value = atom
        claims = list(self._single_axioms(atom))
        if self._may_denote(subject):
            typed = self._bound(atom, {predicate: TYPE})
            yield typed
            if value < 0 and value != predicate:
                others = self._in_datatypes(substitute([atom], {predicate: TYPE})[0], is_thing)
                yield from (together([Reading(domains=typed.domains), each]) for each in others)
        if self._may_denote(subject) and self._may_denote(value):
            if len(ranges.in_use([vocabulary.same_as])):
                yield self._bound(atom, {predicate: vocabulary.same_as})
            if len(ranges.in_use([vocabulary.different_from])):
                differ = arrays.ids([vocabulary.different_from])
                ends = dict.fromkeys(variables_of([(subject, TYPE, value)]), ranges.denoting)
                ends.pop(predicate, None)
                left, _, right = substitute([atom], {predicate: differ.item()})[0]
                claims.append(AxiomClaim((Different((left, right)),), ends | {predicate: differ}))
        yield Reading(lookups=(Lookup((atom,), tuple(claims), unasserted=True),))

    def _may_denote(self, term: int) -> bool:
        """A name that the graph uses otherwise does not become an object by being asked about."""
        return term < 0 or term in self._ranges.denoting or not len(self._ranges.in_use([term]))

    def _single_axioms(self, atom: Atom) -> Iterator[AxiomClaim]:
        """The axioms of one triple that an atom becomes when its variables are keywords."""
        subject, predicate, value = atom
        ranges, group = self._ranges, self._vocabulary.group
        keywords = [(TYPE, kind) for kind in ranges.in_use(group(owl.CHARACTERISTICS)).tolist()]
        if predicate < 0:
            keywords += ((each, ~1) for each in ranges.in_use(group(_BETWEEN_NAMES)).tolist())
        for keyword, end in keywords:
            pattern = (~0, keyword, end)
            values = {predicate: keyword} if predicate < 0 else {}
            if end >= 0 and (values.setdefault(value, end) if value < 0 else value) != end:
                continue
            ends = {~0: values.get(subject, subject), ~1: values.get(value, value)}
            general = SpelledAxioms(ranges, (pattern,), (~0, ~1)).lookups[0].claims[0].statements
            if all(ends[v] < 0 or ends[v] in among for v, among in ranges.of(general)):
                domains = {variable: arrays.ids([term]) for variable, term in values.items()}
                statements = tuple(renamed(each, ends, self._vocabulary) for each in general)
                sorts = Reading(domains={ends[v]: s for v, s in ranges.of(general) if ends[v] < 0})
                yield AxiomClaim(statements, together([Reading(domains=domains), sorts]).domains)


def _inside(statement: Statement) -> tuple[Statement, ...]:
    return statement.statements if isinstance(statement, Universal) else (statement,)


def _is_atoms(statement: Statement) -> bool:
    """Whether a statement can be put as a union of patterns."""
    return isinstance(statement, Different) or (
        isinstance(statement, Member) and is_positive(statement.of)
    )
