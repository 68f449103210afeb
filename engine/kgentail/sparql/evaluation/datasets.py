"""The default graph and the named graphs of one query, each under the semantics on its own."""

import warnings
from collections.abc import Iterable
from itertools import islice
from weakref import WeakKeyDictionary

from kgentail.errors import Error, InputWarning
from kgentail.logics.base import Feature, Logic
from kgentail.reasons import Reason
from kgentail.sparql.algebra import ParsedQuery
from kgentail.sparql.evaluation import asking
from kgentail.store.facts import stack
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import OWL, RDFS
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_KEPT: WeakKeyDictionary[Logic, dict[int, Logic]] = WeakKeyDictionary()
"""The logics of an input's named graphs, which keep their work for as long as the input's does."""
_SCHEMA = (
    *(f"<{RDFS}{name}>" for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(f"<{OWL}{name}>" for name in ("equivalentClass", "equivalentProperty", "inverseOf")),
    f"<{OWL}propertyChainAxiom>",
)
_MOST_GRAPHS_FOR_HINT = 100


class QueriedGraphs:
    """FROM and FROM NAMED only choose among the input's named graphs. Nothing is opened."""

    def __init__(self, logic: Logic, parsed: ParsedQuery) -> None:
        self._input = logic
        self._warned: set[int] = set()
        self._names = set(logic.graph.named)
        self.default = logic
        if parsed.dataset is not None:
            self._names = self._numbers(parsed.dataset.named)
            self.default = self._merge(self._numbers(parsed.dataset.default))
        if not parsed.reads_default_graph:  # graphs that contradict each other can still be asked
            self.default = self._merge(set())

    def names(self, among: Ids | None) -> list[int]:
        """The names of the named graphs, or those of them that lie in a set."""
        return sorted(self._names if among is None else self._names.intersection(among.tolist()))

    def present(self, name: int) -> list[int]:
        """The name, if a named graph has it."""
        self._warn_if_unknown(name)
        return [name] if name in self._names else []

    def named(self, name: int) -> tuple[Logic, Reason | None]:
        """The logic of a named graph, and why that graph might be inconsistent, if it might."""
        logic = self._merge({name})
        found = asking.consistency(logic)
        if found.clash is not None:
            shown = logic.graph.show(name)
            raise Error(
                f"the graph {shown} is inconsistent, and so entails everything: {found.clash}"
            )
        return logic, found.incompleteness

    def _numbers(self, iris: Iterable[str]) -> set[int]:
        names = self._input.graph.terms.intern_all(map(spelling.iri, iris)).tolist()
        for name in names:
            self._warn_if_unknown(name)
        return set(names)

    def _warn_if_unknown(self, name: int) -> None:
        graph = self._input.graph
        if name not in graph.named and name not in self._warned:
            self._warned.add(name)
            warnings.warn(
                f"no input has a graph named {graph.show(name)}, so it is empty; nothing is "
                "fetched, but --named IRI=FILE gives a file that name",
                InputWarning,
                stacklevel=1,
            )

    def _merge(self, names: set[int]) -> Logic:
        return merged_graphs(self._input, names)


def schema_elsewhere(logic: Logic, parsed: ParsedQuery) -> str | None:
    """A likely reason why GRAPH found nothing: a graph that it asks lacks another's schema."""
    graph, named = logic.graph, logic.graph.named
    if not parsed.graph_names or Feature.VOCABULARY not in logic.features:
        return None
    first = list(islice(named, _MOST_GRAPHS_FOR_HINT))
    asked = first if min(parsed.graph_names) < 0 else parsed.graph_names
    numbers = graph.terms.find_all(list(_SCHEMA))
    predicates = arrays.distinct(numbers[numbers >= 0])
    schemas = {
        f"the graph {graph.show(name)}": named[name].scan(None, predicates) for name in first
    }
    schemas["the default graph"] = graph.triples.scan(None, predicates)
    place = max(schemas, key=lambda each: len(schemas[each]))
    for name in filter(named.__contains__, asked):
        if not arrays.member_rows(schemas[place], named[name].scan(None, predicates)).all():
            return (
                f"GRAPH reasons within one graph, and {graph.show(name)} lacks the schema that "
                f"stands in {place}; ask without GRAPH, or merge named graphs with FROM"
            )
    return None


def merged_graphs(logic: Logic, names: set[int]) -> Logic:
    """The logic of some named graphs together. A name that no graph has adds nothing.

    Only single graphs are kept between questions, since there is no end to their merges.
    """
    named = logic.graph.named
    present = [name for name in names if name in named]
    if len(present) != 1:
        return logic.restricted_to(stack(named[name].scan() for name in present))
    (name,) = present
    with logic.lifetime:
        kept = _KEPT.setdefault(logic, {})
        if name not in kept:
            kept[name] = logic.restricted_to(named[name].scan())
        return kept[name]
