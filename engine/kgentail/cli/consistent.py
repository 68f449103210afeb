"""``kgentail consistent``"""

from argparse import ArgumentParser, Namespace

from kgentail.cli import options
from kgentail.cli.terminal import Status, say
from kgentail.errors import UndecidedError
from kgentail.runtime import Expired, phase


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
        clash, incompleteness = None, str(stop)
    if clash is not None:
        say(f"inconsistent\nreason: {clash}")
        if arguments.explain:
            from kgentail.evidence.explain import explain_inconsistency
            from kgentail.evidence.explanation import Wording
            from kgentail.evidence.render.text import write

            with phase("explanation"):
                explanation = write(explain_inconsistency(Wording(logic.graph), logic))
            say(f"\n{explanation}")
        return Status.NO
    if incompleteness is not None:
        say(f"unknown\nreason: {incompleteness}")
        return Status.UNKNOWN
    say("consistent")
    return Status.YES
