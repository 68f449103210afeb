"""What a branch of a query can mean under the OWL logics. ``claims`` finds these readings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from kgentail.logics.owl.queries.reduction import conjoined
from kgentail.owl.axioms import Statement
from kgentail.query import Branch, variables_of
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


@dataclass(frozen=True, eq=False)
class AxiomClaim:
    """Statements that must follow, with each variable in its domain if it has one."""

    statements: tuple[Statement, ...]
    domains: Mapping[int, Ids] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Lookup:
    """Triples that hold where the graph has them as written, or where one of the claims follows.

    All its variables range over terms. The ``inner`` ones stand for the blank nodes of an axiom,
    and occur nowhere else in the branch. An ``unasserted`` lookup leaves to another reading what a
    theory finds.
    """

    triples: Branch
    claims: tuple[AxiomClaim, ...] = ()
    inner: frozenset[int] = frozenset()
    unasserted: bool = False

    @property
    def variables(self) -> tuple[int, ...]:
        """The variables that it may share with the rest of its branch."""
        return tuple(each for each in variables_of(self.triples) if each not in self.inner)


@dataclass(frozen=True, eq=False)
class Reading:
    """One way for some triple patterns to hold.

    A theory must entail the ``union`` of atoms, the ``lookups`` must hold, and each variable that
    has a domain must be a term in it.
    """

    union: tuple[Branch, ...] = ((),)
    lookups: tuple[Lookup, ...] = ()
    domains: Mapping[int, Ids] = field(default_factory=dict)

    @property
    def asks_theory(self) -> bool:
        """Whether the union says anything."""
        return all(self.union)

    def named(self) -> Iterator[int]:
        """The variables that must be terms, and cannot be objects without a name."""
        yield from self.domains
        for lookup in self.lookups:
            yield from lookup.variables

    def variables(self) -> Iterator[int]:
        """All the variables that it may share, some of them more than once."""
        yield from self.named()
        for atoms in self.union:
            yield from variables_of(atoms)


Part = Sequence[Reading]
"""The readings of some triple patterns, of which one must hold. The usual one comes first."""

Conjunction = Sequence[Part]
"""A branch. Each of its triple patterns is in exactly one part."""


def together(readings: Iterable[Reading]) -> Reading:
    """The reading that holds where all of some readings do."""
    unions = []
    lookups: list[Lookup] = []
    domains: dict[int, Ids] = {}
    for reading in readings:
        unions.append(reading.union)
        lookups += reading.lookups
        for variable, among in reading.domains.items():
            domains[variable] = arrays.intersection(among, domains.get(variable, among))
    return Reading(tuple(conjoined(unions)), tuple(lookups), domains)
