"""The steps that the tableau can take. Each holds the session's lock while it runs."""

from collections.abc import Callable
from functools import partial

from kgentail.decision import Answers, Consistency, Decision, Subsumptions
from kgentail.logics.owl.direct.supposition import NO_WAY
from kgentail.logics.owl.direct.theory import DirectTask, DirectTheory
from kgentail.logics.owl.hierarchies import name_by_name
from kgentail.logics.owl.horn.classes.class_contexts import pushes_much
from kgentail.logics.owl.horn.steps import has_many_names
from kgentail.logics.owl.tableau.models.misfits import misfit
from kgentail.logics.owl.tableau.questions.answers import SessionQuery, class_atoms
from kgentail.logics.owl.tableau.questions.class_models import ClassModels
from kgentail.logics.owl.tableau.questions.hierarchies import Method, roles_above
from kgentail.logics.owl.theory import HierarchyTask, TheoryTask
from kgentail.runtime import attempt, phase, stopped
from kgentail.store.vocabulary import SUBCLASS
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.techniques import Technique, is_enabled


def has_classes(task: DirectTask) -> bool:
    """Whether each row must put a name in a class, and nothing is assumed beside the ontology."""
    if len(task.query.branches) != 1 or task.premises is not None:
        return False
    return any(class_atoms(task.query.branches[0], task.selected))


def shares_trees(task: HierarchyTask[DirectTheory]) -> bool:
    """Whether the clausal form is at hand as rules, and many classes are asked for."""
    return has_many_names(task) and is_enabled(Technique.BULK_CHASE)


def is_worth_bounding(task: HierarchyTask[DirectTheory]) -> bool:
    """Whether their contexts may be so many that it pays to find out which are needed."""
    if not shares_trees(task) or stopped():
        return False
    schema = task.theory.schema
    with task.theory.lifetime, schema.lifetime:
        return pushes_much(schema.session_without_clash().chased.rules)


def has_columns(task: DirectTask) -> bool:
    """Whether variables are selected, and nothing is assumed beside the ontology."""
    return bool(task.selected) and task.premises is None


def chased_clash(task: TheoryTask[DirectTheory], bounds: Consistency) -> Consistency | None:
    """The Horn clauses alone may have no model."""
    with task.theory.lifetime:
        return None if task.theory.session().chased.is_consistent else _no_model(task.theory)


def search_model(task: TheoryTask[DirectTheory], bounds: Consistency) -> Consistency:
    """The search finds a model that the check accepts, or a refutation."""
    theory = task.theory
    with theory.lifetime:
        has_model = theory.with_made_values(lambda: theory.session().is_consistent())
        return Consistency() if has_model else _no_model(theory)


def _no_model(theory: DirectTheory) -> Consistency:
    """The Horn chase can name the axiom that a user's ontology violates, and the other a value."""
    if theory.is_assumed:
        return Consistency(NO_WAY)
    if (part := theory.horn_part) and part.model.clash:
        return Consistency(part.model.clash)
    return Consistency(misfit(theory.session().chased) or NO_WAY)


def chased_match(task: DirectTask, bounds: Decision) -> Decision | None:
    """A match among the facts that the Horn clauses give is a yes."""
    return task.ask(lambda asked: asked.chased_verdict())


def search_countermodel(task: DirectTask, bounds: Decision | None = None) -> Decision:
    """The search denies each match until it has a model without one, or a refutation."""
    return task.ask(lambda asked: asked.searched_verdict())


def chased_rows(task: DirectTask, bounds: Answers) -> Answers:
    """The matches among the facts that the Horn clauses give are certain."""
    return Answers(task.ask(lambda asked: asked.chased_rows()), bounds.incompleteness)


def rows_of_one_model(task: DirectTask, bounds: Answers) -> Answers:
    """Every certain row is a row of any one model."""
    candidates = task.ask(lambda asked: asked.candidates(bounds.rows))
    return Answers(candidates[:0], bounds.incompleteness, candidates)


def realise(task: DirectTask, bounds: Answers) -> Answers | None:
    """Each pair of a name and a class is decided once, however many candidates have it."""
    return _on_candidates(task, bounds, SessionQuery.realised)


def alike_rows(task: DirectTask, bounds: Answers) -> Answers | None:
    """One proof, or one countermodel, may do for all rows whose individuals are alike."""
    if bounds.candidates is None or len(bounds.candidates) < thresholds.OWL_DL_LARGE_GROUP:
        return None
    return _on_candidates(task, bounds, SessionQuery.settled_alike)


def deny_jointly(task: DirectTask, bounds: Answers) -> Answers | None:
    """One model can lack hundreds of candidates."""
    return _on_candidates(task, bounds, SessionQuery.jointly_denied)


def deny_each(task: DirectTask, bounds: Answers) -> Answers | None:
    """Each candidate that is left gets a search for a countermodel."""
    return _on_candidates(task, bounds, SessionQuery.searched_rows)


def _on_candidates(
    task: DirectTask, bounds: Answers, narrow: Callable[[SessionQuery, Ids], Answers]
) -> Answers | None:
    if (candidates := bounds.candidates) is None:
        return None
    return task.ask(lambda asked: narrow(asked, candidates))


def upper_bound(task: HierarchyTask[DirectTheory], bounds: Subsumptions) -> Subsumptions:
    """One label for each kind of object bounds what is above all classes."""
    return _on_classes(task, bounds, ClassModels.bounded)


def specimens(task: HierarchyTask[DirectTheory], bounds: Subsumptions) -> Subsumptions:
    """A class is below what its context has, and below no more than a specimen of it is in."""
    return _on_classes(task, bounds, ClassModels.with_specimens)


def _on_classes(
    task: HierarchyTask[DirectTheory], bounds: Subsumptions, method: Method
) -> Subsumptions:
    schema, everything = task.theory.schema, task.theory.names(SUBCLASS)
    with task.theory.lifetime, schema.lifetime, phase("classify"):
        hierarchy, names = schema.class_hierarchy(), arrays.intersection(bounds.open, everything)
        with attempt() as outcome:
            hierarchy.narrow(names.tolist(), method)
        pairs, settled = hierarchy.known(names, everything)
    left_open = arrays.difference(bounds.open, settled)
    return Subsumptions(pairs, left_open, outcome.failure or bounds.incompleteness)


def search_each_name(task: HierarchyTask[DirectTheory], bounds: Subsumptions) -> Subsumptions:
    """A search for a member of each name, and one more for each candidate above it."""
    schema, known = task.theory.schema, set(task.theory.names(task.predicate).tolist())

    def above(name: int) -> Ids | None:
        if name not in known:
            return arrays.EMPTY
        if task.predicate == SUBCLASS:
            found = schema.class_hierarchy().above(name)
        else:
            found = roles_above(schema.session(), name)
        return None if found is None else arrays.ids(found)

    with task.theory.lifetime, schema.lifetime, phase("classify"):
        return name_by_name(
            task, bounds.open, lambda name: schema.with_made_values(partial(above, name))
        )
