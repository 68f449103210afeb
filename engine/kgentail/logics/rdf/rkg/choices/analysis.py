"""The worlds over some choices, in the form that the matcher and the solvers take."""

from collections.abc import Callable, Iterator

import numpy as np

from kgentail.cases.ctables import Block, Cases, Conditional
from kgentail.logics.rdf.rkg import chase
from kgentail.logics.rdf.rkg.choices.atms import Condition, Neighbours
from kgentail.logics.rdf.rkg.choices.conditional_chase import ConditionalChase
from kgentail.logics.rdf.rkg.choices.witnesses import INCLUSION_OF, VOID, Choice
from kgentail.logics.rdf.rkg.models.model_check import is_within
from kgentail.store.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY, TYPE
from kgentail_encoders.problem import ALWAYS, Worlds
from kgentail_kernel import arrays


class CaseAnalysis:
    """Some choices, and the facts that depend on them.

    Every model of the graph makes these choices somehow, and then has those facts. So a query
    that matches in all of ``cases`` is entailed, however few the choices are.
    """

    def __init__(self, conditional: ConditionalChase, show: Callable[[int], str]) -> None:
        self.conditional = conditional
        self._worlds = Worlds()
        self._literals: dict[Condition, int] = {frozenset(): ALWAYS}
        for choice in conditional.variables:
            self._worlds.new_choice(describe(choice, show))
        for fact in conditional.labels.variables:
            self._worlds.new_choice(describe(fact, show))
        self._worlds.clauses += [
            [-each for each in nogood] for nogood in conditional.labels.nogoods
        ]
        labelled = [
            (*fact, self._literal(condition))
            for fact, label in conditional.labels.conditions.items()
            if fact[2] != VOID
            for condition in label
        ]
        rows = np.array(labelled, np.int64).reshape(-1, 4)
        members = {kind: self._members(kind) for kind in INCLUSION_OF}
        blocks = [
            Block(self._conditional(block.subjects), block.predicate, members[block.kind])
            for block in conditional.blocks()
        ]
        self.cases = Cases(conditional.base, self._worlds, rows[:, :3], rows[:, 3], blocks)

    def made(self, world: set[int]) -> dict[Choice, bool]:
        """How a world, given by its true variables, makes the choices that arise in it."""
        return {
            choice: self.conditional.variables.get(choice) in world
            for choice in self.conditional.choices
            if any(
                all((abs(literal) in world) == (literal > 0) for literal in guard)
                for guard in self.conditional.guards(choice)
            )
        }

    def missing_choices(self) -> list[Choice]:
        """The choices to add next on the way to worlds that are all models.

        With none missing, a world without a match is a countermodel.
        """
        conditional, present = self.conditional, set(self.conditional.choices)
        emptiness = [
            (term, inclusion, VOID)
            for kind, inclusion in INCLUSION_OF.items()
            for term in arrays.distinct(self._members(kind).values).tolist()
        ]
        return [choice for choice in emptiness if choice not in present] or [
            choice
            for choice in dict.fromkeys(self._possibly_unstated())
            if choice not in present and is_within(conditional.base, self.cases.possible, *choice)
        ]

    def _possibly_unstated(self) -> Iterator[Choice]:
        """The inclusions that a witness may satisfy in a world that lacks them."""
        labels = self.conditional.labels
        predicates: dict[tuple[int, int], Neighbours] = {}
        for (subject, predicate, obj), label in labels.conditions.items():
            predicates.setdefault((subject, obj), []).extend((predicate, each) for each in label)
        for choice in self.conditional.choices:
            owner, inclusion, right = choice
            if right != VOID:
                continue
            subject, _, obj = self.conditional.witnesses.fact(choice)
            if inclusion == SUBCLASS:
                seen = {SUBCLASS: labels.added_objects(subject, TYPE)}
            else:
                blocked = list(self.conditional.block_conditions(subject, obj))
                seen = {
                    DOMAIN: labels.added_objects(subject, TYPE),
                    RANGE: labels.added_objects(obj, TYPE),
                    SUBPROPERTY: predicates.get((subject, obj), []) + blocked,
                }
            for relation, targets in seen.items():
                for target, condition in targets:
                    candidate = owner, relation, target
                    if labels.is_possible(condition) and not any(
                        known <= condition for known in labels.of(candidate)
                    ):
                        yield candidate

    def _members(self, kind: int) -> Conditional:
        named = chase.members(self.conditional.base, INCLUSION_OF[kind])
        added = self._conditional(self.conditional.labels.added_subjects(TYPE, kind))
        conditions = np.concatenate([np.full(len(named), ALWAYS), added.conditions])
        return Conditional(np.concatenate([named, added.values]), conditions)

    def _conditional(self, terms: Neighbours) -> Conditional:
        literals = arrays.ids(self._literal(condition) for _, condition in terms)
        return Conditional(arrays.ids(term for term, _ in terms), literals)

    def _literal(self, condition: Condition) -> int:
        """A literal that is true where the condition is.

        It may be true elsewhere too: more facts never help the search for a world without a match.
        """
        if len(condition) == 1:
            return min(condition)
        if condition not in self._literals:
            parts = sorted(condition, key=abs)
            meaning = f"follows from the choices {' '.join(map(str, parts))}"
            self._literals[condition] = variable = self._worlds.new_choice(meaning)
            self._worlds.clauses.append([*(-literal for literal in parts), variable])
        return self._literals[condition]


def describe(choice: Choice, show: Callable[[int], str]) -> str:
    """A choice, or any fact, in words."""
    left, inclusion, right = choice
    if right == VOID:
        return f"the {'class' if inclusion == SUBCLASS else 'property'} {show(left)} is empty"
    return " ".join(map(show, choice))
