"""Refuses what would make pyoxigraph's parser of JSON-LD recurse too deeply."""

import json
import re
from collections.abc import Iterator

import numpy as np

from kgentail.io.json_ld.contexts import CONTEXT_KEY
from kgentail.io.tokens import STRING
from kgentail.runtime import enforce, limit
from kgentail_kernel import thresholds

_IRRELEVANT = bytes(set(range(256)) - set(b'"[]{}'))
_ESCAPED, _NO_BACKSLASH = re.compile(rb'\\[\\"]'), re.compile(r"[^\\]")
_ESCAPED_LETTER = re.compile(r"\\u00[4-7]")


def check_depth(text: str, name: str) -> None:
    """Hold the brackets and the definitions of a document, read as Latin-1, to the limits."""
    enforce("json-depth", _nesting(text), f"{name}: the nesting")
    # A context may also define each term by the next, and the parser follows the chain down.
    if _most_definitions(text) > limit("nesting-depth"):
        keys, mentioned = set(), set()
        for string, colon in set(re.findall(rf"({STRING})(\s*:)?", text)):
            if colon:
                keys.add(string[1:-1])
            if not colon or ":" in string:
                mentioned.add(string[1:-1].partition(":")[0])
        enforce("nesting-depth", len(keys & mentioned), f"{name}: the chain of definitions")


def _nesting(text: str) -> int:
    """The depth of the brackets that have an even number of quotes before them."""
    signs = np.frombuffer(b"".join(_quotes_and_brackets(text)), np.uint8)
    quotes = signs == ord('"')
    brackets = signs[~(quotes | np.logical_xor.accumulate(quotes))]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), 1, -1)
    return int(steps.cumsum().max(initial=0))


def _quotes_and_brackets(text: str) -> Iterator[bytes]:
    """Those that are not escaped, but for empty pairs of quotes. Small pieces stay in the cache."""
    start = 0
    while start < len(text):
        cut = _NO_BACKSLASH.search(text, start + thresholds.JSON_PIECE_CHARACTERS)
        end = cut.end() if cut else len(text)
        data = _ESCAPED.sub(b"", text[start:end].encode("latin-1"))
        yield data.translate(None, _IRRELEVANT).replace(b'""', b"")
        start = end


def _most_definitions(text: str) -> int:
    """A bound on the number of terms that one context defines."""
    if "\\u00" in text and _ESCAPED_LETTER.search(text):  # which may hide the key of a context
        return text.count(":")
    most, end, decoder = 0, 0, json.JSONDecoder()
    try:
        while (end := text.find('"@context"', end)) >= 0 and (key := CONTEXT_KEY.search(text, end)):
            end = decoder.raw_decode(text, key.end())[1]
            most = max(most, text.count(":", key.end(), end))
    except (ValueError, RecursionError):
        return text.count(":")
    return most
