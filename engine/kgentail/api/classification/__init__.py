"""The class hierarchy of a graph. ``taxonomy`` finds it, and ``views`` shows it."""

import warnings
from typing import TYPE_CHECKING

from kgentail.api.classification.taxonomy import classify
from kgentail.api.guard import guarded
from kgentail.errors import Error, InputWarning
from kgentail.logics.base import Logic
from kgentail.query import Query
from kgentail.settings import Settings
from kgentail.store.terms import scratch, spelling
from kgentail.store.vocabulary import OWL, RDFS, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

if TYPE_CHECKING:
    from rdflib.term import Node


class Classification:
    """The direct hierarchy of the named classes. A class is given as an IRI, and comes as one.

    It is not ``complete`` if subsumptions may be missing; ``reason`` then says why.
    """

    def __init__(self, logic: Logic, settings: Settings) -> None:
        self._logic, self._settings, self._scratch = logic, settings, scratch.current.get()
        self._taxonomy = classify(logic)
        self.reason = self._taxonomy.incompleteness and str(self._taxonomy.incompleteness)
        self.complete = self.reason is None

    def __repr__(self) -> str:
        sizes = len(self._taxonomy.members), len(self._taxonomy.unsatisfiable)
        return "<Classification satisfiable={} unsatisfiable={}>".format(*sizes)

    @property
    def unsatisfiable(self) -> "set[Node]":
        """The classes that can have no instance. They have no place in the hierarchy."""
        return self._named(self._taxonomy.unsatisfiable)

    def parents(self, name: str) -> "set[Node]":
        """The direct superclasses. A class at the top has none."""
        found = self._taxonomy
        return self._named(found.members.objects(found.parents.objects(self._node(name))))

    def children(self, name: str) -> "set[Node]":
        """The direct subclasses. Those of ``owl:Thing`` are the classes at the top."""
        found, node = self._taxonomy, self._node(name)
        below = found.roots if _is_top(name) and not len(node) else found.parents.subjects(node)
        return self._named(found.members.objects(below))

    def equivalents(self, name: str) -> "set[Node]":
        """The other classes that have the same instances in every model."""
        if str(name) in (f"{OWL}Nothing", "owl:Nothing"):
            return self.unsatisfiable
        found, own = self._taxonomy, self._class(name)
        empty = len(arrays.intersection(own, found.unsatisfiable))
        group = found.unsatisfiable if empty else found.members.objects(self._node(name))
        return self._named(arrays.difference(group, own))

    def instances(self, name: str, *, timeout: float | None = None) -> "set[Node]":
        """All the certain instances, direct or not."""
        with guarded(timeout, self._settings), self._logic.new_scratch().entered():
            kind = self._taxonomy.top if _is_top(name) else int(self._class(name)[0])
            found = self._logic.answers(Query((((~0, TYPE, kind),),), ("?x",)), [~0])
            if found.incompleteness is not None:
                message = f"instances may be missing: {found.incompleteness}"
                warnings.warn(message, InputWarning, stacklevel=2)
            return self._named(found.rows[:, 0])

    def _class(self, name: str) -> Ids:
        """The class's number, in a set that is empty for the built-in top class."""
        if _is_top(name):
            return arrays.EMPTY
        graph, found = self._logic.graph, self._taxonomy
        prefix, _, local = str(name).partition(":")
        for iri in (str(name), graph.prefixes.get(prefix, f"{prefix}:") + local):
            if (term := graph.terms.find(spelling.iri(iri))) is not None:
                own = arrays.ids([term])
                if len(found.nodes_of(own)) or term in found.unsatisfiable:
                    return own
        raise Error(f"{name} is not a named class of the graph")

    def _node(self, name: str) -> Ids:
        found = self._taxonomy
        return found.nodes_of(found.universal if _is_top(name) else self._class(name))

    def _named(self, terms: Ids) -> "set[Node]":
        from kgentail.io.rdflib_terms import to_rdflib

        return set(map(to_rdflib, self._logic.graph.terms.texts(terms)))


def _is_top(name: str) -> bool:
    return str(name) in (f"{OWL}Thing", "owl:Thing", f"{RDFS}Resource", "rdfs:Resource")
