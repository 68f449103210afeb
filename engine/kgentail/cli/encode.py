"""``kgentail encode``"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kgentail.cli import options
from kgentail.cli.terminal import Status
from kgentail.errors import Error
from kgentail.io.output import check_destination, writing
from kgentail.lab.export import export

_QUANTIFIED = {".cnf": False, ".dimacs": False, ".qdimacs": True}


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
    output, suffix = arguments.output, Path(arguments.output).suffix.lower()
    check_destination(output, arguments.files)
    if output != "-" and suffix not in _QUANTIFIED:
        raise Error(f"{output}: the name must end in .cnf or .qdimacs")
    graphs, query = options.graphs_and_query(arguments)
    logic = options.open_logic(graphs, arguments)
    write = export(logic, query, arguments.semantics, _QUANTIFIED.get(suffix))
    with writing(output, arguments.files) as stream:
        write(stream)
    return Status.YES
