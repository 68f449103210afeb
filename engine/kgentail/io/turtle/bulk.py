"""The triples of a block of whole Turtle statements, with no loop in Python over its tokens.

Where tokens begin and end is a guess from quotes and spaces. It is proved if each distinct piece is
a term and their sequence fits the grammar, since the block can then be read in no other way.
Triples come in the order in which ``parser`` would give them.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from kgentail.io import leniency, tokens
from kgentail.io.bulk.blocks import Irregular, require
from kgentail.io.bulk.distinct import PADDING, distinct_tokens
from kgentail.io.bulk.statements import FIRST, NIL, REST, TYPE, Statements
from kgentail.io.source.document import Batch
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

_RESOURCE, _LITERAL, _KEYWORD = b"rla"
"""The kinds of token beside punctuation, which stands for itself."""
_LONG_STRING = re.compile(tokens.LONG_STRING.encode())
_OBJECTS = rb"[ra][rl(\[](?:,[rl(\[])*+"
_PROPERTIES = rb"%s(?:;++(?:%s)?+)*+" % (_OBJECTS, _OBJECTS)
_GRAMMAR = re.compile(
    rb"(?:[rl(\[]%s\.|\[\.)*+(?:[rl(\[]*+\)|(?:%s)?+\])*+" % (_PROPERTIES, _PROPERTIES)
)
"""The statements, and then what stands in each pair of brackets, without the opening one."""


def read_block(
    block: bytes, number: int, deepest: int, texts_of: Callable[[list[str]], list[str]]
) -> Batch | None:
    """The triples, if the block is regular. ``texts_of`` reads terms that are not canonical."""
    try:
        block.decode()
        require(b"\r" not in block and b"\0" not in block)
        padded, found = b"\n%s\n%s" % (block, PADDING), Statements(number)
        data = np.frombuffer(padded, np.uint8)
        starts, stops, is_sign = _tokens(padded)
        is_keyword = (data[starts] == _KEYWORD) & (stops - starts == 1)
        words = np.flatnonzero(~is_sign & ~is_keyword)
        texts, positions, unproved = distinct_tokens(padded, starts[words], stops[words])
        with leniency.trial(lenient=False):
            texts = texts.replace(unproved, texts_of(texts[unproved].texts()))
        kinds, terms = data[starts], np.full(len(starts), TYPE)
        kinds[words] = np.where(texts.initials() == ord('"'), _LITERAL, _RESOURCE)[positions]
        terms[words] = found.terms(texts)[positions]
        _state(kinds, terms, found, deepest)
        return found.batch()
    except (Irregular, tokens.TokenError, UnicodeDecodeError):
        return None


def _tokens(padded: bytes) -> tuple[Ids, Ids, Mask]:
    """Where each token starts and stops, and whether it is a sign of punctuation."""
    data = np.frombuffer(padded, np.uint8)[: -len(PADDING)]
    is_space = (data == ord(" ")) | (data == ord("\n")) | (data == ord("\t"))
    is_quote = data == ord('"')
    backslashes = np.flatnonzero(data == ord("\\"))
    places = np.arange(len(backslashes))
    run_start = np.maximum.accumulate(places * arrays.run_starts(backslashes - places))
    is_quote[backslashes[(places - run_start) & 1 == 0] + 1] = False
    signs = _among(data, b"[](),;<>")
    signs[:-1] |= (data[:-1] == ord(".")) & is_space[1:]
    for start, stop in _long_strings_and_comments(padded, is_space, is_quote):
        is_quote[start:stop] = False
        if padded[start] == ord("#"):
            is_space[start:stop], signs[start:stop] = True, False
        else:
            is_quote[start] = is_quote[stop - 1] = True

    lengths = np.diff(np.flatnonzero(is_quote), prepend=0, append=len(data))
    in_string = (np.arange(len(lengths)) & 1 == 1).repeat(lengths)
    places = np.flatnonzero(signs & ~in_string)
    is_angle = _among(data[places], b"<>")
    places = places[~is_angle & ~np.logical_xor.accumulate(is_angle)]
    is_space &= ~in_string
    require(bool(is_space[-1]))
    is_sign = np.zeros(len(data), np.bool_)
    is_sign[places] = True
    is_word = ~(is_space | is_sign)
    starts = np.flatnonzero(is_sign[1:] | is_word[1:] & ~is_word[:-1]) + 1
    stops = np.flatnonzero(is_sign[:-1] | is_word[:-1] & ~is_word[1:]) + 1
    return starts, stops, is_sign[starts]


def _long_strings_and_comments(
    padded: bytes, is_space: Mask, is_quote: Mask
) -> Iterator[tuple[int, int]]:
    """Their ranges. Only a comment that has a line of its own is looked for."""
    data = np.frombuffer(padded, np.uint8)[: len(is_space)]
    begins = (data[1:-2] == ord("#")) & is_space[:-3] | is_quote[1:-2] & is_quote[2:-1] & is_quote[
        3:
    ]
    stop = 0
    for start in (np.flatnonzero(begins) + 1).tolist():
        if start < stop:
            continue
        if found := _LONG_STRING.match(padded, start):
            yield start, (stop := found.end())
        elif padded[start] == ord("#") and padded[padded.rfind(b"\n", 0, start) : start].isspace():
            yield start, (stop := padded.find(b"\n", start))


def _state(kinds: NDArray[np.uint8], terms: Ids, found: Statements, deepest: int) -> None:
    """Add the triples of a sequence of tokens."""
    opens, closes = _among(kinds, b"[("), _among(kinds, b"])")
    depths = (opens.astype(np.int64) - closes).cumsum()
    require(len(kinds) > 0 and depths[-1] == 0 and depths.min() >= 0)
    require(bool(depths.max() <= deepest))
    # Sorted by depth, the tokens within a pair of brackets come together, and so do those of a
    # statement. Each such part ends with its closing bracket or its dot.
    levels = depths - opens + closes
    order = arrays.sort_order(levels)
    kinds, terms, levels = kinds[order], terms[order], levels[order]
    require(bool(_GRAMMAR.fullmatch(kinds.tobytes())))
    is_end = _among(kinds, b".])")
    ends, openers = np.flatnonzero(is_end), np.flatnonzero(opens[order])
    begins, statements = np.append(0, ends[:-1] + 1), len(ends) - len(openers)
    require((levels[begins] == levels[ends]) & ((kinds[ends] == ord(".")) == (levels[ends] == 0)))
    is_list, is_empty = kinds[ends] == ord(")"), begins == ends
    require(is_list[statements:] == (kinds[openers] == ord("(")))
    alone = begins[:statements][ends[:statements] - begins[:statements] == 1]
    require(~is_empty[statements + openers.searchsorted(alone)])

    parts = is_end.cumsum() - is_end
    items = np.flatnonzero(is_list[parts] & ~is_end)
    cells = np.full(len(kinds), NIL)
    cells[items] = found.blank_nodes(len(items))
    terms[openers] = cells[begins[statements:]]
    brackets = openers[~is_list[statements:]]
    terms[brackets] = found.blank_nodes(len(brackets))
    order[openers] = order[ends[statements:]]  # A triple follows all that its object holds.
    found.say(order[items], cells[items], FIRST, terms[items])
    found.say(order[items], cells[items], REST, cells[items + 1])

    is_term = ~(is_end | is_list[parts] | _among(kinds, b",;"))
    is_term[begins[:statements]] = False
    is_predicate = is_term & ~np.roll(is_term | (kinds == ord(",")), 1)
    predicates = np.maximum.accumulate(np.arange(len(kinds)) * is_predicate)
    objects = np.flatnonzero(is_term & ~is_predicate)
    subjects = terms[np.append(begins[:statements], openers)][parts[objects]]
    found.say(order[objects], subjects, terms[predicates[objects]], terms[objects])


def _among(data: NDArray[np.uint8], characters: bytes) -> Mask:
    found: Mask = data == characters[0]
    for character in characters[1:]:
        found |= data == character
    return found
