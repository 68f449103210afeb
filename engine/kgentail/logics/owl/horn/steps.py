"""The steps that a schedule can take on a Horn theory."""

from kgentail.decision import Answers, Consistency, Decision, Subsumptions
from kgentail.logics.owl.horn.classes.class_contexts import pushes_much
from kgentail.logics.owl.horn.query.role_hierarchy import classify_roles
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.theory import HierarchyTask, QueryTask, Theory, TheoryTask
from kgentail.runtime import restraint
from kgentail.store.terms.scratch import is_computed
from kgentail_kernel import thresholds


def has_inequality(task: QueryTask[HornTheory]) -> bool:
    """Whether the query has ``owl:differentFrom``."""
    return any(map(task.theory.has_inequality, task.query.branches))


def is_positive(task: QueryTask[HornTheory]) -> bool:
    """Whether the query has no inequality, so that the universal model decides it."""
    return not has_inequality(task)


def is_worth_el(task: HierarchyTask[Theory]) -> bool:
    """Whether to classify all classes at once, which costs the same however few are asked for."""
    is_many = len(task.names) >= thresholds.EL_CLASSES
    return is_many or bool(restraint()) or is_computed(task.theory, "within_el")


def has_many_names(task: HierarchyTask[Theory]) -> bool:
    """Whether to build the trees of all the classes together, apart from what is kept."""
    return len(task.names) >= thresholds.SHARED_TREE_CLASSES


def is_worth_bounding(task: HierarchyTask[HornTheory]) -> bool:
    """Whether the contexts may be so many that it pays to find out which are needed."""
    return has_many_names(task) and pushes_much(task.theory.model.chase.rules)


def chase(task: TheoryTask[HornTheory], bounds: Consistency) -> Consistency:
    """The chase builds the universal model, unless it meets a clash."""
    model = task.theory.model
    return Consistency(model.clash).left_open(model.incompleteness)


def match(task: QueryTask[HornTheory], bounds: Decision) -> Decision:
    """A positive query is entailed exactly if it matches in the universal model."""
    theory, reason = task.theory.knowing(task.query)
    return theory.match(task.query).left_open(reason)


def match_all(task: QueryTask[HornTheory], bounds: Answers | None = None) -> Answers:
    """The rows of a positive query are its matches in the universal model."""
    theory, reason = task.theory.knowing(task.query)
    return Answers(theory.unravelling.answers(task.query.branches, task.selected), reason)


def equality_cases(task: QueryTask[HornTheory], bounds: Decision) -> Decision:
    """A query with inequalities is decided by cases on which names are equal."""
    from kgentail.logics.owl.horn.query.inequalities import Inequalities

    theory, reason = task.theory.knowing(task.query)
    decision = Inequalities(theory.unravelling).decide(task.query)
    return decision if decision.incompleteness else decision.left_open(reason)


def equality_rows(task: QueryTask[HornTheory], bounds: Answers) -> Answers:
    """The same for rows."""
    from kgentail.logics.owl.horn.query.inequalities import Inequalities

    theory, reason = task.theory.knowing(task.query)
    found = Inequalities(theory.unravelling).answers(task.query, task.selected)
    return found.left_open(found.incompleteness or reason)


def el(task: HierarchyTask[HornTheory], bounds: Subsumptions) -> Subsumptions:
    """The rules of EL give a lower bound for all classes, and settle those that stay within EL."""
    return task.theory.el_under_equalities.bounds(bounds)


def upper_bound(task: HierarchyTask[HornTheory], bounds: Subsumptions) -> Subsumptions | None:
    """One label for each kind of object bounds what is above all classes."""
    return task.theory.classes.bounded(bounds)


def contexts(task: HierarchyTask[HornTheory], bounds: Subsumptions) -> Subsumptions:
    """A class is below what its context has, unless that can reach an individual."""
    return task.theory.classes.chased(bounds)


def told_roles(task: HierarchyTask[HornTheory], bounds: Subsumptions) -> Subsumptions:
    """The stated inclusions settle each role for which one chase of all roles finds no more."""
    return classify_roles(task.theory.model, bounds, task.theory.model_assuming)
