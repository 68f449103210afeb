"""Finite models: names for the objects that the axioms demand, and foldings of all the others."""

import numpy as np

from kgentail.logics.owl.ql.model.abox import ABox
from kgentail.logics.owl.ql.model.clashes import find_clash
from kgentail.logics.owl.ql.tbox import codes
from kgentail.runtime import check_deadline
from kgentail.store.facts import stack, triples_of
from kgentail.store.terms.dictionary import INVENTED
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import breadth_first


def extended(model: ABox, assertions: Ids) -> ABox:
    """The data with more assertions, under the same axioms."""
    if not len(assertions):
        return model
    return ABox(model.ontology.including((), Triples(assertions)), model.tbox)


def demands(model: ABox) -> dict[int, Ids]:
    """For each generator that some objects lack a successor along, those objects."""
    lacking = {
        each: model.lacking(each) for each in sorted(model.tbox.generators & model.inhabited)
    }
    return {generator: objects for generator, objects in lacking.items() if len(objects)}


def _edges(role: int, parents: Ids | int, children: Ids | int) -> Ids:
    name, inverted = codes.role(role)
    return triples_of(children, name, parents) if inverted else triples_of(parents, name, children)


def skolemised(model: ABox, *, values: bool = False) -> ABox:
    """The data with a blank node for each individual that an object lacks. It entails the same.

    With ``values`` it may entail more, since a data value that gets one is taken for an individual.
    """
    invent = model.ontology.graph.terms.invent
    rows = (
        _edges(generator, parents, invent(len(parents)))
        for generator, parents in demands(model).items()
        if values or not model.tbox.yields_value(generator)
    )
    return extended(model, stack(rows))


def folded(model: ABox, unique_names: bool, period: int = 3) -> ABox | None:
    """Data that contains the given data and is a model as it stands, if folding gives one.

    All the anonymous objects of one generator whose depths agree modulo ``period`` become one.
    With a period of three or more, no two objects are each other's successors.
    """
    if not (lacking := demands(model)):
        return model
    tbox = model.tbox

    def children(node: tuple[int, int]) -> list[tuple[int, int]]:
        check_deadline()
        return [(child, (node[1] + 1) % period) for child in tbox.children(node[0], frozenset())]

    nodes = breadth_first([(generator, 0) for generator in lacking], children)
    term = dict(zip(nodes, model.ontology.graph.terms.invent(len(nodes)).tolist(), strict=True))
    rows = [_edges(each, parents, term[each, 0]) for each, parents in lacking.items()]
    rows += (_edges(low[0], term[node], term[low]) for node in nodes for low in children(node))
    whole = extended(model, stack(rows))
    return None if demands(whole) or find_clash(whole, unique_names) else whole


def triples(model: ABox) -> Triples:
    """The facts of every name, in the ontology's own classes and roles, and which names are one."""
    ontology, quotient, kinds = model.ontology, model.quotient, model.ontology.graph.terms.kinds
    rows = []
    for name in [*ontology.classes.tolist(), *model.tbox.datatypes]:
        members = quotient.spellings(model.members(codes.of_class(name)))[1]
        rows.append(triples_of(arrays.difference(np.sort(members), ontology.literals), TYPE, name))
    for name in ontology.roles[kinds(ontology.roles) != INVENTED].tolist():
        left, right = quotient.widened(model.pairs(codes.of_property(name))).pairs()
        rows.append(triples_of(left, name, right))
    names, same_as = ontology.individuals, ontology.vocabulary.same_as
    others = quotient.representatives(names)
    rows.append(triples_of(names[names != others], same_as, others[names != others]))
    # A literal cannot be a subject, so it comes second even where it does not represent its object.
    owners, spelled = quotient.spellings(others)
    valued = arrays.member(spelled, ontology.literals)
    rows.append(triples_of(names[owners[valued]], same_as, spelled[valued]))
    found = stack(rows)
    return Triples(found[~arrays.member(found[:, 0], ontology.literals)])
