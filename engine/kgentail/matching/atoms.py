"""One atom against the facts: its table, and the values that it leaves to its variables."""

from collections.abc import Callable, Sequence

import numpy as np

from kgentail.query import Atom
from kgentail.runtime import check_deadline
from kgentail.store.facts import Facts, stack, triples_of
from kgentail.store.relations.algebra import Among, Pairs, Relation, restrict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

Shape = Atom
"""An atom with its variables renamed -1, -2, -3 in order. Atoms of one shape share their work."""


def shape_of(atom: Atom) -> tuple[Shape, tuple[int, ...]]:
    """An atom's shape, and its distinct variables in order."""
    subject, predicate, obj = atom
    if subject < 0 <= predicate and subject != obj < 0:
        return (-1, predicate, -2), (subject, obj)  # by far the commonest, in a large query
    variables: list[int] = []
    shape = list(atom)
    for position, term in enumerate(atom):
        if term < 0:
            if term not in variables:
                variables.append(term)
            shape[position] = ~variables.index(term)
    return (shape[0], shape[1], shape[2]), tuple(variables)


def restrictions(shape: Shape, domains: Sequence[Among]) -> tuple[Among, Among, Among]:
    """What each position may hold, given a domain for each variable."""
    subjects, predicates, objects = [
        domains[~term] if term < 0 else np.array([term]) for term in shape
    ]
    return subjects, predicates, objects


def fitting(shape: Shape, triples: Ids) -> tuple[Ids, Mask]:
    """The variables' values in each triple, and which triples agree on repeated variables."""
    first = [shape.index(term) for term in (-1, -2, -3) if term in shape]
    agree = np.ones(len(triples), np.bool_)
    for position, term in enumerate(shape):
        if term < 0 and position != first[~term]:
            agree &= triples[:, position] == triples[:, first[~term]]
    return triples[:, first], agree


def rows(facts: Facts, shape: Shape, domains: Sequence[Among]) -> Ids:
    """The distinct values of the variables that make the atom a fact."""
    subjects, predicates, objects = restrictions(shape, domains)
    if len(domains) == 2 and shape[1] >= 0:
        return np.stack(facts.relation(shape[1]).pairs(subjects, objects), axis=1)
    if shape[0] == shape[2] < 0:
        triples = _loops(facts, subjects, predicates)
    else:
        triples = facts.scan(subjects, predicates, objects)
    values, agree = fitting(shape, triples)
    return values[agree]


def supported(facts: Facts, shape: Shape, domains: Sequence[Among]) -> tuple[Ids, ...] | None:
    """Each variable's values in the atom's rows, or None if there is no row.

    No row is listed unless a variable repeats, so this is cheap on a relation of any size.
    """
    if shape[::2] == (-1, -2) and shape[1] >= 0:
        return _ends(facts.relation(shape[1]), *domains)
    subjects, predicates, objects = restrictions(shape, domains)
    if sum(term < 0 for term in shape) > len(domains):
        found = tuple(arrays.distinct(column) for column in rows(facts, shape, domains).T)
    elif shape[1] < 0:
        sets = facts.semijoin(subjects, predicates, objects)
        found = tuple(values for term, values in zip(shape, sets, strict=True) if term < 0)
    elif domains:
        ends = _ends(facts.relation(shape[1]), subjects, objects)
        if ends is None:
            return None
        found = tuple(values for term, values in zip(shape[::2], ends, strict=True) if term < 0)
    else:
        holds = facts.relation(shape[1]).contains(np.array(shape[:1]), np.array(shape[2:]))
        return () if holds[0] else None
    return found if len(found[0]) else None


def _ends(relation: Relation, subjects: Among, objects: Among) -> tuple[Ids, Ids] | None:
    """The subjects and the objects that have a partner, working from the side with fewer."""
    if isinstance(relation, Pairs) and (grid := relation.grid(subjects, objects)) is not None:
        assert subjects is not None and objects is not None
        rows, columns = grid.nonzero()
        if len(rows) == grid.size:
            return (subjects, objects) if len(rows) else None
        found = subjects[np.bincount(rows).nonzero()], objects[np.bincount(columns).nonzero()]
        return found if len(rows) else None
    forward = objects is None or (subjects is not None and len(subjects) <= len(objects))
    there: Callable[[Among], Ids]
    back: Callable[[Among], Ids]
    if forward:
        near, far, there, back = subjects, objects, relation.objects, relation.subjects
    else:
        near, far, there, back = objects, subjects, relation.subjects, relation.objects
    reached = restrict(there(near), far)
    if not len(reached):
        return None
    if near is None or len(near) > 1:
        near = restrict(back(None if far is None else reached), near)
    return (near, reached) if forward else (reached, near)


def _loops(facts: Facts, nodes: Among, predicates: Among) -> Ids:
    """The triples whose subject is their object."""
    found = []
    for predicate in facts.semijoin(nodes, predicates, nodes)[1].tolist():
        check_deadline()
        relation = facts.relation(predicate)
        ends = restrict(relation.subjects(nodes), nodes)
        ends = ends[relation.contains(ends, ends)]
        found.append(triples_of(ends, predicate, ends))
    return stack(found)
