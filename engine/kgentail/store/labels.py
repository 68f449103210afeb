"""Names for a person to read: short, and with a label if they are opaque, like ``GO_0008150``."""

import re
from collections import Counter

from kgentail.store.graph import Graph
from kgentail.store.terms import spelling
from kgentail.store.terms.dictionary import IRI
from kgentail.store.vocabulary import RDFS
from kgentail_kernel import arrays
from kgentail_kernel.caching import cached_property

_PREDICATES = (f"<{RDFS}label>", "<http://www.w3.org/2004/02/skos/core#prefLabel>")
_OPAQUE = re.compile(r"[0-9]{3}|^[A-Za-z]?[-_]?[0-9]+$")
"""A local name with a serial number in it, or with a number and at most one letter."""


class ReadableNames:
    """Names in the user's prefixes. Without one, a local name will do if no other IRI has it."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._label_predicates = list(filter(None, map(graph.terms.find, _PREDICATES)))
        self._known: dict[int, str] = {}

    def of(self, term: int) -> str:
        """The name, and after it any label in quotes."""
        if term not in self._known:
            self._known[term] = self._named(term)
        return self._known[term]

    def _named(self, term: int) -> str:
        text, shown = self._graph.terms.text(term), self._graph.show(term)
        if text[0] != "<":
            return shown
        local = _local_name(text)
        if shown == text and local and self._uses[local] == 1 and self._is_in_use(term):
            shown = local
        label = self._label(term) if _OPAQUE.search(local) else None
        return f'{shown} "{label}"' if label and label != local else shown

    def _is_in_use(self, term: int) -> bool:
        """A query may bring an IRI of its own, which must not pass for the graph's namesake."""
        return bool(arrays.member(arrays.ids([term]), self._graph.triples.nodes)[0])

    @cached_property
    def _uses(self) -> Counter[str]:
        terms, nodes = self._graph.terms, self._graph.triples.nodes
        return Counter(map(_local_name, terms.texts(nodes[terms.kinds(nodes) == IRI])))

    def _label(self, term: int) -> str | None:
        """The label in English or in no language, if there is a choice."""
        for predicate in self._label_predicates:
            values = self._graph.triples.relation(predicate).objects(arrays.ids([term]))
            texts = (text for text in self._graph.terms.texts(values) if text[0] == '"')
            if labels := list(map(spelling.parse_literal, texts)):
                best = min(labels, key=lambda each: ((each[2] or "en")[:2] != "en", each[0]))
                return " ".join(best[0].split())
        return None


def _local_name(text: str) -> str:
    return text[max(map(text.rfind, "/#:")) + 1 : -1]
