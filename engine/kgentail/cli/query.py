"""``kgentail query``"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace

from kgentail.cli import options
from kgentail.cli.hints import point_out_misspellings, point_out_schema_elsewhere
from kgentail.cli.terminal import Status, completeness
from kgentail.errors import Error, UndecidedError
from kgentail.io.output import writing
from kgentail.reasons import Stopped
from kgentail.runtime import keeping_partial_results, without_deadline


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs_and_query(parser)
    parser.add_argument(
        "--format",
        choices=("table", "csv", "tsv", "json", "xml"),
        default="table",
        help="how to print rows (default: table); CONSTRUCT and DESCRIBE print N-Triples",
    )
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.io.writer import n_triples
    from kgentail.sparql import read_sparql, results
    from kgentail.sparql.evaluation.answering import answer

    graphs, source = options.graphs_and_query(arguments)
    logic = options.open_logic(graphs, arguments)
    parsed = read_sparql(source, logic.graph)
    if parsed.gives_triples and arguments.format != "table":
        raise Error(f"{parsed.form} gives triples, which --format {arguments.format} cannot hold")
    with keeping_partial_results():
        found = answer(logic, parsed)
    graph = replace(logic.graph, prefixes=logic.graph.prefixes | parsed.prefixes)
    pieces: Iterable[str]
    with without_deadline(), writing(None) as stream:
        if parsed.form == "SELECT":
            pieces = results.rows(found, graph, arguments.format, sys.stdout.isatty())
        elif parsed.gives_triples:
            pieces = n_triples(found.rows, graph)
        elif found.incompleteness is None:
            pieces = [results.boolean(len(found.rows) > 0, arguments.format)]
        else:
            raise UndecidedError(found.incompleteness)
        stream.writelines(piece.encode() for piece in pieces)
    is_empty = not len(found.rows) and not isinstance(found.incompleteness, Stopped)
    if is_empty and parsed.dataset is None:
        point_out_misspellings(graph, parsed.atoms, arguments)
    if is_empty:
        point_out_schema_elsewhere(logic, parsed, arguments)
    return completeness(found.incompleteness)
