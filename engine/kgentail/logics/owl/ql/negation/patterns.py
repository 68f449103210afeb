"""A signed query as patterns over objects, and the facts that they match in some data.

Facts are held of one term for each object, since merging n names would otherwise give n² of them.
So a constant, a selected variable or a variable of an annotation, each of which stands for a term,
is tied to a new variable for its object by an atom of ``denotes``.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.model.finite import extended
from kgentail.logics.owl.ql.tbox import codes
from kgentail.logics.owl.signed_query import SignedQuery
from kgentail.query import Atom, Branch, Query, substitute, variables_of
from kgentail.store.facts import triple_rows
from kgentail.store.relations.algebra import Among, Pairs, Product, Relation, restrict, union
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask


class Absent(Relation):
    """The pairs of some objects that a stored relation lacks."""

    def __init__(self, objects: Ids, present: Pairs) -> None:
        self._objects, self._present = objects, present

    def pairs(self, subjects: Among = None, objects: Among = None) -> tuple[Ids, Ids]:
        left, right = Product(self._objects, self._objects).pairs(subjects, objects)
        keep = ~self._present.contains(left, right)
        return left[keep], right[keep]

    def subjects(self, objects: Among = None) -> Ids:
        others = restrict(self._objects, objects)
        places = self._objects.searchsorted(self._present.pairs(self._objects, others)[0])
        found: Ids = self._objects[np.bincount(places, minlength=len(self._objects)) < len(others)]
        return found

    def objects(self, subjects: Among = None) -> Ids:
        return Absent(self._objects, self._present.inverse).subjects(subjects)

    def contains(self, subjects: Ids, objects: Ids) -> Mask:
        known = arrays.member(subjects, self._objects) & arrays.member(objects, self._objects)
        return known & ~self._present.contains(subjects, objects)


class SignedPatterns:
    """``query`` has the branches of the given query, in order, and its selected variables."""

    def __init__(self, model: ABox, given: SignedQuery, selected: Sequence[int]) -> None:
        ontology = self._ontology = model.ontology
        self.given, self.selected = given, selected
        self.same_as = ontology.vocabulary.same_as
        self.denotes = ontology.graph.terms.intern("_:denotes relation")
        self.negated = {**given.negated, ontology.vocabulary.different_from: self.same_as}
        predicates = {atom[1] for branch in given.branches for atom in branch}
        noted = predicates.intersection(ontology.annotations.predicates.tolist())
        self._notes = {p for p in noted if p != TYPE and p not in ontology.roles}
        self._names, self._constants = list(given.names), set[int]()
        self.query = Query(tuple(map(self._over_objects, given.branches)), tuple(self._names))
        atoms = {atom for branch in self.query.branches for atom in branch}
        self.classes = {o for _, p, o in atoms if p == TYPE}
        self.roles = {p for _, p, _ in atoms} - {TYPE, self.denotes, *self._notes, *self.negated}
        self.denied_classes = {o for _, p, o in atoms if self.negated.get(p) == TYPE}
        known = arrays.union([ontology.individuals, ontology.literals])
        new = arrays.difference(arrays.ids(sorted(self._constants)), known).tolist()
        self.model = extended(model, triple_rows((term, self.same_as, term) for term in new))
        """The data, with the objects that only the query names."""

    def object_places(self, atom: Atom) -> tuple[int, ...]:
        """The places of an atom that hold objects."""
        predicate = self.negated.get(atom[1], atom[1])
        if predicate in self._notes:
            return ()
        return (0,) if predicate == TYPE else (2,) if predicate == self.denotes else (0, 2)

    def _new_variable(self) -> int:
        self._names.append(f"_:object{len(self._names)}")
        return -len(self._names)

    def _over_objects(self, branch: Branch) -> Branch:
        terms = {*self.selected, *variables_of(a for a in branch if a[1] in self._notes)}
        ends = dict.fromkeys(atom[place] for atom in branch for place in self.object_places(atom))
        objects = {end: self._new_variable() for end in ends if end >= 0 or end in terms}
        self._constants.update(end for end in objects if end >= 0)
        atoms = [(term, self.denotes, variable) for term, variable in objects.items()]
        for atom in branch:
            own = self.object_places(atom)
            s, p, o = (objects.get(t, t) if at in own else t for at, t in enumerate(atom))
            atoms.append((s, p, o))
        while equality := next((atom for atom in atoms if atom[1] == self.same_as), None):
            atoms.remove(equality)
            atoms = list(substitute(atoms, {equality[0]: equality[2]}))
        safe = variables_of(atom for atom in atoms if atom[1] not in self.negated)
        unsafe = [variable for variable in variables_of(atoms) if variable not in safe]
        atoms += [(self._new_variable(), self.denotes, variable) for variable in unsafe]
        return tuple(dict.fromkeys(atoms))

    def positive(self, model: ABox, rename: Callable[[Ids], Ids]) -> dict[int, Relation]:
        """The relations of the atoms that are not negated, with each object renamed."""
        ontology = model.ontology
        terms = arrays.union([ontology.individuals, ontology.literals, model.individuals])
        found: dict[int, Relation] = {
            self.denotes: Pairs(terms, rename(model.quotient.representatives(terms))),
            TYPE: _typing({name: rename(self._members(model, name)) for name in self.classes}),
        }
        for name in self.roles:
            found[name] = Pairs(*map(rename, model.pairs(codes.of_property(name)).pairs()))
        return found | {name: self._ontology.annotations.relation(name) for name in self._notes}

    def _members(self, model: ABox, name: int) -> Ids:
        is_datatype = self._ontology.values.knows(name)
        return model.in_datatype(name) if is_datatype else model.members(codes.of_class(name))

    def absent(self, model: ABox, rename: Callable[[Ids], Ids]) -> dict[int, Relation]:
        """The relations of the negated atoms, where all that does not follow is false."""
        objects, found = np.sort(rename(model.objects)), dict[int, Relation]()
        for denying, predicate in self.negated.items():
            if predicate == TYPE:
                outside = {
                    name: rename(arrays.difference(model.objects, self._members(model, name)))
                    for name in self.denied_classes
                }
                found[denying] = _typing(outside)
            elif predicate == self.same_as:
                found[denying] = Absent(objects, Pairs(objects, objects, ordered=True))
            else:
                pairs = model.pairs(codes.of_property(predicate)).pairs()
                found[denying] = Absent(objects, Pairs(*map(rename, pairs)))
        return found

    def impossible(self, model: ABox, distinct: Relation) -> dict[int, Relation]:
        """The relations of the negated atoms, where a disjointness rules the atom out."""
        found: dict[int, Relation] = {}
        for denying, predicate in self.negated.items():
            if predicate == TYPE:
                names = self.denied_classes
                found[denying] = _typing({n: _outsiders(model, codes.of_class(n)) for n in names})
            elif predicate == self.same_as:
                found[denying] = distinct
            else:
                found[denying] = union(*_unrelated(model, codes.of_property(predicate)))
        return found


def _typing(members: dict[int, Ids]) -> Pairs:
    classes = arrays.ids(members).repeat(arrays.ids(map(len, members.values())))
    return Pairs(arrays.concatenate(list(members.values())), classes)


def _outsiders(model: ABox, concept: int) -> Ids:
    """The objects that cannot be in a concept."""
    tbox, above = model.tbox, model.tbox.concepts.above(concept)
    if concept in tbox.empty:
        return model.objects
    groups = (group for group, _ in tbox.disjoint_concepts if not above.isdisjoint(group))
    rivals = {member for group in groups for member in group if member not in above}
    return arrays.union(map(model.members, rivals & model.inhabited))


def _unrelated(model: ABox, role: int) -> Iterator[Relation]:
    """Pairs that cannot be in a role."""
    yield Product(_outsiders(model, role), model.objects)
    yield Product(model.objects, _outsiders(model, codes.inverse(role)))
    for code in (role, codes.inverse(role)):
        above = model.tbox.roles.above(code)
        for group, _ in model.tbox.disjoint_roles:
            if not above.isdisjoint(group):
                for rival in set(group) - above:
                    yield model.pairs(rival if code == role else codes.inverse(rival))
