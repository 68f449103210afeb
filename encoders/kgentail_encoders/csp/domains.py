"""The candidate values of each variable. Variables with the same tables share one array."""

from collections import defaultdict
from collections.abc import Iterable

from kgentail_encoders.meter import Meter
from kgentail_encoders.problem import Network
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table
from kgentail_kernel.techniques import Technique, take


def candidates(network: Network, meter: Meter) -> dict[int, Ids]:
    """The values that each variable has in all its tables."""
    shared: dict[bytes, Ids] = {}
    columns: dict[int, list[Ids]] = {}
    meets: dict[tuple[int, int], Ids] = {}
    domains: dict[int, Ids] = {}

    def share(values: Ids) -> Ids:
        return shared.setdefault(values.tobytes(), values)

    for table in network:
        if id(table.rows) not in columns:
            meter.tick()
            columns[id(table.rows)] = [share(arrays.distinct(column)) for column in table.rows.T]
        for name, values in zip(table.variables, columns[id(table.rows)], strict=True):
            if (before := domains.setdefault(name, values)) is not values:
                if (key := (id(before), id(values))) not in meets:
                    meets[key] = share(arrays.intersection(before, values))
                domains[name] = meets[key]
    return domains


def representatives(network: Network, meter: Meter) -> dict[int, Ids]:
    """The candidates, with just one of any that have the same rows in all a variable's tables.

    Freuder calls such values neighbourhood interchangeable (AAAI 1991). A gadget may have many
    ways to say "false", and its variables become two-valued again.
    """
    domains = candidates(network, meter)
    uses: dict[int, list[Table]] = {name: [] for name, own in domains.items() if len(own) > 2}
    if not uses or not take(Technique.INTERCHANGEABILITY):
        return domains
    for table in network:
        for name in table.variables:
            if name in uses:
                uses[name].append(table)
    known: dict[frozenset[tuple[int, int, int]], Ids] = {}
    for name, tables in uses.items():
        shapes = {(id(t.rows), id(t.conditions), t.variables.index(name)): t for t in tables}
        if (key := frozenset(shapes)) not in known:
            meter.tick()
            known[key] = _one_of_each(domains[name], name, shapes.values())
        domains[name] = known[key]
    return domains


def _one_of_each(domain: Ids, name: int, tables: Iterable[Table]) -> Ids:
    rows_of = defaultdict(set)
    for number, table in enumerate(tables):
        if len(table.rows) > thresholds.DOMINANCE_ROWS:
            return domain
        column = table.variables.index(name)
        conditions = (
            [0] * len(table.rows) if table.conditions is None else table.conditions.tolist()
        )
        for row, condition in zip(table.rows.tolist(), conditions, strict=True):
            rows_of[row.pop(column)].add((number, condition, *row))
    kept = {frozenset(rows_of[value]): value for value in reversed(domain.tolist())}
    return domain if len(kept) == len(domain) else arrays.ids(sorted(kept.values()))
