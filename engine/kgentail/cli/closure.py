"""``kgentail closure``"""

from argparse import ArgumentParser, Namespace

from kgentail.cli import options
from kgentail.cli.terminal import Status, completeness
from kgentail.runtime import keeping_partial_results, without_deadline


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs(parser)
    options.add_triples_output(parser)
    parser.add_argument(
        "--all", action="store_true", help="include tautologies, such as x a rdfs:Resource"
    )
    parser.add_argument("--new", action="store_true", help="only the triples that the input lacks")
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.api.operations import closure
    from kgentail.io.writer import check_output, write_triples

    check_output(arguments.output, arguments.files)
    logic = options.open_logic(arguments.files, arguments)
    with keeping_partial_results():
        found = closure(logic, tautologies=arguments.all, new=arguments.new)
    with without_deadline():
        write_triples(found.rows, logic.graph, arguments.output, arguments.files)
    return completeness(found.incompleteness)
