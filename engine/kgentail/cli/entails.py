"""``kgentail entails``"""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

import kgentail
from kgentail.cli import options
from kgentail.cli.hints import point_out_misspellings, point_out_schema_elsewhere
from kgentail.cli.terminal import Status, say
from kgentail.errors import Error, UndecidedError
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
    group.add_argument("--certificate", metavar="FILE", help="write a proof for verify")
    group.add_argument(
        "--model", metavar="FILE", help="after a no, write a countermodel as Turtle or N-Triples"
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
            "reason": _reason(result, arguments),
        }
        if arguments.stats:
            fields["stats"] = result.stats
            fields["route"] = result.route
        try:
            if arguments.explain:
                fields["explanation"] = None  # which it stays if the time runs out
                fields["explanation"] = result.explain()
        finally:
            print(json.dumps(fields))
    else:
        say(result.verdict.value)
        if reason := _reason(result, arguments):
            say(f"reason: {reason}")
        if result.verdict is not Verdict.UNKNOWN:
            say(f"method: {result.method}")
            if arguments.explain:
                sys.stdout.flush()
                say(f"\n{result.explain()}")
    if result.verdict is Verdict.NOT_ENTAILED and (grounds := result._grounds):
        point_out_misspellings(grounds.logic.graph, grounds.parsed.atoms, arguments)
        point_out_schema_elsewhere(grounds.logic, grounds.parsed, arguments)
    if arguments.draw is not None:
        result.draw(arguments.draw)
    if arguments.certificate is not None:
        result.write_certificate(arguments.certificate)
    if arguments.model is not None:
        _write_model(result, arguments)
    return _STATUS[result.verdict]


def _reason(result: "kgentail.Result", arguments: Namespace) -> str | None:
    """Of a graph's clashes, the one that is explained, if there is time to find that."""
    if arguments.explain and result.method == "inconsistency":
        with suppress(UndecidedError), result._evidence("explanation", None) as grounds:
            return f"the graph is inconsistent: {grounds.explanation.clash}"
    return result.reason


def _write_model(result: "kgentail.Result", arguments: Namespace) -> None:
    """Where there is no model to write, say so. The status stays that of the verdict."""
    from kgentail.io.writer import write_triples

    sys.stdout.flush()
    if result.verdict is Verdict.ENTAILED:
        say("no countermodel: the query is entailed", file=sys.stderr)
        return
    try:
        with result._countermodel(None) as (triples, graph):
            write_triples(triples, graph, arguments.model, arguments.files)
    except UndecidedError as absence:
        say(str(absence), file=sys.stderr)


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
    if arguments.model is not None:
        from kgentail.io.writer import check_output

        check_output(arguments.model)
        if arguments.model == "-":
            raise Error("--model needs a file: standard output holds the verdict")
    given = {
        "--draw": arguments.draw,
        "--certificate": arguments.certificate,
        "--model": arguments.model,
    }
    paths = [path for path in given.values() if path is not None]
    if len(set(map(os.path.realpath, paths))) < len(paths):
        flags = " and ".join(flag for flag, path in given.items() if path is not None)
        raise Error(f"{flags} name the same file")
    for path in paths:
        check_destination(path, arguments.files)
