"""The clauses of a relation, worked out once for all the factors that share it.

There are three encodings, and the one with the fewest literals is taken:

- *conflicts*: a clause against each row that is missing;
- *supports*, for two columns: a value implies one of its partners (Gent, ECAI 2002);
- *selectors*, for more: a variable for each row, which implies the row's values, and a value
  implies one of its rows (Bacchus, CP 2007).

Conflicts need no at-most-one clauses: if a variable has several values, any of them will do. A
conditional row adds one clause: its values together imply its condition.
"""

from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import accumulate, pairwise
from operator import and_
from weakref import WeakKeyDictionary

import numpy as np

from kgentail_encoders.csp.tuples import Tuples
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.bitsets import mask_of


@dataclass(frozen=True)
class Template:
    """Clauses whose entries are positions in a list of literals.

    The list holds, for each column and then for the selectors, the literals followed by their
    negations; and last the rows' conditions.
    """

    clauses: list[list[int]]
    selectors: int = 0
    exclusive: bool = False
    """Whether the variables must have at most one value."""


_templates: WeakKeyDictionary[Tuples, Template] = WeakKeyDictionary()
_sizes: WeakKeyDictionary[Tuples, int] = WeakKeyDictionary()


def size(relation: Tuples) -> int:
    """About how many literals the template has. A large one is not built to find out."""
    if (found := _sizes.get(relation)) is None:
        if relation.cells <= thresholds.MINIMISED_TABLE_CELLS:
            found = sum(map(len, template(relation).clauses))
        else:
            conditional = (
                0 if relation.conditions is None else np.count_nonzero(relation.conditions)
            )
            found = min(_conflict_size(relation), _support_size(relation))
            found += int(conditional) * (len(relation.sizes) + 1)
        _sizes[relation] = found
    return found


def template(relation: Tuples) -> Template:
    """The smallest of the encodings."""
    if (found := _templates.get(relation)) is None:
        found = _templates[relation] = _build(relation)
    return found


def _build(relation: Tuples) -> Template:
    sizes, rows = relation.sizes, relation.rows
    *starts, end = accumulate((2 * size for size in sizes), initial=0)
    positive = np.array(starts, np.int64)
    negative = positive + np.array(sizes, np.int64)
    conflicts = None
    if relation.cells <= thresholds.MINIMISED_TABLE_CELLS:
        cubes = _prime_conflicts(relation.truth_table)
        if max(sizes, default=2) == 2 or sum(map(len, cubes)) <= _support_size(relation):
            conflicts = [[starts[at] + sizes[at] + place for at, place in cube] for cube in cubes]
    elif _conflict_size(relation) <= _support_size(relation):
        conflicts = (np.argwhere(~relation.truth_table) + negative).tolist()
    if conflicts is not None:
        made = Template(conflicts)
    elif len(sizes) == 2:
        forward = _supports(negative[0], sizes[0], rows[:, 0], positive[1] + rows[:, 1])
        backward = _supports(negative[1], sizes[1], rows[:, 1], positive[0] + rows[:, 0])
        made = Template(forward + backward, exclusive=True)
    else:
        made = Template([], len(rows), exclusive=True)
        selectors = end + np.arange(len(rows))
        for column, places in enumerate(rows.T):
            implied = np.column_stack([selectors + len(rows), positive[column] + places])
            made.clauses.extend(implied.tolist())
            made.clauses.extend(_supports(negative[column], sizes[column], places, selectors))
    if relation.conditions is not None:
        open_rows = np.flatnonzero(relation.conditions)
        conditions = end + 2 * made.selectors + open_rows
        made.clauses.extend(np.column_stack([rows[open_rows] + negative, conditions]).tolist())
    return made


def _conflict_size(relation: Tuples) -> int:
    return (relation.cells - len(relation.rows)) * len(relation.sizes)


def _support_size(relation: Tuples) -> int:
    per_cell = 1 if len(relation.sizes) == 2 else 3
    return per_cell * relation.rows.size + sum(relation.sizes)


def _supports(negative: int, values: int, places: Ids, partners: Ids) -> list[list[int]]:
    """For each value, the clause that it is not taken or one of its partners is."""
    owners = np.concatenate([np.arange(values), places])
    entries = np.concatenate([negative + np.arange(values), partners])
    ordered = entries[arrays.sort_order(owners)].tolist()
    bounds = [0, *np.bincount(owners).cumsum().tolist()]
    return [ordered[start:stop] for start, stop in pairwise(bounds)]


def _prime_conflicts(allowed: Mask) -> list[list[tuple[int, int]]]:
    """Sets of (column, place) that no row has, none reducible, that cover all missing rows."""
    having = _cells_having(allowed.shape)
    rows = int.from_bytes(np.packbits(allowed, bitorder="little").tobytes(), "little")
    everything = (1 << allowed.size) - 1
    missing, cubes = everything & ~rows, []
    while missing:
        first = missing & -missing
        pending = [next(each for each in column if each[1] & first) for column in having]
        kept, cells = [], everything
        for column, (place, own) in enumerate(pending):
            if reduce(and_, [later for _, later in pending[column + 1 :]], cells & rows):
                kept.append((column, place))
                cells &= own
        missing &= ~cells
        cubes.append(kept)
    return cubes


@lru_cache(maxsize=1024)
def _cells_having(sizes: tuple[int, ...]) -> list[list[tuple[int, int]]]:
    """For each column and each place, the cells of a truth table that have it, as bits."""
    return [
        [(place, mask_of(np.flatnonzero(column == place).tolist())) for place in range(size)]
        for column, size in zip(np.indices(sizes), sizes, strict=True)
    ]
