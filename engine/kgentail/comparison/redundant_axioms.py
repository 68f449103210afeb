"""The axioms and declarations of an ontology that follow from the rest.

An axiom follows from the others exactly if it follows from their module for its names. Axioms of
which none is in the module of another are therefore tested in one run, on just those modules.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from kgentail.comparison.parts import judge
from kgentail.decision import Answers
from kgentail.logics.base import Logic
from kgentail.matching.cores.parts import mentioning, parts_of
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline, count
from kgentail.store.facts import stack
from kgentail.store.vocabulary import OWL, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.graphs import adjacency
from kgentail_kernel.techniques import Technique, take
from kgentail_kernel.union_find import UnionFind


@dataclass(frozen=True)
class _Candidate:
    """A part, the numbers of its ``axioms``, and the ``module`` of the others for its names."""

    part: int
    axioms: list[int]
    module: list[int]


def without_redundant_axioms(logic: Logic, blanks: Ids) -> Answers:
    """The triples to keep of an ontology, and why some axioms may yet be redundant."""
    return _Axioms(logic, blanks).run()


class _Axioms:
    def __init__(self, logic: Logic, blanks: Ids) -> None:
        self._logic, self._blanks, self._units = logic, blanks, logic.units()
        self._rows = logic.graph.triples.scan()
        table, numbers = self._units.table
        keys = arrays.row_keys(stack([self._rows, table]))
        order = arrays.sort_order(keys[: len(self._rows)])
        self._places = order[keys[order].searchsorted(keys[len(self._rows) :])]
        """For each row of the table of units, its position among the graph's triples."""
        self._numbers, self._in_axiom = numbers, numbers < len(self._units.groups)
        firsts = self._places[numbers.searchsorted(numbers)]
        partition = UnionFind(len(self._rows))
        partition.unite(np.arange(len(self._rows)), parts_of(self._rows, blanks))
        partition.unite(self._places, firsts)
        self._parts = partition.find(np.arange(len(self._rows)))
        self._kept = np.ones(len(self._rows), np.bool_)

    def run(self) -> Answers:
        if not take(Technique.LOCALITY):
            everything = np.ones(len(self._rows), np.bool_)
            doubts = [self._test(arrays.ids([part]), everything) for part in self._owners()]
            return Answers(self._rows[self._kept], next(filter(None, doubts), None))
        waiting, incompleteness = list(self._candidates()), None
        while waiting:
            check_deadline()
            count("batches of axioms")
            tested: set[int] = set()
            needed: set[int] = set()
            batch, later = [], []
            for each in waiting:
                if needed.isdisjoint(each.axioms) and tested.isdisjoint(each.module):
                    batch.append(each.part)
                    tested.update(each.axioms)
                    needed.update(each.module)
                else:
                    later.append(each)
            doubt = self._test(
                arrays.ids(sorted(batch)), self._triples_of(arrays.ids(sorted(needed)))
            )
            waiting, incompleteness = later, incompleteness or doubt
        return Answers(self._rows[self._kept], incompleteness)

    def _owners(self) -> dict[int, list[int]]:
        """The numbers of the axioms in each part."""
        firsts = self._places[self._numbers.searchsorted(np.arange(len(self._units.groups)))]
        return adjacency((part, n) for n, part in enumerate(self._parts[firsts].tolist()))

    def _candidates(self) -> Iterator[_Candidate]:
        groups, modules = self._units.groups, self._units.modules
        assert modules is not None
        for part, axioms in self._owners().items():
            terms = set(chain.from_iterable(triple for each in axioms for triple in groups[each]))
            yield _Candidate(part, axioms, modules.of(terms, without=set(axioms)))

    def _triples_of(self, module: Ids) -> Mask:
        rows = self._rows
        given = np.zeros(len(rows), np.bool_)
        given[self._places[arrays.member(self._numbers, module[module >= 0])]] = True
        if len(keys := np.sort(~module[module < 0])):
            single = self._places[~self._in_axiom]
            _, predicates, values = rows[single].T
            given[single] = arrays.member(np.where(predicates == TYPE, values, predicates), keys)
        return given

    def _test(self, batch: Ids, module: Mask) -> Reason | None:
        """Drop the parts that follow from the triples of a module, and say why more may."""
        rows, asked = self._rows, arrays.member(self._parts, batch)
        given = module & self._kept & ~asked
        declarations = self._units.declarations
        named = arrays.difference(arrays.distinct(rows[given | asked].ravel()), self._blanks)
        rest = stack([rows[given], declarations[arrays.member(declarations[:, 0], named)]])
        part = self._logic.restricted_to(rest)
        if part.consistency().clash:  # It reads an axiom that the whole ontology leaves out.
            return self._logic.consistency().incompleteness
        found = judge(part, self._logic, rows[asked], self._blanks)
        needed = arrays.distinct(self._parts[asked][~found.entailed])
        self._kept[asked] = arrays.member(self._parts[asked], needed)
        return found.incompleteness


def without_implied_declarations(logic: Logic, rows: Ids, blanks: Ids) -> Ids:
    """Some of an ontology's triples, less the declarations that follow from how names are used."""
    declarations = logic.units().declarations
    declarations = declarations[~mentioning(declarations, blanks)]
    # A name that is declared an annotation property too would be read as one.
    noting = declarations[:, 2] == logic.graph.terms.intern(f"<{OWL}AnnotationProperty>")
    is_note = arrays.member(declarations[:, 0], arrays.distinct(declarations[noting, 0]))
    declarations = declarations[~is_note]
    for _, positions in arrays.groups(declarations[:, 2]):
        asked = arrays.member_rows(rows, declarations[positions])
        rest = logic.restricted_to(rows[~asked])
        if not rest.consistency().clash:
            asked[asked] = judge(rest, logic, rows[asked], blanks).entailed
            rows = rows[~asked]
    return rows
