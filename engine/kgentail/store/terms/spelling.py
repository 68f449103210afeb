"""How terms are spelled: the canonical N-Triples text of an IRI or a literal, and back."""

import re

from kgentail.store.vocabulary import RDF, XSD

STRING = f"{XSD}string"
LANGUAGE_STRING = f"{RDF}langString"
SCHEME = r"[A-Za-z][A-Za-z0-9+.-]*+:"
"""The pattern with which an absolute IRI begins."""

LETTERS = (
    "\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
"""The characters beyond ASCII that may begin a name in XML, Turtle and SPARQL, as ranges."""
MARKS = "\xb7\u0300-\u036f\u203f\u2040"
"""Those that may only continue one."""

_NAMED = {"\b": "b", "\t": "t", "\n": "n", "\f": "f", "\r": "r", '"': '"', "\\": "\\"}
_MEANT = {name: character for character, name in _NAMED.items()} | {"'": "'"}
_ESCAPE = re.compile(r"""\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|([btnfr"'\\]))""")
_ESCAPED_IN_LITERAL = re.compile('[\x00-\x1f"\\\\\x7f\ud800-\udfff\ufffe\uffff]')
_ESCAPED_IN_IRI = re.compile('[\x00-\x20<>"{}|^`\\\\\ud800-\udfff]')
# RFC 3986, appendix B: scheme, authority, path, query and fragment, with their delimiters.
_PARTS = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*:|)(//[^/?#]*|)([^?#]*)(\?[^#]*|)(.*)", re.DOTALL)


def iri(value: str) -> str:
    """The text of an IRI."""
    return f"<{_ESCAPED_IN_IRI.sub(_numeric_escape, value)}>"


def parse_iri(text: str) -> str:
    """The IRI that a text spells."""
    return unescape(text[1:-1])


def literal(lexical: str, datatype: str | None = None, language: str | None = None) -> str:
    """The text of a literal. ``xsd:string`` goes unsaid, and a language tag is in lower case."""
    is_plain = lexical.isprintable() and '"' not in lexical and "\\" not in lexical
    quoted = f'"{lexical if is_plain else _ESCAPED_IN_LITERAL.sub(_escape, lexical)}"'
    if language:
        return f"{quoted}@{language.lower()}"
    # An rdflib IRI is a string that equals no plain string.
    return quoted if not datatype or str(datatype) == STRING else f"{quoted}^^{iri(datatype)}"


def parse_literal(text: str) -> tuple[str, str, str | None]:
    """The lexical form, the datatype IRI and the language tag of a literal's text."""
    quoted, _, suffix = text[1:].rpartition('"')
    if suffix.startswith("@"):
        return unescape(quoted), LANGUAGE_STRING, suffix[1:]
    return unescape(quoted), parse_iri(suffix[2:]) if suffix else STRING, None


def unescape(text: str) -> str:
    """A string of Turtle or SPARQL with its backslash escapes replaced by what they stand for."""
    return _ESCAPE.sub(_meaning, text) if "\\" in text else text


def resolve(base: str, reference: str) -> str:
    """The IRI that a reference means under a base (RFC 3986, section 5.2).

    ``urljoin`` will not do: it drops an empty fragment and knows only some schemes.
    """
    scheme, authority, path, query, fragment = _parts(reference)
    if scheme:
        return reference
    scheme, base_authority, base_path, base_query, _ = _parts(base)
    if not authority and not path:
        return f"{scheme}{base_authority}{base_path}{query or base_query}{fragment}"
    if not authority and not path.startswith("/"):
        folder = "/" if base_authority and not base_path else base_path[: base_path.rfind("/") + 1]
        path = folder + path
    return f"{scheme}{authority or base_authority}{_without_dots(path)}{query}{fragment}"


def _parts(reference: str) -> tuple[str, ...]:
    match = _PARTS.match(reference)
    assert match, "every part may be empty"
    return match.groups()


def _without_dots(path: str) -> str:
    root = "/" * path.startswith("/")
    segments = path.removeprefix("/").split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == "..":
            del kept[-1:]
        elif segment != ".":
            kept.append(segment)
    return root + "/".join([*kept, ""] if segments[-1] in (".", "..") else kept)


def _numeric_escape(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04X}"


def _escape(match: re.Match[str]) -> str:
    return f"\\{_NAMED[match[0]]}" if match[0] in _NAMED else _numeric_escape(match)


def _meaning(match: re.Match[str]) -> str:
    return _MEANT[match[3]] if match[3] else chr(int(match[1] or match[2], 16))
