"""SQUARE: complete a Latin square by CaDiCaL. The file has a row on each line, with 0 for a hole.

This is the usual extended encoding: each cell has one value, and each value is once in each row and
in each column. What the filled cells rule out is left out.
"""

import sys
from collections import defaultdict
from itertools import combinations, product

from pysat.solvers import Cadical195

with open(sys.argv[1]) as lines:
    rows = [list(map(int, line.split())) for line in lines]
columns = list(zip(*rows, strict=True))
groups, choices = defaultdict(list), 0
for row, column in product(range(len(rows)), repeat=2):
    if not rows[row][column]:
        for value in sorted(set(range(1, len(rows) + 1)).difference(rows[row], columns[column])):
            choices += 1
            for group in (("cell", row, column), ("row", row, value), ("column", column, value)):
                groups[group].append(choices)
clauses = list(groups.values())
clauses += [[-a, -b] for group in groups.values() for a, b in combinations(group, 2)]
holes = sum(row.count(0) for row in rows)
is_solved = len(groups) == 3 * holes and Cadical195(bootstrap_with=clauses).solve()
print("entailed" if is_solved else "not entailed")
