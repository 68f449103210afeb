"""Hall sets: variables that must all differ, and have only as many values as they are.

Each of those values is then taken by one of them. That is the pigeonhole principle, which SAT is
slow to see. The rows of a Latin square are such sets, and so is a clique with a vertex for each
colour. Saying so gives the extended encoding of Kautz and others (IJCAI 2001).
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from kgentail_encoders.cnf.direct_encoding import DirectEncoding
from kgentail_encoders.problem import Network
from kgentail_kernel import thresholds
from kgentail_kernel.bitsets import mask_of


def use_every_value(booleans: DirectEncoding, network: Network) -> None:
    """Add the clauses of the Hall sets that a greedy search finds. There are no conditions."""
    constraints = booleans.constraints
    # The tables also pair the variables whose domains are disjoint, which the factors no longer do.
    graph: defaultdict[int, set[int]] = defaultdict(set)
    differs: dict[int, bool] = {}
    for table in (table for table in network if len(table.variables) == 2):
        if id(table.rows) not in differs:
            differs[id(table.rows)] = bool((table.rows[:, 0] != table.rows[:, 1]).all())
        one, other = map(constraints.numbers.__getitem__, table.variables)
        if differs[id(table.rows)] and min(constraints.sizes[one], constraints.sizes[other]) > 1:
            graph[one].add(other)
            graph[other].add(one)
    places: dict[int, int] = {}
    masks: dict[int, int] = {}
    for domain in (constraints.domains[each] for each in graph):
        if id(domain) not in masks:
            masks[id(domain)] = mask_of(places.setdefault(v, len(places)) for v in domain.tolist())
    domains = {each: masks[id(constraints.domains[each])] for each in graph}
    for members in _hall_sets(graph, domains):
        require_values(booleans, members)


def require_values(booleans: DirectEncoding, members: Sequence[int]) -> None:
    """Say that each value of a Hall set is taken."""
    takers: defaultdict[int, list[int]] = defaultdict(list)
    eliminated: set[int] = set()
    for variable in members:
        values = booleans.constraints.domains[variable].tolist()
        if variable not in booleans.literals:
            eliminated.update(values)
            continue
        booleans.make_exclusive(variable)
        for value, literal in zip(values, booleans.literals[variable], strict=True):
            takers[value].append(literal)
    booleans.constraints.meter.spend(len(members) ** 2)
    booleans.clauses += (literals for value, literals in takers.items() if value not in eliminated)
    if len(eliminated.union(takers)) < len(members):
        booleans.clauses.append([])


def _hall_sets(graph: Mapping[int, set[int]], domains: Mapping[int, int]) -> Iterator[list[int]]:
    """Grow a clique from each edge that is in none yet, by the vertex with fewest new values."""
    uncovered = {vertex: set(around) for vertex, around in graph.items()}
    steps = thresholds.CLIQUE_STEPS
    for start, left in uncovered.items():
        while left and steps > 0:
            clique = [start, second := left.pop()]
            values, candidates = domains[start] | domains[second], graph[start] & graph[second]
            while candidates and len(clique) + len(candidates) >= values.bit_count():
                steps -= len(candidates)
                _, best = min(((domains[each] & ~values).bit_count(), each) for each in candidates)
                clique.append(best)
                values |= domains[best]
                candidates &= graph[best]
            for member in clique:
                uncovered[member].difference_update(clique)
            if len(clique) >= values.bit_count() > thresholds.PIGEONHOLE_VALUES:
                yield clique
