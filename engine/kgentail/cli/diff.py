"""``kgentail diff``"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from kgentail.cli import options
from kgentail.cli.terminal import Status, say
from kgentail.errors import Error, UndecidedError
from kgentail.runtime import Expired, phase

if TYPE_CHECKING:
    from kgentail.store.graph import Graph
    from kgentail_kernel.arrays import Ids


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="an RDF file; - is standard input")
    parser.add_argument("new", metavar="NEW", help="another")
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.comparison import compare
    from kgentail.io.loader import load_graph

    if arguments.old == arguments.new == "-":
        raise Error("standard input can hold only one of the graphs")
    try:
        old = options.open_logic([arguments.old], arguments)
        with phase("read"):
            graph = load_graph(arguments.new, arguments.input_format, old.graph.terms)
        new = type(old)(graph, old.options)
        lost, gained = compare(new, old.graph), compare(old, new.graph)
    except (Expired, UndecidedError) as stop:
        say(f"unknown\nreason: {stop}")
        return Status.UNKNOWN
    different, incompleteness = (
        len(lost.missing) or len(gained.missing),
        lost.incompleteness or gained.incompleteness,
    )
    say("different" if different else "unknown" if incompleteness else "equivalent")
    for name, logic in ((arguments.old, old), (arguments.new, new)):
        if clash := logic.consistency().clash:
            say(f"reason: {name} is inconsistent, and so entails everything: {clash}")
    if incompleteness:
        say(f"reason: {incompleteness}")
    for mark, found, logic in (("-", lost, old), ("+", gained, new)):
        _show(f"{mark} ", found.missing, logic.graph)
        _show(f"{mark}? ", found.undecided, logic.graph)
    return Status.NO if different else Status.UNKNOWN if incompleteness else Status.YES


def _show(mark: str, triples: "Ids", graph: "Graph") -> None:
    from kgentail.io.writer import interleave, spell

    s, p, o = (
        spell(column, lambda terms: [*map(graph.show, terms.tolist())]) for column in triples.T
    )
    for piece in interleave([mark, s, " ", p, " ", o, " .\n"], len(triples)):
        say(piece.removesuffix("\n"))
