"""``kgentail classify``"""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from kgentail.cli import options
from kgentail.cli.consistent import explain_inconsistency, report_inconsistency
from kgentail.cli.terminal import Status, completeness, say
from kgentail.errors import Error
from kgentail.io.output import check_destination, writing
from kgentail.reasons import Stopped
from kgentail.runtime import keeping_partial_results, phase, without_deadline

if TYPE_CHECKING:
    from kgentail.logics.base import Logic


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs(parser)
    parser.add_argument(
        "--format", choices=("tree", "tsv", "json"), default="tree", help="(default: tree)"
    )
    parser.add_argument(
        "--explain", action="store_true", help="show why each unsatisfiable class is so"
    )
    parser.add_argument("--draw", metavar="FILE", help="draw the hierarchy, as .svg, .png or .dot")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the direct hierarchy as Turtle or N-Triples"
    )
    options.add_semantics(parser, default="owl-dl")
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    from kgentail.api.classification.taxonomy import classify, quick_subsumptions
    from kgentail.api.classification.views import Views
    from kgentail.io.writer import check_output, write_triples
    from kgentail.sparql.evaluation.asking import consistency

    check_output(arguments.output, arguments.files)
    check_destination(arguments.draw, arguments.files)
    image_format = None
    if arguments.draw:
        from kgentail.evidence.render.dot import format_of

        image_format = format_of(arguments.draw)
    if arguments.explain and arguments.format == "tsv":
        raise Error("a table has no room for --explain; use --format tree or json")
    logic = options.open_logic(arguments.files, arguments)
    with keeping_partial_results():
        quick_subsumptions(logic)
        clash = consistency(logic).clash
        taxonomy = None if clash else classify(logic)
    if taxonomy is None:
        return _inconsistent(logic, str(clash), arguments)
    found, is_stopped = None, isinstance(taxonomy.incompleteness, Stopped)
    if arguments.explain and not is_stopped:
        from kgentail.api.classification.causes import causes

        with phase("explanation"):
            found = causes(logic, taxonomy.unsatisfiable)
    with without_deadline():
        views = Views(logic, taxonomy)
        if arguments.output != "-":
            text: dict[str, Callable[[], Iterable[str]]] = {
                "tree": partial(views.tree, found),
                "tsv": views.table,
                "json": lambda: [views.json(found)],
            }
            lines = iter(text[arguments.format]())
            while some := list(islice(lines, 10_000)):
                say("\n".join(some))
        if arguments.output is not None:
            write_triples(views.triples(), logic.graph, arguments.output, logic.graph.files)
        if image_format:
            with phase("picture"), writing(arguments.draw, logic.graph.files) as stream:
                stream.write(views.picture(image_format))
    status = completeness(taxonomy.incompleteness)
    return Status.NO if len(taxonomy.unsatisfiable) and not is_stopped else status


def _inconsistent(logic: "Logic", clash: str, arguments: Namespace) -> Status:
    if arguments.format != "json":
        return report_inconsistency(logic, clash, arguments.explain)
    report: dict[str, object] = {"complete": True, "consistent": False, "reason": clash}
    report |= {"unsatisfiable": [], "parents": {}, "equivalents": {}}
    if arguments.explain:
        report["reason"], report["explanation"] = explain_inconsistency(logic)
    print(json.dumps(report))
    return Status.NO
