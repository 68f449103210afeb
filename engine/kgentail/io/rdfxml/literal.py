"""Writes XML back as Exclusive XML Canonicalization does: the lexical form of an XML literal."""

from pyexpat import XMLParserType

from kgentail.io.rdfxml.guard import split_name

_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;"})
_IN_ATTRIBUTE = str.maketrans(
    {"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;"}
)


class CanonicalXml:
    """Collects the events of a parser as text."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self.open: list[tuple[str, dict[str, str]]] = []
        """For each open element, its tag and the namespaces that have been written."""

    def listen(self, parser: XMLParserType) -> None:
        """Take the events of a parser, but for the ends of elements."""
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self.parts.append(text.translate(_IN_TEXT))
        parser.CommentHandler = lambda text: self.parts.append(f"<!--{text}-->")
        parser.ProcessingInstructionHandler = lambda target, data: self.parts.append(
            f"<?{target} {data}?>" if data else f"<?{target}?>"
        )

    def end(self) -> None:
        """Close the innermost element."""
        self.parts.append(f"</{self.open.pop()[0]}>")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, local, prefix = split_name(name)
        named = sorted((*split_name(key), value) for key, value in attributes.items())
        used = {prefix: namespace} | {short: space for space, _, short, _ in named if short}
        written = self.open[-1][1] if self.open else {"": ""}
        pairs = [
            (_qualified("xmlns", short) if short else "xmlns", space)
            for short, space in sorted(used.items())
            if written.get(short) != space and short != "xml"
        ]
        pairs += [(_qualified(short, key), value) for _, key, short, value in named]
        tag = _qualified(prefix, local)
        listed = "".join(f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in pairs)
        self.parts.append(f"<{tag}{listed}>")
        self.open.append((tag, written | used))


def _qualified(prefix: str, local: str) -> str:
    return f"{prefix}:{local}" if prefix else local
