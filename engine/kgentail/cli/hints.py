"""What the command adds to a "not entailed" or an empty answer."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING

from kgentail.cli.terminal import say
from kgentail.query import Atom

if TYPE_CHECKING:
    from kgentail.logics.base import Logic
    from kgentail.sparql.algebra import ParsedQuery
    from kgentail.store.graph import Graph


def point_out_misspellings(graph: "Graph", atoms: Iterable[Atom], arguments: Namespace) -> None:
    """Print the likely misspellings in a query with these atoms."""
    from kgentail.cli.misspellings import misspellings

    sys.stdout.flush()
    for hint in () if arguments.quiet else misspellings(graph, atoms):
        say(f"hint: {hint}", file=sys.stderr)


def point_out_schema_elsewhere(logic: "Logic", parsed: "ParsedQuery", arguments: Namespace) -> None:
    """Say so if the query has GRAPH, and the schema stands outside the graphs that it asks."""
    from kgentail.sparql.evaluation.datasets import schema_elsewhere

    if not arguments.quiet and (hint := schema_elsewhere(logic, parsed)):
        sys.stdout.flush()
        say(f"hint: {hint}", file=sys.stderr)
