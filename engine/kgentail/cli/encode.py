"""``kgentail encode``"""

from argparse import ArgumentParser, Namespace

from kgentail.cli import options
from kgentail.cli.terminal import Status
from kgentail.io.output import check_destination


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs_and_query(parser)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="FILE.cnf or FILE.qdimacs; - prints DIMACS if that is enough, and QDIMACS if not",
    )
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.api.formulas import is_quantified

    check_destination(arguments.output, arguments.files)
    is_quantified(arguments.output)  # A wrong name is refused before the graph is read.
    graphs, query = options.graphs_and_query(arguments)
    options.open_reasoner(graphs, arguments).encode(query, arguments.output)
    return Status.YES
