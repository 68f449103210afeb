"""``kgentail rewrite``"""

from argparse import ArgumentParser, Namespace

from kgentail.cli import options
from kgentail.cli.terminal import Status, completeness, say
from kgentail.errors import Error


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs_and_query(parser)
    options.add_semantics(parser, default="dl-lite")
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.logics.base import Feature, logic_named, semantics_with
    from kgentail.sparql import read_query

    if Feature.REWRITING not in logic_named(arguments.semantics).features:
        able = semantics_with(Feature.REWRITING)
        raise Error(f"only the semantics {able} has first-order rewritings")
    graphs, source = options.graphs_and_query(arguments)
    logic = options.open_logic(graphs, arguments)
    text, incompleteness = logic.rewrite(*read_query(source, logic.graph))
    say(text)
    return completeness(incompleteness)
