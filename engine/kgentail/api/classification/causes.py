"""Why classes are unsatisfiable: the root causes, and the classes that merely depend on those.

A class is *derived* if its justification strictly contains one for another class, and otherwise a
*root* (Kalyanpur, Parsia, Sirin and Hendler, J. Web Semantics 3, 2005). To repair the roots is to
break those justifications of the derived classes too.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from kgentail.api.classification.taxonomy import emptiness
from kgentail.evidence.explanation import Wording
from kgentail.logics.base import Logic
from kgentail.query import Atom, Branch, Query
from kgentail.runtime import check_deadline
from kgentail.store.facts import triple_rows
from kgentail.store.relations.algebra import Pairs
from kgentail.store.relations.hierarchy import Hierarchy
from kgentail.store.vocabulary import SUBCLASS
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


@dataclass(frozen=True)
class Cause:
    """``name`` is unsatisfiable by these axioms, once the classes that it ``needs`` are."""

    name: int
    axioms: Sequence[Branch]
    needs: Sequence[int] = ()


def causes(logic: Logic, unsatisfiable: Ids) -> list[Cause]:
    """A cause for each of a set of classes, the roots first."""
    # Most derived classes are plain subclasses of another, and need no search.
    stated = Pairs(*logic.graph.triples.relation(SUBCLASS).pairs(unsatisfiable, unsatisfiable))
    lower, upper = stated.pairs()
    strict = ~Hierarchy(stated).contains(upper, lower)
    parents = dict(zip(lower[strict].tolist(), upper[strict].tolist(), strict=True))
    found = [
        Cause(name, [((name, SUBCLASS, parents[name]),)], [parents[name]])
        if name in parents
        else _cause(logic, name, unsatisfiable)
        for name in unsatisfiable.tolist()
    ]
    return sorted(found, key=lambda cause: bool(cause.needs))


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
