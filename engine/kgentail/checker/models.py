"""Checks a no: a finite structure holds the graph, is a model, and has no match of the query."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from kgentail.checker.claim import Claim, require
from kgentail.checker.document import Certificate
from kgentail.checker.matches import NO_OBJECTS, FactBlock, MatchFormula, Objects, Successors
from kgentail.checker.rdfs import RdfCalculus
from kgentail.checker.refutations import refutes
from kgentail.checker.rules import Calculus
from kgentail.store.vocabulary import (
    CLASS,
    DOMAIN,
    PROPERTY,
    RANGE,
    RESOURCE,
    SUBCLASS,
    SUBPROPERTY,
    TYPE,
)


def check_countermodel(certificate: Certificate, claim: Claim, calculus: Calculus) -> None:
    """Raise ``Rejected`` unless the certificate has a model of the graph without a match."""
    numbers = calculus.numbers
    blocks = [(frozenset(s), p, frozenset(o)) for s, p, o in certificate["model"] if s and o]
    relations: dict[int, Successors] = defaultdict(dict)
    for subjects, predicate, objects in blocks:
        relation = relations[predicate]
        for subject in subjects:
            relation[subject] = relation[subject] | objects if subject in relation else objects
    for triple in claim.triples:
        s, p, o = (numbers.get(text, -1) for text in triple)
        require(o in relations.get(p, {}).get(s, NO_OBJECTS), f"its model lacks {' '.join(triple)}")
    if claim.semantics == "rkg":
        _check_definition(blocks, dict(relations), certificate["terms"])
    if isinstance(calculus, RdfCalculus):
        calculus.check_model(claim, dict(relations))
    check_no_match(certificate, claim, numbers, blocks)


def check_no_match(
    certificate: Certificate, claim: Claim, numbers: Mapping[str, int], blocks: list[FactBlock]
) -> None:
    """Raise ``Rejected`` unless the certificate shows that no branch matches in the blocks."""
    proofs = certificate["no_match"]
    require(len(proofs) == len(claim.branches), "it needs one proof for each branch of the query")
    for position, proof in enumerate(proofs):
        clauses = MatchFormula(claim.numbered(position, numbers), blocks).clauses
        require(refutes(clauses, proof), f"branch {position} may have a match in its model")


def _check_definition(
    blocks: list[FactBlock], relations: dict[int, Successors], names: list[str]
) -> None:
    """The seven conditions on a model, as docs/rkg.md states them."""
    everything = set(range(len(names))).union(relations, *(s | o for s, _, o in blocks))
    types = relations.get(TYPE, {})

    def show(term: int) -> str:
        return names[term] if term < len(names) else f"object {term}"

    for term in everything:
        require(
            RESOURCE in types.get(term, NO_OBJECTS), f"{show(term)} is no resource in its model"
        )
    classes = frozenset(term for term in everything if CLASS in types[term])
    properties = frozenset(term for term in everything if PROPERTY in types[term])
    require(relations.keys() <= properties, "a predicate is no property in its model")
    require(all(kinds <= classes for kinds in types.values()), "a type is no class in its model")

    def shared(sets: Iterable[Objects]) -> Objects:
        """The classes in all of the sets, which is every class if there is no set."""
        distinct = set(sets)
        return frozenset.intersection(*distinct) if distinct else classes

    types_of_instances = defaultdict(list)
    for kinds in set(types.values()):
        for kind in kinds:
            types_of_instances[kind].append(kinds)
    used_by = defaultdict(list)
    for predicate, relation in relations.items():
        for subject in relation:
            used_by[subject].append(predicate)

    def superproperties(lower: Successors) -> Objects:
        if not lower:
            return properties
        return frozenset(q for q in used_by[min(lower)] if _within(lower, relations[q]))

    pairs = {p: relations.get(p, {}) for p in properties}
    ends = {p: NO_OBJECTS.union(*set(pairs[p].values())) for p in properties}
    expected = {
        SUBCLASS: {a: shared(types_of_instances[a]) for a in classes},
        SUBPROPERTY: {p: superproperties(pairs[p]) for p in properties},
        DOMAIN: {p: shared(types[x] for x in pairs[p]) for p in properties},
        RANGE: {p: shared(types[y] for y in ends[p]) for p in properties},
    }
    for inclusion, true in expected.items():
        stated = relations.get(inclusion, {})
        for term in true.keys() | stated.keys():
            require(
                stated.get(term, NO_OBJECTS) == true.get(term, NO_OBJECTS),
                f"its model breaks the condition on {show(inclusion)} at {show(term)}",
            )


def _within(lower: Successors, upper: Successors) -> bool:
    return lower is upper or all(ends <= upper.get(x, NO_OBJECTS) for x, ends in lower.items())
