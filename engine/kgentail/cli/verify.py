"""``kgentail verify``"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kgentail.cli import options
from kgentail.cli.terminal import Status, say
from kgentail.errors import Error
from kgentail.runtime import phase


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
    from kgentail import checker
    from kgentail.io.loader import load_graph
    from kgentail.io.source.text import read_text
    from kgentail.sparql import read_query, read_sparql

    graphs, source = options.graphs_and_query(arguments)
    if arguments.semantics is not None:
        checker.require_certificates(arguments.semantics)
    if arguments.certificate == "-" and "-" in arguments.files:
        raise Error("standard input can be read only once")
    with phase("read"):
        certificate = checker.parse(read_text(Path(arguments.certificate)), arguments.certificate)
        graph = load_graph(graphs, arguments.input_format)
    parsed = read_sparql(source, graph)
    if parsed.form != "ASK":
        raise Error(f"a certificate is about an ASK or an RDF graph, not a {parsed.form}")
    query, _ = read_query(parsed, graph)
    semantics = arguments.semantics or certificate["semantics"]
    try:
        with phase("verify"):
            checker.check(certificate, checker.Claim(graph, query, semantics))
    except checker.Rejected as rejection:
        say(f"rejected\nreason: {rejection}")
        return Status.NO
    say(f"verified\nverdict: {certificate['verdict']}\nsemantics: {semantics}")
    return Status.YES
