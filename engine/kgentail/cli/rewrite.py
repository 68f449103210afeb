"""``kgentail rewrite``"""

from argparse import ArgumentParser, Namespace
from typing import cast

from kgentail.cli import options
from kgentail.cli.terminal import Status, completeness, say
from kgentail.errors import Error


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs_and_query(parser)
    options.add_semantics(parser, default="dl-lite")
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.logics.owl.dl_lite.logic import DlLite
    from kgentail.sparql import read_query

    if arguments.semantics != "dl-lite":
        raise Error("only the semantics dl-lite has first-order rewritings")
    graphs, source = options.graphs_and_query(arguments)
    logic = cast(DlLite, options.open_logic(graphs, arguments))
    text, incompleteness = logic.rewrite(*read_query(source, logic.graph))
    say(text)
    return completeness(incompleteness)
