"""The clashes that derive nothing, and so can wait for the end of the chase; and their words."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from kgentail.logics.owl.horn.chase.contexts import Context
from kgentail.logics.owl.horn.chase.names import NamedObjects
from kgentail_kernel import arrays
from kgentail_kernel.bitsets import bits


def violation(model: NamedObjects, individual: int, label: int) -> str:
    """What is wrong with an individual whose label has a violation."""
    rules, graph = model.chase.rules, model.ontology.graph
    who = graph.show(individual) if individual in model.names else "an unnamed object"
    cause = rules.violations[min(bits(label & rules.violated))]
    if not isinstance(cause, str):
        cause = f"violates {cause.show(graph)}"
    if model.chase.context(individual).links:
        return f"{who}, or an object that it implies, {cause}"
    return f"{who} {cause}"


def among_individuals(model: NamedObjects) -> str | None:
    """The first clash in a finished chase."""
    found = chain(_inequalities(model), _overlaps(model), _outside_datatypes(model))
    return next(found, None)


def _inequalities(model: NamedObjects) -> Iterator[str]:
    ontology, roles = model.ontology, model.chase.rules.roles
    graph = ontology.graph

    def equal(names: list[int], why: str) -> str:
        return f"{graph.show(names[0])} and {graph.show(names[1])} are equal, but {why}"

    left, right = ontology.assertions.relation(ontology.vocabulary.different_from).pairs()
    for position in np.flatnonzero(model.find(left) == model.find(right)).tolist():
        yield equal([left.item(position), right.item(position)], "are said to be different")
    for names, why in model.all_different():
        for group in model.equal_groups(names):
            yield equal(group, why)
    non_simple = {roles.names[role >> 1] for role in bits(roles.non_simple)}
    if non_simple and model.chase.partition.merged:
        names = arrays.union([model.iris, ontology.roles])
        for group in model.equal_groups(names):
            if not non_simple.isdisjoint(group):
                group.sort(key=lambda name: name not in non_simple)
                yield equal(group, "a non-simple property differs from every other name")


def _overlaps(model: NamedObjects) -> Iterator[str]:
    """Pairs in two disjoint roles. A context has seen to each of its links alone."""
    chase, rules = model.chase, model.chase.rules
    for roles, broken in rules.disjoint_roles:
        keys = [arrays.pack(*chase.pairs(role).pairs()) for role in bits(roles)]
        ordered = np.sort(arrays.concatenate(keys))
        for key in ordered[~arrays.run_starts(ordered)].tolist():
            yield violation(model, key >> 32, 1 << broken)
    if not (rules.disjoint_roles and chase.contexts.rooted):
        return
    towards = {context: _towards_roots(model, context) for context in chase.contexts}
    met = [(root, roles) for ways in towards.values() for root, roles in ways.items()]
    for root in {root for root, _ in met}:
        # A successor of a root may also have a link back to it.
        for link in chase.context(root).links:
            met.append((root, rules.roles.inverse(link.roles) | towards[link.child].get(root, 0)))
    for root, roles in met:
        if broken := rules.overlaps(roles):
            yield violation(model, root, broken)


def _towards_roots(model: NamedObjects, context: Context) -> dict[int, int]:
    """For each root, the roles of all the links to it."""
    found: defaultdict[int, int] = defaultdict(int)
    for link in context.links:
        if link.child.roots:
            found[model.find(np.array(link.child.roots)).item(0)] |= link.roles
    return found


def _outside_datatypes(model: NamedObjects) -> Iterator[str]:
    chase, fixed, show = model.chase, model.values.fixed, model.ontology.graph.show
    for name, concept in chase.rules.datatypes.items():
        demands = np.array([context.label >> concept & 1 for context in chase.contexts], np.bool_)
        literals = fixed[demands[chase.context_of[fixed]]]
        for literal in literals[~model.values.literals.within(literals, name)].tolist():
            fault = f"{show(literal)} must be in {show(name)}, and is not"
            yield model.ontology.with_holder(fault, literal)
