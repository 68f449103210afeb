"""``kgentail lean``"""

import sys
from argparse import ArgumentParser, Namespace

from kgentail.cli import options
from kgentail.cli.terminal import Status, completeness, say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs(parser)
    options.add_triples_output(parser)
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.api.operations import lean
    from kgentail.io.writer import check_output, write_triples

    check_output(arguments.output, arguments.files)
    logic = options.open_logic(arguments.files, arguments)
    found = lean(logic)
    write_triples(found.rows, logic.graph, arguments.output, arguments.files)
    if not arguments.quiet:
        sys.stdout.flush()
        kept = f"kept {len(found.rows):,} of {len(logic.graph.triples):,} triples"
        say(f"{kept}, equivalent under {arguments.semantics}", file=sys.stderr)
    return completeness(found.incompleteness)
