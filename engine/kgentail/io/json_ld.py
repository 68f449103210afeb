"""JSON-LD, through pyoxigraph, which has no means of fetching a context."""

import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from operator import attrgetter

import pyoxigraph

from kgentail.errors import Error, InputWarning
from kgentail.io import native, tokens
from kgentail.io.ntriples.line_parser import canonical
from kgentail.io.source.document import ANONYMOUS, Batch, Document
from kgentail.io.source.text import error_at
from kgentail.runtime import check_deadline, enforce, limit
from kgentail_kernel import thresholds

_REMOTE = re.compile(r'"@(?:context|import)"\s*:\s*\[?\s*"([^"]*)"')
_DEFAULT = str(pyoxigraph.DefaultGraph())
_DIRECTION = re.compile(r"--(ltr|rtl)$")


def read_json_ld(document: Document) -> Iterator[Batch]:
    """The triples of all its graphs. What JSON-LD says to ignore is named in a warning."""
    text = document.read()
    _check_depth(text, document.name)
    # The lenient mode shows what the strict one drops without a word.
    terms = native.on_deep_stack(lambda: _parse(text, document, lenient=True))
    texts = {term: _text(term) for term in dict.fromkeys(terms)}
    if dropped := [term for term, found in texts.items() if not found]:
        names = ", ".join(tokens.quoted(term.strip("<>")) for term in dropped[:5])
        warnings.warn(
            f"{document.name}: JSON-LD ignores what is said with {names}"
            f"{f' and {len(dropped) - 5} more' if len(dropped) > 5 else ''}: a key must expand to "
            "an absolute IRI, and IRIs and language tags must be well formed",
            InputWarning,
            stacklevel=1,
        )
        terms = native.on_deep_stack(lambda: _parse(text, document, lenient=False))
        texts = {term: _text(term) for term in dict.fromkeys(terms)}
    terms = [texts[term] or term for term in terms]
    graphs = ["" if name == _DEFAULT else name for name in terms[3::4]]
    del terms[3::4]
    yield from native.mark_anonymous([Batch.of_quads(terms, graphs)], text)


def _check_depth(text: str, name: str) -> None:
    native.check_nesting(text, tokens.STRING, "[{", name, "json-depth")
    # A context may also define each term by the next, and the parser follows the chain down.
    if text.count(":") > limit("nesting-depth"):
        keys, mentioned = set(), set()
        for string, colon in set(re.findall(rf"({tokens.STRING})(\s*:)?", text)):
            if colon:
                keys.add(string[1:-1])
            if not colon or ":" in string:
                mentioned.add(string[1:-1].partition(":")[0])
        enforce("nesting-depth", len(keys & mentioned), f"{name}: the chain of definitions")


def _parse(text: str, document: Document, lenient: bool) -> list[str]:
    terms: list[str] = []
    try:
        parser = pyoxigraph.parse(
            text, pyoxigraph.RdfFormat.JSON_LD, base_iri=document.base, lenient=lenient
        )
        quads = map(attrgetter("subject", "predicate", "object", "graph_name"), parser)
        while some := list(
            map(str, chain.from_iterable(islice(quads, thresholds.PARSED_TRIPLES_PER_BATCH)))
        ):
            check_deadline()
            terms += some
    except SyntaxError as failure:
        raise _error(failure, text, document.name) from None
    except (MemoryError, ValueError) as failure:
        raise Error(f"{document.name}: cannot read this as JSON-LD: {failure}") from None
    document.prefixes = dict(parser.prefixes)
    return terms


def _text(term: str) -> str | None:
    if term == _DEFAULT:
        return term
    if term.startswith("<_:"):  # a blank predicate, which JSON-LD has made obsolete
        return None
    if term.startswith("_:"):  # any string is a label in JSON-LD, but not in N-Triples
        return term if canonical(term) else f"{ANONYMOUS}:{term}"
    return canonical(_DIRECTION.sub("", term))


def _error(failure: SyntaxError, text: str, name: str) -> Error:
    cause = re.sub("^Parser error [^:]*: ", "", failure.msg)
    if "LoadDocumentCallback" in cause:
        remote = _REMOTE.search(text)
        context = f"the context {tokens.quoted(remote[1])}" if remote else "a context"
        cause = f"{context} is in another document, and nothing is fetched; paste it into the file"
    if failure.lineno and failure.offset:
        return error_at(name, failure.lineno, failure.offset, cause)
    return Error(f"{name}: {cause}")
