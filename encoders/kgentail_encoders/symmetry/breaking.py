"""Clauses that keep one solution of each symmetric family, and what cliques imply.

The variables are put in an order, and of each family the lexicographically least solution stays
(Crawford, Ginsberg, Luks and Roy, KR 1996). For interchangeable values this says that they first
appear in ascending order (Law and Lee, CP 2004); for interchangeable variables, that they ascend.
The order starts with a clique of variables that must differ, whose values are thereby fixed (Van
Gelder, Discrete Applied Mathematics 156, 2008).
"""

import heapq
from itertools import islice, pairwise

from kgentail_encoders.cnf.direct_encoding import DirectEncoding
from kgentail_encoders.csp.constraints import Constraints
from kgentail_encoders.problem import Network
from kgentail_encoders.symmetry.cliques import largest_cliques
from kgentail_encoders.symmetry.detection import interchangeable_values, interchangeable_variables
from kgentail_encoders.symmetry.hall_sets import require_values, use_every_value
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.techniques import Technique, take

Adjacency = dict[int, set[int]]


def break_symmetry(booleans: DirectEncoding, network: Network) -> None:
    """Add clauses that keep the network satisfiable if it is. It has no conditions."""
    constraints = booleans.constraints
    if all(len(literals) == 2 for literals in booleans.literals.values()):
        return
    graph = _must_differ(constraints)
    domains = {id(constraints.domains[each]): constraints.domains[each] for each in graph}
    values = len(arrays.union(domains.values()))
    cliques = largest_cliques(graph, values + 1)
    clique = max(cliques, key=lambda members: sum(len(graph[each]) for each in members))
    if len(clique) > values and take(Technique.HALL_SETS):
        booleans.clauses.append([])
        return
    if take(Technique.SYMMETRY):
        order = _order(graph, clique)
        for same in interchangeable_values(network):
            _order_values(booleans, order, same)
        rank = {variable: index for index, variable in enumerate(order)}
        for variables in interchangeable_variables(constraints):
            _order_variables(booleans, sorted(variables, key=rank.__getitem__))
    if len(clique) == values > thresholds.PIGEONHOLE_VALUES and take(Technique.HALL_SETS):
        for full in cliques:
            require_values(booleans, full)
    elif len(domains) > 1 and take(Technique.HALL_SETS):
        use_every_value(booleans, network)


def _must_differ(constraints: Constraints) -> Adjacency:
    """The pairs of variables that one factor keeps from having the same value."""
    graph: Adjacency = {variable: set() for variable in constraints.touching}
    known: dict[tuple[int, int, int], bool] = {}
    for scope, relation in constraints.factors:
        if len(scope) == 2:
            left, right = constraints.domains[scope[0]], constraints.domains[scope[1]]
            if (key := (id(relation), id(left), id(right))) not in known:
                known[key] = bool((left[relation.rows[:, 0]] != right[relation.rows[:, 1]]).all())
            if known[key]:
                graph[scope[0]].add(scope[1])
                graph[scope[1]].add(scope[0])
    return graph


def _order(graph: Adjacency, clique: list[int]) -> list[int]:
    """The clique, and then always the variable with the most neighbours before it."""
    before = dict.fromkeys(graph, 0) | dict.fromkeys(clique, len(graph))
    heap = sorted((-before[each], -len(graph[each]), each) for each in graph)
    order: dict[int, None] = {}
    while heap:
        variable = heapq.heappop(heap)[-1]
        if variable not in order:
            order[variable] = None
            for other in graph[variable]:
                if other not in order:
                    before[other] += 1
                    heapq.heappush(heap, (-before[other], -len(graph[other]), other))
    return list(order)


def _order_values(booleans: DirectEncoding, order: list[int], same: list[int]) -> None:
    """A variable takes one of these values only if an earlier one has the value before it."""
    domains = booleans.constraints.domains
    # A domain holds all of a class or none of it.
    holding = (each for each in order if same[0] in domains[each])
    rows = []
    for variable in islice(holding, thresholds.PRECEDENCE_VARIABLES_PER_VALUE * len(same)):
        booleans.make_exclusive(variable)
        literals = booleans.literals[variable]
        rows.append([literals[place] for place in domains[variable].searchsorted(same)])
    for lower, higher in pairwise(zip(*rows, strict=True)):
        booleans.clauses.append([-higher[0]])
        pairs = zip(higher[1:], booleans.ladder(lower), strict=False)
        booleans.clauses += ([-literal, used] for literal, used in pairs)


def _order_variables(booleans: DirectEncoding, variables: list[int]) -> None:
    for variable in variables:
        booleans.make_exclusive(variable)
    for earlier, later in pairwise(map(booleans.at_most, variables)):
        booleans.clauses += ([-high, low] for low, high in zip(earlier, later, strict=True))
