"""``kgentail consistent``"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from kgentail.cli import options
from kgentail.cli.terminal import Status, say
from kgentail.errors import Error, UndecidedError
from kgentail.reasons import Reason
from kgentail.runtime import Expired, phase

if TYPE_CHECKING:
    from kgentail.logics.base import Logic


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs(parser)
    parser.add_argument(
        "--explain", action="store_true", help="show a minimal inconsistent set of axioms"
    )
    parser.add_argument("--certificate", metavar="FILE", help="write a proof for verify")
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    if arguments.certificate is not None:
        _check_certificate(arguments)
    try:
        logic = options.open_logic(arguments.files, arguments)
        found = logic.consistency()
        clash, incompleteness = found.clash, found.incompleteness
    except (Expired, UndecidedError) as stop:
        clash, incompleteness = None, Reason(stop)
    if clash is None and incompleteness is not None:
        say(f"unknown\nreason: {incompleteness}")
        if arguments.certificate is not None:
            raise UndecidedError("no certificate: the verdict is unknown")
        return Status.UNKNOWN
    if clash is None:
        say("consistent")
    else:
        report_inconsistency(logic, clash, arguments.explain)
    if arguments.certificate is not None:
        _write_certificate(logic, arguments.certificate)
    return Status.YES if clash is None else Status.NO


def _check_certificate(arguments: Namespace) -> None:
    from kgentail.checker import require_certificates
    from kgentail.io.output import check_destination

    require_certificates(arguments.semantics)
    if arguments.certificate == "-":
        raise Error("--certificate needs a file: standard output holds the verdict")
    check_destination(arguments.certificate, arguments.files)


def _write_certificate(logic: "Logic", path: str) -> None:
    from kgentail.evidence.certificate import serialise
    from kgentail.io.output import writing
    from kgentail.query import Query

    try:
        with logic.new_scratch().entered(), phase("certificate"):
            certificate = logic.certify(None, logic.decide(Query(())))
    except UndecidedError as stop:
        raise UndecidedError(f"no certificate: {stop}") from None
    with writing(path, logic.graph.files) as stream:
        stream.writelines(serialise(certificate))


def report_inconsistency(logic: "Logic", clash: str, explain: bool) -> Status:
    """Print that the graph has no model, and why."""
    say("inconsistent")
    explanation = None
    try:
        if explain:
            clash, explanation = explain_inconsistency(logic)
    finally:  # If the time runs out, the first clash that was met is still a reason.
        say(f"reason: {clash}")
    if explanation:
        say(f"\n{explanation}")
    return Status.NO


def explain_inconsistency(logic: "Logic") -> tuple[str, str]:
    """A clash, and the minimal set of axioms that leads to it. A graph may have other clashes."""
    from kgentail.evidence import explain
    from kgentail.evidence.render.text import write

    with phase("explanation"):
        found = explain.explain_inconsistency(logic.wording(), logic)
        assert found.clash is not None
        return found.clash, write(found)
