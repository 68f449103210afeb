"""An XML parser that reads nothing but its input, and knows what entities will cost.

Expat checks well-formedness, so a truncated document is an error.
"""

import re
from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from pyexpat import ErrorString, ExpatError, ParserCreate, XMLParserType, errors
from typing import NoReturn

from kgentail.io.source.text import error_at
from kgentail.io.tokens import TokenError, quoted
from kgentail.runtime import check_deadline, enforce, limit
from kgentail_kernel import thresholds

SEPARATOR = "\x01"
"""What joins namespace, local name and prefix in a name. XML itself cannot hold it."""

_REFERENCE = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([^\s#&;<>]++);")
_TRUNCATED = (
    errors.XML_ERROR_NO_ELEMENTS,
    errors.XML_ERROR_UNCLOSED_TOKEN,
    errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
)


class XmlReader:
    """Set handlers on ``parser``, then ``run``. A handler may raise ``TokenError``."""

    def __init__(self, text: str, name: str) -> None:
        self._text, self._name = text, name
        self._entities: dict[str, str] = {}
        self._defaults: Counter[str] = Counter()  # by element, the size of default attributes
        self._nested = 0
        self._incomplete = self._in_cdata = False
        self._bytes_fed = 0
        self.parser: XMLParserType = ParserCreate("utf-8", SEPARATOR)
        self.parser.namespace_prefixes = True
        self.parser.buffer_text = True
        self.parser.EntityDeclHandler = self._declare
        self.parser.AttlistDeclHandler = self._note_default
        self.parser.NotStandaloneHandler = self._note_incomplete
        self.parser.EndDoctypeDeclHandler = self._check_entities
        self.parser.ExternalEntityRefHandler = self._refuse_external
        self.parser.StartCdataSectionHandler = self.parser.EndCdataSectionHandler = self._cdata

    @property
    def is_between_tags(self) -> bool:
        """Whether all the pieces are parsed, and no comment or the like is still open."""
        return self.parser.CurrentByteIndex == self._bytes_fed and not self._in_cdata

    def run(self) -> None:
        """Parse the whole text."""
        for _ in self.steps():
            pass

    def steps(self) -> Iterator[None]:
        """Parse the text, with a pause after each piece."""
        for start in range(0, len(self._text), thresholds.READ_BLOCK_BYTES):
            self.feed(self._text[start : start + thresholds.READ_BLOCK_BYTES])
            yield
        self.feed("", is_last=True)
        yield

    def feed(self, piece: str, is_last: bool = False) -> None:
        """Parse one more piece. The text is then needed only if it declares a document type."""
        check_deadline()
        parser, data = self.parser, piece.encode()
        self._bytes_fed += len(data)
        try:
            parser.Parse(data, is_last)
        except ExpatError as failure:
            cause = ErrorString(failure.code)
            if cause in _TRUNCATED:
                cause = "the XML ends too soon; is the file truncated?"
            raise error_at(self._name, failure.lineno, failure.offset + 1, cause) from None
        except TokenError as failure:
            line, column = parser.CurrentLineNumber, parser.CurrentColumnNumber
            raise error_at(self._name, line, column + 1, str(failure)) from None

    def _cdata(self) -> None:
        self._in_cdata = not self._in_cdata

    def _declare(self, entity: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if not is_parameter:
            self._entities[entity] = value or ""
            # Expat recurses into entities, and may do so before the declarations end.
            self._nested += bool(value and _REFERENCE.search(value))
            enforce("nesting-depth", self._nested, f"{self._name}: the nesting of XML entities")

    def _note_default(self, tag: str, _: str, __: str, value: str | None, ___: object) -> None:
        if value:
            self._defaults[tag] += len(value)

    def _note_incomplete(self) -> int:
        self._incomplete = True
        return 1

    def _check_entities(self) -> None:
        uses = {entity: _REFERENCE.findall(value) for entity, value in self._entities.items()}
        allowed = thresholds.HARMLESS_ENTITY_FACTOR * len(self._text)
        ceiling = allowed + limit("entity-expansion") + 1
        sizes: Counter[str] = Counter()
        try:
            for entity in TopologicalSorter(uses).static_order():
                inner = sum(sizes[used] for used in uses.get(entity, ()))
                sizes[entity] = min(len(self._entities.get(entity, "")) + inner, ceiling)
        except CycleError as cycle:
            raise TokenError(f"the entity {quoted(cycle.args[1][0])} contains itself") from None
        references = Counter(_REFERENCE.findall(self._text))
        references -= Counter(chain.from_iterable(uses.values()))  # those inside declarations
        total = sum(sizes[entity] * times for entity, times in references.items())
        total += sum(size * self._text.count(f"<{tag}") for tag, size in self._defaults.items())
        enforce("entity-expansion", total - allowed, f"{self._name}: the expansion of XML entities")
        # If some declarations are out of its reach, expat skips an unknown entity in silence.
        for entity in chain(references, *uses.values()) if self._incomplete else ():
            if entity not in uses:
                raise TokenError(
                    f"the entity {quoted(entity)} is not declared in this file; "
                    "external DTDs and parameter entities are not read"
                )

    def _refuse_external(self, _: object, __: object, place: str | None, ___: object) -> NoReturn:
        raise TokenError(f"an entity stands for {quoted(place or '')}, and no other file is read")


def split_name(name: str) -> tuple[str, str, str]:
    """The namespace, the local part and the prefix of a name; the outer two may be empty."""
    parts = name.split(SEPARATOR)
    return ("", name, "") if len(parts) == 1 else (parts[0], parts[1], "".join(parts[2:]))
