"""Contexts, rewritten in the text so that pyoxigraph reads them as JSON-LD 1.1 says."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from kgentail.errors import Error
from kgentail.io.json_ld.pruning import ContextPruner, Records
from kgentail.io.source.document import Document
from kgentail.io.source.text import error_at
from kgentail.io.tokens import SCHEME, STRING, quoted
from kgentail.runtime import check_deadline, enforce
from kgentail.store.terms.spelling import resolve

CONTEXT_KEY = re.compile(r'"@context"\s*:\s*')
_BASE = re.compile(rf'("@base"\s*:\s*)({STRING})')
_DOTTED = re.compile(rf"{SCHEME}(?:[^?#]*/)?\.\.?(?=[/?#]|$)[^?#]*")
_FREE_GROWTH = 20
"""A record's own context meets no limit while it is at most so many times as long as the record."""


class Bases:
    """pyoxigraph keeps the dot segments of a base, which RFC 3986 removes.

    They stay only in the IRI of a reference without a path, such as ``#a``. So such a base gives
    way to a stand-in within its true folder, and ``restored`` puts it back where that survives.
    """

    def __init__(self, text: str) -> None:
        self._text = text
        self.originals: dict[str, str] = {}

    def stand_in(self, base: str) -> str:
        """The base to parse with."""
        if not (dotted := _DOTTED.match(base)):
            return base
        segment = f"base-{len(self.originals)}-"
        while segment in self._text:
            segment += "-"
        self.originals[stand_in := resolve(base, segment)] = dotted[0]
        return stand_in + base[dotted.end() :]

    def replaced(self) -> str:
        """The text, with stand-ins as the values of ``@base``."""

        def replace(match: re.Match[str]) -> str:
            with suppress(ValueError):  # the parser will name the place
                if _DOTTED.match(base := json.loads(match[2])):
                    return match[1] + json.dumps(self.stand_in(base), ensure_ascii=False)
            return match[0]

        return _BASE.sub(replace, self._text) if '"@base"' in self._text else self._text

    def restored(self, term: str) -> str:
        """A parsed term without stand-ins."""
        for stand_in, original in self.originals.items():
            term = term.replace(stand_in, original)
        return term


class _Use(NamedTuple):
    """A context in the text of a document."""

    start: int
    end: int
    written: str


def with_local_contexts(text: str, document: Document) -> str:
    """The text with each context that it refers to written out. Lines keep their numbers."""
    try:
        return _rewritten(text, document)
    except json.JSONDecodeError as failure:
        raise error_at(document.name, failure.lineno, failure.colno, failure.msg) from None
    except ValueError as failure:  # a number of more digits than Python reads
        raise Error(f"{document.name}: cannot read a context: {failure}") from None
    except RecursionError:
        raise Error(f"{document.name}: a context nests too deeply") from None


def _rewritten(text: str, document: Document) -> str:
    uses, records = list(_uses(text)), Records(text)
    given = {written: json.loads(written) for written in dict.fromkeys(u.written for u in uses)}
    inliner = _Inliner(document, repeats=2)
    inlined = inliner.inlined(given)
    if not inliner.is_exact():
        # Each level of the document applies at most a property's context and a type's.
        inliner = _Inliner(document, repeats=2 * records.depth)
        inlined = inliner.inlined(given)
    pruner = ContextPruner(inlined.values())
    changed = {written for written in given if inlined[written] != given[written]}
    parts: list[str] = []
    done, seen = 0, set()
    for start, end, written in uses:
        if written in changed:
            check_deadline()
            if written in seen:
                record = records.around(start)
                spelled = json.dumps(pruner.pruned(inlined[written], record))
                inliner.grow(len(spelled) - _FREE_GROWTH * len(record))
            else:
                spelled = json.dumps(inlined[written])
            seen.add(written)
            parts += text[done:start], spelled, "\n" * written.count("\n")
            done = end
    return "".join([*parts, text[done:]])


def _uses(text: str) -> Iterator[_Use]:
    decoder, end = json.JSONDecoder(), 0
    while key := CONTEXT_KEY.search(text, end):
        check_deadline()
        _, end = decoder.raw_decode(text, key.end())
        yield _Use(key.end(), end, text[key.end() : end])


class _Recursion(Exception):
    """Scoped contexts have led back to one document as often as they may."""


class _Inliner:
    """A scoped context may name the document that defines it, which cannot be written out in full.

    So after some ``repeats`` a copy leaves out the terms that would lead to another one. Where
    that copy is applied, those terms are defined already.
    """

    def __init__(self, document: Document, repeats: int) -> None:
        self._name, self._base, self._open = document.name, document.base, document.open_context
        self._repeats = repeats
        self._sources: dict[str, tuple[Any, int]] = {}
        self._growth = 0
        self._left_out: set[str] = set()
        self._definitions: defaultdict[str, list[Any]] = defaultdict(list)
        self._resets = False

    def inlined(self, contexts: dict[str, Any]) -> dict[str, Any]:
        """The document's own contexts without references."""
        return {key: self._context(each, self._base, (), ()) for key, each in contexts.items()}

    def is_exact(self) -> bool:
        """Whether no context can take away or redefine a term that was left out of a copy."""
        return not any(self._resets or len(self._definitions[term]) > 1 for term in self._left_out)

    def grow(self, size: int) -> None:
        """Count characters towards the limit of expansion."""
        self._growth += max(size, 0)
        enforce("entity-expansion", self._growth, f"{self._name}: the expansion of contexts")

    def _context(
        self, context: Any, base: str, within: tuple[str, ...], including: tuple[str, ...]
    ) -> Any:
        """``within`` has the documents that led here; ``including``, those since the last term."""
        if isinstance(context, str):
            iri = resolve(base, context)
            if iri in including:
                raise Error(f"{self._name}: the context {quoted(iri)} includes itself")
            if within.count(iri) > self._repeats:
                raise _Recursion
            return self._context(self._load(iri), iri, (*within, iri), (*including, iri))
        if isinstance(context, list):
            parts = [self._context(part, base, within, including) for part in context]
            return [each for part in parts for each in (part if isinstance(part, list) else [part])]
        if not isinstance(context, dict):
            self._resets = True
            return context
        self._resets |= "@propagate" in context
        inlined: dict[str, Any] = {}
        for key, value in context.items():
            if value not in self._definitions[key]:
                self._definitions[key].append(value)
            if isinstance(value, dict) and "@context" in value:
                try:
                    scoped = self._context(value["@context"], base, within, ())
                    inlined[key] = value | {"@context": scoped}
                except _Recursion:
                    self._left_out.add(key)
            elif not (within and key == "@base"):  # only the document itself may set its base
                inlined[key] = value
        if not isinstance(inlined.get("@import"), str):
            return inlined
        imported = self._context(reference := inlined.pop("@import"), base, within, including)
        if not isinstance(imported, dict):
            raise Error(f"{self._name}: @import needs one context, and {quoted(reference)} is not")
        return imported | inlined

    def _load(self, iri: str) -> Any:
        if iri not in self._sources:
            self._sources[iri] = self._read(iri)
        context, size = self._sources[iri]
        self.grow(size)
        return context

    def _read(self, iri: str) -> tuple[Any, int]:
        if not (source := self._open and self._open(iri)):
            remedy = "add it to the catalog" if self._open else "name its file with --catalog"
            raise Error(
                f"{self._name}: the context {quoted(iri)} is in another document, and nothing is "
                f"fetched; {remedy}, or paste it into the file"
            )
        try:
            content = json.loads(text := source.read())
        except json.JSONDecodeError as failure:
            raise error_at(source.name, failure.lineno, failure.colno, failure.msg) from None
        if not isinstance(content, dict) or "@context" not in content:
            raise Error(f"{source.name}: this has no @context, so it cannot be {quoted(iri)}")
        return content["@context"], len(text)
