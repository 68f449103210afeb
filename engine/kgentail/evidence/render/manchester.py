"""OWL's triples as sentences, with the keywords of the Manchester syntax.

This reads the mapping to RDF backwards and gives it no meaning, so it serves the axioms of a graph,
of a query and of a difference alike. A triple that fits no sentence is shown as it is.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from kgentail.evidence.explanation import Wording, cut
from kgentail.query import Atom
from kgentail.store.vocabulary import PREFIXES, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.graphs import reach

_NAMESPACES = {iri: prefix for prefix, iri in PREFIXES.items()} | {
    "http://www.w3.org/2003/11/swrl#": "swrl"
}
_MOST_NODES = 200
"""Shared blank nodes can spell an expression that is exponentially larger than its triples."""
_DEEPEST = 30
_MOST_ITEMS = 50

_VERBS = {
    "rdf:type": "Type",
    "rdfs:subClassOf": "SubClassOf",
    "owl:equivalentClass": "EquivalentTo",
    "owl:disjointWith": "DisjointWith",
    "rdfs:subPropertyOf": "SubPropertyOf",
    "owl:equivalentProperty": "EquivalentTo",
    "owl:propertyDisjointWith": "DisjointWith",
    "owl:inverseOf": "InverseOf",
    "rdfs:domain": "Domain",
    "rdfs:range": "Range",
    "owl:sameAs": "SameAs",
    "owl:differentFrom": "DifferentFrom",
}
_VERBS_OF_LISTS = {
    "owl:disjointUnionOf": ("DisjointUnionOf", ", "),
    "owl:hasKey": ("HasKey", ", "),
    "owl:propertyChainAxiom": ("SubPropertyChain", " o "),
}
_CHARACTERISTICS = {
    f"owl:{word}Property": word
    for word in (
        *("Functional", "InverseFunctional", "Transitive", "Symmetric", "Asymmetric"),
        *("Reflexive", "Irreflexive"),
    )
}
_GROUPS = {
    "owl:AllDisjointClasses": "DisjointClasses",
    "owl:AllDisjointProperties": "DisjointProperties",
    "owl:AllDifferent": "DifferentIndividuals",
}
_JUNCTIONS = {
    "owl:intersectionOf": (" and ", "owl:Thing"),
    "owl:unionOf": (" or ", "owl:Nothing"),
}
_COMPLEMENTS = ("owl:complementOf", "owl:datatypeComplementOf")
_QUANTIFIERS = {"owl:someValuesFrom": "some", "owl:allValuesFrom": "only", "owl:hasValue": "value"}
_COUNTS = {
    "owl:cardinality": "exactly",
    "owl:minCardinality": "min",
    "owl:maxCardinality": "max",
    "owl:qualifiedCardinality": "exactly",
    "owl:minQualifiedCardinality": "min",
    "owl:maxQualifiedCardinality": "max",
}
_FACETS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}
_ON = ("owl:onProperty", "owl:onProperties")
_CONSTRUCTORS = (*_JUNCTIONS, *_COMPLEMENTS, "owl:oneOf", "owl:onDatatype", *_ON)
_NODE_KINDS = ("owl:Class", "rdfs:Class", "owl:Restriction", "rdfs:Datatype", "owl:DataRange")
_ANNOTATED = ("owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget")
_RULE_ATOMS = {
    "swrl:SameIndividualAtom": "SameAs",
    "swrl:DifferentIndividualsAtom": "DifferentFrom",
}
_RULE_PREDICATES = (
    *("swrl:classPredicate", "swrl:propertyPredicate", "swrl:dataRange", "swrl:builtin"),
)
_NUMBER = re.compile(r'"\+?(\d+)"')


@dataclass(frozen=True)
class Phrase:
    """One end of a sentence: a term, or the expression at a blank node, with the names in it."""

    node: int
    text: str
    names: tuple[int, ...] = ()

    @property
    def is_name(self) -> bool:
        """Whether the text is just the node's name."""
        return self.names == (self.node,)


@dataclass(frozen=True)
class Sentence:
    """An axiom, whose main triple is ``triple``. One about a list of names has no ``verb``."""

    triple: Atom
    subject: Phrase
    verb: str
    object: Phrase
    annotations: str = ""

    def __str__(self) -> str:
        middle = f" {self.verb} " if self.verb else ": "
        return f"{self.subject.text}{middle}{self.object.text}{self.annotations}"


def sentences(names: Wording, axioms: Iterable[Sequence[Atom]]) -> list[Sentence]:
    """Sentences that between them say all the triples of each group."""
    return [sentence for triples in axioms for sentence in _Reader(names, triples).sentences()]


def in_reading_order(found: Sequence[Sentence], starts: Iterable[int]) -> list[Sentence]:
    """Each sentence is followed by those about the names that it brings in.

    Reading begins at the starts, and then at what no sentence leads to. Disjointness comes last,
    since that is where a chain of reasoning ends.
    """
    last = [each for each in found if each.verb in ("", "DisjointWith", "DifferentFrom")]
    rest = sorted((each for each in found if each not in last), key=lambda s: s.verb != "Type")
    predicates = {sentence.triple[1] for sentence in rest}
    about: dict[int, list[Sentence]] = {}
    for sentence in rest:
        for name in sentence.subject.names[:1]:
            about.setdefault(name, []).append(sentence)
    led_to = {name for sentence in rest for name in sentence.object.names} | predicates
    firsts = [each for name in starts for each in about.get(name, ())]
    pending = [*firsts, *sorted(rest, key=lambda s: not led_to.isdisjoint(s.subject.names))][::-1]
    ordered: dict[Sentence, None] = {}
    while pending:
        if (sentence := pending.pop()) not in ordered:
            ordered[sentence] = None
            brought = (*sentence.object.names, sentence.triple[1])
            pending += reversed([each for name in brought for each in about.pop(name, ())])
    return [*ordered, *last]


class _MalformedError(Exception):
    """Some triples do not spell what their place calls for."""


class _Reader:
    """The sentences of one group of triples."""

    def __init__(self, names: Wording, triples: Sequence[Atom]) -> None:
        self._names, self._triples = names, list(dict.fromkeys(triples))
        self._about: dict[int, dict[str, list[Atom]]] = {}
        for triple in self._triples:
            by_predicate = self._about.setdefault(triple[0], {})
            by_predicate.setdefault(self._keyword(triple[1]), []).append(triple)
        self._said: set[Atom] = set()
        self._used: list[Atom] = []
        self._mentioned: list[int] = []
        self._open: list[int] = []
        self._nodes = 0

    def sentences(self) -> Iterator[Sentence]:
        """Axioms claim their triples first, and what is left is then said one triple at a time."""
        inner = {value for _, _, value in self._triples if self._is_anonymous(value)}
        outermost_first = sorted(self._triples, key=lambda triple: triple[0] in inner)
        for read in (self._node_axiom, self._axiom, self._definition, self._plain):
            for triple in outermost_first:
                if triple not in self._said:
                    self._used, self._open, self._nodes = [triple], [], 0
                    try:
                        sentence = read(triple)
                    except _MalformedError:
                        continue
                    if sentence:
                        self._said.update(self._used)
                        yield sentence

    def _keyword(self, term: int) -> str:
        """The usual prefixed name of a term of the W3C's, whatever the user's prefixes are."""
        namespace, _, local = self._text(term)[1:-1].partition("#")
        prefix = _NAMESPACES.get(f"{namespace}#")
        return f"{prefix}:{local}" if prefix else ""

    def _text(self, term: int) -> str:
        return "?" if term < 0 else self._names.graph.terms.text(term)

    def _is_anonymous(self, term: int) -> bool:
        return self._text(term)[0] in "?_"

    def _has(self, node: int, *keywords: str) -> str | None:
        return next((each for each in keywords if each in self._about.get(node, ())), None)

    def _take(self, node: int, *keywords: str) -> int:
        """The one object that a node has for some keywords."""
        found = [triple for each in keywords for triple in self._about.get(node, {}).get(each, ())]
        if len(found) != 1:
            raise _MalformedError
        self._used += found
        return found[0][2]

    def _take_kinds(self, node: int, *kinds: str) -> None:
        typing = self._about.get(node, {}).get("rdf:type", ())
        self._used += (triple for triple in typing if self._keyword(triple[2]) in kinds)

    def _items(self, head: int) -> list[int]:
        members: dict[int, int] = {}
        while self._keyword(head) != "rdf:nil":
            if head in members:
                raise _MalformedError
            self._take_kinds(head, "rdf:List", "swrl:AtomList")
            members[head] = self._take(head, "rdf:first")
            head = self._take(head, "rdf:rest")
        return list(members.values())

    def _listed(self, head: int, between: str, show: Callable[[int], str] | None = None) -> str:
        shown = list(map(show or self._operand, self._items(head)))
        return between.join(cut(shown[:_MOST_ITEMS], len(shown) - _MOST_ITEMS))

    def _phrase(self, node: int, show: Callable[[int], str] | None = None) -> Phrase:
        self._mentioned = []
        return Phrase(node, (show or self._expression)(node), tuple(self._mentioned))

    def _name(self, term: int) -> str:
        self._mentioned.append(term)
        return self._names.term(term)

    def _plain(self, triple: Atom) -> Sentence:
        subject, value = (self._phrase(end, self._name) for end in triple[::2])
        return Sentence(triple, subject, self._names.predicate(triple[1]), value)

    def _axiom(self, triple: Atom) -> Sentence | None:
        """The axiom of a main triple."""
        subject, predicate, value = triple
        keyword, kind = self._keyword(predicate), self._keyword(value)
        if keyword in _VERBS_OF_LISTS:
            verb, between = _VERBS_OF_LISTS[keyword]
            end = self._phrase(value, lambda head: self._listed(head, between))
        elif keyword == "rdf:type" and kind in _CHARACTERISTICS:
            verb, end = "Characteristics", Phrase(value, _CHARACTERISTICS[kind])
        elif (keyword == "rdf:type" and kind and kind not in ("owl:Thing", "owl:Nothing")) or (
            keyword == "owl:inverseOf" and self._is_anonymous(subject) and self._is_used(triple)
        ):
            return None
        elif keyword in _VERBS:
            verb, end = _VERBS[keyword], self._phrase(value)
        else:
            return None
        return Sentence(triple, self._phrase(subject), verb, end)

    def _is_used(self, inverse: Atom) -> bool:
        """Whether another triple has the subject of an ``owl:inverseOf`` as a property."""
        node = inverse[0]
        is_named = node < 0 and self._names.term(node).startswith("?")
        return not is_named and any(node in t[::2] for t in self._triples if t != inverse)

    def _definition(self, triple: Atom) -> Sentence | None:
        """A name with a constructor of its own, or an expression that no axiom uses."""
        node, keyword = triple[0], self._keyword(triple[1])
        if keyword not in _CONSTRUCTORS:
            return None
        meaning = self._phrase(triple[2], lambda _: self._constructed(node, keyword))
        return Sentence(triple, self._phrase(node, self._name), "EquivalentTo", meaning)

    def _node_axiom(self, triple: Atom) -> Sentence | None:
        """An axiom that has a node of its own, which may carry annotations."""
        node, keyword, kind = triple[0], self._keyword(triple[1]), self._keyword(triple[2])
        if keyword == "owl:sourceIndividual":
            self._take_kinds(node, "owl:NegativePropertyAssertion")
            verb = f"not {self._operand(self._take(node, 'owl:assertionProperty'))}"
            target = self._take(node, "owl:targetIndividual", "owl:targetValue")
            ends = self._phrase(triple[2]), self._phrase(target)
        elif keyword != "rdf:type":
            return None
        elif kind in _GROUPS:
            head = self._take(node, "owl:members", "owl:distinctMembers")
            members = self._phrase(head, lambda head: self._listed(head, ", "))
            verb, ends = "", (Phrase(node, _GROUPS[kind]), members)
        elif kind == "swrl:Imp":
            body, head = (self._take(node, each) for each in ("swrl:body", "swrl:head"))
            rule = self._phrase(body, lambda _: f"{self._atoms(body)} -> {self._atoms(head)}")
            verb, ends = "", (Phrase(node, "Rule"), rule)
        elif kind in ("owl:Axiom", "owl:Annotation"):
            source, predicate, target = (self._take(node, each) for each in _ANNOTATED)
            main = source, predicate, target
            self._used.append(main)
            said = self._axiom(main) or self._definition(main) or self._plain(main)
            verb, ends = said.verb, (said.subject, said.object)
        else:
            return None
        return Sentence(triple, ends[0], verb, ends[1], self._annotations(node))

    def _annotations(self, node: int) -> str:
        notes = [t for t in chain(*self._about[node].values()) if t not in self._used]
        self._used += notes
        shown = (f"{self._names.predicate(p)} {self._names.term(o)}" for _, p, o in notes)
        return f" [Annotations: {', '.join(shown)}]" if notes else ""

    def _atoms(self, head: int) -> str:
        return self._listed(head, ", ", self._rule_atom) or "()"

    def _rule_atom(self, node: int) -> str:
        kind = self._keyword(self._take(node, "rdf:type")) if self._has(node, "rdf:type") else ""
        name = _RULE_ATOMS.get(kind) or self._operand(self._take(node, *_RULE_PREDICATES))
        if self._has(node, "swrl:arguments"):
            return (
                f"{name}({self._listed(self._take(node, 'swrl:arguments'), ', ', self._argument)})"
            )
        places = (each for each in ("swrl:argument1", "swrl:argument2") if self._has(node, each))
        return f"{name}({', '.join(self._argument(self._take(node, each)) for each in places)})"

    def _argument(self, term: int) -> str:
        self._take_kinds(term, "swrl:Variable")
        stated = self._names.graph.triples.relation
        kinds = [triple[2] for triple in self._about.get(term, {}).get("rdf:type", ())]
        kinds += stated(TYPE).objects(arrays.ids([term])).tolist() if term >= 0 else ()
        if "swrl:Variable" in map(self._keyword, kinds) and not self._is_anonymous(term):
            return "?" + re.split("[/#:]", self._text(term)[:-1])[-1]
        return self._name(term)

    def _is_expression(self, node: int) -> bool:
        return self._is_anonymous(node) and bool(self._has(node, *_CONSTRUCTORS, "owl:inverseOf"))

    def _operand(self, node: int) -> str:
        """An expression inside another, in parentheses unless it has brackets of its own."""
        text = self._expression(node)
        bare = not self._is_expression(node) or self._has(node, "owl:oneOf", "owl:onDatatype")
        return text if bare or self._has(node, "owl:inverseOf") else f"({text})"

    def _expression(self, node: int) -> str:
        keyword = self._is_anonymous(node) and self._has(node, *_CONSTRUCTORS, "owl:inverseOf")
        if not keyword:
            return self._name(node)
        if keyword == "owl:inverseOf" and not self._is_used(self._about[node][keyword][0]):
            return self._name(node)
        if node in self._open:
            raise _MalformedError
        self._nodes += 1
        if self._nodes > _MOST_NODES or len(self._open) >= _DEEPEST:
            self._take_all_below(node)
            return "..."
        self._open.append(node)
        text = self._constructed(node, keyword)
        self._open.pop()
        return text

    def _take_all_below(self, node: int) -> None:
        def below(each: int) -> list[int]:
            triples = list(chain(*self._about.get(each, {}).values()))
            self._used += triples
            return [value for _, _, value in triples if self._is_anonymous(value)]

        reach([node], below)

    def _constructed(self, node: int, keyword: str) -> str:
        if self._is_anonymous(node):
            self._take_kinds(node, *_NODE_KINDS)
        value = self._take(node, keyword)
        if keyword in _JUNCTIONS:
            between, empty = _JUNCTIONS[keyword]
            return self._listed(value, between) or empty
        if keyword in _COMPLEMENTS:
            return f"not {self._operand(value)}"
        if keyword == "owl:oneOf":
            return f"{{{self._listed(value, ', ', self._name)}}}"
        if keyword == "owl:inverseOf":
            return f"inverse ({self._expression(value)})"
        if keyword == "owl:onDatatype":
            facets = self._take(node, "owl:withRestrictions")
            return f"{self._name(value)}[{self._listed(facets, ', ', self._facet)}]"
        is_one = keyword == "owl:onProperty"
        role = self._operand(value) if is_one else f"({self._listed(value, ', ')})"
        return f"{role} {self._restriction(node)}"

    def _restriction(self, node: int) -> str:
        keywords = (*_QUANTIFIERS, *_COUNTS, "owl:hasSelf")
        keyword, value = self._has(node, *keywords), self._take(node, *keywords)
        if keyword in _QUANTIFIERS:
            return f"{_QUANTIFIERS[keyword]} {self._operand(value)}"
        if keyword not in _COUNTS:
            if not self._text(value).startswith(('"true"', '"1"')):
                raise _MalformedError
            return "Self"
        number = _NUMBER.match(self._text(value))
        text = f"{_COUNTS[keyword]} {number[1] if number else self._names.term(value)}"
        if self._has(node, "owl:onClass", "owl:onDataRange"):
            text += f" {self._operand(self._take(node, 'owl:onClass', 'owl:onDataRange'))}"
        return text

    def _facet(self, node: int) -> str:
        keyword = next(iter(self._about.get(node, ())), "")
        facet = keyword.partition(":")[2]
        if not facet:
            raise _MalformedError
        return f"{_FACETS.get(facet, facet)} {self._names.term(self._take(node, keyword))}"
