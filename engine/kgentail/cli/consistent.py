"""``kgentail consistent``"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from kgentail.cli import options
from kgentail.cli.terminal import Status, say
from kgentail.errors import UndecidedError
from kgentail.reasons import Reason
from kgentail.runtime import Expired, phase

if TYPE_CHECKING:
    from kgentail.logics.base import Logic


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs(parser)
    parser.add_argument(
        "--explain", action="store_true", help="show a minimal inconsistent set of axioms"
    )
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    try:
        logic = options.open_logic(arguments.files, arguments)
        found = logic.consistency()
        clash, incompleteness = found.clash, found.incompleteness
    except (Expired, UndecidedError) as stop:
        clash, incompleteness = None, Reason(stop)
    if clash is not None:
        return report_inconsistency(logic, clash, arguments.explain)
    if incompleteness is not None:
        say(f"unknown\nreason: {incompleteness}")
        return Status.UNKNOWN
    say("consistent")
    return Status.YES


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
