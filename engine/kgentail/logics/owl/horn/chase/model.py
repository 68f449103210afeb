"""The chase of a whole ontology, with equality carried into class and role positions.

Every name is an individual, ``owl:Thing`` and ``owl:Nothing`` too. When the chase finds two class
names or two role names equal, they become equivalent and it runs again. What only forbids things
(inequality, disjoint roles, the values of literals) is checked on the result.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import ClassVar

from kgentail.logics.owl.horn.chase import clashes
from kgentail.logics.owl.horn.chase.abox import load_assertions
from kgentail.logics.owl.horn.chase.individuals import Chase, Violation
from kgentail.logics.owl.horn.chase.names import NamedObjects
from kgentail.logics.owl.horn.chase.values import DataValues
from kgentail.logics.owl.horn.tbox.normalisation import HornTBox
from kgentail.owl.axioms import Axiom, Statement, SubClass, SubRole, Unsupported
from kgentail.owl.constructs import Construct
from kgentail.owl.expressions import Named, Role
from kgentail.owl.ontology import Ontology
from kgentail.owl.vocabulary import NOT_ROLES
from kgentail.query import Atom
from kgentail.reasons import NotPolynomial, Reason
from kgentail.runtime import count, exceeds, log, phase
from kgentail.store.facts import triple_rows
from kgentail.store.triples import Triples
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency
from kgentail_kernel.subsets import minimal_core
from kgentail_kernel.techniques import Technique, take


def horn_rules(
    ontology: Ontology,
    equivalences: Axiom | None = None,
    values: DataValues | None = None,
    tbox_type: type[HornTBox] = HornTBox,
) -> HornTBox:
    """The Horn part of an ontology's axioms."""
    count("normalisations")
    with phase("normalise"):
        tbox = tbox_type(ontology, equivalences or Axiom(()), values or DataValues(ontology))
    log.info("horn: %d axioms make %d concepts", len(ontology.axioms), tbox.rules.size)
    return tbox


class UniversalModel(NamedObjects):
    """The individuals of the universal model, or the ``clash`` if there is no model.

    A ``tbox`` that was compiled from the same axioms is used if it fits. ``earlier`` is a model of
    the same ontology but for some assertions, with those assertions; its chase is continued.
    """

    tbox_type: ClassVar[type[HornTBox]] = HornTBox

    def __init__(
        self,
        ontology: Ontology,
        unique_names: bool,
        tbox: HornTBox | None = None,
        earlier: "tuple[UniversalModel, Triples] | None" = None,
    ) -> None:
        super().__init__(ontology, unique_names)
        # Roles are bits of a label and datatypes have rules, so a new one needs a new TBox. So does
        # a role that has turned out to be a data property.
        if (
            tbox
            and len(tbox.rules.roles.names) == len(ontology.roles)
            and tbox.sorts.data_roles == ontology.sorts.data_roles
            and self.values.stated <= tbox.rules.datatypes.keys()
        ):
            self.tbox = tbox
        else:
            self.tbox, earlier = self._compile(Axiom(())), None
        self.clash = self._run(earlier)
        while (
            not self.clash and (found := Axiom((*self._equivalences(),))) != self.tbox.equivalences
        ):
            log.info("hi-horn: class names or role names are equal, so the chase starts again")
            self.tbox = self._compile(found)
            self.clash = self._run(None)

    def assuming(self, assertions: Sequence[Atom]) -> "UniversalModel":
        """The model with more assertions, whose individuals and classes may be new."""
        if not assertions or self.clash:
            return self
        earlier = self, Triples(triple_rows(assertions))
        ontology = self.ontology.including((), earlier[1])
        if len(ontology.axioms) > len(self.ontology.axioms):  # A bottom property brings an axiom.
            return type(self)(ontology, self.unique_names)
        return type(self)(ontology, self.unique_names, self.tbox, earlier)

    @property
    def incompleteness(self) -> Reason | None:
        """Why the chase may lack facts, or a clash. All that it has found still holds."""
        if not self.chase.contexts.is_truncated:
            return None
        return NotPolynomial(exceeds("polynomial-contexts", "the chase"))

    def core(self, assertions: Sequence[Atom]) -> list[Atom]:
        """A minimal part of some assertions that clash. Its ``clash`` names the violated axiom."""
        return minimal_core(assertions, lambda part: bool(self.assuming(part).clash))

    def _compile(self, equivalences: Axiom) -> HornTBox:
        return horn_rules(self.ontology, equivalences, self.values, self.tbox_type)

    def _run(self, earlier: "tuple[UniversalModel, Triples] | None") -> str | None:
        with phase("chase"):
            # A new name may have the number of an invented individual, and then the chase restarts.
            if (
                earlier
                and not arrays.member(arrays.ids(earlier[0].chase.invented), self.names).any()
                and take(Technique.INCREMENTAL_CHASE)
            ):
                self._resume(*earlier)
            else:
                self._start()
            try:
                self._saturate()
            except Violation as found:
                return clashes.violation(self, found.individual, found.label)
            return clashes.among_individuals(self)

    def _saturate(self) -> None:
        self.chase.run()

    def _start(self) -> None:
        count("chases")
        log.info("hi-horn: chasing %d assertions", len(self.ontology.assertions))
        rules = self.tbox.rules
        self.chase = Chase(rules, len(self.ontology.graph.terms))
        self._give(self.things, self.ontology.assertions)
        for concept, individuals in adjacency(pair[::-1] for pair in rules.members).items():
            self.chase.give(arrays.ids(individuals), rules.above[concept])
        self._give_literals()

    def _resume(self, earlier: "UniversalModel", assertions: Triples) -> None:
        count("chase extensions")
        self.chase = earlier.chase.fork(len(self.ontology.graph.terms))
        self._give(arrays.difference(self.things, earlier.things), assertions)
        if len(self.ontology.literals) > len(earlier.ontology.literals):
            self._give_literals()

    def _give(self, things: Ids, assertions: Triples) -> None:
        rules = self.tbox.rules

        def concept_of(name: int) -> int | None:
            # Without this test the TBox would cache the number of a query's class.
            return ~name if ~name in rules.parents else None

        things = arrays.difference(things, self.ontology.blank_values)
        self.chase.give(things, rules.above[rules.thing])
        load_assertions(self.chase, self.ontology, assertions, concept_of)

    def _give_literals(self) -> None:
        for literals, concept in self.values.members(self.tbox.rules):
            self.chase.give(literals, self.tbox.rules.above[concept])
        self.chase.equate(*self.values.representatives)

    def _equivalences(self) -> Iterator[Statement]:
        """A cycle of inclusions through each group of equal classes, and of equal roles."""
        for group in self.equal_groups(self.equals(self.classes)):
            yield from (SubClass(Named(a), Named(b)) for a, b in pairwise([*group, group[0]]))
        for group in self.equal_groups(self.ontology.roles):
            yield from (SubRole((Role(a),), Role(b)) for a, b in pairwise([*group, group[0]]))

    @cached_property
    def unsupported(self) -> list[Unsupported]:
        """The axioms that are left out, and those whose meaning escapes the chase."""
        if self.clash:
            return self.tbox.unsupported
        by_cases = self.chase.rules.datatypes and self.values.by_cases(self.chase, self.roots)
        return [*self.tbox.unsupported, *self._merged_vocabulary(), *(by_cases or ())]

    def _merged_vocabulary(self) -> Iterator[Unsupported]:
        """What is equal to ``rdf:type``, say, would have to take on its meaning."""
        vocabulary = self.ontology.vocabulary
        special = vocabulary.group(f"{NOT_ROLES} rdfs:Resource")
        built_in = arrays.ids(sorted(special | self.chase.rules.datatypes.keys()))
        for first, second, *_ in self.equal_groups(
            self.equals(arrays.intersection(built_in, self.things))
        ):
            equality = Axiom((), ((second, vocabulary.same_as, first),))
            yield Unsupported(equality, Construct.EQUAL_TO_BUILT_IN)
