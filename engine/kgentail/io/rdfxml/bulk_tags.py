"""Cuts a block of XML into tags, with no loop in Python, and has expat read the distinct pieces.

The cut is a guess: a tag runs from a ``<`` to the next ``>``. It is proved if expat accepts each
tag and each text, and if the tags are balanced. Whatever is less plain raises ``Irregular``.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pyexpat import ExpatError, ParserCreate

import numpy as np

from kgentail.io.bulk.blocks import Irregular, require
from kgentail.io.bulk.distinct import PADDING
from kgentail.io.rdfxml.guard import SEPARATOR
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

_OPEN, _CLOSE, _SLASH, _BANG, _DASH, _SPACE = b"<>/!- "


class Tags:
    """The tags of some whole elements, in order. The arrays after ``opening`` follow its order."""

    def __init__(self, block: bytes) -> None:
        self.padded = block + PADDING
        self.data = data = np.frombuffer(self.padded, np.uint8)
        controls = data[: len(block)][data[: len(block)] < _SPACE]
        require((controls == ord("\n")) | (controls == ord("\t")) | (controls == ord("\r")))
        starts, closers = np.flatnonzero(data == _OPEN), np.flatnonzero(data == _CLOSE)
        require(len(starts) > 0 and len(closers) > 0 and bool(closers[-1] > starts[-1]))
        stops = closers if len(closers) == len(starts) else closers[closers.searchsorted(starts)]
        require((starts < stops) & (stops < np.append(starts[1:], len(block))))
        bounds = np.column_stack([np.append(0, stops + 1), np.append(starts, len(block))])
        has_text = np.maximum.reduceat(data, bounds.ravel())[::2] > _SPACE
        has_text &= bounds[:, 0] < bounds[:, 1]

        is_comment = data[starts + 1] == _BANG
        self._check_comments(starts[is_comment], stops[is_comment])
        places = np.flatnonzero(~is_comment)
        self.starts, self.stops = starts[places], stops[places]
        """Where the ``<`` and the ``>`` of each tag stand."""
        is_end = data[self.starts + 1] == _SLASH
        self.is_empty: Mask = data[self.stops - 1] == _SLASH
        depths = np.where(is_end, -1, ~self.is_empty).cumsum()
        require(len(depths) > 0 and depths[-1] == 0 and depths.min() >= 0)
        require(~(is_end & self.is_empty))
        levels = depths - (~is_end & ~self.is_empty)

        # Within one level, a start tag is followed by its end tag.
        order = arrays.sort_order(levels)
        self.opening = order[~is_end[order]]
        """The tag that begins each element. Elements are sorted by their level first."""
        self.closing = order[(is_end | self.is_empty)[order]]
        self.levels = levels[self.opening]
        keys = arrays.pack(self.levels, self.opening)
        self.parents = keys.searchsorted(keys - (1 << 32)) - 1
        """Each element's parent, or -1."""
        self.is_leaf: Mask = self.closing - self.opening <= 1
        self.has_text: Mask = has_text[places[self.opening] + 1] & ~self.is_empty[self.opening]
        require(places[self.closing[self.is_leaf]] - places[self.opening[self.is_leaf]] <= 1)
        require(np.count_nonzero(self.has_text & self.is_leaf) == np.count_nonzero(has_text))

    def _check_comments(self, starts: Ids, stops: Ids) -> None:
        if len(starts):
            dashes = np.flatnonzero(self.data == _DASH)
            pairs = dashes[self.data[dashes + 1] == _DASH]
            first = pairs.searchsorted(starts)
            require((pairs.searchsorted(stops) - first == 2) & (stops - starts >= 6))
            require((pairs[first] == starts + 2) & (pairs[first + 1] == stops - 2))


@dataclass(slots=True)
class Fragment:
    """An element without children, as expat reports it."""

    name: str
    attributes: dict[str, str]
    namespaces: dict[str, str]
    """The prefixes that it declares."""
    characters: list[str] = field(default_factory=list)


def read_fragments(opening: bytes, elements: Iterable[bytes]) -> list[Fragment]:
    """Some elements without children, as they read after the document's ``opening``."""
    listed, found, declared = list(elements), list[Fragment](), dict[str, str]()
    if not listed:
        return found

    def start(name: str, attributes: dict[str, str]) -> None:
        found.append(Fragment(name, attributes, declared.copy()))
        declared.clear()

    def declare(prefix: str | None, namespace: str | None) -> None:
        declared[prefix or ""] = namespace or ""

    def refuse(*_: object) -> int:
        raise Irregular

    parser = ParserCreate("utf-8", SEPARATOR)
    parser.namespace_prefixes = parser.buffer_text = True
    try:
        parser.Parse(opening)
        parser.StartElementHandler, parser.StartNamespaceDeclHandler = start, declare
        parser.CharacterDataHandler = lambda text: found[-1].characters.append(text)
        parser.ExternalEntityRefHandler = parser.SkippedEntityHandler = refuse
        parser.Parse(b"".join(listed))
    except ExpatError:
        raise Irregular from None
    require(len(found) == len(listed))
    return found
