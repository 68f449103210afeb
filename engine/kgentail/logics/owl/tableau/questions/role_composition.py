"""A bound on the roles between two new nodes, without an automaton for each non-simple role."""

from collections.abc import Hashable

from kgentail.logics.owl.tableau.models.premodel import Offspring
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail_kernel import thresholds
from kgentail_kernel.graphs import breadth_first
from kgentail_kernel.techniques import Technique, take


def joining(session: Session, source: int, target: int) -> int:
    """Some roles, among which are all that lead from one node to another in the last model."""
    roles, premodel = session.compiled.form.roles, session.search.premodel
    source, target = premodel.same(source), premodel.same(target)
    ends = {node: premodel.elements[node] for node in (source, target)}
    children = (child for each in ends.values() for child, _ in each.children)
    types = breadth_first(children, lambda each: (child for child, _ in each.children))
    if (
        len(types) > thresholds.OWL_DL_COMPOSED_TYPES
        or any(each.edges.keys() - ends.keys() for each in ends.values())
        or any(each.exits for each in types)
        or not take(Technique.ROLE_COMPOSITION)
    ):
        return ends[source].edges.get(target, 0) | roles.non_simple
    numbers: dict[Hashable, int] = {each: n for n, each in enumerate([*ends, *types])}
    edges = {(numbers[each], numbers[each]): each.loops for each in types}
    for node, element in ends.items():
        edges.update(((numbers[node], numbers[far]), along) for far, along in element.edges.items())
    below: list[Offspring] = [each.children for each in ends.values()]
    below += (each.children for each in types)
    for parent, offspring in enumerate(below):
        for child, _ in offspring:
            down, up = (parent, numbers[child]), (numbers[child], parent)
            edges[down] = edges.get(down, 0) | child.entry
            edges[up] = edges.get(up, 0) | roles.inverse(child.entry)
    return (
        session.naming.chains.closed(edges).get((numbers[source], numbers[target]), 0) & roles.all
    )
