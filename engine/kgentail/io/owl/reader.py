"""The three syntaxes of OWL that are not RDF."""

from collections.abc import Iterator

from kgentail.errors import Error
from kgentail.io.source.document import Batch, Document


def read_owl_syntax(document: Document, syntax: str) -> Iterator[Batch]:
    """The triples of a document in ``ofn``, ``owx`` or ``omn``."""
    try:
        if syntax == "owx":
            from kgentail.io.owl.owl_xml import read_owl_xml

            yield from read_owl_xml(document)
        elif syntax == "omn":
            from kgentail.io.owl.manchester.frames import read_manchester

            yield from read_manchester(document)
        else:
            from kgentail.io.owl.functional import read_functional

            yield from read_functional(document)
    except RecursionError:
        raise Error(f"{document.name}: annotations of annotations nest too deeply") from None
