"""What a verdict leaves behind for explanations."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kgentail.decision import Evidence
from kgentail.evidence.explanation import Wording, cut
from kgentail.logics.rdf.defeasible.ranking import INFINITE
from kgentail.logics.rdf.defeasible.taxonomy import RankedHierarchy
from kgentail.query import Atom

MOST_READINGS = 10


@dataclass(frozen=True)
class Typicality:
    """How the defeasible questions about one class or property were read."""

    taxonomy: RankedHierarchy
    subject: int

    @property
    def rank(self) -> int | None:
        """The rank used. None if the subject must be empty, so that anything is typical of it."""
        rank = int(self.taxonomy.ranks_of(np.array([self.subject]))[0])
        return None if rank == INFINITE else rank

    def set_aside(self) -> list[tuple[Atom, int]]:
        """The defaults above the subject that it does not inherit, each with its rank."""
        taxonomy, start = self.taxonomy, np.array([self.subject])
        lower, upper = taxonomy.defaults.pairs(taxonomy.lenient.objects(start))
        ranks = taxonomy.ranks_of(lower)
        rows = np.stack([ranks, lower, upper], axis=1)[ranks < taxonomy.ranks_of(start)]
        return [((s, taxonomy.sort.typically, o), rank) for rank, s, o in sorted(rows.tolist())]


@dataclass(frozen=True)
class Ranked(Evidence):
    """A reading for each known subject of a defeasible atom.

    After a yes these are the subjects in the match, and after a no the query's own.
    """

    readings: tuple[Typicality, ...]

    def overruled(self, fact: Atom) -> list[Atom]:
        """The defaults set aside for a fact. In a part of the graph they might apply again."""
        own = (r for r in self.readings if (r.subject, r.taxonomy.sort.typically) == fact[:2])
        return [default for each in own if each.rank is not None for default, _ in each.set_aside()]

    def words(self, names: Wording) -> list[str]:
        """The rank of each subject, and the defaults that it does not inherit."""
        lines = (
            line for each in self.readings[:MOST_READINGS] for line in reading_in_words(names, each)
        )
        return cut(lines, len(self.readings) - MOST_READINGS)


def reading_in_words(names: Wording, reading: Typicality) -> Iterator[str]:
    subject = names.term(reading.subject)
    if reading.rank is None:
        yield f"{subject} has infinite rank: it must be empty, so anything is typical of it."
        return
    aside = reading.set_aside()
    ending = "these defaults are set aside:" if aside else "no default is set aside."
    yield f"{subject} is read at rank {reading.rank}, where {ending}"
    shown = (f"{names.triple(each)} (rank {rank})" for each, rank in aside[:MOST_READINGS])
    yield from (f"    {line}" for line in cut(shown, len(aside) - MOST_READINGS))
