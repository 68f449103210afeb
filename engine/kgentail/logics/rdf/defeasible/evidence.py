"""What a verdict leaves behind for explanations."""

from dataclasses import dataclass

import numpy as np

from kgentail.logics.rdf.defeasible.ranking import INFINITE
from kgentail.logics.rdf.defeasible.taxonomy import Taxonomy
from kgentail.query import Atom


@dataclass(frozen=True)
class Typicality:
    """How the defeasible questions about one class or property were read."""

    taxonomy: Taxonomy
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
class Ranked:
    """``Decision.evidence``: a reading for each known subject of a defeasible atom.

    After a yes these are the subjects in the match, and after a no the query's own.
    """

    readings: tuple[Typicality, ...]
