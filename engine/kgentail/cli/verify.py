"""``kgentail verify``"""

from argparse import ArgumentParser, Namespace

from kgentail.cli import options
from kgentail.cli.terminal import Status, say
from kgentail.errors import Error


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs_and_query(parser)
    parser.add_argument(
        "--certificate",
        required=True,
        metavar="FILE",
        help="what entails wrote, or what consistent wrote, which takes no query",
    )
    parser.add_argument(
        "-s",
        "--semantics",
        metavar="NAME",
        help="accept only a certificate for this semantics (default: any)",
    )
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.api.verification import read_certificate, verify_parsed
    from kgentail.checker import require_certificates

    if arguments.certificate == "-" and "-" in arguments.files:
        raise Error("standard input can be read only once")
    if arguments.semantics is not None:
        require_certificates(arguments.semantics)
    certificate = read_certificate(arguments.certificate)
    graphs, query = arguments.files, None
    if certificate["claim"] == "entailment" or arguments.query is not None:
        graphs, query = options.graphs_and_query(arguments)
    reading = options.reading_options(arguments)
    found = verify_parsed(graphs, query, certificate, arguments.semantics, reading)
    if not found:
        say(f"rejected\nreason: {found.reason}")
        return Status.NO
    say(f"verified\nverdict: {found.statement}\nsemantics: {found.semantics}")
    if "datatypes" in found.options:
        say(f"datatypes: {', '.join(found.options['datatypes'])}")
    if found.options.get("ignore_unsupported"):
        say("unsupported triples: left out")
    return Status.YES
