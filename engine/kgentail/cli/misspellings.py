"""Likely reasons, other than logic, why a query found nothing."""

from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import islice, product

from kgentail.query import Atom
from kgentail.store.graph import Graph
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import RESERVED, SUBCLASS, TYPE, XSD
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_MOST_HINTS = 5


def misspellings(graph: Graph, atoms: Iterable[Atom]) -> list[str]:
    """Terms of the query that the graph lacks but nearly has."""
    return list(islice(_near_misses(graph, atoms), _MOST_HINTS))


def _near_misses(graph: Graph, atoms: Iterable[Atom]) -> Iterator[str]:
    asked = arrays.distinct(arrays.ids(t for atom in atoms for t in atom if t >= len(RESERVED)))
    present = graph.triples.nodes
    absent = arrays.difference(asked, present)[: thresholds.MISSPELLING_QUERY_TERMS]
    if not len(absent):
        return
    # In a large graph only the vocabulary is searched; other terms are found by their likeliest
    # spellings, which the dictionary looks up in no time.
    searched = (
        present
        if len(present) <= thresholds.MISSPELLING_SCANNED_TERMS
        else _vocabulary(graph)[: thresholds.MISSPELLING_SCANNED_TERMS]
    )
    texts = [*RESERVED, *graph.terms.texts(searched)]
    index: dict[str, str] = {}
    for term, text in zip(absent.tolist(), graph.terms.texts(absent), strict=True):
        numbers = graph.terms.find_all(list(_respellings(text)))
        near = numbers[(numbers >= 0) & arrays.member(numbers, present)].tolist()
        if not near:
            index = index or {_essence(other): other for other in reversed(texts)}
            other = index.get(_essence(text)) or _misspelled(text, texts) or _namesake(text, texts)
            if other:
                near = [graph.terms.intern(other)]
        for meant in near[:1]:
            yield f"{graph.show(term)} is not in the graph; did you mean {graph.show(meant)}?"


def _vocabulary(graph: Graph) -> Ids:
    triples = graph.triples
    classes = triples.relation(TYPE).objects(None)
    hierarchy = triples.relation(SUBCLASS)
    return arrays.union(
        [triples.predicates, classes, hierarchy.subjects(None), hierarchy.objects(None)]
    )


def _split(iri: str) -> tuple[str, str]:
    cut = max(map(iri.rfind, "/#:")) + 1
    return iri[:cut], iri[cut:]


def _essence(text: str) -> str:
    """What stays of a term without its letter case, scheme, separators, datatype and language."""
    if text[0] == '"':
        return text[: text.rindex('"')].lower()
    bare = text.lower().replace("<https:", "<http:").replace("//www.", "//")
    return bare.replace("#", "").replace("/", "")


def _respellings(text: str) -> Iterator[str]:
    if text[0] == '"':
        lexical, _, _ = spelling.parse_literal(text)
        yield spelling.literal(lexical, language="en")
        for name in ("string", "integer", "int", "decimal", "double", "date", "gYear", "boolean"):
            yield spelling.literal(lexical, XSD + name)
        return
    space, name = _split(text[:-1])
    schemes = (space, space.replace("<http:", "<https:"), space.replace("<https:", "<http:"))
    cases = (name, name[:1].swapcase() + name[1:], name.lower(), name.upper(), name.title())
    for start, end in product(schemes, cases):
        yield from (f"{start}{end}>", f"{start[:-1]}#{end}>", f"{start[:-1]}/{end}>")


def _misspelled(text: str, texts: list[str]) -> str | None:
    """A name in the same namespace that is about one letter away. Numbered names are no typos."""
    space, name = _split(text[:-1])
    if text[0] != "<" or not 4 < len(name) < 100 or not name.isalpha():
        return None
    alike = (t for t in texts if abs(len(t) - len(text)) < 2 and t.startswith(space))
    matcher = SequenceMatcher(b=name)
    for other in islice(alike, thresholds.MISSPELLING_COMPARED_TERMS):
        matcher.set_seq1(candidate := other[len(space) : -1])
        if candidate.isalpha() and matcher.quick_ratio() > 0.8 and matcher.ratio() > 0.8:
            return other
    return None


def _namesake(text: str, texts: list[str]) -> str | None:
    """An IRI with the same local name in another namespace, as ``rdf:type`` for ``rdfs:type``."""
    name = _split(text)[1]
    if text[0] != "<" or len(name) < 4 or not name[0].isalpha():
        return None
    endings = tuple(separator + name for separator in "/#:")
    return next((t for t in texts if t.endswith(endings) and t[0] == "<" and t != text), None)
