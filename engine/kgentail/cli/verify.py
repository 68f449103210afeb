"""``kgentail verify``"""

from argparse import ArgumentParser, Namespace

from kgentail.cli import options
from kgentail.cli.terminal import Status, say
from kgentail.errors import Error


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs_and_query(parser)
    parser.add_argument(
        "--certificate", required=True, metavar="FILE", help="what entails --certificate wrote"
    )
    parser.add_argument(
        "-s",
        "--semantics",
        metavar="NAME",
        help="accept only a certificate for simple, or for rkg (default: either)",
    )
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.api.verification import verify

    graphs, query = options.graphs_and_query(arguments)
    if arguments.certificate == "-" and "-" in arguments.files:
        raise Error("standard input can be read only once")
    reading = options.reading_options(arguments)
    found = verify(graphs, query, arguments.certificate, arguments.semantics, **reading)
    if not found:
        say(f"rejected\nreason: {found.reason}")
        return Status.NO
    say(f"verified\nverdict: {found.verdict.value}\nsemantics: {found.semantics}")
    return Status.YES
