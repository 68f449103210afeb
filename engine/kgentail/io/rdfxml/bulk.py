"""The triples of a block of RDF/XML as tools write it, with no loop in Python over its elements.

Elements alternate between nodes and properties, and each has at most one attribute. The value of
``rdf:about``, ``rdf:resource`` or ``rdf:nodeID`` is cut off its tag, which leaves few distinct tags
to be read one by one. Triples come in the order in which ``parser`` would give them.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from kgentail.io import leniency, tokens
from kgentail.io.bulk.blocks import Irregular, require
from kgentail.io.bulk.distinct import distinct_tokens, first_uses
from kgentail.io.bulk.statements import FIRST, NIL, REST, TYPE, Statements
from kgentail.io.rdfxml import names
from kgentail.io.rdfxml.bulk_tags import Fragment, Tags, read_fragments
from kgentail.io.source.document import Batch
from kgentail.store.terms.spelling import literal
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

_QUOTE = ord('"')
_BEFORE_VALUE = np.frombuffer(b':about="source="nodeID="', np.uint64)
_PLACEHOLDER = "urn:placeholder"


@dataclass(frozen=True)
class Root:
    """What all the blocks of a document have in common."""

    opening: bytes
    """The document up to the end of the start tag of ``rdf:RDF``."""
    base: str
    language: str
    prefixes: frozenset[str]
    deepest: int
    """The greatest level that an element may have below the root."""


class _Role(IntEnum):
    """What the attribute of an element makes of it."""

    PLAIN, IRI, BLANK, LITERAL, COLLECTION = range(5)


class _Head(NamedTuple):
    """A start tag without the value that was cut off. ``suffix`` follows a literal's string."""

    term: str
    role: _Role
    suffix: str


def read_block(root: Root, block: bytes, number: int) -> tuple[Batch, dict[str, str]] | None:
    """The triples and the declared prefixes of some children of the root, if they are regular."""
    try:
        block.decode()
        require(
            b"]]>" not in block and b"\xef\xbf\xbe" not in block and b"\xef\xbf\xbf" not in block
        )
        with leniency.trial(lenient=False):
            elements = _Elements(root, Tags(block), Statements(number))
            return elements.batch(), elements.prefixes
    except (Irregular, tokens.TokenError, UnicodeDecodeError):
        return None


class _Elements:
    """The arrays have an entry for each element."""

    def __init__(self, root: Root, tags: Tags, found: Statements) -> None:
        self._root, self._tags, self._found = root, tags, found
        self.prefixes: dict[str, str] = {}
        require(bool(tags.levels[-1] <= root.deepest))
        self._is_node: Mask = tags.levels & 1 == 0
        self._is_cut, self._value_starts, self._value_stops = self._cut_values()
        self._heads, self._head_of = self._read_tags()
        self._roles = arrays.ids(head.role for head in self._heads)[self._head_of]

    def batch(self) -> Batch:
        tags, roles, is_node, found = self._tags, self._roles, self._is_node, self._found
        is_plain, parents = roles == _Role.PLAIN, tags.parents
        is_literal = ~is_node & tags.is_leaf & (is_plain | (roles == _Role.LITERAL))
        is_list = roles == _Role.COLLECTION
        children = np.bincount(parents + 1, minlength=len(roles) + 1)[1:]
        require(is_node | tags.is_leaf | is_list | is_plain & (children == 1))
        require(is_literal | ~tags.has_text)
        terms = self._values(is_literal)
        terms[is_node & is_plain] = found.blank_nodes(int(np.count_nonzero(is_node & is_plain)))
        kinds = found.terms([head.term for head in self._heads])[self._head_of]
        say = found.say
        valued = np.flatnonzero(is_literal | ~is_node & self._is_cut)
        say(tags.opening[valued], terms[parents[valued]], kinds[valued], terms[valued])
        inner = np.flatnonzero(is_node & (parents >= 0))
        items, inner = inner[is_list[parents[inner]]], inner[~is_list[parents[inner]]]
        outer = parents[inner]
        say(tags.opening[inner], terms[parents[outer]], kinds[outer], terms[inner])
        # A list goes on from its last cell, which at first is the subject with the property.
        subjects, predicates = terms[parents], kinds.copy()
        cells, lists = found.blank_nodes(len(items)), parents[items]
        first = arrays.run_starts(lists)
        before = np.where(first, subjects[lists], cells - 1), np.where(first, kinds[lists], REST)
        say(tags.opening[items], *before, cells)
        say(tags.opening[items], cells, FIRST, terms[items])
        last = np.roll(first, -1)
        subjects[lists[last]], predicates[lists[last]] = cells[last], REST
        say(tags.closing[is_list], subjects[is_list], predicates[is_list], NIL)
        is_typed = np.array([head.term != names.DESCRIPTION for head in self._heads])
        typed = np.flatnonzero(is_node & is_typed[self._head_of])
        say(tags.opening[typed], terms[typed], TYPE, kinds[typed])
        return found.batch()

    def _cut_values(self) -> tuple[Mask, Ids, Ids]:
        """Which start tags end in a value to cut off, and where its two quotes stand."""
        tags, data = self._tags, self._tags.data
        ends = tags.stops[tags.opening] - tags.is_empty[tags.opening] - 1
        ends -= data[ends] == ord(" ")
        quotes = np.append(0, np.flatnonzero(data == _QUOTE))
        begins = quotes[np.maximum(quotes.searchsorted(ends) - 1, 0)]
        words = np.ndarray(len(data) - 7, np.uint64, tags.padded, strides=(1,))
        is_cut = (data[ends] == _QUOTE) & (begins - 7 > tags.starts[tags.opening])
        is_cut &= np.isin(words[np.maximum(begins - 7, 0)], _BEFORE_VALUE)
        return is_cut, begins, ends

    def _read_tags(self) -> tuple[list[_Head], Ids]:
        """The distinct start tags, and which one each element has."""
        tags, is_cut = self._tags, self._is_cut
        stops = tags.stops - tags.is_empty
        stops[tags.opening[is_cut]] = self._value_starts[is_cut] + 1
        kept, positions = first_uses(tags.padded, tags.starts, stops)
        ranges = zip(tags.starts[kept].tolist(), stops[kept].tolist(), strict=True)
        places: dict[bytes, int] = {}
        spelled = (tags.padded[start:stop] for start, stop in ranges)
        positions = arrays.ids(places.setdefault(each, len(places)) for each in spelled)[positions]
        written = list(places)
        pairs = arrays.distinct_pairs(positions[tags.opening], positions[tags.closing])
        for start, end in zip(*(side.tolist() for side in pairs), strict=True):
            if written[end].startswith(b"</"):
                require(written[start].split()[0][1:] == written[end][2:].rstrip(b" \t\r\n"))

        keys = positions[tags.opening] << 2 | is_cut << 1 | self._is_node
        examples, head_of = arrays.group_numbers(keys)
        cuts, nodes = is_cut[examples].tolist(), self._is_node[examples].tolist()
        elements = (
            written[key >> 2] + f'{_PLACEHOLDER}"'.encode() * cut + b"/>"
            for key, cut in zip(keys[examples].tolist(), cuts, strict=True)
        )
        fragments = read_fragments(self._root.opening, elements)
        return list(map(self._head, fragments, cuts, nodes)), head_of

    def _head(self, tag: Fragment, is_cut: bool, is_node: bool) -> _Head:
        # A tag that uses a prefix which only its parent declares is refused, so none may hide one.
        require(self._root.prefixes.isdisjoint(tag.namespaces) and len(tag.attributes) <= 1)
        require(_PLACEHOLDER not in tag.namespaces.values())
        self.prefixes = tag.namespaces | self.prefixes
        term = names.node_element(tag.name) if is_node else names.property_element(tag.name)
        require(term != names.ITEM)
        language, text = self._root.language, None
        match [(names.attribute(key), value) for key, value in tag.attributes.items()]:
            case [] if not is_cut:
                role = _Role.PLAIN
            case [(key, _)] if is_cut and key in ("nodeID", "about" if is_node else "resource"):
                role = _Role.BLANK if key == "nodeID" else _Role.IRI
            case _ if is_cut or is_node:
                raise Irregular
            case [("lang", value)]:
                role, language = _Role.LITERAL, names.language(value)
            case [("datatype", value)]:
                role, text = (
                    _Role.LITERAL,
                    tokens.typed("", tokens.absolute(value, self._root.base)),
                )
            case [("parseType", "Collection")]:
                role = _Role.COLLECTION
            case _:
                raise Irregular
        return _Head(term, role, (text or literal("", None, language))[2:])

    def _values(self, is_literal: Mask) -> Ids:
        """The term of each element that is a literal, or whose value was cut off."""
        tags, valued = self._tags, np.flatnonzero(is_literal | self._is_cut)
        roles = np.where(is_literal, _Role.LITERAL, self._roles)[valued]
        is_string, is_iri, is_blank = (
            roles == role for role in (_Role.LITERAL, _Role.IRI, _Role.BLANK)
        )
        opening = tags.opening[valued]
        starts = np.where(is_string, tags.stops[opening], self._value_starts[valued])
        stops = np.where(is_string, tags.starts[tags.closing[valued]], self._value_stops[valued])
        is_void = is_string & tags.is_empty[opening]
        starts[is_void], stops[is_void] = starts[is_void] - 1, starts[is_void]
        # The bytes around each value are overwritten, so that it reads as in N-Triples.
        data = tags.data.copy()
        data[starts[is_string]] = data[stops[is_string]] = _QUOTE
        data[starts[is_iri]], data[stops[is_iri]] = b"<>"
        data[starts[is_blank] - 1], data[starts[is_blank]] = b"_:"
        starts, stops = starts - is_blank, stops + ~is_blank
        texts, positions, unproved = distinct_tokens(data.tobytes(), starts, stops)
        escapes = np.flatnonzero((data == ord("&")) | (data == ord("\\")))
        is_doubtful = escapes.searchsorted(starts) < escapes.searchsorted(stops)
        is_doubtful |= is_blank & (data[starts + 2] <= ord("9"))
        doubtful = arrays.union([unproved, arrays.distinct(positions[is_doubtful])])
        texts = texts.replace(doubtful, self._decoded(texts[doubtful].texts()))

        terms = np.full(len(is_literal), -1)
        terms[valued] = self._found.terms(texts)[positions]
        suffixes = [head.suffix for head in self._heads]
        marked = np.flatnonzero(is_literal & np.array(list(map(bool, suffixes)))[self._head_of])
        examples, places = arrays.group_numbers(arrays.pack(terms[marked], self._head_of[marked]))
        strings = self._found.texts[terms[marked[examples]]].texts()
        endings = map(suffixes.__getitem__, self._head_of[marked[examples]].tolist())
        terms[marked] = self._found.terms(list(map(str.__add__, strings, endings)))[places]
        return terms

    def _decoded(self, values: list[str]) -> list[str]:
        """The terms of the values that may not mean what they say."""
        forms = {'"': "<a>{}</a>", "<": '<a b="{}"/>', "_": '<a b="{}"/>'}
        bare = (text[2:] if text[0] == "_" else text[1:-1] for text in values)
        elements = map(str.format, (forms[text[0]] for text in values), bare)
        found = []
        fragments = read_fragments(self._root.opening, map(str.encode, elements))
        for text, fragment in zip(values, fragments, strict=True):
            if text[0] == '"':
                found.append(literal("".join(fragment.characters)))
            elif text[0] == "<":
                found.append(f"<{tokens.absolute(fragment.attributes['b'], self._root.base)}>")
            else:
                found.append(names.blank(fragment.attributes["b"]))
        return found
