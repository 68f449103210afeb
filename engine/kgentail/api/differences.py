"""What each of two graphs says that the other does not entail."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from kgentail.api.guard import check_options, guarded
from kgentail.api.reasoner import OPTIONS, SETTINGS, Reasoner
from kgentail.api.unread import warn_of_unread_axioms
from kgentail.comparison import Difference, compare
from kgentail.errors import UndecidedError
from kgentail.io.loader import Sources, load_graph
from kgentail.logics.base import Logic
from kgentail.runtime import phase
from kgentail.settings import Settings
from kgentail_kernel.caching import cached_property

if TYPE_CHECKING:
    import rdflib


@dataclass(frozen=True, repr=False)
class Version:
    """One of the two graphs, and what of it the other does not entail."""

    logic: Logic
    difference: Difference


class Diff:
    """True if the graphs differ, and false if they are equivalent.

    It is not ``complete`` if some triples could not be decided; ``reason`` then says why.
    """

    def __init__(self, old: Version, new: Version) -> None:
        self._old, self._new = old, new
        self.reason = old.difference.incompleteness or new.difference.incompleteness
        self.complete = self.reason is None

    def __repr__(self) -> str:
        removed, added = (len(version.difference.missing) for version in (self._old, self._new))
        return f"<Diff removed={removed} added={added} complete={self.complete}>"

    def __bool__(self) -> bool:
        differ = any(len(version.difference.missing) for version in (self._old, self._new))
        if not differ and not self.complete:
            raise UndecidedError(f"it is unknown whether the graphs differ: {self.reason}")
        return differ

    @cached_property
    def added(self) -> "rdflib.Graph":
        """The triples of the new graph that the old one does not entail."""
        return _as_graph(self._new)

    @cached_property
    def removed(self) -> "rdflib.Graph":
        """The triples of the old graph that the new one does not entail."""
        return _as_graph(self._old)


def diff(
    old: Sources,
    new: Sources,
    semantics: str = "rkg",
    *,
    timeout: float | None = None,
    **options: Any,
) -> Diff:
    """Compare two graphs by what they entail. ``options`` are those of ``Reasoner``."""
    check_options(options, OPTIONS)
    shared = {name: options.pop(name) for name in SETTINGS if name in options}
    with guarded(timeout, Settings.checked(**shared)):
        return Diff(*compared(old, new, semantics, **options))


def compared(old: Sources, new: Sources, semantics: str, **options: Any) -> tuple[Version, Version]:
    """The two versions, read into one dictionary."""
    first = Reasoner(old, semantics, **options)._logic
    reading = {
        name: options[name] for name in ("input_format", "catalog", "lenient") if name in options
    }
    with phase("read"):
        graph = load_graph(new, terms=first.graph.terms, **reading)
    # What both import, and neither has at hand, is no part of the comparison.
    shared = first.graph.missing_imports & graph.missing_imports
    first, second = (
        type(first)(replace(each, missing_imports=each.missing_imports - shared), first.options)
        for each in (first.graph, graph)
    )
    warn_of_unread_axioms(second)
    return Version(first, compare(second, first)), Version(second, compare(first, second))


def _as_graph(version: Version) -> "rdflib.Graph":
    from kgentail.api.rows import rdflib_graph

    return rdflib_graph(version.difference.missing, version.logic.graph)
