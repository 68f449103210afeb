"""The answer to "does the graph entail the query?"."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from kgentail.api.guard import guarded
from kgentail.decision import Decision
from kgentail.errors import Error, UndecidedError
from kgentail.io.output import PathLike, writing
from kgentail.logics.base import Logic
from kgentail.query import Query
from kgentail.runtime import phase
from kgentail.settings import Settings
from kgentail.store.graph import Graph
from kgentail.store.terms.scratch import Scratch
from kgentail.verdict import Verdict
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property

if TYPE_CHECKING:
    import rdflib

    from kgentail.evidence.explanation import Explanation
    from kgentail.sparql.algebra import ParsedQuery

_DISPLAY_SECONDS = 10
"""A notebook shows a result unasked, and so must not wait long for its evidence."""


@dataclass(frozen=True)
class Provenance:
    """A verdict's origins. ``query`` is None unless ``parsed`` is a union of patterns."""

    logic: Logic
    parsed: "ParsedQuery"
    query: Query | None
    decision: Decision
    settings: Settings
    inputs: list[str]
    scratch: Scratch

    @cached_property
    def explanation(self) -> "Explanation":
        """What explanations and pictures show."""
        from kgentail.sparql.explain import explain

        return explain(self.logic, self.parsed, self.query, self.decision)


@dataclass(frozen=True)
class Result:
    """A verdict, the method that reached it, and what it cost.

    ``reason`` says why the verdict is unknown, or that it follows from an inconsistency.
    ``route`` lists the techniques that ran, in order, by the names that ``disable`` takes.
    ``stats`` holds seconds by phase under ``phases``. Under ``counts`` it holds formula sizes, and
    how often each technique ran.
    """

    verdict: Verdict
    semantics: str
    method: str
    seconds: float
    reason: str | None = None
    stats: dict[str, dict[str, float]] = field(default_factory=dict, repr=False, compare=False)
    _grounds: Provenance | None = field(default=None, repr=False, compare=False)
    route: list[str] = field(default_factory=list, repr=False, compare=False)

    def __bool__(self) -> bool:
        if self.verdict is Verdict.UNKNOWN:
            raise UndecidedError(f"the verdict is unknown: {self.reason}")
        return self.verdict is Verdict.ENTAILED

    def __getstate__(self) -> dict[str, object]:
        """A pickled result leaves the reasoner behind, and with it the evidence."""
        return {**vars(self), "_grounds": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        """An earlier release pickled no route."""
        vars(self).update({"route": [], **state})

    def explain(self, *, timeout: float | None = None) -> str:
        """Why the verdict holds, in plain words. The wording may change between versions."""
        from kgentail.evidence.render.text import write

        if self.verdict is Verdict.UNKNOWN:
            return f"There is no verdict to explain: {self.reason}"
        with self._evidence("explanation", timeout) as grounds:
            return write(grounds.explanation)

    def draw(self, path: PathLike, *, timeout: float | None = None) -> None:
        """Write a picture of the explanation, as ``.svg``, ``.png`` or ``.dot``."""
        from kgentail.evidence.render.dot import format_of

        picture = self._picture(format_of(path), timeout)
        with writing(path, self._grounds.inputs if self._grounds else ()) as stream:
            stream.write(picture)

    def write_certificate(self, path: PathLike, *, timeout: float | None = None) -> None:
        """Write a proof of the verdict for ``kgentail verify``, if the checker has rules for it."""
        from kgentail.checker import require_certificates
        from kgentail.evidence.certificate import serialise

        require_certificates(self.semantics)
        with self._evidence("certificate", timeout) as grounds:
            if grounds.query is None:
                raise Error("a certificate needs an ASK of triple patterns and UNION alone")
            document = grounds.logic.certify(grounds.query, grounds.decision)
        with writing(path, grounds.inputs) as stream:
            stream.writelines(serialise(document))

    def countermodel(self, *, timeout: float | None = None) -> "rdflib.Graph":
        """A model of the graph in which the query fails, where the semantics has a finite one."""
        from kgentail.api.rows import rdflib_graph

        with self._countermodel(timeout) as (triples, graph):
            return rdflib_graph(triples, graph)

    @contextmanager
    def _countermodel(self, timeout: float | None) -> Iterator[tuple[Ids, Graph]]:
        from kgentail.api.countermodels import countermodel

        if self.verdict is Verdict.ENTAILED:
            raise Error("no countermodel: the query is entailed")
        with self._evidence("countermodel", timeout) as grounds:
            if grounds.query is None:
                raise Error("a countermodel needs an ASK of triple patterns and UNION alone")
            yield countermodel(grounds.logic, grounds.query, grounds.decision), grounds.logic.graph

    def _repr_html_(self) -> str:
        """What Jupyter shows: the verdict, the explanation, and with Graphviz the picture."""
        from base64 import b64encode
        from html import escape

        from kgentail.evidence.render.dot import can_render

        text, image = "", ""
        try:
            text = self.explain(timeout=_DISPLAY_SECONDS)
            if self.verdict is not Verdict.UNKNOWN and can_render():
                svg = b64encode(self._picture("svg", _DISPLAY_SECONDS)).decode()
                image = f'<img alt="the query and the graph" src="data:image/svg+xml;base64,{svg}">'
        except Error as failure:
            text = f"{text}\n{failure}".strip()
        heading = f"<b>{self.verdict.value}</b> under {escape(self.semantics)}"
        return f"<div><p>{heading}</p><pre>{escape(text)}</pre>{image}</div>"

    def _picture(self, image_format: str, timeout: float | None) -> bytes:
        from kgentail.evidence.render.dot import draw

        with self._evidence("picture", timeout) as grounds:
            return draw(
                grounds.explanation, f"{self.verdict.value} under {self.semantics}", image_format
            )

    @contextmanager
    def _evidence(self, what: str, timeout: float | None) -> Iterator[Provenance]:
        if self.verdict is Verdict.UNKNOWN:
            raise UndecidedError(f"no {what}: the verdict is unknown: {self.reason}")
        if self._grounds is None:
            raise Error(f"no {what}: a copied or pickled result keeps no evidence")
        try:
            with (
                guarded(timeout, self._grounds.settings),
                self._grounds.scratch.entered(),
                phase(what),
            ):
                yield self._grounds
        except UndecidedError as stop:
            raise UndecidedError(f"no {what}: {stop}") from None
