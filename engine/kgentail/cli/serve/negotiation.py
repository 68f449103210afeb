"""Content negotiation (RFC 9110, section 12.5.1), and the formats that the endpoint offers."""

from collections.abc import Iterable, Mapping
from xml.parsers import expat

import pyoxigraph

ROWS = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
    "text/xml": "xml",
}
TRIPLES = {
    "text/turtle": pyoxigraph.RdfFormat.TURTLE,
    "application/n-triples": pyoxigraph.RdfFormat.N_TRIPLES,
    "application/rdf+xml": pyoxigraph.RdfFormat.RDF_XML,
    "application/ld+json": pyoxigraph.RdfFormat.JSON_LD,
    "application/json": pyoxigraph.RdfFormat.JSON_LD,
    "application/xml": pyoxigraph.RdfFormat.RDF_XML,
    "text/n3": pyoxigraph.RdfFormat.TURTLE,
    "text/plain": pyoxigraph.RdfFormat.N_TRIPLES,
}


def choose(accept: str, offered: Iterable[str]) -> str | None:
    """The offered type of the highest quality, and of those the first. None if none will do."""
    qualities = dict(map(_media_range, filter(str.strip, accept.lower().split(",")))) or {"*/*": 1}
    best = max(offered, key=lambda each: _quality(each, qualities))
    return best if _quality(best, qualities)[0] > 0 else None


def not_acceptable(offered: Iterable[str]) -> str:
    """The words for a request that accepts none of the offered types."""
    return f"this result can be sent only as {', '.join(offered)}"


def _media_range(text: str) -> tuple[str, float]:
    name, *parameters = (part.strip() for part in text.split(";"))
    quality = next((each[2:] for each in parameters if each.startswith("q=")), "1")
    return name, float(quality) if quality.replace(".", "", 1).isdecimal() else 0


def _quality(media_type: str, qualities: Mapping[str, float]) -> tuple[float, int]:
    """The quality of the most specific range that covers a type, and how specific that is."""
    ranges = (media_type, f"{media_type.partition('/')[0]}/*", "*/*")
    return next(((qualities[r], -at) for at, r in enumerate(ranges) if r in qualities), (0, 0))


def translate(turtle: bytes, media_type: str) -> bytes:
    """Turtle in the syntax of another media type. Raises ``ValueError`` if that cannot hold it."""
    triples = pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE, lenient=True)
    written = pyoxigraph.serialize(triples, format=TRIPLES[media_type]) or b""
    if TRIPLES[media_type] != pyoxigraph.RdfFormat.RDF_XML:
        return written
    # pyoxigraph writes a carriage return as it is, which a reader takes for a line feed. It also
    # writes control characters, and predicates that end in no name, neither of which XML allows.
    written = written.replace(b"\r", b"&#13;")
    try:
        expat.ParserCreate(namespace_separator=" ").Parse(written, True)
    except expat.ExpatError:
        raise ValueError("XML cannot hold one of their characters or predicates") from None
    return written
