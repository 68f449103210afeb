"""Which objects differ in every model: those that it would be inconsistent to merge.

Every reason has one shape. It gives some objects a *label* under a *key*, and two objects differ
if they have different labels under one key. Disjoint classes have one key, and the label is the
class. For disjoint roles, each neighbour is a key, and the label is the role that leads to it. An
ontology is inconsistent if some object differs from itself.

Beyond the paper's rules, disjoint r and s also give a ≠ b from ``r(a, b), s(b, a)``, and
from ``r(a, a), s(b, b)``.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.tbox import codes
from kgentail.owl.assumed import given_names
from kgentail.owl.axioms import Axiom
from kgentail.runtime import check_deadline
from kgentail.store.relations.algebra import Among, Relation
from kgentail.store.terms.dictionary import IRI
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask


class Distinct(Relation):
    """The pairs of objects with different labels under a key, in space linear in the objects."""

    def __init__(self, members: Ids, keys: Ids, labels: Ids) -> None:
        rows = arrays.distinct_rows(np.column_stack([members, keys, labels]))
        self._members, self._key_of, self._label_of = rows.T.copy()
        self._packed = arrays.pack(self._members, self._key_of)

    def contradictory(self) -> Ids:
        """The objects with two labels under one key. The other methods assume there is none."""
        repeated: Ids = self._members[~arrays.run_starts(self._packed)]
        return repeated

    def _opposed(self, among: Among, rows: Mask | slice) -> tuple[Ids, list[tuple[Ids, Ids]]]:
        """Some objects by key and label, and the runs with each row's key but other labels."""
        chosen = self._rows(among)
        labelled = arrays.pack(self._key_of[chosen], self._label_of[chosen])
        order = labelled.argsort()
        labelled, keys = labelled[order], self._key_of[rows]
        first, last = (
            labelled.searchsorted(arrays.pack(keys + step, np.zeros_like(keys))) for step in (0, 1)
        )
        start, stop = arrays.ranges(labelled, arrays.pack(keys, self._label_of[rows]))
        return self._members[chosen][order], [(first, start), (stop, last)]

    def _rows(self, among: Among) -> Mask | slice:
        return slice(None) if among is None else arrays.member(self._members, among)

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        rows = self._rows(subjects)
        others, runs = self._opposed(objects, rows)
        owners, places = map(
            np.concatenate, zip(*(arrays.expand(*run) for run in runs), strict=True)
        )
        return arrays.distinct_pairs(self._members[rows][owners], others[places])

    def subjects(self, objects: Among = None) -> Ids:
        _, ((first, start), (stop, last)) = self._opposed(objects, slice(None))
        return arrays.distinct(self._members[(first < start) | (stop < last)])

    def objects(self, subjects: Among = None) -> Ids:
        return self.subjects(subjects)

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        owners, own = arrays.expand(*arrays.ranges(self._members, subjects))
        keys = arrays.pack(objects[owners], self._key_of[own])
        other = np.minimum(self._packed.searchsorted(keys), len(self._packed) - 1)
        found = np.zeros(len(subjects), np.bool_)
        differs = (self._packed[other] == keys) & (self._label_of[other] != self._label_of[own])
        found[owners[differs]] = True
        return found


def separations(model: ABox, unique_names: bool) -> Iterator[tuple[Distinct, Axiom | str]]:
    """Every source of inequalities, and the axiom behind it or a phrase for it."""
    tbox, ontology = model.tbox, model.ontology
    representatives = model.quotient.representatives
    stated = model.stated(codes.of_property(ontology.vocabulary.different_from))
    yield _pairwise(*stated), "owl:differentFrom"
    for members, axiom in tbox.different:
        individuals = representatives(arrays.ids(members))
        yield _one_key(individuals, np.arange(len(members))), axiom
    for concepts, axiom in tbox.disjoint_concepts:
        check_deadline()
        if sum(concept in model.inhabited for concept in concepts) > 1:
            yield _between([model.members(concept) for concept in concepts]), axiom
    for (role,), axiom in tbox.irreflexive:
        yield _pairwise(*model.pairs(role).pairs()), axiom
    for roles, axiom in tbox.disjoint_roles:
        check_deadline()
        if sum(len(model.pairs(role)) > 0 for role in roles) > 1:
            yield from ((distinct, axiom) for distinct in _by_roles(model, roles))
    for datatypes, objects in model.open_values.items():
        for datatype in datatypes:
            outside = model.fixed[~ontology.values.within(model.fixed, datatype)]
            yield _between([objects, representatives(outside)]), tbox.datatypes[datatype]
    names = ontology.literals if unique_names else model.fixed
    labels = model.values[ontology.literals.searchsorted(names)]
    if unique_names:
        iris = ontology.individuals[ontology.graph.terms.kinds(ontology.individuals) == IRI]
        iris = given_names(ontology.graph.terms, iris)
        names, labels = np.append(names, iris), np.append(labels, iris)
    yield (
        _one_key(representatives(names), labels),
        "unique names" if unique_names else "the values of literals",
    )


def role_rows(model: ABox, roles: Sequence[int], among: Among = None) -> tuple[Ids, Ids, Ids]:
    """The pairs of some roles as subject, object, and the role's place in the sequence."""
    lefts, rights = zip(*(model.pairs(role).pairs(among, among) for role in roles), strict=True)
    return np.concatenate(lefts), np.concatenate(rights), _places(lefts)


def _by_roles(model: ABox, roles: Sequence[int]) -> Iterator[Distinct]:
    left, right, labels = role_rows(model, roles)
    yield Distinct(left, right, labels)
    yield Distinct(right, left, labels)
    yield _one_key(left[left == right], labels[left == right])
    there, back = arrays.equal_positions(arrays.pack(left, right), arrays.pack(right, left))
    opposed = there[labels[there] != labels[back]]
    yield _pairwise(left[opposed], right[opposed])


def _places(parts: Sequence[Ids]) -> Ids:
    return np.arange(len(parts)).repeat(arrays.ids(map(len, parts)))


def _one_key(members: Ids, labels: Ids) -> Distinct:
    return Distinct(members, np.zeros_like(members), labels)


def _between(sets: Sequence[Ids]) -> Distinct:
    return _one_key(np.concatenate(sets), _places(sets))


def _pairwise(left: Ids, right: Ids) -> Distinct:
    return Distinct(
        np.append(left, right), np.tile(np.arange(len(left)), 2), _places([left, right])
    )
