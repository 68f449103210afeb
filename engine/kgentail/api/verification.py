"""Checking a certificate. No chase, matcher or solver takes part in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kgentail import checker
from kgentail.api.guard import check_options, guarded
from kgentail.checker.document import VERDICTS, Certificate
from kgentail.errors import Error
from kgentail.io.loader import Sources, load_graph
from kgentail.io.output import PathLike
from kgentail.io.source.text import read_text
from kgentail.query import Query
from kgentail.runtime import phase
from kgentail.settings import Settings
from kgentail.sparql import QuerySource, read_query, read_sparql
from kgentail.store.graph import Graph
from kgentail.verdict import Verdict


@dataclass(frozen=True)
class Verification:
    """True if the certificate proves its ``verdict``. If not, ``reason`` says where it fails.

    A graph is inconsistent exactly if it entails a contradiction, so that verdict is ``ENTAILED``
    here, and ``statement`` has it in words. ``options`` holds those on which the verdict depends.
    """

    verdict: Verdict
    semantics: str
    reason: str | None = None
    statement: str = field(default="", compare=False)
    options: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def __bool__(self) -> bool:
        return self.reason is None


def verify(
    graph: Sources,
    query: "QuerySource | None",
    certificate: PathLike,
    semantics: str | None = None,
    *,
    timeout: float | None = None,
    limits: Mapping[str, int] | None = None,
    **options: Any,
) -> Verification:
    """Check a certificate's file against a graph, and a query unless it is about none.

    With ``semantics``, only a certificate for that one is accepted. ``options`` say how the graph
    is read, as for ``Reasoner``.
    """
    check_options(options, ("input_format", "catalog", "named", "lenient"))
    with guarded(timeout, Settings.checked(limits)):
        if semantics is not None:
            checker.require_certificates(semantics)
        return verify_parsed(graph, query, read_certificate(certificate), semantics, options)


def read_certificate(path: PathLike) -> Certificate:
    """The certificate in a file. Raises ``Error`` if it holds none."""
    with phase("read"):
        return checker.parse(read_text(Path(path)), str(path))


def verify_parsed(
    graph: Sources,
    query: "QuerySource | None",
    certificate: Certificate,
    semantics: str | None,
    reading: Mapping[str, Any],
) -> Verification:
    """As ``verify``, for a caller that has read the certificate to learn what it is about."""
    if query is None and certificate["claim"] == "entailment":
        raise Error("the certificate is about a query, and none is given")
    with phase("read"):
        loaded = load_graph(graph, **reading)
    asked = None if query is None else _patterns(query, loaded)
    claim, reason = checker.Claim(loaded, asked, semantics or certificate["semantics"]), None
    try:
        with phase("verify"):
            checker.check(certificate, claim)
    except checker.Rejected as rejection:
        reason = str(rejection)
    statement = certificate["verdict"]
    is_yes = statement == VERDICTS[certificate["claim"]][0]
    verdict = Verdict.ENTAILED if is_yes else Verdict.NOT_ENTAILED
    return Verification(verdict, claim.semantics, reason, statement, certificate["options"])


def _patterns(query: QuerySource, graph: Graph) -> Query:
    parsed = read_sparql(query, graph)
    if parsed.form != "ASK":
        raise Error(f"a certificate is about an ASK or an RDF graph, not a {parsed.form}")
    return read_query(parsed, graph)[0]
