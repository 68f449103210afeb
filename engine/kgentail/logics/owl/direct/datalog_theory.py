"""A Horn theory that applies keys and rules too, as the direct semantics reads them.

Between names, the chase has every concept and every pair of a simple role that the universal model
has. So a rule on those alone keeps that model universal. Any other is left to the tableau.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.chase.values import DataValues
from kgentail.logics.owl.horn.safe_rules.datalog import Datalog
from kgentail.logics.owl.horn.safe_rules.names import MadeValues, ranks_of
from kgentail.logics.owl.horn.safe_rules.translation import (
    Rank,
    RuleTranslator,
    SafeRule,
    Untranslatable,
)
from kgentail.logics.owl.horn.tbox.normalisation import HornTBox
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.owl.axioms import Axiom, HasKey, Rule, Statement
from kgentail.owl.expressions import Expression, Role
from kgentail.owl.ontology import Ontology
from kgentail.store.vocabulary import TYPE


class _DatalogTBox(HornTBox, RuleTranslator):
    def __init__(self, ontology: Ontology, equivalences: Axiom, values: DataValues) -> None:
        RuleTranslator.__init__(self, ontology)
        self.safe_rules: list[SafeRule] = []
        HornTBox.__init__(self, ontology, equivalences, values)

    def _add(self, statement: Statement) -> None:
        if not (isinstance(statement, HasKey | Rule) and self._add_rule(statement)):
            super()._add(statement)

    def _add_rule(self, statement: HasKey | Rule) -> bool:
        """Add a key or a rule if the chase decides it, and say whether it does."""
        try:
            rule = self.translated(statement)
        except Untranslatable:
            return False
        if self.roll_up(rule):
            return True
        roles, vocabulary = self.rules.roles, self._vocabulary
        if any(p == vocabulary.different_from for _, p, _ in (*rule.body, *rule.head)):
            return False
        read = (Role(p) for _, p, _ in rule.body if p not in (TYPE, vocabulary.same_as))
        if rule.made or not rule.head or not all(roles.is_simple(roles.number(r)) for r in read):
            return False
        self.safe_rules.append(rule)
        return True

    def _new_concept(self) -> int:
        return self.rules.new_concept()

    def _recognising(self, expression: Expression) -> int:
        if (concept := self.concepts.body(expression)) is None:
            raise Untranslatable("a body that needs cases")
        return self.concepts.tested(concept)

    def _implying(self, expression: Expression) -> int:
        self._rule(concept := self.rules.new_concept(), self._filler(expression))
        return concept

    def _some(self, role: Role, concepts: Sequence[int]) -> int:
        reached = self.rules.new_node()
        self._imply(concepts, self.concepts.universal(self._roles.number(role) ^ 1, reached))
        return reached

    def _imply(self, concepts: Sequence[int], head: int) -> None:
        self._rule(reduce(self.concepts.conjunction, concepts), head)


class _DatalogModel(UniversalModel):
    tbox_type = _DatalogTBox
    tbox: _DatalogTBox

    def _saturate(self) -> None:
        chase, ontology = self.chase, self.ontology
        ranks = ranks_of(ontology, ontology.literals, self.values.fixed, (), chase.size)
        if (named := self.tbox.named) is not None:
            chase.give(np.flatnonzero(ranks >= Rank.OPEN_LITERAL), chase.rules.above[named])
        made = MadeValues(ontology, ontology.literals)
        Datalog(chase, ontology, ranks, made).run(self.tbox.safe_rules)


class DatalogTheory(HornTheory):
    """Its rules range over all the literals of its ontology."""

    model_type = _DatalogModel
