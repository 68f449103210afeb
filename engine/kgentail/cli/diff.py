"""``kgentail diff``"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import TYPE_CHECKING

from kgentail.cli import options
from kgentail.cli.terminal import Status, say
from kgentail.errors import Error, UndecidedError
from kgentail.runtime import Expired

if TYPE_CHECKING:
    from kgentail.logics.base import Logic
    from kgentail.store.graph import Graph
    from kgentail_kernel.arrays import Ids


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="an RDF file; - is standard input")
    parser.add_argument("new", metavar="NEW", help="another")
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.api.differences import Diff, compared

    if arguments.old == arguments.new == "-":
        raise Error("standard input can hold only one of the graphs")
    try:
        old, new = compared(arguments.old, arguments.new, **options.reasoner_options(arguments))
    except (Expired, UndecidedError) as stop:
        say(f"unknown\nreason: {stop}")
        return Status.UNKNOWN
    found, status = Diff(old, new), Status.UNKNOWN
    with suppress(UndecidedError):
        status = Status.NO if found else Status.YES
    say({Status.YES: "equivalent", Status.NO: "different", Status.UNKNOWN: "unknown"}[status])
    for name, version in ((arguments.old, old), (arguments.new, new)):
        if clash := version.logic.consistency().clash:
            say(f"reason: {name} is inconsistent, and so entails everything: {clash}")
    if found.reason:
        say(f"reason: {found.reason}")
    for mark, version in (("-", old), ("+", new)):
        _show(f"{mark} ", version.difference.missing, version.logic)
        _show(f"{mark}? ", version.difference.undecided, version.logic)
    return status


def _show(mark: str, triples: "Ids", logic: "Logic") -> None:
    """A terminal gets an axiom in place of its triples. A script gets it as a comment on them."""
    from kgentail.comparison.parts import blank_nodes
    from kgentail.evidence.render.manchester import sentences
    from kgentail.matching.cores.parts import mentioning, parts_of
    from kgentail_kernel import arrays

    graph, names = logic.graph, logic.wording()
    if not names.as_owl:
        _show_triples(mark, triples, graph)
        return
    blanks, for_a_person = blank_nodes(graph), sys.stdout.isatty()
    plain = ~mentioning(triples, blanks)
    _show_triples(mark, triples[plain], graph)
    nested = triples[~plain]
    for _, positions in arrays.groups(parts_of(nested, blanks)):
        for sentence in sentences(names, [list(map(tuple, nested[positions].tolist()))]):
            say(f"{mark}{sentence}" if for_a_person else f"# {mark}{sentence}")
        if not for_a_person:
            _show_triples(mark, nested[positions], graph)


def _show_triples(mark: str, triples: "Ids", graph: "Graph") -> None:
    from kgentail.io.writer import interleave, spell

    s, p, o = (
        spell(column, lambda terms: [*map(graph.show, terms.tolist())]) for column in triples.T
    )
    for piece in interleave([mark, s, " ", p, " ", o, " .\n"], len(triples)):
        say(piece.removesuffix("\n"))
