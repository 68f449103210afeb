"""RDF and RDFS entailment with datatypes, as RDF 1.1 Semantics defines them.

A *region* is the set of recognised datatypes that some value is in. The objects just after a
certificate's terms are one value of each region, so that a proof can speak of values without
names, and a model must have some.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations_with_replacement

from kgentail import datatypes
from kgentail.checker.claim import Claim, require
from kgentail.checker.document import Certificate
from kgentail.checker.matches import NO_OBJECTS, Successors
from kgentail.checker.proofs import Derivation
from kgentail.checker.rules import RULES, Calculus, Rule, read_rules
from kgentail.errors import Error
from kgentail.query import Atom
from kgentail.store.terms.spelling import LANGUAGE_STRING, STRING, parse_literal
from kgentail.store.vocabulary import (
    CLASS,
    DOMAIN,
    PROPERTY,
    RANGE,
    RDF,
    RDFS,
    RESOURCE,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)

_OF_RDF = "subject predicate object first rest value nil List Statement Alt Bag Seq _1"
_OF_RDFS = "member seeAlso isDefinedBy comment label Literal Datatype Container"
WORDS = {
    **{word: f"<{RDF}{word}>" for word in _OF_RDF.split()},
    **{word: f"<{RDFS}{word}>" for word in _OF_RDFS.split()},
    "Membership": f"<{RDFS}ContainerMembershipProperty>",
}
"""The terms that a certificate must list, beside the reserved ones and the datatypes."""

_MEMBERSHIP = re.compile(f"<{re.escape(RDF)}_[1-9][0-9]*>")

_RDF_AXIOMS = """type type Property | subject type Property | predicate type Property
    | object type Property | first type Property | rest type Property | value type Property
    | nil type List"""
_RDFS_AXIOMS = """subject dom Statement | subject rng Resource | predicate dom Statement
    | predicate rng Resource | object dom Statement | object rng Resource | first dom List
    | first rng Resource | rest dom List | rest rng List | value dom Resource | value rng Resource
    | member dom Resource | member rng Resource | seeAlso dom Resource | seeAlso rng Resource
    | isDefinedBy dom Resource | isDefinedBy rng Resource | comment dom Resource
    | comment rng Literal | label dom Resource | label rng Literal | Alt sc Container
    | Bag sc Container | Seq sc Container | Membership sc Property | Datatype sc Class
    | isDefinedBy sp seeAlso"""
_SHARED_WITH_RKG = ("subclass", "subproperty", "domain", "range", "class", "transitive")
_RDFS_RULES = {
    "resource": "x p y -> x type Resource | x p y -> y type Resource",
    "property": "p type Property -> p sp p",
    "literal": "d type Datatype -> d sc Literal",
    "member": "p type Membership -> p sp member",
}


class RdfCalculus(Calculus):
    """``numbers`` gives all literals with one value the number of the first of them."""

    def __init__(
        self, semantics: str, recognised: Iterable[str], numbers: Mapping[str, int], unnamed: int
    ) -> None:
        """``unnamed`` is the first of the objects that stand for the regions."""
        self.is_rdfs = semantics == "rdfs"
        self._recognised = {STRING, LANGUAGE_STRING, *recognised}
        known = set(datatypes.KNOWN) - {f"{RDFS}Literal"}
        require(self._recognised <= known, "it recognises an unknown datatype")
        for text in (*WORDS.values(), *(f"<{iri}>" for iri in sorted(self._recognised))):
            require(text in numbers, f"it lacks the term {text}")
        self._words = {word: numbers[text] for word, text in WORDS.items()}
        self.datatypes = frozenset(numbers[f"<{iri}>"] for iri in self._recognised)
        drawn = sorted(datatypes.regions(self._recognised).items(), key=lambda it: sorted(it[0]))
        self.sizes = {frozenset(numbers[f"<{iri}>"] for iri in each): size for each, size in drawn}
        self.regions = dict(enumerate(self.sizes, unnamed))
        """The region of each object that is known to be a value."""
        self.ill_typed: set[str] = set()
        denoted = self._denoted(numbers)
        rules: dict[str, list[Rule]] = {"predicate": RULES["predicate"]}
        rules["datatype"] = list(self._implied_datatypes())
        if self.is_rdfs:
            rules |= {name: RULES[name] for name in _SHARED_WITH_RKG}
            rules |= {name: read_rules(text, self._words) for name, text in _RDFS_RULES.items()}
        super().__init__(denoted, rules, set(self._axioms(denoted)), len(self.sizes))

    def _denoted(self, numbers: Mapping[str, int]) -> dict[str, int]:
        """Read the literals, and note the region of each or that it is ill-typed."""
        denoted = dict(numbers)
        first: dict[datatypes.Value, int] = {}
        for text, number in numbers.items():
            if not text.startswith('"'):
                continue
            try:
                lexical, datatype, language = parse_literal(text)
            except (Error, ValueError, LookupError, OverflowError):
                continue  # No graph or query has such a text, so it is a name like a blank node's.
            if datatype not in self._recognised:
                continue
            if (value := datatypes.value_of(lexical, datatype, language)) is None:
                self.ill_typed.add(text)
                continue
            denoted[text] = first.setdefault(value, number)
            inside = (iri for iri in self._recognised if datatypes.contains(iri, value))
            self.regions[denoted[text]] = frozenset(numbers[f"<{iri}>"] for iri in inside)
        return denoted

    def _implied_datatypes(self) -> Iterator[Rule]:
        """What is in two datatypes is in each datatype that has all their common values."""
        for one, other in combinations_with_replacement(sorted(self.datatypes), 2):
            if regions := [region for region in self.sizes if {one, other} <= region]:
                for implied in sorted(frozenset.intersection(*regions) - {one, other}):
                    yield (-1, TYPE, one), (-1, TYPE, other), (-1, TYPE, implied)

    def _axioms(self, numbers: Mapping[str, int]) -> Iterator[Atom]:
        memberships = [number for text, number in numbers.items() if _MEMBERSHIP.fullmatch(text)]
        yield from (rule[0] for rule in read_rules(_RDF_AXIOMS, self._words))
        yield from ((each, TYPE, PROPERTY) for each in memberships)
        for value, region in self.regions.items():
            yield from ((value, TYPE, datatype) for datatype in region)
        if not self.is_rdfs:
            return
        yield from (rule[0] for rule in RULES["axiom"] + read_rules(_RDFS_AXIOMS, self._words))
        yield from ((each, TYPE, self._words["Datatype"]) for each in self.datatypes)
        yield from ((number, TYPE, RESOURCE) for text, number in numbers.items() if text[:1] == "<")
        for each in memberships:
            yield each, TYPE, self._words["Membership"]
            yield from ((each, side, RESOURCE) for side in (DOMAIN, RANGE))

    def cannot_be_in(self, term: int, kinds: Collection[int]) -> bool:
        """Whether these are recognised datatypes that cannot all have the term's object."""
        if not kinds or not self.datatypes.issuperset(kinds):
            return False
        possible = [self.regions[term]] if term in self.regions else list(self.sizes)
        return term in self.datatypes or not any(each.issuperset(kinds) for each in possible)

    def check_model(self, claim: Claim, relations: Mapping[int, Successors]) -> None:
        """Raise ``Rejected`` unless an interpretation maps into these facts, keeping the names."""
        types = relations.get(TYPE, {})
        require(not self.has_ill_typed(claim), "the graph has an ill-typed literal")
        for s, p, o in self.axioms:
            require(o in relations.get(p, {}).get(s, NO_OBJECTS), "its model lacks an axiom")
        is_typed = all(PROPERTY in types.get(each, NO_OBJECTS) for each in relations)
        require(is_typed, "a predicate is no property in its model")
        named, values = set(self.numbers.values()), Counter[frozenset[int]]()
        for term, kinds in types.items():
            if region := kinds & self.datatypes:
                is_value = region in self.sizes and not self.cannot_be_in(term, region)
                require(is_value, "an object has datatypes in its model that it cannot have")
                values[region] += term in named
        for region, count in values.items():
            require(count <= self.sizes[region], "a datatype has too few values for its model")
        if self.is_rdfs:
            for name, holds in self._conditions(relations):
                require(holds, f"its model breaks the rule {name!r}")

    def _conditions(self, relations: Mapping[int, Successors]) -> Iterator[tuple[str, bool]]:
        """Whether the model is closed under the rules of RDFS, a few instances at a time."""

        def of(subject: int, predicate: int) -> frozenset[int]:
            return relations.get(predicate, {}).get(subject, NO_OBJECTS)

        for p, pairs in relations.items():
            objects = NO_OBJECTS.union(*set(pairs.values()))
            yield "resource", all(RESOURCE in of(x, TYPE) for x in objects.union(pairs))
            yield "domain", all(of(p, DOMAIN) <= of(x, TYPE) for x in pairs)
            yield "range", all(of(p, RANGE) <= of(y, TYPE) for y in objects)
            for q in of(p, SUBPROPERTY) - {p}:
                yield "subproperty", all(ends <= of(x, q) for x, ends in pairs.items())
        for name, p, step in (
            ("subclass", TYPE, SUBCLASS),
            ("transitive", SUBCLASS, SUBCLASS),
            ("transitive", SUBPROPERTY, SUBPROPERTY),
        ):
            for ends in set(relations.get(p, {}).values()):
                yield name, all(of(end, step) <= ends for end in ends)
        words = self._words
        for x, kinds in relations[TYPE].items():
            yield "class", CLASS not in kinds or {x, RESOURCE} <= of(x, SUBCLASS)
            yield "property", PROPERTY not in kinds or x in of(x, SUBPROPERTY)
            yield "literal", words["Datatype"] not in kinds or words["Literal"] in of(x, SUBCLASS)
            is_member = words["member"] in of(x, SUBPROPERTY)
            yield "member", words["Membership"] not in kinds or is_member

    def has_ill_typed(self, claim: Claim) -> bool:
        """Whether the graph has a listed literal that denotes nothing."""
        return any(not self.ill_typed.isdisjoint(triple) for triple in claim.triples)


def check_clash(certificate: Certificate, claim: Claim, calculus: Calculus) -> None:
    """Raise ``Rejected`` unless the graph has an ill-typed literal, or the cited steps clash."""
    assert isinstance(calculus, RdfCalculus)
    facts = Derivation(certificate | {"choices": []}, claim, calculus).facts
    require(all(at < len(facts) for at in certificate["clash"]), "its clash cites no step")
    cited = [facts[at] for at in certificate["clash"]]
    if not cited:
        require(calculus.has_ill_typed(claim), "it shows no ill-typed literal of the graph")
        return
    term, kinds = cited[0][0], [kind for _, _, kind in cited]
    types_one_term = all(fact[:2] == (term, TYPE) for fact in cited)
    require(types_one_term and calculus.cannot_be_in(term, kinds), "its clash is no contradiction")
