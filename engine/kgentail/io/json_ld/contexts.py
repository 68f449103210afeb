"""Contexts, rewritten in the text so that pyoxigraph reads them as JSON-LD 1.1 says."""

import json
import re
from contextlib import suppress
from typing import Any

from kgentail.errors import Error
from kgentail.io.source.document import Document
from kgentail.io.source.text import error_at
from kgentail.io.tokens import SCHEME, STRING, quoted
from kgentail.runtime import check_deadline, enforce
from kgentail.store.terms.spelling import resolve

CONTEXT_KEY = re.compile(r'"@context"\s*:\s*')
_BASE = re.compile(rf'("@base"\s*:\s*)({STRING})')
_DOTTED = re.compile(rf"{SCHEME}(?:[^?#]*/)?\.\.?(?=[/?#]|$)[^?#]*")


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


def with_local_contexts(text: str, document: Document) -> str:
    """The text with each context that it refers to written out. Lines keep their numbers."""
    inliner, decoder = _Inliner(document), json.JSONDecoder()
    parts: list[str] = []
    done = 0
    try:
        while key := CONTEXT_KEY.search(text, done):
            check_deadline()
            context, end = decoder.raw_decode(text, key.end())
            inlined = inliner.context(context, document.base, ())
            lines = "\n" * text.count("\n", key.end(), end)
            written = text[key.end() : end] if inlined == context else json.dumps(inlined) + lines
            parts += text[done : key.end()], written
            done = end
    except json.JSONDecodeError as failure:
        raise error_at(document.name, failure.lineno, failure.colno, failure.msg) from None
    except ValueError as failure:  # a number of more digits than Python reads
        raise Error(f"{document.name}: cannot read a context: {failure}") from None
    except RecursionError:
        raise Error(f"{document.name}: a context nests too deeply") from None
    return "".join([*parts, text[done:]])


class _Inliner:
    def __init__(self, document: Document) -> None:
        self._name, self._open = document.name, document.open_context
        self._sources: dict[str, tuple[Any, int]] = {}
        self._growth = 0

    def context(self, context: Any, base: str, within: tuple[str, ...]) -> Any:
        """A context without references. ``within`` holds the documents that led to it."""
        if isinstance(context, str):
            iri = resolve(base, context)
            if iri in within:
                raise Error(f"{self._name}: the context {quoted(iri)} includes itself")
            return self.context(self._load(iri), iri, (*within, iri))
        if isinstance(context, list):
            parts = [self.context(part, base, within) for part in context]
            return [each for part in parts for each in (part if isinstance(part, list) else [part])]
        if not isinstance(context, dict):
            return context
        inlined: dict[str, Any] = {}
        for key, value in context.items():
            if isinstance(value, dict) and "@context" in value:
                inlined[key] = value | {"@context": self.context(value["@context"], base, within)}
            elif not (within and key == "@base"):  # only the document itself may set its base
                inlined[key] = value
        if not isinstance(inlined.get("@import"), str):
            return inlined
        imported = self.context(reference := inlined.pop("@import"), base, within)
        if not isinstance(imported, dict):
            raise Error(f"{self._name}: @import needs one context, and {quoted(reference)} is not")
        return imported | inlined

    def _load(self, iri: str) -> Any:
        if iri not in self._sources:
            self._sources[iri] = self._read(iri)
        context, size = self._sources[iri]
        self._growth += size
        enforce("entity-expansion", self._growth, f"{self._name}: the expansion of contexts")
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
