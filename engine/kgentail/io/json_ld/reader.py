"""JSON-LD, through pyoxigraph, which has no means of fetching a context.

Its strict mode drops what JSON-LD says to ignore without a word. So a document is parsed in the
lenient mode, which shows those statements, and they are named in a warning.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from operator import attrgetter

import pyoxigraph

from kgentail.errors import Error, InputWarning
from kgentail.io import leniency, native, tokens
from kgentail.io.json_ld.contexts import Bases, with_local_contexts
from kgentail.io.json_ld.depth import check_depth
from kgentail.io.ntriples.line_parser import canonical
from kgentail.io.source.document import ANONYMOUS, Batch, Document
from kgentail.io.source.text import ParseError, decode, error_at, plain_line_ends
from kgentail.runtime import check_deadline
from kgentail.store.vocabulary import RDF
from kgentail_kernel import thresholds

_DEFAULT = str(pyoxigraph.DefaultGraph())
_DIRECTION = re.compile(r"--(ltr|rtl)$")
_EMPTY = re.compile(r"[\s,\[\]{}]*")
# The lenient mode writes IRIs and labels unchecked, and with these they could pass for other terms.
_MISLEADING = (
    r'>\s*+(?:\.\s*+[#\\]|<[^\s<>":\\]*+[:\\]|[_\\])',
    r"\\(?:u003[eE]|\\[uU])",
    r'_(?<="_):[^"\s\\]*+[^"]',
)


class _RemoteContext(Exception):
    """The document refers to a context in another one."""


def read_json_ld(document: Document) -> Iterator[Batch]:
    """The triples of all its graphs."""
    data = b"".join(document.blocks)
    # What is looked for before parsing is all ASCII, and this view of the bytes costs the least.
    view = data.decode("latin-1")
    try:
        batches = _read(data, view, document)
    except _RemoteContext:
        batches = _read_with_contexts(_text_of(data, document), document)
    if not any(len(batch.texts) for batch in batches) and not _EMPTY.fullmatch(view):
        warnings.warn(f"{document.name} states no triple", InputWarning, stacklevel=1)
    del data
    yield from native.mark_anonymous(batches, view)[0]


def _text_of(data: bytes, document: Document) -> str:
    return plain_line_ends(decode(data, document.name))


def _read_with_contexts(text: str, document: Document) -> list[Batch]:
    try:
        data = with_local_contexts(text, document).encode(errors="backslashreplace")
        batches = _read(data, data.decode("latin-1"), document)
    except _RemoteContext:
        raise Error(f"{document.name}: cannot find the context that it refers to") from None
    for texts, *_ in batches:
        for term in texts if isinstance(texts, list) else texts.texts():
            # Such a literal may have had its context written out with the others.
            if term.endswith(f"<{RDF}JSON>") and '\\"@context\\"' in term:
                raise Error(f"{document.name}: a JSON literal has a context; paste in the others")
    return batches


def _read(data: bytes, view: str, document: Document) -> list[Batch]:
    check_depth(view, document.name)
    if len(data) > thresholds.TURTLE_NATIVE_CHARACTERS and _is_plain(view, document.base):
        with suppress(ParseError, SyntaxError, ValueError, MemoryError):
            return native.on_deep_stack(lambda: _in_bulk(data, document))
    return _term_by_term(_text_of(data, document), document)


def _is_plain(view: str, base: str) -> bool:
    """Whether pyoxigraph's output can be read as it is."""
    bases = Bases(view)
    bases.replaced()
    bases.stand_in(base)
    return not bases.originals and not any(re.search(odd, view, re.ASCII) for odd in _MISLEADING)


def _parser(source: bytes | str, base: str, lenient: bool) -> pyoxigraph.QuadParser:
    return pyoxigraph.parse(source, pyoxigraph.RdfFormat.JSON_LD, base_iri=base, lenient=lenient)


def _in_bulk(data: bytes, document: Document) -> list[Batch]:
    batches = native.in_bulk(quads := _parser(data, document.base, True), document, quads=True)
    document.prefixes = dict(quads.prefixes)
    return batches


def _term_by_term(text: str, document: Document) -> list[Batch]:
    bases = Bases(text)
    text, base = bases.replaced(), bases.stand_in(document.base)

    def one_by_one(lenient: bool) -> list[str]:
        terms = _terms(quads := _parser(text, base, lenient))
        document.prefixes = {name: bases.restored(iri) for name, iri in quads.prefixes.items()}
        return list(map(bases.restored, terms)) if bases.originals else terms

    try:
        terms = native.on_deep_stack(lambda: one_by_one(lenient=True))
        texts = {term: _text(term) for term in dict.fromkeys(terms)}
        if dropped := [term for term, found in texts.items() if not found]:
            if (kept := _without(terms, set(dropped))) is None:
                kept = native.on_deep_stack(lambda: one_by_one(lenient=False))
                dropped = [term for term in texts if texts[term] != term and _is_ill_formed(term)]
                texts = {term: _text(term) for term in dict.fromkeys(kept)}
            _report(dropped, document.name, nothing_left=not kept)
            terms = kept
    except SyntaxError as failure:
        raise _error(failure, document.name) from None
    except (MemoryError, ValueError) as failure:
        raise Error(f"{document.name}: cannot read this as JSON-LD: {failure}") from None
    terms = [texts[term] or term for term in terms]
    graphs = ["" if name == _DEFAULT else name for name in terms[3::4]]
    del terms[3::4]
    return [Batch.of_quads(terms, graphs)]


def _terms(parser: pyoxigraph.QuadParser) -> list[str]:
    """The terms of the quads, four by four."""
    terms: list[str] = []
    quads = map(attrgetter("subject", "predicate", "object", "graph_name"), parser)
    while some := list(
        map(str, chain.from_iterable(islice(quads, thresholds.PARSED_TRIPLES_PER_BATCH)))
    ):
        check_deadline()
        terms += some
    return terms


def _without(terms: list[str], dropped: set[str]) -> list[str] | None:
    """The quads that have no dropped term; None if a dropped key may hold further statements."""
    quads = list(zip(*[iter(terms)] * 4, strict=True))
    described = {*terms[::4], *terms[3::4]}
    if any(predicate in dropped and value in described for _, predicate, value, _ in quads):
        return None
    return list(chain.from_iterable(filter(dropped.isdisjoint, quads)))


def _text(term: str) -> str | None:
    if term == _DEFAULT:
        return term
    if term.startswith("<_:"):  # a blank predicate, which JSON-LD has made obsolete
        return None
    if term.startswith("_:"):  # any string is a label in JSON-LD, but not in N-Triples
        return term if canonical(term) else f"{ANONYMOUS}:{term}"
    return canonical(_DIRECTION.sub("", term))


def _is_ill_formed(term: str, lenient: bool = False) -> bool:
    with leniency.trial(lenient):
        return not _text(term)


def _report(dropped: list[str], name: str, nothing_left: bool) -> None:
    names = ", ".join(tokens.quoted(term.strip("<>")) for term in dropped[:5])
    cause = (
        f"JSON-LD ignores what is said with {names}"
        f"{f' and {len(dropped) - 5} more' if len(dropped) > 5 else ''}: a key must expand to "
        "an absolute IRI, and IRIs and language tags must be well formed"
    )
    if any(not _is_ill_formed(term, lenient=True) for term in dropped):
        cause += f"; {leniency.OPTION} mends IRIs and language tags, unless an ignored key nests"
    if not nothing_left:
        warnings.warn(f"{name}: {cause}", InputWarning, stacklevel=1)
    elif "<graphs>" in dropped:
        raise Error(f"{name}: this is OBO Graphs JSON, not JSON-LD; give the .obo or .owl file")
    else:
        raise Error(f"{name}: no triple comes from this JSON. {cause}")


def _error(failure: SyntaxError, name: str) -> Exception:
    cause = re.sub("^Parser error [^:]*: ", "", failure.msg)
    if re.search("LoadDocumentCallback|remote context", cause, re.IGNORECASE):
        return _RemoteContext()
    if failure.lineno and failure.offset:
        return error_at(name, failure.lineno, failure.offset, cause)
    return Error(f"{name}: {cause}")
