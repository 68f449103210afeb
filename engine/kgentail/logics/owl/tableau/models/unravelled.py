"""A finite model from a pre-model, for a user who asks to see one."""

from collections import defaultdict
from itertools import islice

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.models.folded import FoldedModel
from kgentail.logics.owl.tableau.models.premodel import Element, ObjectType
from kgentail.logics.owl.tableau.tbox.clausal_form import VALUE
from kgentail.runtime import check_deadline, exceeds, limit
from kgentail.store.triples import Triples
from kgentail_kernel import arrays


def finite_model(folded: FoldedModel) -> Triples:
    """The triples of a finite unravelling. Raises ``UndecidedError`` if there is none at hand."""
    terms, data = folded.naming.ontology.graph.terms, folded.chased.compiled.data
    vocabulary = folded.naming.ontology.vocabulary
    same_as, differ = vocabulary.same_as, arrays.ids([vocabulary.different_from])
    facts = _Unraveller(folded).model().on_nodes
    rows = facts.scan(None, arrays.difference(facts.predicates, differ))
    rows = rows[(rows[:, 1] != same_as) | (rows[:, 0] != rows[:, 2])]
    unnamed = arrays.distinct(rows[rows >= data.terms])
    names = terms.invent(len(unnamed))
    rows[rows >= data.terms] = names[unnamed.searchsorted(rows[rows >= data.terms])]
    return Triples(rows)


class _Unraveller:
    """An object serves several parents, unless it would count them."""

    def __init__(self, folded: FoldedModel) -> None:
        self._folded, self._form = folded, folded.chased.form
        self._elements = dict(folded.spelled_out())
        self._copies: defaultdict[ObjectType, list[int]] = defaultdict(list)
        self._next = folded.first

    def model(self) -> FoldedModel:
        pending = [(node, element.children, 0) for node, element in self._elements.items()]
        for node, element in self._elements.items():
            self._elements[node] = element._replace(edges=dict(element.edges), children=())
        for node, children, depth in pending:
            check_deadline()
            if depth > limit("countermodel-rounds") * len(self._folded.types):
                raise UndecidedError("the model that owl-dl has found is infinite")
            for kind, copies in children:
                pending += (
                    (each, kind.children, depth + 1) for each in self._grow(node, kind, copies)
                )
        return FoldedModel.of_nodes(self._folded.naming, self._elements)

    def _grow(self, node: int, kind: ObjectType, copies: int) -> range:
        """Give a node some children of one type. Returns those that are new."""
        form, element = self._form, self._elements[node]
        counts = any(form.counting(kind.label, form.roles.inverse(kind.entry), element.label))
        free = (each for each in self._copies[kind] if each != node and each not in element.edges)
        old = [] if counts or VALUE in kind.label else list(islice(free, copies))
        new = range(self._next, self._next + copies - len(old))
        if new.stop - self._folded.first > limit("countermodel-objects"):
            raise UndecidedError(exceeds("countermodel-objects", "the countermodel"))
        self._next = new.stop
        self._copies[kind] += new
        for child in new:
            self._elements[child] = Element(child, kind.label, {}, ())
            for other, roles in (*kind.exits.items(), (child, kind.loops)):
                self._join(child, roles, self._elements[other].same)
        for child in (*old, *new):
            self._join(node, kind.entry, child)
        return new

    def _join(self, node: int, roles: int, other: int) -> None:
        for near, along, far in (
            (node, roles, other),
            (other, self._form.roles.inverse(roles), node),
        ):
            if along:
                edges = self._elements[near].edges
                edges[far] = edges.get(far, 0) | along
