"""The plan of a match: prune, cut the ears, then joins or CNF for each component that is left."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from kgentail import solvers
from kgentail.matching import structure
from kgentail.matching.elimination import Elimination, OverBudget
from kgentail.matching.listing import list_tables
from kgentail.matching.pruning import Domains, NoMatch, Pruner
from kgentail.query import Atom, Match, Query, variables_of
from kgentail.runtime import log, phase
from kgentail.store.facts import Facts
from kgentail_encoders.problem import Network
from kgentail_kernel import arrays, joins, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table
from kgentail_kernel.techniques import Technique, take


class Matcher:
    """Finds homomorphisms into one set of facts."""

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.method = "joins"
        """Becomes ``clique search``, or ``cnf`` once a SAT solver has been needed."""

    def find_any(self, query: Query) -> tuple[int, Match] | None:
        """The number of a branch that matches, and the match."""
        for number in sorted(range(len(query.branches)), key=lambda n: len(query.branches[n])):
            if (match := self.find(query.branches[number])) is not None:
                return number, match
        return None

    def find(self, atoms: Sequence[Atom], domains: Domains | None = None) -> Match | None:
        """One match of the atoms."""
        with phase("match"):
            try:
                pruner = self._pruned(atoms, (), domains)
                match = self._guess(pruner)
                if match is None:
                    match = {}
                    for network in sorted(structure.components(list_tables(pruner)), key=len):
                        match |= self._solve(network)
            except NoMatch:
                return None
            return pruner.complete(match)

    def select(
        self, atoms: Sequence[Atom], selected: Sequence[int], domains: Domains | None = None
    ) -> Ids:
        """The distinct values of the selected variables. Each is in an atom or has a domain."""
        if not selected:
            return np.empty((int(self.find(atoms, domains) is not None), 0), np.int64)
        with phase("match"):
            try:
                pruner = self._pruned(atoms, set(selected), domains)
                networks = sorted(structure.components(list_tables(pruner)), key=len)
                parts = [self._project(network, selected) for network in networks]
            except NoMatch:
                return np.empty((0, len(selected)), np.int64)
            for variable in set(selected).difference(*(part.variables for part in parts)):
                parts.append(Table((variable,), pruner.values(variable)[:, np.newaxis]))
            result = parts.pop()
            for part in parts:
                result = joins.join(result, part)
            return joins.columns(result, selected)

    def select_any(self, query: Query, selected: Sequence[int], terms: Ids) -> Ids:
        """The rows of any branch, where a variable that a branch lacks takes all of ``terms``."""
        found = [
            self.select(
                branch, selected, dict.fromkeys({*selected} - {*variables_of(branch)}, terms)
            )
            for branch in query.branches
        ]
        return arrays.union_rows(found, len(selected))

    def _pruned(
        self, atoms: Sequence[Atom], kept: Collection[int], domains: Domains | None
    ) -> Pruner:
        pruner = Pruner(self.facts, atoms, domains)
        pruner.prune()
        pruner.cut_ears(kept)
        return pruner

    def _guess(self, pruner: Pruner) -> Match | None:
        """A match of a small core over many candidates, by taking the first value that fits."""
        core = [constraint.atom for constraint in pruner.core]
        domains = {variable: pruner.values(variable) for variable in variables_of(core)}
        if (
            len(domains) > thresholds.GUESS_VARIABLES
            or max(map(len, domains.values()), default=0) < thresholds.GUESS_CANDIDATES
            or not take(Technique.GREEDY_MATCH)
        ):
            return None
        for variable in list(domains):
            attempt = Pruner(self.facts, core, domains | {variable: domains[variable][:1]})
            try:
                attempt.prune()
            except NoMatch:
                return None
            domains = {each: attempt.values(each) for each in domains}
        return {variable: int(values[0]) for variable, values in domains.items()}

    def _solve(self, network: Network) -> Match:
        try:
            if cliques := solvers.as_clique(network):
                log.info("match: clique search for %d tables", len(network))
                self.method = "cnf" if self.method == "cnf" else "clique search"
                match = next(cliques, None)
            else:
                elimination = _elimination(network, ())
                match = elimination.find() if take(Technique.JOINS) else self._by_sat(network)
        except OverBudget:
            log.info("match: %d tables are too costly to join, and go to SAT", len(network))
            match = self._by_sat(network)
        if match is None:
            raise NoMatch
        return match

    def _by_sat(self, network: Network) -> Match | None:
        self.method = "cnf"
        return solvers.satisfy(network)

    def _project(self, network: Network, selected: Sequence[int]) -> Table:
        present = {variable for table in network for variable in table.variables}
        kept = tuple(variable for variable in dict.fromkeys(selected) if variable in present)
        if not kept:
            self._solve(network)
            return Table((), np.empty((1, 0), np.int64))
        try:
            rows = _elimination(network, kept).select()
        except OverBudget:
            if take(Technique.ALL_SAT):
                self.method = "cnf"
                log.info("match: %d tables are too costly to join, so SAT lists rows", len(network))
                rows = solvers.solutions(network, kept)
            else:
                rows = Elimination(network, kept, math.inf).select()
        if not len(rows):
            raise NoMatch
        return Table(kept, rows)


def _elimination(network: Network, kept: Sequence[int]) -> Elimination:
    """Joins with a budget that suits the network. Raises ``OverBudget`` if it is too wide."""
    width = structure.width((table.variables for table in network), thresholds.JOIN_NEVER_WIDTH)
    if width > thresholds.JOIN_NEVER_WIDTH:
        log.debug("match: the width is over %d", thresholds.JOIN_NEVER_WIDTH)
        raise OverBudget
    log.debug("match: bucket elimination on %d tables of width %d", len(network), width)
    if width <= thresholds.JOIN_ALWAYS_WIDTH:
        return Elimination(network, kept, math.inf)
    # A solver finds rows one by one, so joins are worth far more where all rows are wanted.
    allowance = (
        thresholds.JOIN_SPARE_ROWS_TO_SELECT if kept else thresholds.JOIN_SPARE_ROWS_TO_DECIDE
    )
    size = sum(len(table.rows) for table in network)
    return Elimination(network, kept, allowance + thresholds.JOIN_ROWS_PER_CLAUSE * size)
