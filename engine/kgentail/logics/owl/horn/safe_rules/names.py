"""The names that the variables of keys and rules range over, and the values that rules make."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from kgentail import datatypes
from kgentail.datatypes import Value
from kgentail.logics.owl.horn.safe_rules.translation import Rank
from kgentail.owl.axioms import RuleAtom
from kgentail.owl.ontology import Ontology
from kgentail.reasons import Reason
from kgentail.runtime import exceeds, limit
from kgentail.store.terms.dictionary import IRI
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property

if TYPE_CHECKING:
    from kgentail.functions.operands import Operand

REFUSED = -1
"""In the place of a value that a limit has kept from being made."""


def ranks_of(ontology: Ontology, stated: Ids, fixed: Ids, unnamed: Iterable[int], size: int) -> Ids:
    """The rank of each node below a size. Rules read the ``stated`` literals, and keys all."""
    ranks, individuals = np.zeros(size, np.int64), ontology.individuals
    for values in (ontology.literals, ontology.blank_values, arrays.ids(unnamed)):
        ranks[values] = Rank.COMPARED
    ranks[arrays.intersection(ontology.literals, stated)] = Rank.OPEN_LITERAL
    ranks[arrays.intersection(fixed, stated)] = Rank.LITERAL
    ranks[individuals[ontology.graph.terms.kinds(individuals) == IRI]] = Rank.INDIVIDUAL
    return ranks


def has_built_ins(ontology: Ontology) -> bool:
    """Whether a rule has a built-in."""
    return any(isinstance(atom.predicate, str) for atom in ontology.parts.of(RuleAtom))


class MadeValues:
    """The values that built-ins have put into the heads of rules, beyond some stated literals.

    A value's *generation* is one more than the greatest among those that it was computed from.
    Without recursion that is at most the number of rules, so only later values count as endless.
    """

    def __init__(self, ontology: Ontology, stated: Ids) -> None:
        self._ontology, self._stated = ontology, arrays.intersection(ontology.literals, stated)
        self.generations: dict[int, int] = {}
        """For the literal of each value."""
        self.refusal: Reason | None = None
        """The limit that has kept a value from being made."""
        self.outcomes: defaultdict[Hashable, dict[tuple[int, ...], list[int] | None]]
        self.outcomes = defaultdict(dict)
        """For the built-ins of a rule and their inputs, the results, or None if they fail."""
        self._recursive = 0

    def __len__(self) -> int:
        return len(self.generations)

    @cached_property
    def _literals(self) -> dict[Value | None, int]:
        literals = self._stated[::-1].tolist()
        return dict(zip(map(self._ontology.values.value, literals), literals, strict=True))

    def literal(self, made: "Operand", generation: int, rules: int) -> int:
        """The one literal for a value, or ``REFUSED`` if a new one would pass a limit."""
        value = datatypes.value_of(made.lexical, made.datatype, made.language)
        if value is not None and value in self._literals:
            return self._literals[value]
        if len(made.lexical) > limit("rule-value-size"):
            self.refusal = exceeds("rule-value-size", "a value that a rule makes")
            return REFUSED
        if generation > rules and self._recursive >= limit("rule-values"):
            self.refusal = exceeds("rule-values", "the number of values that recursive rules make")
            return REFUSED
        literal = self._literals[value] = self._ontology.graph.terms.intern(made.text)
        if literal not in self.generations and literal not in self._stated:
            self.generations[literal] = generation
            self._recursive += generation > rules
        return literal
