"""The words for a stated value that is outside a data range which the axioms require of it."""

from collections.abc import Set

from kgentail.logics.owl.tableau.models.chased import Chased
from kgentail.logics.owl.tableau.tbox.clausal_form import TOP, VALUE, ClausalForm
from kgentail.owl.restricted import show_datatype
from kgentail.runtime import check_deadline
from kgentail_kernel import arrays
from kgentail_kernel.graphs import adjacency, reach

_DEEPEST = 20
"""Clauses are followed no further from a label, since nothing but a message is at stake."""


def misfit(chased: Chased) -> str | None:
    """The first such value that the chase shows, whether or not that has run to its end."""
    data, ontology = chased.compiled.data, chased.compiled.ontology
    regions = {concept for _, concept in data.regions}
    fixed = set(data.values.fixed.tolist())
    nominals = {concept: node for concept, node in chased.form.nominals.items() if node in fixed}
    own = adjacency(
        (chased.find(arrays.ids([node])).item(), each) for each, node in nominals.items()
    )
    settled = regions.union(data.datatypes, nominals)
    roots = chased.find(data.values.distinct)
    if len(arrays.distinct(roots)) < len(roots):  # Two values have one label, and either may fit.
        return None
    roots_of = dict(zip(data.values.distinct.tolist(), roots.tolist(), strict=True))
    for nodes, region in data.regions:
        literals = nodes[nodes < data.terms]
        for number, positions in arrays.groups(chased.label_numbers[literals]):
            literal, label = literals.item(positions[0]), chased.numbered_label(number)
            value = _Value(chased.form, settled, [region, *own.get(roots_of[literal], ())])
            if not (lacking := sorted(filter(value.cannot_have, label - regions))):
                continue
            names = (data.datatypes[each] for each in lacking if each in data.datatypes)
            first = next(names, None)
            required = show_datatype(first, ontology) if first else "a data range of the axioms"
            fault = f"{ontology.graph.show(literal)} must be in {required}, and is not"
            return ontology.with_holder(fault, literal)
    return None


class _Value:
    """What a value has by being the value that it is, which says all on the ``settled`` ones."""

    def __init__(self, form: ClausalForm, settled: Set[int], own: list[int]) -> None:
        self._form, self._settled = form, settled
        self._has = reach([TOP, VALUE, *own], self._implied)
        self._known: dict[int, bool] = {}

    def _implied(self, concept: int) -> list[int]:
        implications = self._form.implications.get(concept, ())
        return [heads[0] for body, heads, _ in implications if len(body) == len(heads) == 1]

    def cannot_have(self, concept: int, depth: int = 0) -> bool:
        """Whether a concept is plainly false of the value."""
        if concept in self._has or depth > _DEEPEST:
            return False
        if concept not in self._known:
            check_deadline()
            self._known[concept] = False
            self._known[concept] = concept in self._settled or any(
                all(self.cannot_have(head, depth + 1) for head in heads)
                for body, heads, _ in self._form.implications.get(concept, ())
                if body - self._has == {concept} and self._has.isdisjoint(heads)
            )
        return self._known[concept]
