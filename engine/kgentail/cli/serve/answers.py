"""The reasoning behind a request. This runs in a worker."""

import json
import warnings
from base64 import b64encode
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache

from kgentail import sparql
from kgentail.api.classification.taxonomy import classify
from kgentail.api.classification.views import Views
from kgentail.cli.alarm import alarm
from kgentail.cli.serve import negotiation
from kgentail.cli.serve.messages import Reply, Request, header_text, incomplete, refusal, unknown
from kgentail.errors import Error, InputWarning, UndecidedError
from kgentail.evidence.render import dot, text
from kgentail.io.writer import n_triples, turtle
from kgentail.logics.base import Logic
from kgentail.runtime import Expired, limit, phase, running
from kgentail.sparql import results
from kgentail.sparql.algebra import UNBOUND, Dataset, ParsedQuery
from kgentail.sparql.evaluation.answering import Solutions, answer
from kgentail.sparql.explain import explain
from kgentail.sparql.syntax.parser import parse
from kgentail.store.graph import Graph
from kgentail.verdict import Verdict

_ROWS_ON_THE_PAGE = 1_000


def prepare(logic: Logic) -> str | None:
    """Do once, for all workers, the work that any query needs. Returns any clash."""
    if clash := logic.consistency().clash:
        return clash
    with logic.new_scratch().entered():
        answer(
            logic, parse("SELECT ?x { ?x a <urn:kgentail:none> FILTER(true) }", None, logic.graph)
        )
    return None


def respond(logic: Logic, request: Request, seconds: float) -> Reply:
    """The reply to a request, whatever goes wrong."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        try:
            with (
                running(seconds, {"memory": limit("memory")}) as run,
                alarm(run),
                logic.new_scratch().entered(),
                phase("request"),
            ):
                reply = _reply(logic, request)
        except (Expired, UndecidedError, MemoryError) as stop:
            reply = unknown(str(stop) or "ran out of memory")
        except Error as failure:
            reply = refusal(400, str(failure))
        except Exception as failure:
            reply = refusal(500, f"internal error: {type(failure).__name__}: {failure}")
    if notes := dict.fromkeys(
        str(each.message) for each in caught if each.category is InputWarning
    ):
        reply.headers["Kgentail-Warning"] = header_text("; ".join(notes))
    return reply


def _reply(logic: Logic, request: Request) -> Reply:
    if request.kind == "hierarchy":
        return _json(_hierarchy(logic))
    # The parser alone sees the text, so that it is never taken for a path. The base is the
    # endpoint's, so that no answer shows a folder of this machine.
    parsed = parse(request.text, None, logic.graph, request.base)
    graph = replace(logic.graph, prefixes=logic.graph.prefixes | parsed.prefixes)
    if request.kind == "page":
        return _json(
            _verdict(logic, parsed) if parsed.form == "ASK" else _table(logic, parsed, graph)
        )
    if request.default_graphs or request.named_graphs:
        parsed = replace(parsed, dataset=Dataset(request.default_graphs, request.named_graphs))
    offered = negotiation.TRIPLES if parsed.gives_triples else negotiation.ROWS
    if (media_type := negotiation.choose(request.accept, offered)) is None:
        return refusal(406, negotiation.not_acceptable(offered))
    found = answer(logic, parsed)
    if parsed.form == "ASK" and found.incompleteness is not None:
        return unknown(found.incompleteness)
    try:
        body = _serialised(parsed, found, graph, media_type)
    except results.NotWritable:
        return refusal(406, f"these results cannot be written as {media_type}; accept another type")
    return Reply(200, body, media_type, incomplete(found.incompleteness))


def _serialised(parsed: ParsedQuery, found: Solutions, graph: Graph, media_type: str) -> bytes:
    if parsed.form == "ASK":
        return results.boolean(len(found.rows) > 0, negotiation.ROWS[media_type]).encode()
    if parsed.form == "SELECT":
        return _bytes(results.rows(found, graph, negotiation.ROWS[media_type], terminal=False))
    if media_type in ("text/turtle", "text/n3"):
        return _bytes(turtle(found.rows, graph))
    lines = _bytes(n_triples(found.rows, graph))
    if media_type in ("application/n-triples", "text/plain"):
        return lines
    try:
        return negotiation.translate(lines, media_type)
    except (SyntaxError, ValueError, OSError) as failure:
        raise results.NotWritable(
            f"these triples cannot be written as {media_type}: {failure}"
        ) from None


def _bytes(pieces: Iterable[str]) -> bytes:
    return b"".join(piece.encode(errors="backslashreplace") for piece in pieces)


def _json(content: dict[str, object]) -> Reply:
    return Reply(200, json.dumps(content).encode(), "application/json")


def _table(logic: Logic, parsed: ParsedQuery, graph: Graph) -> dict[str, object]:
    found = answer(logic, parsed)
    shown = found.rows[:_ROWS_ON_THE_PAGE].tolist()
    return {
        "columns": found.names if parsed.form == "SELECT" else ("subject", "predicate", "object"),
        "rows": [["" if term == UNBOUND else graph.show(term) for term in row] for row in shown],
        "total": len(found.rows),
        "reason": found.incompleteness,
    }


def _verdict(logic: Logic, parsed: ParsedQuery) -> dict[str, object]:
    query, decision = sparql.decide(logic, parsed)
    found: dict[str, object] = {"verdict": decision.verdict.value, "reason": decision.reason}
    if decision.verdict is not Verdict.UNKNOWN:
        found |= {"method": decision.method, "explanation": "No explanation was found in time."}
        with suppress(Expired, UndecidedError):  # The verdict stands without its evidence.
            explanation = explain(logic, parsed, query, decision)
            found["explanation"] = text.write(explanation)
            if dot.can_render():
                picture = dot.draw(explanation, decision.verdict.value, "svg")
                found["picture"] = f"data:image/svg+xml;base64,{b64encode(picture).decode()}"
    return found


@cache
def _hierarchy(logic: Logic) -> dict[str, object]:
    taxonomy = classify(logic)
    views = Views(logic, taxonomy)
    return {
        "unsatisfiable": sorted(map(views.name, taxonomy.unsatisfiable.tolist())),
        "titles": {node: " = ".join(names) for node, names in views.titles.items()},
        "names": {node: logic.graph.show(node) for node in views.titles},
        "children": {
            "top" if node is None else node: below for node, below in views.children.items()
        },
        "inferred": [f"{node} {parent}" for node, parent in views.inferred],
        "reason": taxonomy.incompleteness,
    }
