"""The OWL syntaxes, made safe for the native parser behind ``owl_syntaxes``."""

from collections.abc import Iterator
from itertools import chain

from kgentail.errors import Error
from kgentail.io import native
from kgentail.io.rdfxml.guard import XmlReader
from kgentail.io.rdfxml.literal import CanonicalXml
from kgentail.io.source.document import Batch, Document
from kgentail.runtime import enforce

_OPAQUE = r'<[^>\s]*+>|#[^\r\n]*+|"(?:[^"\\]++|\\(?s:.))*+"'


def read_owl_syntax(document: Document, syntax: str) -> Iterator[Batch]:
    """The triples of OWL functional syntax, OWL/XML or Manchester syntax."""
    text, name = document.read(), document.name
    if syntax == "owx":
        text = _plain_xml(text, name)
    else:
        native.check_nesting(text, _OPAQUE, "(", name)
    from kgentail.io.owl.syntaxes import read_owl

    try:
        triples, document.prefixes = native.on_deep_stack(lambda: read_owl(text, syntax, name))
    except RecursionError:
        raise Error(f"{name}: an expression nests too deeply; convert the file to Turtle") from None
    yield Batch(list(chain.from_iterable(triples)))


def _plain_xml(text: str, name: str) -> str:
    """The document, checked, with no declaration, entity or CDATA left for the next parser."""
    reader, plain = XmlReader(text, name), CanonicalXml()

    def end(_: str) -> None:
        enforce("nesting-depth", len(plain.open), f"{name}: the nesting")
        plain.end()

    plain.listen(reader.parser)
    reader.parser.EndElementHandler = end
    reader.parser.CommentHandler = reader.parser.ProcessingInstructionHandler = None
    reader.run()
    return "".join(plain.parts)
