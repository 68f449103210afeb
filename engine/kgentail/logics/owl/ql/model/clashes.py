"""Consistency: no value outside its range, no object unequal to itself, no empty class in use."""

from kgentail.logics.owl.ql.inequalities.distinctness import separations
from kgentail.logics.owl.ql.model.abox import SOMEONE, ABox
from kgentail.logics.owl.ql.tbox import codes
from kgentail.owl.axioms import Axiom


def find_clash(model: ABox, unique_names: bool) -> str | None:
    """One reason why there is no model, in words."""
    graph, tbox = model.ontology.graph, model.tbox

    def show(term: int) -> str:
        return "any individual" if graph.terms.text(term) == SOMEONE else graph.show(term)

    def cite(source: Axiom | str) -> str:
        return source if isinstance(source, str) else source.show(graph)

    for datatype, axiom in tbox.datatypes.items():
        literals = model.literals_of(model.members(codes.of_class(datatype)))
        for literal in literals[~model.ontology.values.within(literals, datatype)][:1].tolist():
            fault = f"{show(literal)} is not in {show(datatype)}, against {cite(axiom)}"
            return model.ontology.with_holder(fault, literal)
    for distinct, source in separations(model, unique_names):
        for member in distinct.contradictory()[:1].tolist():
            return f"{show(member)} violates {cite(source)}"
    for generator in sorted(tbox.generators & model.inhabited):
        if blamed := tbox.empty.get(generator):
            member = show(int(model.members(generator)[0]))
            return f"{member} needs an anonymous object that would violate {cite(blamed)}"
    return None
