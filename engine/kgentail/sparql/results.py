"""Rows as text: a table to read, and the W3C's CSV, TSV, JSON and XML result formats.

Each different term is spelled once, and rows are put together in bulk.
"""

import json
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np

from kgentail.errors import Error
from kgentail.io.output import CONTROL, printable
from kgentail.io.writer import Cells, interleave, spell
from kgentail.sparql.algebra import UNBOUND
from kgentail.sparql.evaluation.answering import Solutions
from kgentail.store.graph import Graph
from kgentail.store.terms import spelling
from kgentail.store.terms.abbreviations import Abbreviations
from kgentail_kernel.arrays import Ids

_WIDEST_COLUMN = 80
_PLAIN = re.compile(r'[<"]\w[^\\,&<>"\x7f-\x9f\u202a-\u2069]*+[>"]')
_FORMULA = re.compile(r"\s*[-+=@]|[\t\r]")
_QUOTED_IN_CSV = re.compile('[",\r\n]')
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPED_IN_XML = re.compile(f'[&<>"\t\n]|{CONTROL.pattern}')
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_XML = '<?xml version="1.0"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'


class NotWritable(Error):
    """The chosen format cannot hold the result."""


def boolean(answer: bool, syntax: str) -> str:
    """The result of an ASK."""
    word = str(answer).lower()
    return {
        "json": f'{{"head": {{}}, "boolean": {word}}}\n',
        "xml": f"{_XML}<head/>\n<boolean>{word}</boolean>\n</sparql>\n",
    }.get(syntax, f"{word}\n")


def rows(found: Solutions, graph: Graph, syntax: str, terminal: bool) -> Iterator[str]:
    """The result of a SELECT, in pieces. Only CSV, away from a terminal, has control characters."""
    if syntax == "csv":
        return _csv(found, graph, printable if terminal else str)
    writer = {"table": _table, "tsv": _tsv, "json": _json, "xml": _xml}[syntax]
    return map(printable, writer(found, graph))


def _cells(column: Ids, graph: Graph, render: Callable[[list[str]], list[str]]) -> Cells:
    """``render`` maps the texts of terms to cells; an unbound cell is empty."""

    def strings(terms: Ids) -> list[str]:
        unbound = int(len(terms) and terms[0] == UNBOUND)
        return [""] * unbound + render(graph.terms.texts(terms[unbound:]))

    return spell(column, strings)


def _framed(render: Callable[[str], str]) -> Callable[[list[str]], list[str]]:
    """``render`` for many texts. Most need no escape, and just get the frame that a sample got."""
    frames = {
        quotes[0]: render(quotes.replace(" ", "SAMPLE")).rsplit("SAMPLE", 1)
        for quotes in ("< >", '" "')
    }
    return lambda texts: [
        text[1:-1].join(frames[text[0]]) if plain else render(text)
        for text, plain in zip(texts, map(_PLAIN.fullmatch, texts), strict=True)
    ]


def _lines(columns: Sequence[Cells], between: str, end: str, length: int) -> Iterator[str]:
    parts = [part for column in columns for part in (between, column)]
    return interleave([*parts[1:], end], length)


def _tsv(found: Solutions, graph: Graph) -> Iterator[str]:
    yield "\t".join(f"?{name}" for name in found.names) + "\n"
    columns = [_cells(column, graph, list) for column in found.rows.T]
    yield from _lines(columns, "\t", "\n", len(found.rows))


def _is_number(text: str) -> bool:
    from kgentail.functions.operands import NUMBER, operand

    return operand(text).space == NUMBER and "INF" not in text


def _csv(found: Solutions, graph: Graph, clean: Callable[[str], str]) -> Iterator[str]:
    def field(text: str) -> str:
        value = text if text[0] == "_" else _described(text)[1]
        if _FORMULA.match(value) and not _is_number(text):
            value = "'" + value
        value = clean(value)
        return '"' + value.replace('"', '""') + '"' if _QUOTED_IN_CSV.search(value) else value

    columns = [_cells(column, graph, _framed(field)) for column in found.rows.T]
    if len(columns) == 1:  # readers skip an empty line
        columns[0][columns[0] == ""] = '""'
    yield ",".join(found.names) + "\r\n"
    yield from _lines(columns, ",", "\r\n", len(found.rows))


def _described(text: str) -> tuple[str, str, dict[str, str]]:
    """The kind, the value and the attributes of a term, as JSON and XML both name them."""
    if text[0] != '"':
        return ("uri", spelling.parse_iri(text), {}) if text[0] == "<" else ("bnode", text[2:], {})
    lexical, datatype, language = spelling.parse_literal(text)
    attributes = {"xml:lang": language} if language else {"datatype": datatype}
    return "literal", lexical, {} if datatype == spelling.STRING else attributes


def _json(found: Solutions, graph: Graph) -> Iterator[str]:
    quote = json.encoder.encode_basestring

    def term(text: str) -> str:
        kind, value, attributes = _described(text)
        more = "".join(f', "{key}": {quote(given)}' for key, given in attributes.items())
        return f'"{kind}", "value": {quote(value)}{more}'

    def members(name: str, column: Ids) -> Cells:
        start = f'{quote(name)}: {{"type": '
        return _cells(column, graph, _framed(lambda text: f"{start}{term(text)}}}"))

    length, bound = len(found.rows), found.rows != UNBOUND
    commas = np.array(["", ", "], np.object_)[(bound & (bound.cumsum(axis=1) > 1)).astype(int)]
    columns = map(members, found.names, found.rows.T)
    ends = np.full(length, "},\n", np.object_)
    ends[-1:] = "}\n"
    yield f'{{"head": {{"vars": {json.dumps(found.names)}}}, "results": {{"bindings": [\n'
    yield from interleave(["{", *chain(*zip(commas.T, columns, strict=True)), ends], length)
    yield "]}}\n"


def _xml_escape(text: str) -> str:
    return _ESCAPED_IN_XML.sub(_xml_reference, text)


def _xml_reference(found: re.Match[str]) -> str:
    return _ENTITIES.get(found[0]) or f"&#{ord(found[0])};"


def _xml(found: Solutions, graph: Graph) -> Iterator[str]:
    def term(text: str) -> str:
        if "\\" in text and _NOT_IN_XML.search(spelling.unescape(text)):
            raise NotWritable(
                f"XML cannot hold a character of {text[:80]}; use --format json or tsv"
            )
        kind, value, attributes = _described(text)
        more = "".join(f' {key}="{_xml_escape(given)}"' for key, given in attributes.items())
        return f"<{kind}{more}>{_xml_escape(value)}</{kind}>"

    def bindings(name: str, column: Ids) -> Cells:
        start = f'<binding name="{name}">'
        return _cells(column, graph, _framed(lambda text: f"{start}{term(text)}</binding>"))

    columns = list(map(bindings, found.names, found.rows.T))
    variables = "".join(f'<variable name="{name}"/>' for name in found.names)
    yield f"{_XML}<head>{variables}</head>\n<results>\n"
    yield from interleave(["<result>", *columns, "</result>\n"], len(found.rows))
    yield "</results>\n</sparql>\n"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        (unicodedata.east_asian_width(sign) in "WF") + (not unicodedata.combining(sign))
        for sign in printable(text)
    )


def _table(found: Solutions, graph: Graph) -> Iterator[str]:
    shorten = Abbreviations(graph.prefixes).shortest
    headings: list[str] = []
    rules: list[str] = []

    def padded(terms: Ids) -> list[str]:
        unbound = [""] * (UNBOUND in terms[:1])
        texts = graph.terms.texts(terms[len(unbound) :])
        cells = [f"?{found.names[len(rules)]}", *unbound, *map(shorten, texts)]
        widths = list(map(len if "".join(cells).isascii() else _width, cells))
        rules.append("-" * min(max(widths), _WIDEST_COLUMN))
        if len(rules) < len(found.names):
            room = len(rules[-1])
            cells = [cell + " " * (room - used) for cell, used in zip(cells, widths, strict=True)]
        headings.append(cells[0])
        return cells[1:]

    columns = [spell(column, padded) for column in found.rows.T]
    yield f"{'  '.join(headings)}\n{'  '.join(rules)}\n"
    ragged = (found.rows[:, -1:] == UNBOUND).any()
    for piece in _lines(columns, "  ", "\n", len(found.rows)):
        yield "\n".join(line.rstrip(" ") for line in piece.split("\n")) if ragged else piece
