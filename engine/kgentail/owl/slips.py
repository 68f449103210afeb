"""The slips in an ontology's triples that get only a warning.

Editors leave blank nodes behind that no axiom uses. Such a leftover says nothing, even if it is
malformed. Other slips pass only in a lenient reading.
"""

import warnings

from kgentail.errors import InputWarning
from kgentail.owl import vocabulary as owl
from kgentail.owl.axiom_parser import AxiomParser
from kgentail.owl.axioms import Axiom, Malformed
from kgentail.store.vocabulary import TYPE
from kgentail_kernel.arrays import Ids


def read_axioms(parser: AxiomParser, notes: Ids) -> list[Axiom]:
    """The axioms, and each leftover as an axiom without statements."""
    axioms, leftovers = _axioms_and_leftovers(parser, notes)
    graph = parser.graph
    for remedy, faults in parser.repairs.items():
        node, fault = next(iter(faults.items()))
        user = next(each for each in axioms if any(node in triple for triple in each.triples))
        _warn_of_first(f"{fault}, in {user.show(graph)}", len(faults), f"--lenient {remedy}")
    if broken := list(filter(_faults, leftovers)):
        first = f"{_faults(broken[0])[0]}, in {broken[0].show(graph)}"
        _warn_of_first(first, len(broken), "no axiom uses this node, so it is ignored")
    return axioms + [Axiom((), each.triples) for each in leftovers]


def is_well_formed(parser: AxiomParser, notes: Ids) -> bool:
    """Whether no axiom is malformed. This gives no warning."""
    axioms, _ = _axioms_and_leftovers(parser, notes)
    return not any(map(_faults, axioms))


def _axioms_and_leftovers(parser: AxiomParser, notes: Ids) -> tuple[list[Axiom], list[Axiom]]:
    stated = parser.stated_axioms(frozenset(notes.tolist()))
    parser.lenient = False
    kinds = parser.vocabulary.group(owl.AXIOM_NODES) - {parser.vocabulary["swrl:Imp"]}
    axioms, leftovers = [], []
    for axiom in stated:
        node, predicate, kind = axiom.triples[0]
        is_bare = predicate == TYPE and kind in kinds and len(axiom.triples) == 1
        if is_bare and parser.is_blank(node):
            leftovers.append(axiom)
        else:
            axioms.append(axiom)
    for axiom in parser.leftovers(stated):
        if parser.is_blank(axiom.triples[0][0]):
            leftovers.append(axiom)
        else:
            axioms.append(axiom)
    return axioms, leftovers


def _faults(axiom: Axiom) -> list[str]:
    return [each.construct for each in axiom.statements if isinstance(each, Malformed)]


def _warn_of_first(mistake: str, amount: int, outcome: str) -> None:
    more = f" (and {amount - 1} more like it)" if amount > 1 else ""
    warnings.warn(f"{mistake}{more}; {outcome}", InputWarning, stacklevel=1)
