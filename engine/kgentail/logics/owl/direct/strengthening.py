"""Horn strengthening: a Horn theory in which whatever would take cases is a clash.

From ``A ⊑ B ⊔ C`` it makes ``A ⊑ ⊥``, and so it does for a class that leads to a nominal. If some
assumptions still have a universal model, none of its objects is in such a class. Beside any model
of the data it is then a model of the whole ontology, and so has no row that is not certain.
"""

from dataclasses import replace

from kgentail.logics.base import Options
from kgentail.logics.owl.horn import steps as horn
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.planner import REFERENCE, Schedule, Step
from kgentail.owl.axioms import Axiom, Different, Member, Unrelated
from kgentail.owl.ontology import Ontology


class StrengthenedTheory(HornTheory):
    """It is asked only queries without inequalities."""

    schedule = Schedule(
        consistency=[Step(REFERENCE, horn.chase)],
        verdict=[Step(REFERENCE, horn.match)],
        rows=[Step(REFERENCE, horn.match_all)],
    )


def strengthened(ontology: Ontology, options: Options) -> StrengthenedTheory | None:
    """The strengthening of the axioms about classes and roles, unless that allows no object."""
    axioms = tuple(each for each in ontology.axioms if not _is_about_individuals(each))
    schema = replace(ontology, axioms=axioms, is_strengthened=True).without_data()
    theory = StrengthenedTheory(schema, options)
    # A value that needs cases is reported and is no clash. If every object has one, then no
    # assumption would show it as a new gap.
    unforeseen = set(theory.unsupported()).difference(theory.model.tbox.unsupported)
    return None if theory.model.clash or theory.model.incompleteness or unforeseen else theory


def _is_about_individuals(axiom: Axiom) -> bool:
    return any(isinstance(each, Member | Different | Unrelated) for each in axiom.statements)
