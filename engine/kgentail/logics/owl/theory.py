"""What a description logic implements. ``OwlLogic`` makes a whole ``Logic`` of it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from kgentail.decision import Answers, Decision
from kgentail.logics.base import Options
from kgentail.owl.assumed import assumed_individuals
from kgentail.owl.axioms import HasKey, Opaque, Statement, Unsupported
from kgentail.owl.expressions import OneOf
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom, Query
from kgentail.store.relations.algebra import Pairs, Relation
from kgentail.store.terms.scratch import Lifetime, lasting
from kgentail.store.vocabulary import SUBCLASS, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask


class Theory(ABC):
    """The consequences of the supported part of one ontology.

    Its queries hold no axioms, only atoms: ``rdf:type`` with a class, a datatype or a variable,
    roles, ``owl:sameAs``, ``owl:differentFrom`` and annotations. It answers as if the unsupported
    axioms were not there, and ``OwlLogic`` weakens the verdicts. An axiom is decided by building
    another theory on an extended ontology, so the constructor is cheap and work is done on demand.
    The individuals that such an extension assumes are blank nodes, which ``unique_names`` spares.
    """

    is_convex: ClassVar[bool] = False
    """Whether a union without inequalities is entailed only if one of its branches is."""
    predicates_are_roles: ClassVar[bool] = False
    """Whether a variable predicate that is not selected is, by definition, a role."""
    has_metamodelling: ClassVar[bool] = False
    """Whether names that are equal as individuals are equal as classes and roles too."""
    answers_about_assumed: ClassVar[bool] = False
    """Whether rows range over ``Ontology.answerable``, so that many assumptions share a query."""

    def __init__(self, ontology: Ontology, options: Options) -> None:
        self.ontology = ontology
        self.options = options
        self.lifetime = Lifetime()

    @abstractmethod
    def unsupported(self) -> Sequence[Unsupported]:
        """The axioms that are left out, in whole or in part."""

    @abstractmethod
    def clash(self) -> str | None:
        """Why there is no model, or None if there is one."""

    def doubt(self) -> str | None:
        """Why ``clash`` could not tell whether there is a model, if it could not."""
        return None

    @abstractmethod
    def decide(self, query: Query) -> Decision:
        """Whether the query matches in every model. There is no clash."""

    @abstractmethod
    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        """As ``Logic.answers``. There is no clash."""

    def inspect(self) -> dict[str, object]:
        """What ``kgentail inspect`` shows beyond the signature and the unsupported axioms."""
        return {}

    @abstractmethod
    def assuming(
        self, statements: Sequence[Statement], assertions: Sequence[Atom], *, detached: bool
    ) -> "Theory":
        """The theory of the extended ontology. There is no clash in this one.

        ``detached`` promises that the assumptions, and the query that follows, use none of the
        ontology's individuals as an individual, so that the data can often be left out.
        """

    @lasting
    def has_nominals(self) -> bool:
        """Whether an axiom names an individual or a value inside a class."""
        return bool(self.ontology.parts.of(OneOf))

    def entangled(self, extended: "Theory", individuals: Ids) -> Mask:
        """Which individuals of a detached, consistent extension may reach a named individual.

        The others, and whatever they are linked to, neither affect the rest nor are affected.
        """
        statements = (each for axiom in self.ontology.axioms for each in axiom.statements)
        joins = self.has_nominals or any(isinstance(each, HasKey | Opaque) for each in statements)
        return np.full(len(individuals), joins)

    def plainly_clash(self, cases: Sequence[Sequence[Atom]]) -> Mask:
        """Some of the sets of assertions that cannot be assumed: those that are cheap to tell."""
        return np.zeros(len(cases), np.bool_)

    @property
    def cautious(self) -> "Theory | None":
        """A quicker theory without data. It agrees on the detached assumptions that it allows.

        That holds where they enumerate nothing, and for queries without inequalities.
        """
        return None

    def hierarchy_gap(self, predicate: int, lower: Ids) -> str | None:
        """Why ``hierarchy`` may lack pairs, beyond the unsupported axioms."""
        return None

    def hierarchy(self, predicate: int, lower: Ids) -> Relation:
        """The entailed pairs of ``rdfs:subClassOf`` or ``rdfs:subPropertyOf``.

        The relation is among ``names(predicate)`` and ``lower``, and may lack the pairs whose
        subject is not in ``lower``. Here each subject takes one extended theory.
        """
        above = [self._above(predicate, name) for name in lower.tolist()]
        return Pairs(lower.repeat(arrays.ids(map(len, above))), arrays.concatenate(above))

    def unsettled(self, classes: Ids, known: Relation) -> Ids:
        """The classes that may be below more than is known. One member of each bounds them all."""
        new, pending, found = assumed_individuals(self.ontology.graph.terms).__next__, [classes], []
        while pending:
            if len(group := pending.pop()) <= 1 or not self.answers_about_assumed:
                found.append(group)
                continue
            members = arrays.ids(new() for _ in group)
            typing = [(s, TYPE, o) for s, o in zip(members.tolist(), group.tolist(), strict=True)]
            extended = self.assuming((), typing, detached=True)
            if extended.clash():
                pending += np.array_split(group, 2)
                continue
            rows = extended.answers(Query((((~0, TYPE, ~1),),), ("?x", "?c")), [~0, ~1]).rows
            places, lower = Pairs(members, group).successors(rows[:, 0])
            found.append(arrays.distinct(lower[~known.contains(lower, rows[places, 1])]))
        return arrays.union(found)

    def objects(self) -> Ids:
        """The set of the terms that denote an individual or a value."""
        return arrays.union([self.ontology.individuals, self.ontology.literals])

    def names(self, predicate: int) -> Ids:
        """The classes for ``rdfs:subClassOf``, and the roles for ``rdfs:subPropertyOf``."""
        return self.ontology.all_classes if predicate == SUBCLASS else self.ontology.roles

    @lasting
    def _without_data(self) -> Ontology:
        return self.ontology.without_data()

    @lasting
    def _known_above(self) -> dict[tuple[int, int], Ids]:
        return {}

    def _above(self, predicate: int, name: int) -> Ids:
        if (predicate, name) not in self._known_above:
            new = assumed_individuals(self.ontology.graph.terms).__next__
            someone, other = new(), new()
            assumed, asked = (
                (someone, TYPE, term) if predicate == SUBCLASS else (someone, term, other)
                for term in (name, ~0)
            )
            extended = self.assuming((), [assumed], detached=True)
            found = self.names(predicate)
            if not extended.clash():
                rows = extended.answers(Query(((asked,),), ("?above",)), [~0]).rows
                found = arrays.intersection(found, arrays.distinct(rows[:, 0]))
            always = [name, self.ontology.vocabulary.thing] if predicate == SUBCLASS else [name]
            self._known_above[predicate, name] = arrays.distinct(np.append(found, always))
        return self._known_above[predicate, name]
