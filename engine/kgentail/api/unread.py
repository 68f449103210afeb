"""Nothing is ignored in silence: the OWL axioms that a semantics takes as plain data."""

import warnings

from kgentail.errors import InputWarning
from kgentail.logics.base import OWL_READERS, Feature, Logic
from kgentail.store.vocabulary import OWL, TYPE
from kgentail_kernel import arrays

_DISJOINTNESS = ("disjointWith", "propertyDisjointWith")
_PREDICATES = (
    *("sameAs", "differentFrom", "equivalentClass", "equivalentProperty", "inverseOf"),
    *("onProperty", "onProperties", "intersectionOf", "unionOf", "complementOf", "oneOf"),
    *("propertyChainAxiom", "hasKey", "disjointUnionOf", "members", "distinctMembers"),
    *("assertionProperty", "onDatatype", "datatypeComplementOf", *_DISJOINTNESS),
)
_CHARACTERISTICS = ("Transitive", "Symmetric", "Asymmetric", "Reflexive", "Irreflexive")
_CLASSES = (
    *(f"{each}Property" for each in (*_CHARACTERISTICS, "Functional", "InverseFunctional")),
)
_RULE = "<http://www.w3.org/2003/11/swrl#Imp>"


def warn_of_unread_axioms(logic: Logic) -> None:
    """One warning if the graph has OWL axioms that the logic does not read.

    A logic that reads OWL knows best what it leaves out, and gives this warning itself.
    """
    if Feature.OWL in logic.features or Feature.VOCABULARY not in logic.features:
        return
    terms, triples = logic.graph.terms, logic.graph.triples
    read = _DISJOINTNESS if Feature.DISJOINTNESS in logic.features else ()

    def is_used(text: str, *, as_object: bool) -> bool:
        if (term := terms.find(text)) is None:
            return False
        if not as_object:
            return term in triples.predicates
        return bool(len(triples.relation(TYPE).subjects(arrays.ids([term]))))

    used = [name for name in _PREDICATES if is_used(f"<{OWL}{name}>", as_object=False)]
    used += (name for name in _CLASSES if is_used(f"<{OWL}{name}>", as_object=True))
    named = [f"owl:{name}" for name in used if name not in read]
    named += ["swrl:Imp"] * is_used(_RULE, as_object=True)
    nothing = terms.find(f"<{OWL}Nothing>")
    if nothing is not None and len(
        triples.scan(None, logic.schema_predicates, arrays.ids([nothing]))
    ):
        named.append("owl:Nothing")
    if named:
        listed = ", ".join(named[:3]) + ", ..." * (len(named) > 3)
        warnings.warn(
            f"the graph has OWL axioms ({listed}) that {logic.semantics} does not read; "
            f"{OWL_READERS}",
            InputWarning,
            stacklevel=3,
        )
