"""The arguments that several subcommands share."""

import math
import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kgentail.errors import Error
from kgentail.logics import SEMANTICS
from kgentail.memory import default_limit
from kgentail_kernel.thresholds import DEFAULT_LIMITS

if TYPE_CHECKING:
    from kgentail.api.reasoner import Reasoner
    from kgentail.logics.base import Logic


def add_graphs(parser: ArgumentParser) -> None:
    """``GRAPH...``"""
    parser.add_argument("files", nargs="+", metavar="GRAPH", help="RDF files; - is standard input")


def add_graphs_and_query(parser: ArgumentParser) -> None:
    """``GRAPH... (QUERY | -q TEXT)``"""
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="the graphs, then the query (SPARQL or RDF) unless -q gives it; - is standard input",
    )
    parser.add_argument(
        "-q", "--query", action="append", metavar="TEXT", help="the query, as SPARQL text"
    )


def add_triples_output(parser: ArgumentParser) -> None:
    """``[-o FILE]``, for a command that writes RDF."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="Turtle if it ends in .ttl, else N-Triples (default: N-Triples on standard output)",
    )


def add_semantics(parser: ArgumentParser, default: str = "rkg") -> None:
    """The choice of logic and solver."""
    group = parser.add_argument_group("reasoning")
    group.add_argument(
        "-s",
        "--semantics",
        default=default,
        metavar="NAME",
        help=f"{', '.join(SEMANTICS)} (default: {default})",
    )
    group.add_argument(
        "--solver",
        default="auto",
        metavar="NAME",
        help="auto (default), refinement, enumeration, depqbf, rareqs, qute, caqe or qfun",
    )
    group.add_argument(
        "--datatypes",
        default="",
        metavar="LIST",
        help="datatypes that rdf and rdfs recognise: IRIs or prefixed names with commas, or all",
    )
    group.add_argument(
        "--unique-names", action="store_true", help="assume that different names differ"
    )
    group.add_argument(
        "--ignore-unsupported",
        action="store_true",
        help="answer for the axioms within the logic, as if the others were not there",
    )
    group.add_argument(
        "--polynomial",
        action="store_true",
        help="use only polynomial methods; what they leave open is unknown or incomplete",
    )
    group.add_argument(
        "--disable",
        action="append",
        metavar="NAME",
        help="switch a technique off, or all of them; --stats shows those that ran",
    )


def add_running(parser: ArgumentParser, each_request: float | None = None) -> None:
    """Reading, limits and reporting, which ``main`` applies around the subcommand.

    A server gives ``each_request`` a default time, and applies ``--timeout`` to those itself.
    """
    parser.set_defaults(default_limits={"memory": default_limit()})
    group = parser.add_argument_group("running")
    group.add_argument("--input-format", metavar="NAME", help="the graphs' syntax, if not detected")
    group.add_argument(
        "--catalog",
        metavar="PATH",
        help="an XML catalog or a folder, in which to find imports and JSON-LD contexts",
    )
    group.add_argument(
        "--named",
        action="append",
        type=_named_graph,
        metavar="IRI=FILE",
        help="a named graph that is not part of the default graph",
    )
    group.add_argument(
        "--lenient", action="store_true", help="read common mistakes of other tools, with a warning"
    )
    group.add_argument(
        "--timeout",
        dest="time_limit" if each_request is None else "request_seconds",
        default=each_request,
        type=seconds,
        metavar="SECONDS",
        help="give up with 'unknown' after this long"
        + ("" if each_request is None else f", for each request (default: {each_request:g})"),
    )
    group.add_argument(
        "--limit",
        dest="limits",
        action="append",
        type=_limit,
        metavar="NAME=N",
        help=f"change a limit: {', '.join(DEFAULT_LIMITS)}",
    )
    group.add_argument("--stats", action="store_true", help="show time by phase and formula size")
    group.add_argument("--verbose", action="store_true", help="log what the engine does")
    group.add_argument("--quiet", action="store_true", help="show no warnings and no progress")


def seconds(text: str) -> float:
    """Parse a duration."""
    value = float(text)
    if not 0 <= value < math.inf:
        raise ArgumentTypeError(f"'{text}' is not a number of seconds")
    return value


def _limit(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    if not value.isdecimal():
        raise ArgumentTypeError(f"'{text}' is not NAME=N with a whole number N")
    return name, int(value)


def _named_graph(text: str) -> tuple[str, str]:
    """An IRI and a path may both hold ``=``, so the split is the first that leaves a file."""
    splits = [(text[: sign.start()], text[sign.end() :]) for sign in re.finditer("=", text)]
    if not splits or not all(splits[-1]):
        raise ArgumentTypeError(f"'{text}' is not IRI=FILE")
    return next((split for split in splits if os.path.exists(split[1])), splits[-1])


def graphs_and_query(arguments: Namespace) -> tuple[list[str], str | Path]:
    """The graph files, and the query as text or as a path."""
    if arguments.query is not None:
        text, *others = arguments.query
        if others:
            raise Error("give -q once: one query is answered at a time")
        if "{" not in text and not re.search(r"(?i)\bDESCRIBE[\s<?$]", text):
            raise Error("-q takes SPARQL text, such as 'ASK { ?s ?p ?o }'; a file needs no -q")
        if re.search("[\udc80-\udcff]", text):  # what Python makes of a byte that it cannot decode
            raise Error(f"the text after -q is not valid {sys.getfilesystemencoding()}")
        return arguments.files, text
    *graphs, query = arguments.files
    if not graphs:
        raise Error("give a query after the graph, as a file or with -q TEXT")
    if query == "-" and "-" in graphs:
        raise Error("standard input can hold the graph or the query, not both")
    if "{" in query and not os.path.exists(query):
        raise Error(f"{query}: no such file; to give the query as text, put -q before it")
    return graphs, Path(query)


def reasoner_options(arguments: Namespace) -> dict[str, Any]:
    """The keyword arguments of ``Reasoner``."""
    names = "semantics solver datatypes unique_names ignore_unsupported"
    chosen = {name: getattr(arguments, name) for name in names.split() if name in arguments}
    return chosen | reading_options(arguments)


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """The keyword arguments that say how graphs are read."""
    named: dict[str, list[str]] = {}
    for name, path in arguments.named or ():
        named.setdefault(name, []).append(path)
    given = {name: getattr(arguments, name) for name in ("input_format", "catalog", "lenient")}
    return given | {"named": named}


def open_reasoner(graphs: list[str], arguments: Namespace) -> "Reasoner":
    """Load graphs as the arguments say."""
    from kgentail.api.reasoner import Reasoner

    return Reasoner(graphs, **reasoner_options(arguments))


def open_logic(graphs: list[str], arguments: Namespace) -> "Logic":
    """Load graphs as the arguments say, for a command that works on term numbers."""
    return open_reasoner(graphs, arguments)._logic
