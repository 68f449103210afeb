"""The ``kgentail`` command.

Each subcommand is a module with ``add_arguments(parser)`` and ``run(arguments) -> Status``. Only
the one that was asked for is imported, which keeps ``--help`` and small questions quick.
"""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, NoReturn

from kgentail.cli.alarm import alarm
from kgentail.cli.terminal import Status, logged, progress, say, show_stats, warn
from kgentail.cli.tuning import tune_process
from kgentail.errors import Error, InputWarning, UndecidedError
from kgentail.io.output import printable
from kgentail.runtime import Expired, running
from kgentail.settings import Settings

COMMANDS = {
    "entails": "decide whether a graph entails a query",
    "query": "list the certain answers to a SPARQL query",
    "consistent": "decide whether a graph has a model",
    "inspect": "show a graph's size and what a semantics finds in it",
    "classify": "show the class hierarchy and the unsatisfiable classes",
    "closure": "write the entailed triples",
    "lean": "write the smallest equivalent subgraph",
    "diff": "show what each of two graphs says that the other does not",
    "rewrite": "write a query's first-order rewriting under a DL-Lite ontology",
    "serve": "answer SPARQL over HTTP, with a page for the browser",
    "verify": "check a certificate",
    "encode": "write an entailment problem as DIMACS or QDIMACS",
    "generate": "write instances of a family of hard problems",
    "bench": "run solvers on instances",
    "plot": "draw benchmark results",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    _replace_closed_streams()
    tune_process()
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.PIPE_CLOSED
    except (Expired, UndecidedError, MemoryError) as stop:
        return _stop(Status.UNKNOWN, f"unknown: {str(stop) or 'ran out of memory'}")
    except (Error, OSError) as error:
        return _stop(Status.ERROR, f"kgentail: {error}")
    except Exception as failure:
        return _stop(Status.ERROR, f"kgentail: internal error: {type(failure).__name__}: {failure}")
    return status


def _replace_closed_streams() -> None:
    """A caller that closed them wants only the status."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115


def _stop(status: Status, message: str) -> Status:
    with suppress(OSError):  # a traceback would end in status 1, which means "no"
        say(message, file=sys.stderr)
    return status


def _dispatch(argv: list[str]) -> Status:
    if not argv or argv[0] not in COMMANDS:
        if {"-h", "--help"}.intersection(argv) or COMMANDS.keys().isdisjoint(argv):
            _overview().parse_args(argv)
        raise Error("the command must come first")
    name = argv[0]
    command = import_module(f"{__name__}.{name}")
    parser = _Parser(f"kgentail {name}", description=COMMANDS[name])
    parser.set_defaults(time_limit=None, limits=[], quiet=False, verbose=False, stats=False)
    parser.set_defaults(disable=[], polynomial=False, default_limits={})
    command.add_arguments(parser)
    arguments = parser.parse_intermixed_args(argv[1:])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if not arguments.quiet:
            warnings.simplefilter("always", InputWarning)
        warn_once = cache(warn)
        warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
        limits = arguments.default_limits | dict(arguments.limits)
        settings = Settings.checked(limits, arguments.disable, arguments.polynomial)
        with running(arguments.time_limit, settings=settings) as run:
            # The log says all that the progress line would, and the two would garble each other.
            watching = logged(run) if arguments.verbose else progress(run, arguments.quiet)
            try:
                with alarm(run), watching:
                    status: Status = command.run(arguments)
            except (Expired, UndecidedError, MemoryError):
                if arguments.stats:
                    show_stats(run)
                raise
            if arguments.stats:
                show_stats(run)
    return status


class _Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, **options: Any) -> None:
        # An abbreviation that works today would break with the next new option.
        super().__init__(prog, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print("kgentail", version("kgentail"))
        parser.exit()


def _overview() -> argparse.ArgumentParser:
    parser = _Parser(
        "kgentail",
        description="Certain answers over RDF knowledge graphs.",
        epilog="exit status: 0 yes or done, 1 no, 2 error, 3 unknown",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser
