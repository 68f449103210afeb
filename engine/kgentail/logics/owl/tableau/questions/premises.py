"""Assumptions about new or old individuals, as facts that one session's search takes for granted.

They leave the session as it is, so a question about an axiom costs a search and no new chase.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from kgentail.logics.owl.tableau.models.folded import FoldedModel
from kgentail.logics.owl.tableau.questions.rolling_up import Denier
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.search.lemmas import EQUAL, Core, Fact, link
from kgentail.logics.owl.tableau.tbox.clausal_form import OBJECT, TOP, VALUE
from kgentail.owl.axioms import Different, Member, Statement
from kgentail.owl.expressions import Datatype
from kgentail.owl.signature import names, parts, renamed
from kgentail.query import Atom
from kgentail.store.facts import Facts, Merged, Relations
from kgentail.store.relations.algebra import Pairs
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.bitsets import bits
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency


@dataclass(eq=False)
class Premises:
    """``nodes`` has the node for each blank node that the ontology lacks."""

    session: Session
    true: list[Fact] = field(default_factory=list)
    false: list[Fact] = field(default_factory=list)
    nodes: dict[int, int] = field(default_factory=dict)

    @property
    def are_empty(self) -> bool:
        """Whether nothing is assumed."""
        return not (self.true or self.false or self.nodes)

    def solve(self, true: Sequence[Fact] = (), false: Sequence[Fact] = ()) -> Core | None:
        """As ``Session.solve``."""
        return self.session.solve([*self.true, *true], [*self.false, *false])

    def as_terms(self, rows: Ids) -> Ids:
        """Some rows with the blank node in the place of each of its ``nodes``."""
        cells = rows.flatten()
        terms = Pairs(arrays.ids(self.nodes.values()), arrays.ids(self.nodes))
        places, found = terms.successors(cells)
        cells[places] = found
        return cells.reshape(rows.shape)

    def are_consistent(self) -> bool:
        """Whether they have a model. The axioms of one query often make the same premises."""
        known, key = self.session.allowed, (*self.true, None, *self.false)
        if len(key) > thresholds.OWL_DL_REMEMBERED_PREMISES:
            return self.solve() is None
        if key not in known:
            if len(known) >= thresholds.OWL_DL_CACHED_LABELS:
                known.clear()
            known[key] = self.solve() is None
        return known[key]

    @cached_property
    def lower(self) -> Facts:
        """What the chase knows, and the roles above those of the assumed pairs."""
        roles, known = self.session.compiled.form.roles, self.session.lower.on_nodes
        links = (fact for fact in self.true if len(fact) == 3 and fact[1] != EQUAL)
        pairs = adjacency(
            (roles.names[above >> 1], link(source, above, target)[::2])
            for source, role, target in links
            for above in bits(roles.above[role])
        )
        related = {name: Pairs(*np.array(ends).T) for name, ends in pairs.items()}
        return Merged(known, Relations(related)) if related else known

    @cached_property
    def model(self) -> FoldedModel:
        """Some model of premises that have one."""
        if self.are_empty:
            return self.session.model
        self.solve()
        return self.session.fold()


def premises_of(
    session: Session, statements: Sequence[Statement], assertions: Sequence[Atom]
) -> Premises | None:
    """The premises, or None if they hold a name or a construct that the session lacks."""
    used = names(statements)
    for subject, predicate, value in assertions:
        used["object"].add(subject)
        used["class" if predicate == TYPE else "object"].add(value)
        used["role"].add(predicate)
    compiled, ontology = session.compiled, session.compiled.ontology
    vocabulary, form, data = ontology.vocabulary, compiled.form, compiled.data
    strange = sorted(term for term in used["object"] if not session.knows(term))
    roles = used["role"] - {TYPE, vocabulary.same_as, vocabulary.different_from}
    if not (
        all(isinstance(each, Member | Different) for each in statements)
        and all(data.has(each) for each in parts(statements) if isinstance(each, Datatype))
        and used["class"] <= form.classes.keys()
        and roles <= session.naming.role_numbers.keys()
        and all(ontology.graph.terms.text(term)[0] == "_" for term in strange)
    ):
        return None
    values = ontology.sorts.values_in(assertions)
    nodes: dict[int, int] = {}
    for sort in (OBJECT, VALUE):
        terms = [term for term in strange if (term in values) == (sort == VALUE)]
        nodes.update(zip(terms, session.spare_nodes(sort, len(terms)), strict=True))
    premises = Premises(session, nodes=nodes)
    premises.true += ((node, session.chased.sort(node)) for node in nodes.values())
    refusals = compiled.normaliser.refusals
    refusals.clear()
    for holds, fact in _facts(session, statements, assertions, nodes):
        if fact or not holds:
            # An individual that differs from itself is spelled as one that lacks ⊤.
            (premises.true if holds else premises.false).append(
                fact or (session.search.someone, TOP)
            )
    return None if refusals else premises


def _facts(
    session: Session,
    statements: Sequence[Statement],
    assertions: Sequence[Atom],
    nodes: dict[int, int],
) -> Iterator[tuple[bool, Fact | None]]:
    compiled, denier, root = session.compiled, Denier(session.naming), session.chased.root
    vocabulary, atoms = compiled.ontology.vocabulary, list(assertions)
    for statement in statements:
        if isinstance(statement, Different):
            pairs = combinations(statement.individuals, 2)
            atoms += ((one, vocabulary.different_from, other) for one, other in pairs)
            continue
        objects = {term: root(nodes.get(term, term)) for term in names([statement])["object"]}
        member = renamed(statement, objects, vocabulary, only_objects=True)
        assert isinstance(member, Member)
        yield True, (member.individual, compiled.normaliser.implying(member.of))
    for subject, predicate, value in atoms:
        if predicate == TYPE:
            yield True, (root(nodes.get(subject, subject)), compiled.form.classes[value])
        else:
            atom = nodes.get(subject, subject), predicate, nodes.get(value, value)
            yield predicate != vocabulary.different_from, denier.fact(atom)
