"""The chase of the Horn axioms, with a check of its model against the others.

All that this chase finds is entailed. Often its universal model also happens to satisfy the axioms
that it left out: with ``A ⊑ B ⊔ C``, each member of A may be in B already. Where that holds of all
that an assumed individual leads to, those objects beside any model of the data are a model of the
whole ontology. So the chase has missed nothing about them.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, Self

import numpy as np

from kgentail.logics.base import Options
from kgentail.logics.owl.horn import steps as horn
from kgentail.logics.owl.horn.chase.contexts import Context
from kgentail.logics.owl.horn.chase.model import horn_rules
from kgentail.logics.owl.horn.tbox.normalisation import HornTBox
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.planner import REFERENCE, Schedule, Step
from kgentail.owl.axioms import Axiom, Different, Member, Statement, Unrelated
from kgentail.owl.expressions import THING, AtMost, Datatype, Expression, subexpressions
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail.store.terms.scratch import lasting
from kgentail_kernel.arrays import Ids, Mask
from kgentail_kernel.bitsets import bits, mask_of
from kgentail_kernel.graphs import reach


class _Limit(NamedTuple):
    """At most so many neighbours along a role may have a concept."""

    amount: int
    role: int
    counted: int


class _Residue(NamedTuple):
    """What an axiom still asks of an object: one of some concepts, or to keep to one limit."""

    concepts: int
    limits: tuple[_Limit, ...]


class _Check:
    """Gives a TBox that has not been used yet a concept for all that the check looks for."""

    def __init__(self, tbox: HornTBox) -> None:
        self.tbox, rules = tbox, tbox.rules
        self._residues: defaultdict[int, list[_Residue]] = defaultdict(list)
        for body, options in [*tbox.residues, *((nominal, ()) for nominal in rules.nominals)]:
            concepts = (self._concept(each) for each in options if not isinstance(each, AtMost))
            limits = (self._limit(each) for each in options if isinstance(each, AtMost))
            found = mask_of(each for each in concepts if each is not None)
            residue = _Residue(found, tuple(filter(None, limits)))
            self._residues[tbox.concepts.tested(body)].append(residue)
        self._bodies = mask_of(self._residues)
        # An object that must be a named individual fails the check, so none needs to become one.
        rules.nominals.clear()
        rules.members[:] = (each for each in rules.members if not tbox.concepts.is_nominal(*each))

    def _concept(self, expression: Expression) -> int | None:
        """The concept of just the members of an expression. Values are not known that well."""
        if any(isinstance(each, Datatype) for each in subexpressions(expression)):
            return None
        body = self.tbox.concepts.body(expression)
        return None if body is None else self.tbox.concepts.tested(body)

    def _limit(self, at_most: AtMost) -> _Limit | None:
        rules = self.tbox.rules
        if not rules.roles.is_simple(role := rules.roles.number(at_most.role)):
            return None
        counted = None if at_most.filler == THING else self._concept(at_most.filler)
        return _Limit(at_most.count, role, rules.anything if counted is None else counted)

    def fails(self, context: Context, neighbours: Callable[[int], int]) -> bool:
        """Whether an object may break an axiom. It has more ``neighbours`` than its links."""
        for body in bits(context.label & self._bodies):
            for concepts, limits in self._residues[body]:
                is_met = context.label & concepts or any(
                    self._count(context, limit) + neighbours(limit.role) <= limit.amount
                    for limit in limits
                )
                if not is_met:
                    return True
        return False

    def _count(self, context: Context, limit: _Limit) -> int:
        """At least the number of successors that a limit counts, and of loops."""
        total = context.label >> limit.role & 1
        for link in context.links:
            if link.roles >> limit.role & 1 and link.child.label >> limit.counted & 1:
                amounts = map(self.tbox.most_successors.__getitem__, bits(link.at_least_two))
                total += max(amounts, default=1)
        return total


class CheckedTheory(HornTheory):
    """It is asked only queries without inequalities, about assumed individuals."""

    schedule = Schedule(
        consistency=[Step(REFERENCE, horn.chase)],
        verdict=[Step(REFERENCE, horn.match)],
        rows=[Step(REFERENCE, horn.match_all)],
    )

    @lasting
    def _check(self) -> _Check:
        return _Check(horn_rules(self.ontology))

    @lasting
    def tbox(self) -> HornTBox:
        return self._check.tbox

    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> Self:
        theory = super().assuming(statements, assertions, detached=False)
        if statements:
            return theory
        if theory.model.tbox is not self.tbox:  # A new role or datatype has been compiled in.
            return type(self)(theory.ontology, self.options)
        theory._check = self._check
        return theory

    def may_lack_facts(self, individuals: Ids) -> Mask:
        model, check = self.model, self._check
        if model.incompleteness:
            return np.ones(len(individuals), np.bool_)
        chase, nodes = model.chase, model.find(individuals)
        contexts = [chase.contexts[number] for number in chase.context_of[nodes].tolist()]
        failing = self._with_failing_successors(contexts)
        degrees = cache(lambda role: Counter(chase.pairs(role).pairs()[0].tolist()))

        def degree(node: int, role: int) -> int:
            return degrees(role)[node]

        found = (
            context in failing or check.fails(context, partial(degree, node))
            for node, context in zip(nodes.tolist(), contexts, strict=True)
        )
        return np.fromiter(found, np.bool_, len(nodes))

    def _with_failing_successors(self, contexts: Iterable[Context]) -> set[Context]:
        """Those of some contexts, and of the ones below them, whose tree has a failing object."""
        inverse = self.model.tbox.rules.roles.inverse

        @cache
        def fails(child: Context, along: int) -> bool:
            back = inverse(along)
            return self._check.fails(child, lambda role: back >> role & 1)

        parents: defaultdict[Context, list[Context]] = defaultdict(list)
        failing = []
        for context in reach(contexts, lambda each: [link.child for link in each.links]):
            check_deadline()
            for link in context.links:
                parents[link.child].append(context)
            if any(fails(link.child, link.roles) for link in context.links):
                failing.append(context)
        return reach(failing, parents.__getitem__)


def checked_schema(ontology: Ontology, options: Options) -> CheckedTheory | None:
    """The theory of the axioms about classes and roles, if it can tell anything."""
    axioms = tuple(each for each in ontology.axioms if not _is_about_individuals(each))
    theory = CheckedTheory(replace(ontology, axioms=axioms).without_data(), options)
    # A value that needs cases is reported and is no clash. If every object has one, then no
    # assumption would show it as a new gap.
    unforeseen = set(theory.unsupported()).difference(theory.model.tbox.unsupported)
    return None if theory.model.clash or theory.model.incompleteness or unforeseen else theory


def _is_about_individuals(axiom: Axiom) -> bool:
    return any(isinstance(each, Member | Different | Unrelated) for each in axiom.statements)
