"""The steps that the Horn rules can take under the direct semantics."""

from kgentail.decision import Answers, Consistency, Decision, Subsumptions
from kgentail.logics.owl.direct.horn_part import HornPart
from kgentail.logics.owl.direct.theory import DirectTask, DirectTheory
from kgentail.logics.owl.horn import steps
from kgentail.logics.owl.horn.query.role_hierarchy import told_inclusions
from kgentail.logics.owl.horn.theory import HornTheory
from kgentail.logics.owl.horn.value_cases import value_cases
from kgentail.logics.owl.theory import HierarchyTask, QueryTask, TheoryTask
from kgentail.owl.expressions import Role
from kgentail.query import variables_of
from kgentail.verdict import Verdict
from kgentail_kernel import arrays

is_worth_el = steps.is_worth_el


def is_horn(task: TheoryTask[DirectTheory]) -> bool:
    """Whether the Horn chase decides the whole ontology."""
    return task.theory.horn is not None


def is_horn_query(task: DirectTask) -> bool:
    """Whether it decides the query too."""
    return task.premises is None and is_horn(task) and _taking(task) is not None


def is_horn_hierarchy(task: HierarchyTask[DirectTheory]) -> bool:
    """Whether it decides what lies above the names. A nominal could make class names equal."""
    if not (horn := task.theory.horn) or horn.has_nominals:
        return False
    return value_cases(horn.theory, task.predicate, task.names) is None


def is_worth_bounding(task: HierarchyTask[DirectTheory]) -> bool:
    """As for any Horn theory."""
    is_large = is_horn(task) and steps.is_worth_bounding(_on_horn_theory(task))
    return is_large and is_horn_hierarchy(task)


def may_match_unnamed(task: DirectTask) -> bool:
    """Whether a match may lead through an object without a name, which the bulk chase misses."""
    rbox, roles = task.theory.horn_tbox.rules.roles, task.theory.ontology.roles
    atoms = [atom for branch in task.query.branches for atom in branch]
    predicates = {predicate for _, predicate, _ in atoms}
    walks = (p < 0 or (p in roles and not rbox.is_simple(rbox.number(Role(p)))) for p in predicates)
    is_on_names = set(task.selected).issuperset(variables_of(atoms))
    return task.premises is None and (not is_on_names or any(walks))


def is_only_schema(task: TheoryTask[DirectTheory]) -> bool:
    """Whether a model needs no more than one object of which nothing is known, and its tree."""
    ontology = task.theory.ontology
    has_names = len(ontology.individuals) or len(ontology.literals)
    return not has_names and not task.theory.horn_tbox.rules.read_datatypes


def chase(task: TheoryTask[DirectTheory], bounds: Consistency) -> Consistency | None:
    """The chase builds the universal model, unless it meets a clash."""
    return Consistency(horn.model.clash) if (horn := task.theory.horn) else None


def el_thing(task: TheoryTask[DirectTheory], bounds: Consistency) -> Consistency | None:
    """The rules of EL may settle whether ``owl:Thing`` can have a member."""
    found, vocabulary = task.theory.within_el, task.theory.ontology.vocabulary
    thing = arrays.ids([vocabulary.thing])
    if found.above.contains(thing, arrays.ids([vocabulary.nothing])).any():
        return Consistency("owl:Thing can have no member")
    return Consistency() if vocabulary.thing in found.settled else None


def match(task: DirectTask, bounds: Decision) -> Decision | None:
    """A match in the Horn part's universal model is a yes. If that part is all, the rest is no."""
    if not (part := _taking(task)):
        return None
    found = steps.match(QueryTask(part.theory, task.query, ()), bounds)
    if found.verdict is Verdict.ENTAILED or (not found.incompleteness and part.is_exact):
        return Decision(found.verdict, "chase", match=found.match)
    return None


def match_all(task: DirectTask, bounds: Answers) -> Answers | None:
    """The same for rows."""
    if not (part := _taking(task)):
        return None
    found = part.answers(task.query, task.selected)
    is_all = part.is_exact and not found.incompleteness
    if (candidates := bounds.candidates) is not None:
        is_proved = arrays.member_rows(candidates, found.rows)
        left = candidates[:0] if is_all else candidates[~is_proved]
        return Answers(candidates[is_proved], bounds.incompleteness, left)
    return Answers(found.rows, None if is_all else bounds.incompleteness)


def _taking(task: DirectTask) -> HornPart | None:
    part = task.theory.horn_part if task.premises is None else None
    return part if part and not part.model.clash and part.takes(task.query) else None


def el(task: HierarchyTask[DirectTheory], bounds: Subsumptions) -> Subsumptions:
    """The rules of EL give a lower bound for all classes, and settle those that stay within EL."""
    return task.theory.within_el.bounds(bounds)


def upper_bound(task: HierarchyTask[DirectTheory], bounds: Subsumptions) -> Subsumptions | None:
    """As for any Horn theory."""
    return steps.upper_bound(_on_horn_theory(task), bounds)


def contexts(task: HierarchyTask[DirectTheory], bounds: Subsumptions) -> Subsumptions:
    """As for any Horn theory."""
    return steps.contexts(_on_horn_theory(task), bounds)


def told_roles(task: HierarchyTask[DirectTheory], bounds: Subsumptions) -> Subsumptions:
    """As for any Horn theory. In another, the stated inclusions are only a lower bound."""
    if is_horn_hierarchy(task):
        return steps.told_roles(_on_horn_theory(task), bounds)
    names = arrays.intersection(bounds.open, task.theory.ontology.roles)
    stated = told_inclusions(task.theory.horn_tbox.rules.roles, names)
    return Subsumptions(stated, bounds.open, bounds.incompleteness)


def _on_horn_theory(task: HierarchyTask[DirectTheory]) -> HierarchyTask[HornTheory]:
    assert task.theory.horn is not None
    return HierarchyTask(task.theory.horn.theory, task.predicate, task.names)
