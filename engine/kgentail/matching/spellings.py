"""One fact is one row: of the literals with one value, a row has the one that its fact states.

A logic that equates ``5`` and ``5.0`` finds a row for each. Those rows are ranked by how close a
triple with that very literal is to the row's own: the triple itself, then one that implies it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kgentail.query import Atom, Branch, variables_of
from kgentail.store.relations.algebra import Pairs
from kgentail.store.relations.quotient import Quotient
from kgentail.store.triples import Triples
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

_STATED, _OF_SUBJECT, _IN_AXIOM, _OF_PROPERTY, _ELSEWHERE = range(5)


@dataclass(frozen=True)
class Spellings:
    """``equal`` relates the literals with one value, and the subjects that are one object.

    ``ambiguous`` is the set of literals that have another spelling. ``below`` gives the set of a
    predicate's subproperties, and ``in_axioms`` the set of literals that axioms give its subjects.
    """

    stated: Triples
    equal: Quotient
    ambiguous: Ids
    below: Callable[[int], Ids]
    in_axioms: Callable[[Ids], Ids] = lambda _: arrays.EMPTY

    def chosen(
        self,
        rows: Ids,
        selected: Sequence[int],
        branches: Sequence[tuple[Branch, Callable[[Sequence[int]], Ids]]],
    ) -> Ids:
        """The rows of a union, without those that only spell another's values differently.

        Each branch is given by its atoms that state values, and by a way to select its rows.
        """
        valued = {atom[2] for atoms, _ in branches for atom in atoms}
        columns = [n for n, variable in enumerate(selected) if variable in valued]
        affected = self._affected(rows, columns)
        if not affected.any():
            return rows
        found, doubtful = [], rows[affected]
        for atoms, select in branches:
            own = tuple(atom for atom in atoms if atom[2] in selected)
            wide = tuple(dict.fromkeys([*selected, *variables_of(own)]))
            matches = (
                doubtful if len(branches) == 1 and len(wide) == len(selected) else select(wide)
            )
            matches = matches[arrays.member_rows(matches[:, : len(selected)], doubtful)]
            found.append(self._best(matches, wide, own)[:, : len(selected)])
        # What is left holds by cases, or of a subject without a name.
        known = np.concatenate(found)
        left = doubtful[~arrays.member_rows(*(self._values(e, columns) for e in (doubtful, known)))]
        every = tuple(atom for atoms, _ in branches for atom in atoms if atom[2] in selected)
        found.append(self._best(left, selected, every))
        return np.concatenate([rows[~affected], arrays.distinct_rows(np.concatenate(found))])

    def _affected(self, rows: Ids, columns: Sequence[int]) -> Mask:
        affected = np.zeros(len(rows), np.bool_)
        for column in columns:
            affected |= arrays.member(rows[:, column], self.ambiguous)
        return affected

    def _values(self, rows: Ids, columns: Sequence[int]) -> Ids:
        """The rows with one spelling for each value in some columns."""
        rows = rows.copy()
        for column in columns:
            literal = arrays.member(rows[:, column], self.ambiguous)
            rows[literal, column] = self.equal.representatives(rows[literal, column])
        return rows

    def _best(self, rows: Ids, variables: Sequence[int], atoms: Branch) -> Ids:
        """Of the rows that differ in one column's spelling: all that are stated, or else one."""
        for column, variable in enumerate(variables):
            own = [atom for atom in atoms if atom[2] == variable]
            if own and len(rows):
                cells = dict(zip(variables, rows.T, strict=True))
                ranks = sum((self._ranks(atom, cells) for atom in own), np.zeros(len(rows), int))
                keys = arrays.row_keys(self._values(rows, [column]))
                order = np.lexsort((rows[:, column], ranks, keys))
                rows = rows[order[arrays.run_starts(keys[order]) | (ranks[order] == _STATED)]]
        return rows

    def _ranks(self, atom: Atom, cells: dict[int, Ids]) -> Ids:
        values = cells[atom[2]]
        subjects, predicates = (
            np.full(len(values), term) if term >= 0 else cells.get(term) for term in atom[:2]
        )
        ranks = np.full(len(values), _ELSEWHERE)
        for predicate, places in () if predicates is None else arrays.groups(predicates):
            below, own = self.below(predicate), values[places]
            holders, _, held = self.stated.columns(None, below, self.ambiguous)
            ranks[places[arrays.member(own, arrays.distinct(held))]] = _OF_PROPERTY
            ranks[places[arrays.member(own, self.in_axioms(below))]] = _IN_AXIOM
            if subjects is not None:
                same, asked = self.equal.representatives, subjects[places]
                ranks[places[Pairs(same(holders), held).contains(same(asked), own)]] = _OF_SUBJECT
                ranks[places[self.stated.relation(predicate).contains(asked, own)]] = _STATED
        return ranks
