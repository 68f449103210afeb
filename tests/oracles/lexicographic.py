"""Lexicographic closure from its definition, by trying every set of defaults."""

from itertools import combinations, product

from rdflib import OWL, RDFS, Namespace

KGE = Namespace("urn:kgentail:")
CLASSES = (RDFS.subClassOf, KGE.typicallySubClassOf)
PROPERTIES = (RDFS.subPropertyOf, KGE.typicallySubPropertyOf)


def above(triples, starts, sort):
    """What lies one or more steps up, with every default read as strict."""
    found = set()
    while new := {o for s, p, o in triples if p in sort and (s in starts or s in found)} - found:
        found |= new
    return found


def has_conflict(triples, starts, sort):
    reached = starts | above(triples, starts, sort)
    apart = OWL.disjointWith if sort == CLASSES else OWL.propertyDisjointWith
    if any(p == apart and s in reached and o in reached for s, p, o in triples):
        return True
    return sort == PROPERTIES and any(
        has_conflict(triples, {o for s, p, o in triples if p == side and s in reached}, CLASSES)
        for side in (RDFS.domain, RDFS.range)
    )


def best_sets(graph, subject, sort):
    """Each best set, together with the strict triples. An empty subject has none."""
    sorts = {CLASSES[1]: CLASSES, PROPERTIES[1]: PROPERTIES}
    strict = [triple for triple in graph if triple[1] not in sorts]
    left, ranks = [triple for triple in graph if triple[1] in sorts], []
    while rank := [d for d in left if not has_conflict(strict + left, {d[0]}, sorts[d[1]])]:
        ranks.insert(0, rank)
        left = [default for default in left if default not in rank]
    best = [] if has_conflict(strict + left, {subject}, sort) else [strict + left]
    for rank in ranks:
        for size in range(len(rank), -1, -1):
            sets = (kept + list(more) for kept, more in product(best, combinations(rank, size)))
            if fitting := [each for each in sets if not has_conflict(each, {subject}, sort)]:
                best = fitting
                break
    return best
