"""Interchangeable variables that must differ, which ask for a clique among their values.

Resolution is slow to see that a graph has no large clique, and a colouring shows it at once. So
such variables are placed by a search for cliques instead.
"""

from collections.abc import Iterator

import numpy as np

from kgentail_encoders.csp.constraints import Constraints
from kgentail_encoders.symmetry.cliques import cliques_of_size
from kgentail_encoders.symmetry.detection import interchangeable_variables
from kgentail_kernel import thresholds
from kgentail_kernel.techniques import Technique, take


class CliqueSearch:
    """A class of interchangeable variables, and the pairs of places that any two may take."""

    def __init__(self, constraints: Constraints, variables: list[int]) -> None:
        self._variables, self._meter = variables, constraints.meter
        size, pair = constraints.sizes[variables[0]], set(variables[:2])
        allowed = np.ones((size, size), np.bool_)
        for scope, relation in constraints.touching[variables[0]]:
            if pair.issuperset(scope):
                allowed &= relation.truth_table
        self._allowed = allowed & allowed.T
        self.are_all = len(variables) == len(constraints.touching) and all(
            0 < len(scope) <= 2 for scope, _ in constraints.factors
        )
        """Whether each placement is a whole solution."""

    @classmethod
    def among(cls, constraints: Constraints) -> "CliqueSearch | None":
        """The search for interchangeable variables that must differ, if most variables are such.

        The constraints must not depend on choices.
        """
        fewest = max(thresholds.CLIQUE_SEARCH_VARIABLES, len(constraints.touching) // 2 + 1)
        if sum(len(each) >= fewest - 1 for each in constraints.touching.values()) >= fewest:
            for variables in interchangeable_variables(constraints):
                if (
                    len(variables) >= fewest
                    and constraints.sizes[variables[0]] <= thresholds.CLIQUE_VERTICES
                ):
                    search = cls(constraints, variables)
                    must_differ = not search._allowed.diagonal().any()
                    return search if must_differ and take(Technique.CLIQUE_SEARCH) else None
        return None

    def placements(self) -> Iterator[dict[int, int]]:
        """Each clique, as a position in each variable's domain.

        If the network has a solution, one of these is part of a solution.
        """
        order = np.argsort(-self._allowed.sum(axis=1), kind="stable")
        rows = np.packbits(self._allowed[np.ix_(order, order)], axis=1, bitorder="little")
        adjacent = [int.from_bytes(row.tobytes(), "little") for row in rows]
        for clique in cliques_of_size(adjacent, len(self._variables), self._meter):
            yield dict(zip(self._variables, order[clique].tolist(), strict=True))
