"""Networks without choices, solved through CNF or as cliques."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from kgentail import runtime
from kgentail.solvers.metering import count_formula, watch_encoding
from kgentail.solvers.sat.cube_and_conquer import solve_clauses
from kgentail.solvers.sat.solver import Sat
from kgentail_encoders.cnf.direct_encoding import DirectEncoding
from kgentail_encoders.encode import reduce_network
from kgentail_encoders.meter import Meter
from kgentail_encoders.problem import Network
from kgentail_encoders.symmetry.breaking import break_symmetry
from kgentail_encoders.symmetry.clique_search import CliqueSearch
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids


def as_clique(network: Network) -> Iterator[dict[int, int]] | None:
    """If the tables ask for nothing but a clique, a solution for each; otherwise None."""
    variables = {variable for table in network for variable in table.variables}
    pairs = [table for table in network if len(table.variables) == 2]
    if len(variables) < thresholds.CLIQUE_SEARCH_VARIABLES or len(pairs) < math.comb(
        len(variables), 2
    ):
        return None
    if len(arrays.distinct(pairs[0].rows[:, 0])) > thresholds.CLIQUE_VERTICES:
        return None
    constraints = reduce_network(network, Meter(watch_encoding))
    cliques = CliqueSearch.among(constraints)
    return map(constraints.complete, cliques.placements()) if cliques and cliques.are_all else None


def satisfy(network: Network) -> dict[int, int] | None:
    """A solution of unconditional tables, or None."""
    with runtime.phase("encode"):
        booleans = DirectEncoding(reduce_network(network, Meter(watch_encoding)))
    with runtime.phase("solve"), Sat(booleans.clauses) as sat:
        answer = sat.attempt()
        if answer is None and (cliques := CliqueSearch.among(booleans.constraints)):
            answer = _by_cliques(cliques, booleans, sat)
        model = sat.model() if answer else None
    # Most networks are easy, and should not pay for the search for symmetry.
    if answer is None:
        with runtime.phase("encode"):
            runtime.log.debug("SAT: no answer in the first slice, so symmetry is broken")
            break_symmetry(booleans, network)
    count_formula(booleans.variables, booleans.clauses)
    with runtime.phase("solve"):
        if answer is None:
            model = solve_clauses(booleans.clauses)
        return None if model is None else booleans.solution(model)


def _by_cliques(cliques: CliqueSearch, booleans: DirectEncoding, sat: Sat) -> bool | None:
    """Whether some clique extends to a solution; None if a few short searches do not tell."""
    placements = cliques.placements()
    for places in islice(placements, thresholds.CLIQUES_TRIED):
        assumed = (booleans.literals[variable][place] for variable, place in places.items())
        if (answer := sat.attempt(assumed)) is not False:
            return answer
    return None if next(placements, None) else False


def solutions(network: Network, selected: Sequence[int]) -> Ids:
    """The distinct values that the solutions give to the selected variables."""
    with runtime.phase("encode"):
        booleans = DirectEncoding(reduce_network(network, Meter(watch_encoding), selected))
    count_formula(booleans.variables, booleans.clauses)
    variables = [booleans.constraints.numbers[name] for name in selected]
    free = {each: booleans.literals[each] for each in variables if each in booleans.literals}
    found = []
    with runtime.phase("solve"), Sat(booleans.clauses) as sat:
        while sat.solve():
            model = sat.model()
            places = {variable: booleans.place(variable, model) for variable in free}
            found.append([places.get(variable, 0) for variable in variables])
            sat.add([-free[variable][place] for variable, place in places.items()])
    rows = np.array(found, np.int64).reshape(len(found), len(variables))
    for column, variable in enumerate(variables):
        rows[:, column] = booleans.constraints.domains[variable][rows[:, column]]
    return rows
