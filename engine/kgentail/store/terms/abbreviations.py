"""Terms as Turtle writes them, in the user's own prefixes."""

import re

from kgentail.store.vocabulary import PREFIXES, XSD

# The letters and digits that Turtle allows in a name; its own list is slow to compile.
_WORD = r"[^\W\xaa-\xbe\u2460-\u2793]"
_NAME = rf"(?:{_WORD}++(?:[.-]++{_WORD}*+)*+(?<!\.))?"
_PREFIX = rf"(?![0-9_]){_NAME}"
_BARE = (
    rf'"([+-]?[0-9]+)"\^\^<{XSD}integer>|"([+-]?[0-9]*\.[0-9]+)"\^\^<{XSD}decimal>'
    rf'|"(true|false)"\^\^<{XSD}boolean>'
)


class Abbreviations:
    """Shortens the texts of terms, and notes in ``used`` which prefixes that took."""

    def __init__(self, prefixes: dict[str, str]) -> None:
        known = (PREFIXES | prefixes).items()
        self._prefixes = {iri: name for name, iri in known if iri and re.fullmatch(_PREFIX, name)}
        namespaces = "|".join(map(re.escape, sorted(self._prefixes, key=len, reverse=True)))
        self._split = re.compile(f"<({namespaces})({_NAME})>").fullmatch
        self._bare = re.compile(_BARE).fullmatch
        self.used: dict[str, str] = {}

    def prefixed(self, text: str) -> str:
        """A term with its IRI or its datatype as a prefixed name, where there is one."""
        if parts := self._split(text):
            prefix = self._prefixes[parts[1]]
            self.used[prefix] = parts[1]
            return f"{prefix}:{parts[2]}"
        if text[:1] != '"' or text[-1] != ">":
            return text
        lexical, _, datatype = text.rpartition("^^")
        return f"{lexical}^^{self.prefixed(datatype)}"

    def shortest(self, text: str) -> str:
        """The same, but with numbers and truth values written bare."""
        if text[:1] == '"' and (bare := self._bare(text)):
            return bare[1] or bare[2] or bare[3]
        return self.prefixed(text)
