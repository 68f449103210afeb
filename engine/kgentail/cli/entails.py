"""``kgentail entails``"""

import json
import os
import sys
from argparse import ArgumentParser, Namespace

import kgentail
from kgentail.cli import options
from kgentail.cli.hints import point_out_misspellings
from kgentail.cli.terminal import Status, say
from kgentail.errors import Error
from kgentail.io.output import check_destination
from kgentail.verdict import Verdict

_STATUS = {
    Verdict.ENTAILED: Status.YES,
    Verdict.NOT_ENTAILED: Status.NO,
    Verdict.UNKNOWN: Status.UNKNOWN,
}


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs_and_query(parser)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    group = parser.add_argument_group("evidence")
    group.add_argument("--explain", action="store_true", help="say why the verdict holds")
    group.add_argument("--draw", metavar="FILE", help="draw why, as .svg, .png or .dot")
    group.add_argument(
        "--certificate", metavar="FILE", help="write a proof for verify (simple and rkg only)"
    )
    options.add_semantics(parser)
    options.add_running(parser)


def run(arguments: Namespace) -> Status:
    graphs, query = options.graphs_and_query(arguments)
    _check_outputs(arguments)
    result = kgentail.entails(graphs, query, **options.reasoner_options(arguments))
    if arguments.json:
        fields: dict[str, object] = {
            "verdict": result.verdict.value,
            "semantics": result.semantics,
            "method": result.method,
            "seconds": round(result.seconds, 6),
            "reason": result.reason,
        }
        if arguments.stats:
            fields["stats"] = result.stats
        try:
            if arguments.explain:
                fields["explanation"] = None  # which it stays if the time runs out
                fields["explanation"] = result.explain()
        finally:
            print(json.dumps(fields))
    else:
        say(result.verdict.value)
        if result.reason:
            say(f"reason: {result.reason}")
        if result.verdict is not Verdict.UNKNOWN:
            say(f"method: {result.method}")
            if arguments.explain:
                sys.stdout.flush()
                say(f"\n{result.explain()}")
    if result.verdict is Verdict.NOT_ENTAILED and (grounds := result._grounds):
        point_out_misspellings(grounds.logic.graph, grounds.parsed.atoms, arguments)
    if arguments.draw is not None:
        result.draw(arguments.draw)
    if arguments.certificate is not None:
        result.write_certificate(arguments.certificate)
    return _STATUS[result.verdict]


def _check_outputs(arguments: Namespace) -> None:
    """Refuse what cannot be written, before the work that may take hours."""
    if arguments.draw is not None:
        from kgentail.evidence.render.dot import format_of

        format_of(arguments.draw)
    if arguments.certificate is not None:
        from kgentail.checker import require_certificates

        require_certificates(arguments.semantics)
        if arguments.certificate == "-":
            raise Error("--certificate needs a file: standard output holds the verdict")
    paths = [path for path in (arguments.draw, arguments.certificate) if path is not None]
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise Error("--draw and --certificate name the same file")
    for path in paths:
        check_destination(path, arguments.files)
