"""Where an ontology is Horn, the Horn chase alone decides it.

That chase reads every name as an individual, and carries an equality of names over to their classes
and roles, which the direct semantics does not. So it is used only while no such name is merged.
"""

from collections.abc import Sequence

import numpy as np

from kgentail.decision import Answers
from kgentail.logics.owl.horn import steps
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.theory import QueryTask
from kgentail.owl.axioms import Malformed, Opaque, Unsupported
from kgentail.owl.constructs import Construct
from kgentail.query import Query
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property


class HornPart:
    """The Horn theory of an ontology, or of its Horn part."""

    def __init__(self, theory: HornTheory) -> None:
        self.theory = theory

    @property
    def model(self) -> UniversalModel:
        """The result of the chase."""
        return self.theory.model

    @cached_property
    def is_sound(self) -> bool:
        """Whether all that the chase has found follows under the direct semantics."""
        model, ontology = self.model, self.model.ontology
        others = arrays.difference(model.things, ontology.individuals)
        names = arrays.union([others, model.classes, ontology.roles])
        return not model.tbox.equivalences.statements and not self._merges(names)

    @cached_property
    def is_exact(self) -> bool:
        """Whether it has found all that follows, too."""
        model = self.model
        is_whole = not model.incompleteness and not any(map(needs_cases, model.unsupported))
        return self.is_sound and is_whole

    @property
    def has_nominals(self) -> bool:
        """Whether an assumption about a new object can make names equal."""
        return bool(self.model.chase.rules.nominals)

    def takes(self, query: Query) -> bool:
        """Whether a query means the same here. An annotation holds of no equal name."""
        model, predicates = self.model, {atom[1] for each in query.branches for atom in each}
        if model.ontology.vocabulary.different_from in predicates:
            return False
        if min(predicates, default=0) < 0 and self._relates_everything:
            return False
        noted = min(predicates, default=0) < 0 or any(
            p in model.annotation_roles for p in predicates
        )
        return not (noted and self._merges_annotated)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        """The rows, without those that take a mere class name or role name for an individual."""
        parts, reason = [], None
        for branch in query.branches:
            found = steps.match_all(QueryTask(self.theory, Query((branch,), query.names), selected))
            rows = found.rows
            for column, variable in enumerate(selected):
                if any(self._is_about_objects(atom, variable) for atom in branch):
                    keep = arrays.member(rows[:, column], self._objects)
                    rows = rows if keep.all() else rows[keep]
            parts.append(rows)
            reason = reason or found.incompleteness
        return Answers(arrays.union_rows(parts, len(selected)), reason)

    def _is_about_objects(self, atom: tuple[int, int, int], variable: int) -> bool:
        subject, predicate, value = atom
        if predicate < 0 or predicate in self.model.annotation_roles:
            return False
        return variable == subject or (variable == value and predicate != TYPE)

    @cached_property
    def _relates_everything(self) -> bool:
        """Whether the chase gives edges to names that are no individuals."""
        context = self.model.chase.context(self.model.ontology.vocabulary.thing)
        return bool(context.links or context.label & self.model.chase.rules.roles.all)

    @cached_property
    def _objects(self) -> Ids:
        return arrays.union([self.model.ontology.individuals, self.model.ontology.literals])

    @cached_property
    def _merges_annotated(self) -> bool:
        return self._merges(
            arrays.intersection(self.model.ontology.annotations.nodes, self.model.things)
        )

    def _merges(self, names: Ids) -> bool:
        model = self.model
        if not model.chase.partition.merged:
            return False
        sizes = np.bincount(model.find(model.names))
        return bool((sizes[model.find(names)] > 1).any())


def needs_cases(gap: Unsupported) -> bool:
    """Whether OWL 2 DL reads more of an axiom than the Horn chase does."""
    is_opaque = any(type(each) in (Opaque, Malformed) for each in gap.axiom.statements)
    return not is_opaque and gap.construct is not Construct.IRREGULAR_CHAIN
