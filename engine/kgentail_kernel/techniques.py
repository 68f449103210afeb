"""Every shortcut, with its name for ``--disable``, and the switches of the call in progress.

A *technique* changes the time that an answer takes, and never the answer. Code takes one by
ending its condition with ``take``, which also counts it::

    if len(nodes) >= thresholds.MANY and take(Technique.ABOX_ABSTRACTION):

What is left when all are off is the *reference route*, against which the tests hold each of them.
docs/techniques.md says what each one does.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum
from typing import NamedTuple


class Technique(Enum):
    """The value is the name that users see."""

    # The matcher
    PRUNING = "pruning"
    EARS = "ears"
    GREEDY_MATCH = "greedy-match"
    PAIR_TESTS = "pair-tests"
    JOINS = "joins"
    JOIN_ORDERING = "join-ordering"
    ALL_SAT = "all-sat"
    CLIQUE_SEARCH = "clique-search"

    # The encoders
    INTERCHANGEABILITY = "interchangeability"
    ELIMINATION = "elimination"
    LEAF_FOLDING = "leaf-folding"
    BUCKET_ELIMINATION = "bucket-elimination"
    SYMMETRY = "symmetry"
    HALL_SETS = "hall-sets"
    PREPROCESSING = "preprocessing"
    CHOICE_PROJECTION = "choice-projection"

    # The solvers
    CUBE_AND_CONQUER = "cube-and-conquer"
    PORTFOLIO = "portfolio"
    GATE_EXTRACTION = "gate-extraction"
    SOLUTION_IMPROVEMENT = "solution-improvement"
    LOCAL_SEARCH = "local-search"

    # Reasoning by cases, and the logics over RDF
    JOINT_ROWS = "joint-rows"
    SHARED_COUNTERMODELS = "shared-countermodels"
    DEFINITE_PREDICATES = "definite-predicates"
    EXTREME_MODELS = "extreme-models"
    EAGER_CHOICES = "eager-choices"
    FOLDING = "folding"
    VALUE_GUESSING = "value-guessing"
    JUNCTIONS = "junctions"
    RANK_SETTLING = "rank-settling"

    # Comparison and evidence
    COLOUR_REFINEMENT = "colour-refinement"
    PINNING = "pinning"
    BULK_TRIPLES = "bulk-triples"
    REDUNDANCY_FILTER = "redundancy-filter"
    LOCALITY = "locality"
    NEIGHBOURHOODS = "neighbourhoods"

    # The OWL logics: questions and hierarchies
    HORN_CHASE = "horn-chase"
    BULK_CHASE = "bulk-chase"
    DATALOG = "datalog"
    RULE_ROLLING = "rule-rolling"
    INCREMENTAL_GROUNDING = "incremental-grounding"
    ABOX_ABSTRACTION = "abox-abstraction"
    SUBSET_BLOCKING = "subset-blocking"
    LOCAL_REPAIR = "local-repair"
    MERGE_AVOIDANCE = "merge-avoidance"
    REALISATION = "realisation"
    ALIKE_ROWS = "alike-rows"
    JOINT_DENIAL = "joint-denial"
    DL_LITE_BOUND = "dl-lite-bound"
    EL = "el"
    UPPER_BOUND = "upper-bound"
    CONTEXTS = "contexts"
    SPECIMENS = "specimens"
    TOLD_ROLES = "told-roles"
    ROLE_COMPOSITION = "role-composition"
    AUTOMATON_REDUCTION = "automaton-reduction"
    LOCAL_WALKS = "local-walks"
    PARTITION_JOINS = "partition-joins"
    MODEL_SAMPLING = "model-sampling"

    # The OWL logics: assumptions, and axioms in queries
    SCHEMA_ONLY = "schema-only"
    INCREMENTAL_CHASE = "incremental-chase"
    INCREMENTAL_SEARCH = "incremental-search"
    GROUP_TESTING = "group-testing"
    PLAIN_CLASHES = "plain-clashes"
    CHECKED_CHASE = "checked-chase"
    BOUND_ROLES = "bound-roles"
    INHERITED_DISJOINTNESS = "inherited-disjointness"
    COMPLEMENT_BY_INEQUALITY = "complement-by-inequality"
    NAMED_INCLUSIONS = "named-inclusions"
    TRACED_SEARCH = "traced-search"

    # SPARQL
    WRITTEN_ROWS = "written-rows"
    PATH_SEEDING = "path-seeding"


class _Switches(NamedTuple):
    disabled: frozenset[Technique]
    taken: Counter[Technique]


_current: ContextVar[_Switches | None] = ContextVar("switches", default=None)


@contextmanager
def switched_off(disabled: Iterable[Technique]) -> Iterator[Counter[Technique]]:
    """Switch more techniques off. Yields how often each is taken, in the order of first use."""
    outer = _current.get() or _Switches(frozenset(), Counter())
    token = _current.set(_Switches(outer.disabled.union(disabled), outer.taken))
    try:
        yield outer.taken
    finally:
        _current.reset(token)


def is_enabled(technique: Technique) -> bool:
    """Whether a technique may be taken."""
    switches = _current.get()
    return switches is None or technique not in switches.disabled


def take(technique: Technique) -> bool:
    """Whether a technique may be taken. If so the caller takes it, and that is counted."""
    if (switches := _current.get()) is None:
        return True
    if technique in switches.disabled:
        return False
    switches.taken[technique] += 1
    return True
