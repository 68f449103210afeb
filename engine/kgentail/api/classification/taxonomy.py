"""The direct class hierarchy: the transitive reduction of the entailed subsumptions between names.

A *node* is a group of equivalent classes, and is named by its least member.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from kgentail.decision import Subsumptions
from kgentail.errors import Error, UndecidedError
from kgentail.logics.base import Feature, Logic
from kgentail.query import Atom, Query
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline, log, phase, salvaging, stopped, without_deadline
from kgentail.sparql.evaluation.asking import require_consistency
from kgentail.store.relations.algebra import NOTHING, Pairs, Relation
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.terms.dictionary import IRI
from kgentail.store.vocabulary import (
    BUILT_IN_STARTS,
    CLASS,
    OWL,
    RESOURCE,
    SUBCLASS,
    TYPE,
)
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import strong_components


@dataclass(frozen=True)
class Taxonomy:
    """``members`` relates each node to its classes, and ``parents`` to the nodes just above it.

    ``universal`` holds the classes that have every object. ``top`` is the built-in such class.
    Only the ``open`` classes may be below more than is listed.
    """

    members: Pairs
    parents: Pairs
    unsatisfiable: Ids
    universal: Ids
    top: int
    open: Ids
    incompleteness: Reason | None

    def nodes_of(self, classes: Ids) -> Ids:
        """The set of the nodes of a set of classes."""
        return self.members.subjects(classes)

    @property
    def roots(self) -> Ids:
        """The nodes that have no parent."""
        return arrays.difference(self.members.subjects(), self.parents.subjects())


def emptiness(logic: Logic, name: int) -> Atom | None:
    """The triple which says that a class can have no instance, if the logic can say that."""
    intern = logic.graph.terms.intern
    if Feature.OWL in logic.features:
        return name, SUBCLASS, intern(f"<{OWL}Nothing>")
    if Feature.DISJOINTNESS in logic.features:
        return name, intern(f"<{OWL}disjointWith>"), name
    return None


def classify(logic: Logic) -> Taxonomy:
    """The taxonomy of a consistent graph, as far as the settings and the time allow."""
    if Feature.OWL not in logic.features and not _orders_classes(logic):
        raise Error(f"{logic.semantics} gives rdfs:subClassOf no meaning, and so has no hierarchy")
    quick, found, empty = quick_subsumptions(logic), None, arrays.EMPTY
    reason = require_consistency(logic)
    with salvaging() as outcome, phase("classify"):
        if not stopped():
            found = _subsumptions(logic)
            if (atom := emptiness(logic, ~0)) and atom[1] != SUBCLASS:
                answers = logic.answers(Query(((atom,),), ("?class",)), [~0])
                empty, reason = answers.rows[:, 0], reason or answers.incompleteness
    reason = outcome.failure or reason
    if found is None:
        found, reason = Subsumptions(NOTHING, arrays.EMPTY), stopped()
    if reason:  # It bears on every class.
        found = Subsumptions(found.pairs, logic.graph.triples.nodes, stopped() or reason)
    with without_deadline(), phase("classify"):
        if found.incompleteness:
            # What has been proved of one class also holds of the open classes below it.
            found = replace(found, pairs=Hierarchy(Pairs(*_steps(quick, found.pairs))))
        return _taxonomy(logic, found, arrays.distinct(empty))


def _orders_classes(logic: Logic) -> bool:
    from kgentail.sparql.evaluation.paths.steps import is_transitive

    return is_transitive(logic, SUBCLASS)


def quick_subsumptions(logic: Logic) -> Relation:
    """What is left of a classification whose consistency check does not end. Do this first."""
    with phase("classify"):
        return logic.quick_subsumptions()


def _subsumptions(logic: Logic) -> Subsumptions:
    if found := logic.subsumptions():
        return found
    if (hierarchy := _exact_hierarchy(logic)) is not None:
        return Subsumptions(hierarchy, arrays.EMPTY)
    answers = logic.answers(Query((((~0, SUBCLASS, ~1),),), ("?lower", "?upper")), (~0, ~1))
    pairs, reason = Pairs(*answers.rows.T), answers.incompleteness
    return Subsumptions(pairs, logic.graph.triples.nodes if reason else arrays.EMPTY, reason)


def _steps(*relations: Relation) -> Ids:
    """Two columns of pairs whose reflexive and transitive closure holds all of some relations."""
    columns: list[tuple[Ids, Ids]] = []
    for relation in relations:
        if isinstance(relation, Hierarchy):
            columns += relation.edges.pairs(), (relation.nodes, relation.nodes)
        else:
            columns.append(relation.pairs())
    return np.concatenate(columns, axis=1)


def _taxonomy(logic: Logic, found: Subsumptions, empty: Ids) -> Taxonomy:
    """The reduction of a transitive relation. ``empty`` holds classes that are known to be so."""
    below = found.pairs
    terms = logic.graph.terms
    top = terms.intern(f"<{OWL}Thing>") if Feature.OWL in logic.features else RESOURCE
    if not isinstance(below, Hierarchy):
        below = Pairs(*below.pairs())
    classes = _named_classes(logic, arrays.union([below.subjects(), below.objects()]))
    if (atom := emptiness(logic, ~0)) and atom[1] == SUBCLASS:
        empty = below.subjects(arrays.ids([atom[2]]))
    unsatisfiable = arrays.intersection(classes, empty)
    classes = arrays.difference(classes, unsatisfiable)
    universal = arrays.intersection(classes, below.objects(arrays.ids([top])))
    if isinstance(below, Hierarchy):
        below = below.listed(classes) or below
    if isinstance(below, Hierarchy):
        members, parents = _reduce_edges(classes, below)
    else:
        members, parents = _reduce_pairs(classes, below)
    log.info("classified %d classes: %d unsatisfiable", len(members), len(unsatisfiable))
    left_open, reason = arrays.intersection(classes, found.open), found.incompleteness
    return Taxonomy(members, parents, unsatisfiable, universal, top, left_open, reason)


def _exact_hierarchy(logic: Logic) -> Hierarchy | None:
    """The subsumptions as reachability, if the logic has them so and one model has no others."""
    try:
        entailed, model = logic.bounds(arrays.EMPTY)
    except UndecidedError:
        return None
    if model is None:
        return None
    lower, upper = entailed.relation(SUBCLASS), model.relation(SUBCLASS)
    if not (isinstance(lower, Hierarchy) and isinstance(upper, Hierarchy)):
        return None
    further = arrays.difference(upper.nodes, lower.nodes)
    if len(arrays.intersection(further, logic.graph.triples.nodes)):
        return None
    # If no edge of the model leaves the entailed pairs, no path does.
    return lower if lower.contains(*upper.edges.pairs(lower.nodes)).all() else None


def _named_classes(logic: Logic, ordered: Ids) -> Ids:
    """The IRIs in the hierarchy, or used or declared as classes, without the built-in ones."""
    terms, types = logic.graph.terms, logic.graph.triples.relation(TYPE)
    if Feature.OWL not in logic.features:  # There a class need not be below itself.
        declarations = arrays.ids(sorted({CLASS, terms.intern(f"<{OWL}Class>")}))
        ordered = arrays.union([ordered, types.objects(), types.subjects(declarations)])
    iris = arrays.difference(ordered[terms.kinds(ordered) == IRI], logic.datatypes())
    own = (not text.startswith(BUILT_IN_STARTS) for text in terms.texts(iris))
    return arrays.ids(compress(iris.tolist(), own))


def _reduce_pairs(classes: Ids, below: Pairs) -> tuple[Pairs, Pairs]:
    """The members of the nodes and their direct parents, from a transitive relation."""
    lower, upper = below.pairs(classes, classes)
    mutual = below.contains(upper, lower)
    nodes = classes.copy()
    np.minimum.at(nodes, classes.searchsorted(lower[mutual]), upper[mutual])
    standing = arrays.distinct(nodes)
    kept = ~mutual & arrays.member(lower, standing) & arrays.member(upper, standing)
    lower, upper = lower[kept], upper[kept]
    ancestors = np.bincount(lower, minlength=int(classes.max(initial=0)) + 1)
    return Pairs(nodes, classes), _nearest(lower, upper, ancestors[upper], below)


def _reduce_edges(classes: Ids, below: Hierarchy) -> tuple[Pairs, Pairs]:
    """The same from reachability, whose pairs are never listed."""
    names, steps = set(classes.tolist()), below.parents
    node_of: dict[int, int] = {}
    stand_ins: dict[int, set[int]] = {}  # for a term, its node, or else the first nodes above it
    candidates: list[tuple[int, int]] = []
    depths: dict[int, int] = {}
    for group in strong_components(lambda term: steps.get(term, ()), classes.tolist()):
        outside = (stand_ins.get(step, ()) for term in group for step in steps.get(term, ()))
        above: set[int] = set().union(*outside)
        if members := names.intersection(group):
            node = min(members)
            node_of |= dict.fromkeys(members, node)
            depths[node] = len(depths)
            candidates += ((node, other) for other in above)
            above = {node}
        stand_ins |= dict.fromkeys(group, above)
    lower, upper = np.array(candidates, np.int64).reshape(-1, 2).T
    parents = _nearest(lower, upper, arrays.ids(map(depths.__getitem__, upper.tolist())), below)
    return Pairs(arrays.ids(node_of.values()), arrays.ids(node_of)), parents


def _nearest(lower: Ids, upper: Ids, depths: Ids, below: Relation) -> Pairs:
    """Of some ancestors of each node, those that lie above none of the others.

    ``depths`` has a number for each ancestor that is greater than that of any node above it. So
    the deepest is a parent. Each round takes one for every node, and drops the ancestors above it.
    """
    order = arrays.sort_order(arrays.pack(lower, depths.max(initial=0) - depths))
    lower, upper, found = lower[order], upper[order], [arrays.EMPTY]
    while len(lower):
        check_deadline()
        first = arrays.run_starts(lower)
        found.append(arrays.pack(lower[first], upper[first]))
        taken, lower, upper = upper[first][first.cumsum() - 1][~first], lower[~first], upper[~first]
        left = ~below.contains(taken, upper)
        lower, upper = lower[left], upper[left]
    return Pairs(*arrays.unpack(np.concatenate(found)))
