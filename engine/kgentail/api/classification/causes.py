"""Why classes are unsatisfiable: the root causes, and the classes that merely depend on those.

A class is *derived* if its justification strictly contains one for another class, and otherwise a
*root* (Kalyanpur, Parsia, Sirin and Hendler, J. Web Semantics 3, 2005). To repair the roots is to
break those justifications of the derived classes too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

from kgentail.api.classification.taxonomy import emptiness
from kgentail.evidence.explanation import Wording
from kgentail.logics.base import Feature, Logic
from kgentail.query import Atom, Branch, Query
from kgentail.runtime import check_deadline
from kgentail.store.facts import triple_rows
from kgentail.store.relations.algebra import Pairs
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.vocabulary import OWL, RDF, SUBCLASS
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import adjacency, reach


@dataclass(frozen=True)
class Cause:
    """``name`` is unsatisfiable by these axioms, once the classes that it ``needs`` are."""

    name: int
    axioms: Sequence[Branch]
    needs: Sequence[int] = ()


def causes(logic: Logic, unsatisfiable: Ids) -> list[Cause]:
    """A cause for each of a set of classes, the roots first."""
    # Most derived classes plainly ask for a member of another, and need no search.
    demands = list(_demands(logic, unsatisfiable))
    lower = arrays.ids(each.name for each in demands)
    upper = arrays.ids(each.needs[0] for each in demands)
    is_strict = ~Hierarchy(Pairs(lower, upper)).contains(upper, lower) & (lower != upper)
    plain = {each.name: each for each in compress(demands, is_strict.tolist())}
    found = [
        plain.get(name) or _cause(logic, name, unsatisfiable) for name in unsatisfiable.tolist()
    ]
    return sorted(found, key=lambda cause: bool(cause.needs))


def _demands(logic: Logic, classes: Ids) -> Iterator[Cause]:
    """The axioms by which a member of one of a set of classes brings a member of another."""
    among, intern = set(classes.tolist()), logic.graph.terms.intern
    if Feature.OWL in logic.features:
        starts = (SUBCLASS, intern(f"<{OWL}equivalentClass>"))
        steps = {intern(f"<{OWL}{each}>") for each in ("intersectionOf", "someValuesFrom")}
        steps |= {intern(f"<{RDF}{each}>") for each in ("first", "rest")}
        for axiom in logic.units().groups:
            name, predicate, value = axiom[0]
            if name in among and predicate in starts and len(axiom) > 1:
                inside = defaultdict(list, adjacency((s, o) for s, p, o in axiom[1:] if p in steps))
                demanded = sorted(among.intersection(reach([value], inside.__getitem__)))
                yield from (Cause(name, [axiom], [other]) for other in demanded)
    lower, upper = logic.graph.triples.relation(SUBCLASS).pairs(classes, classes)
    for name, parent in zip(lower.tolist(), upper.tolist(), strict=True):
        yield Cause(name, [((name, SUBCLASS, parent),)], [parent])


def _cause(logic: Logic, name: int, unsatisfiable: Ids) -> Cause:
    axioms = _justification(logic, name) or []
    rows = triple_rows(triple for axiom in axioms for triple in axiom)
    part = logic.restricted_to(rows)
    needs: list[int] = []
    explained: set[Atom] = set()
    mentioned = arrays.intersection(arrays.distinct(rows.ravel()), unsatisfiable).tolist()
    inner = {
        other: own for other in mentioned if other != name and (own := _justification(part, other))
    }
    for other, own in sorted(inner.items(), key=lambda item: -len(item[1])):
        mains = {axiom[0] for axiom in own}
        if len(own) < len(axioms) and not mains <= explained:
            needs.append(other)
            explained |= mains
    # An axiom about the class itself is shown even if another class needs it too.
    links = [axiom for axiom in axioms if axiom[0] not in explained or axiom[0][0] == name]
    return Cause(name, links, needs)


def _justification(logic: Logic, name: int) -> list[Branch] | None:
    check_deadline()
    atom = emptiness(logic, name)
    assert atom is not None
    query = Query(((atom,),))
    if (decision := logic.decide(query)).verdict is not Verdict.ENTAILED:
        return None
    (panel,) = logic.explain(Wording(logic.graph), query, decision).panels
    return [*panel.axioms, *(source for each in panel.supports for source in each.sources)]
