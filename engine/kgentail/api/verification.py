"""Checking a certificate. No chase, matcher or solver takes part in it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kgentail import checker
from kgentail.api.guard import check_options, guarded
from kgentail.errors import Error
from kgentail.io.loader import Sources, load_graph
from kgentail.io.output import PathLike
from kgentail.io.source.text import read_text
from kgentail.runtime import phase
from kgentail.settings import Settings
from kgentail.sparql import QuerySource, read_query, read_sparql
from kgentail.verdict import Verdict


@dataclass(frozen=True)
class Verification:
    """True if the certificate proves its ``verdict``. If not, ``reason`` says where it fails."""

    verdict: Verdict
    semantics: str
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.reason is None


def verify(
    graph: Sources,
    query: QuerySource,
    certificate: PathLike,
    semantics: str | None = None,
    *,
    timeout: float | None = None,
    limits: Mapping[str, int] | None = None,
    **options: Any,
) -> Verification:
    """Check a certificate's file against a graph and a query.

    With ``semantics``, only a certificate for that one is accepted. ``options`` say how the graph
    is read, as for ``Reasoner``.
    """
    check_options(options, ("input_format", "catalog", "named", "lenient"))
    with guarded(timeout, Settings.checked(limits)):
        if semantics is not None:
            checker.require_certificates(semantics)
        with phase("read"):
            document = checker.parse(read_text(Path(certificate)), str(certificate))
            loaded = load_graph(graph, **options)
        parsed = read_sparql(query, loaded)
        if parsed.form != "ASK":
            raise Error(f"a certificate is about an ASK or an RDF graph, not a {parsed.form}")
        claim = checker.Claim(
            loaded, read_query(parsed, loaded)[0], semantics or document["semantics"]
        )
        try:
            with phase("verify"):
                checker.check(document, claim)
        except checker.Rejected as rejection:
            return Verification(Verdict(document["verdict"]), claim.semantics, str(rejection))
    return Verification(Verdict(document["verdict"]), claim.semantics)
