"""Whether a hierarchy may turn on a data value that only cases decide, such as a boolean.

The chase reports such a value only where some object has it. So a member of each name is assumed.
"""

import numpy as np

from kgentail.logics.owl.group_testing import GroupTest
from kgentail.logics.owl.horn.query.role_hierarchy import told_inclusions
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.owl.assumed import assumed_individuals
from kgentail.owl.axioms import DisjointRoles
from kgentail.owl.expressions import AtLeast, OneOf
from kgentail.owl.literals import SAMPLES
from kgentail.reasons import LeftOut, Reason
from kgentail.store.vocabulary import SUBCLASS, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def value_cases(theory: HornTheory, predicate: int, lower: Ids) -> Reason | None:
    """Why the chase may miss something above one of some names, if it may."""
    if not _tests_values(theory):
        return None
    ontology, known = theory.ontology, set(theory.unsupported())
    unused = assumed_individuals(ontology.graph.terms)
    assertions = []
    for name in lower.tolist():
        if predicate == SUBCLASS:
            assertions.append((next(unused), TYPE, name))
        elif name not in ontology.data_roles or not _has_instance(theory, name, next(unused)):
            assertions.append((next(unused), name, next(unused)))
    possible = np.flatnonzero(~theory.plainly_clash([[each] for each in assertions]))
    for group in (test := GroupTest(possible)):
        model = theory.model_assuming([assertions[each] for each in group.tolist()])
        if model.clash:
            test.halve(group)
        elif model.incompleteness:
            return model.incompleteness
        elif gap := next((each for each in model.unsupported if each not in known), None):
            shown = gap.axiom.show(ontology.graph)
            return LeftOut(f"the hierarchy may turn on {gap.construct}, in {shown}")
    return None


def _tests_values(theory: HornTheory) -> bool:
    """Whether it can matter which value of its datatypes an unknown value is."""
    rules, ontology = theory.model.chase.rules, theory.ontology
    if not rules.datatypes:
        return False
    inside, data_roles = ontology.parts, set(ontology.data_roles.tolist())
    return bool(
        rules.read_datatypes
        or any(part.role.name in data_roles for part in inside.of(AtLeast))
        or any(member in ontology.literals for part in inside.of(OneOf) for member in part.members)
        or any(role.name in data_roles for part in inside.of(DisjointRoles) for role in part.roles)
    )


def _has_instance(theory: HornTheory, role: int, subject: int) -> bool:
    """Whether a data property can have a literal, and then has only the roles stated above it."""
    own, known = arrays.ids([role]), set(theory.unsupported())
    stated = told_inclusions(theory.model.chase.rules.roles, own).objects()
    for text in (*SAMPLES, '"a"'):
        value = theory.ontology.graph.terms.intern(text)
        extended = theory.assuming((), [(subject, role, value)], detached=True)
        model = extended.model
        if not (model.clash or model.incompleteness) and known.issuperset(model.unsupported):
            held = extended.unravelling.answers([((subject, ~0, value),)], [~0])
            if len(held) <= len(theory.model.equals(stated)):
                return True
    return False
