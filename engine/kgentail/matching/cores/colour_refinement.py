"""Blank nodes that look alike, found for all parts at once by colour refinement.

Equal colours only suggest a mapping: a six-cycle has the colours of two triangles. So each part's
image is looked up, and a part whose image is missing is left to the matcher.
"""

import numpy as np

from kgentail.matching.cores.parts import cells_in, parts_of
from kgentail.runtime import check_deadline
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.techniques import Technique, take


def copied(rows: Ids, blanks: Ids, originals: Mask) -> Ids:
    """The triples' images under a homomorphism into the originals, where this finds one.

    A part for which it does not is its own image, and so is every triple in the image of another.
    """
    if not len(rows) or not take(Technique.COLOUR_REFINEMENT):
        return rows
    blank = cells_in(rows, blanks)
    parts = parts_of(rows, blanks)
    owners, columns = np.nonzero(blank)
    nodes = blanks.searchsorted(rows[owners, columns])
    colours = _colours(rows[owners], blank[owners], blanks, nodes, columns)
    # Each colour goes to its node in the first part, so that a whole part goes to a single one.
    order = np.lexsort((nodes, parts[owners], ~originals[owners], colours[nodes]))
    chosen = nodes[order][arrays.run_starts(colours[nodes[order]])]
    images = rows.copy()
    images[blank] = blanks[chosen[colours[chosen].searchsorted(colours[nodes])]]
    failed = arrays.distinct(parts[~arrays.member_rows(images, rows[originals])])
    return np.where(arrays.member(parts, failed)[:, np.newaxis], rows, images)


def count_colours(rows: Ids, blanks: Ids) -> int:
    """How many of the blank nodes look different."""
    blank = cells_in(rows, blanks)
    owners, columns = np.nonzero(blank)
    nodes = blanks.searchsorted(rows[owners, columns])
    return len(arrays.distinct(_colours(rows[owners], blank[owners], blanks, nodes, columns)))


def _colours(rows: Ids, blank: Mask, blanks: Ids, nodes: Ids, columns: Ids) -> Ids:
    """Row i is a triple in which the blank node numbered ``nodes[i]`` is in ``columns[i]``."""
    neighbours = blanks.searchsorted(rows[blank])
    colours, kinds = np.zeros(len(blanks), np.int64), 0
    seen = rows + 1
    for _ in range(thresholds.COLOUR_REFINEMENT_ROUNDS):
        check_deadline()
        seen[blank] = colours[neighbours]
        hashes = columns
        for column in seen.T:
            hashes = _scramble(_scramble(hashes) ^ column)
        colours = _scramble(colours)
        np.add.at(colours, nodes, hashes)
        kinds, before = len(arrays.distinct(colours)), kinds
        if kinds == before:
            break
    return colours


def _scramble(values: Ids) -> Ids:
    values = (values + 1) * 0x5851F42D4C957F2D
    return values ^ (values >> 29)
