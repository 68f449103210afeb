"""``kgentail rewrite``"""

from argparse import ArgumentParser, Namespace

from kgentail.cli import options
from kgentail.cli.terminal import Status, completeness, say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs_and_query(parser)
    options.add_semantics(parser, default="dl-lite")
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.api import operations

    operations.require_rewriting(arguments.semantics)
    graphs, source = options.graphs_and_query(arguments)
    text, incompleteness = operations.rewrite(options.open_logic(graphs, arguments), source)
    say(text)
    return completeness(incompleteness)
