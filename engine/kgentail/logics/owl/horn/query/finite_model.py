"""The finite model behind a no: the universal model, or a folding of it that passes a check.

The anonymous objects get blank nodes, as trees down to some depth and shared below it. The chase
then closes the result under all but the existential axioms, and those are checked. Not every
Horn-SROIQ ontology has a finite model, and a query may hold in all that it has.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from kgentail.decision import Evidence
from kgentail.errors import UndecidedError
from kgentail.logics.owl.horn.chase.model import UniversalModel
from kgentail.logics.owl.horn.query.compact_model import CompactModel
from kgentail.logics.owl.horn.query.facts import CompactFacts, Fixed
from kgentail.logics.owl.horn.query.satisfaction import Interpretation
from kgentail.logics.owl.horn.query.unravelling import Unravelling
from kgentail.owl.expressions import AtLeast, Datatype, Named, Role, edge
from kgentail.query import Atom
from kgentail.runtime import check_deadline, limit
from kgentail.store.facts import Facts, stack, triples_of
from kgentail.store.relations.algebra import Pairs
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.graphs import adjacency


@dataclass(frozen=True)
class UniversalCountermodel(Evidence):
    """A universal model without a match, for a query whose longest branch has ``length`` atoms.

    ``matches`` tells whether the query matches among the individuals of another model.
    """

    model: UniversalModel
    length: int
    matches: Callable[[Unravelling], bool]

    def facts(self) -> Facts:
        """The triples of a finite model without a match."""
        compact = CompactModel(self.model)
        if not len(compact.nodes):
            return _triples(self.model)
        for depth in thresholds.FOLDING_DEPTHS:
            if (assertions := _folding(compact, depth, max(3, self.length + 1))) is None:
                break
            whole = self.model.assuming(assertions)
            is_exact = not whole.clash and set(whole.unsupported) <= set(self.model.unsupported)
            if is_exact and not self.matches(Unravelling(whole)) and _is_model(whole):
                return _triples(whole)
        raise UndecidedError(
            "no finite model is at hand: the universal model is infinite or over the limit "
            "folding-objects, and no folding of it that was tried is a model without a match"
        )


def _folding(compact: CompactModel, depth: int, period: int) -> list[Atom] | None:
    """Assertions about blank nodes for the anonymous objects; None if these are too many."""
    model, facts = compact.model, CompactFacts(compact, nodes=True)
    ontology, invent = model.ontology, model.ontology.graph.terms.invent
    members, classes = facts.relation(facts.number(Fixed.MEMBER)).pairs(compact.elements, None)
    named = arrays.member(members, model.names)
    types = adjacency(zip(members[~named].tolist(), classes[~named].tolist(), strict=True))
    roles = [Role(name, turned) for name in ontology.roles.tolist() for turned in (False, True)]
    numbers = [(compact.roles.number(role), role) for role in roles]

    def edges(along: int, source: int, target: int) -> Iterator[Atom]:
        return (edge(role, source, target) for number, role in numbers if along >> number & 1)

    most = max((part.count for part in ontology.parts.of(AtLeast)), default=1)
    unnamed = arrays.difference(model.roots, model.names).tolist()
    term = dict(zip(unnamed, invent(len(unnamed)).tolist(), strict=True))
    found = [(term[root], TYPE, name) for root in unnamed for name in types.get(root, ())]
    if unnamed:
        for name in ontology.roles.tolist():
            left, right = model.chase.pairs(compact.roles.number(Role(name))).pairs()
            pairs = zip(left.tolist(), right.tolist(), strict=True)
            found += (
                (term.get(s, s), name, term.get(o, o)) for s, o in pairs if s in term or o in term
            )
    places = zip(model.roots.tolist(), compact.places.tolist(), strict=False)
    pending = [(term.get(root, root), place, 0) for root, place in places]
    made: dict[tuple[int, ...], int] = {}
    for parent, place, level in pending:
        check_deadline()
        context = compact.context(place)
        if level:
            # The concepts that gave these edges may have no name, so the chase would not add them.
            found += edges(context.label, parent, parent)
            for link in (link for link in context.links if link.child.roots):
                root = int(model.find(arrays.ids(link.child.roots[:1]))[0])
                found += edges(link.roles, parent, term.get(root, root))
        links = (link for link in context.links if not link.child.roots)
        for link, node in zip(links, compact.children[place], strict=True):
            for copy in range(most if link.at_least_two else 1):
                key = (node, copy, parent) if level < depth else (node, copy, ~(level % period))
                if key not in made:
                    if len(made) == limit("folding-objects"):
                        return None
                    made[key] = int(invent(1)[0])
                    found += ((made[key], TYPE, name) for name in types.get(node, ()))
                    pending.append((made[key], compact.describe(node)[1], level + 1))
                found += edges(link.roles, parent, made[key])
    return found


def _is_model(model: UniversalModel) -> bool:
    """Whether the individuals of a chase need no anonymous object."""
    facts, ontology = CompactFacts(CompactModel(model), nodes=False), model.ontology
    typing, values = facts.relation(facts.number(Fixed.MEMBER)), ontology.values
    fixed, stated = values.fixed(ontology.literals), ontology.assertions.relation(TYPE)
    datatypes = [name for name in stated.objects().tolist() if values.knows(name)]

    def find(name: int) -> int:
        return int(model.find(arrays.ids([name]))[0])

    def members(of: Named | Datatype) -> set[int]:
        if isinstance(of, Named):
            return set(typing.subjects(arrays.ids([find(of.name)])).tolist())
        if of.facets or not values.knows(of.name):
            raise UndecidedError("a folding cannot be checked against a datatype with facets")
        below = arrays.ids(name for name in datatypes if values.implies([name], of.name))
        found = [fixed[values.within(fixed, of.name)], stated.subjects(below)]
        return {*model.find(np.concatenate(found)).tolist(), *members(Named(of.name))}

    def pairs(role: Role) -> list[tuple[int, int]]:
        left, right = (side.tolist() for side in facts.relation(find(role.name)).pairs())
        return list(zip(*((right, left) if role.inverted else (left, right)), strict=True))

    domain, left_out = set(model.roots.tolist()), {gap.axiom for gap in model.unsupported}
    individuals = domain.difference(model.find(ontology.literals).tolist())
    statements = (s for axiom in ontology.axioms if axiom not in left_out for s in axiom.statements)
    return Interpretation(domain, individuals, find, members, pairs).satisfies_classes(statements)


def _triples(model: UniversalModel) -> Triples:
    """The facts of the individuals under all their names, and which names are one."""
    facts, ontology = CompactFacts(CompactModel(model), nodes=False), model.ontology
    unnamed = arrays.difference(model.roots, model.names)
    terms = np.append(model.names, ontology.graph.terms.invent(len(unnamed)))
    spellings = Pairs(np.append(model.find(model.names), unnamed), terms)

    def spelled(left: Ids, predicate: int, right: Ids) -> Ids:
        owners, left = spellings.successors(left)
        owners, right = spellings.successors(right[owners])
        return triples_of(left[owners], predicate, right)

    def relations() -> Iterator[Ids]:
        members, classes = facts.relation(facts.number(Fixed.MEMBER)).pairs()
        keep = classes != ontology.vocabulary.thing
        yield spelled(members[keep], TYPE, classes[keep])
        for name in model.equals(ontology.roles).tolist():
            left, right = facts.relation(int(model.find(arrays.ids([name]))[0])).pairs()
            yield spelled(left, name, right)
        equal = spelled(model.roots, ontology.vocabulary.same_as, model.roots)
        yield equal[equal[:, 0] != equal[:, 2]]

    rows = stack(relations())
    return Triples(rows[~arrays.member(rows[:, 0], ontology.literals)])
