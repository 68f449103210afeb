"""Which parts of one ontology another entails, for ``diff`` and ``lean``.

Annotations hold only as written. Axioms are decided together, and assertions and declarations by
one query for each class or property. Where axioms are left out, a no stands if none of them is in
the module of the part's names.
"""

from collections.abc import Callable, Hashable, Sequence
from itertools import chain, compress

import numpy as np

from kgentail.decision import Decision
from kgentail.logics.base import Logic, Verdicts
from kgentail.logics.owl.queries.reduction import is_reducible
from kgentail.logics.owl.queries.spelled_axioms import NODE_KINDS
from kgentail.matching import find_match
from kgentail.owl import vocabulary as owl
from kgentail.owl.axioms import (
    Axiom,
    Different,
    DisjointClasses,
    DisjointRoles,
    HasKey,
    Opaque,
    Statement,
)
from kgentail.owl.expressions import And, OneOf, Or
from kgentail.owl.ontology import Ontology
from kgentail.owl.signature import names
from kgentail.query import Atom, Branch, Query, substitute
from kgentail.reasons import Reason
from kgentail.runtime import check_deadline
from kgentail.store.terms.dictionary import IRI
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency

_UNORDERED = (And, Or, OneOf, DisjointClasses, DisjointRoles, Different, HasKey)
_YES, _NO = Decision(Verdict.ENTAILED, "lookup"), Decision(Verdict.NOT_ENTAILED, "lookup")


class AxiomIndex:
    """The axioms of an ontology, found by their triples or by what they state."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology

    @cached_property
    def by_triple(self) -> dict[Atom, list[Axiom]]:
        """The axioms that each triple is part of."""
        return adjacency((triple, each) for each in self.ontology.axioms for triple in each.triples)

    def states(self, statement: Statement) -> bool:
        """Whether an axiom says just this, with its operands in any order."""
        return _canonical(statement) in self._stated

    @cached_property
    def _stated(self) -> set[Hashable]:
        return {_canonical(each) for axiom in self.ontology.axioms for each in axiom.statements}


def _canonical(part: object) -> Hashable:
    fields = getattr(part, "__match_args__", None)
    if fields is None or isinstance(part, Opaque):
        return tuple(map(_canonical, part)) if type(part) is tuple else part
    *others, last = (getattr(part, name) for name in fields)
    if isinstance(part, _UNORDERED):  # A class that is twice in a disjointness is empty.
        last = frozenset(map(_canonical, last)), len(last)
    return type(part).__name__, *map(_canonical, (*others, last))


class PartJudge:
    """Puts the parts of a ``source`` to a consistent logic, whose own axioms are ``own``.

    ``follow`` decides statements by the supported axioms, and ``gap`` says why a no about some
    terms may not stand.
    """

    def __init__(
        self,
        logic: Logic,
        own: AxiomIndex,
        source: AxiomIndex,
        follow: Callable[[Sequence[Statement]], list[Decision]],
        gap: Callable[[set[int]], Reason | None],
    ) -> None:
        self._logic, self._own, self._source = logic, own, source
        self._follow, self._gap = follow, gap
        self._vocabulary = own.ontology.vocabulary

    def verdicts(self, rows: Ids, parts: Ids, blanks: Ids) -> Verdicts:
        """As ``Logic.entails_parts``."""
        triples = [(s, p, o) for s, p, o in rows.tolist()]
        noted = arrays.member_rows(rows, self._source.ontology.annotations.scan()).tolist()
        self._notes, self._blanks = set(compress(triples, noted)), set(blanks.tolist())
        members = adjacency(zip(parts.tolist(), triples, strict=True))
        claims: dict[int, list[Statement]] = {}
        single: dict[int, Atom] = {}
        found: dict[int, Decision] = {}
        for number, part in members.items():
            check_deadline()
            if self._is_annotated(part):
                found[number] = _YES if self._is_written(part) else _NO
            elif statements := self._statements(part):
                claims[number] = [each for each in statements if not self._own.states(each)]
            elif len(part) == 1 and self._blanks.isdisjoint(part[0]):
                single[number] = part[0]
        asked = list(dict.fromkeys(chain.from_iterable(claims.values())))
        decided = dict(zip(asked, self._follow(asked), strict=True))
        for number, statements in claims.items():
            found[number] = self._of_all([(each, decided[each]) for each in statements])
        found |= self._of_single(single)
        found |= {n: self._ask(part) for n, part in members.items() if n not in found}
        verdicts = [found[number].verdict for number in parts.tolist()]
        doubts = (each.reason for each in found.values() if each.verdict is Verdict.UNKNOWN)
        return Verdicts(
            np.array([each is Verdict.ENTAILED for each in verdicts], np.bool_),
            np.array([each is Verdict.UNKNOWN for each in verdicts], np.bool_),
            next(doubts, None),
        )

    def _is_annotated(self, part: Sequence[Atom]) -> bool:
        """Whether a part has a triple that nothing entails: not even a declaration by use."""
        group = self._vocabulary.group
        by_use = group(f"{NODE_KINDS} {owl.CLASS_DECLARATIONS} {owl.ROLE_DECLARATIONS}")
        by_use |= group("owl:NamedIndividual swrl:Variable")
        return any(
            triple[1] in group("owl:imports")
            or (triple in self._notes and not (triple[1] == TYPE and triple[2] in by_use))
            for triple in part
        )

    def _statements(self, part: Sequence[Atom]) -> list[Statement]:
        """All that a part says, if that takes no blank node as a name or an individual."""
        axioms = [self._source.by_triple.get(each, []) for each in part if each not in self._notes]
        distinct = {id(axiom): axiom for axiom in chain(*axioms)}.values()
        statements = [statement for axiom in distinct for statement in axiom.statements]
        if not all(axioms) or not all(map(is_reducible, statements)):
            return []
        return statements if self._blanks.isdisjoint(chain(*names(statements).values())) else []

    def _of_all(self, decided: Sequence[tuple[Statement, Decision]]) -> Decision:
        found = _YES
        for statement, decision in decided:
            if decision.verdict is Verdict.NOT_ENTAILED:
                decision = self._no_about(set(chain(*names([statement]).values())))
            if decision.verdict is Verdict.NOT_ENTAILED:
                return decision
            found = decision if decision.verdict is Verdict.UNKNOWN else found
        return found

    def _no_about(self, terms: set[int]) -> Decision:
        reason = self._gap(terms)
        return Decision(Verdict.UNKNOWN, _NO.method, reason) if reason else _NO

    def _of_single(self, triples: dict[int, Atom]) -> dict[int, Decision]:
        """The assertions and declarations that the answers for their class or property settle."""
        graph, found = self._logic.graph, {}
        keyed = adjacency(
            ((~0, p, o if p == TYPE else ~1), number)
            for number, (s, p, o) in triples.items()
            if (s, p, o) not in self._source.by_triple and p != self._vocabulary.different_from
        )
        for pattern, numbers in keyed.items():
            is_declaration = triples[numbers[0]] in self._notes
            if len(numbers) < thresholds.BULK_ASSERTIONS and not is_declaration:
                continue
            columns = [0] if pattern[1] == TYPE else [0, 2]
            asked = arrays.ids(triples[n][each] for n in numbers for each in columns)
            answers = self._logic.answers(
                Query(((pattern,),), ("?s", "?o")), [~0, ~1][: len(columns)]
            )
            shape = len(numbers), len(columns)
            held = arrays.member_rows(asked.reshape(shape), answers.rows).tolist()
            # Answers are the graph's own terms, and have each value in one spelling.
            listed = arrays.member(asked, graph.triples.nodes) & (graph.terms.kinds(asked) == IRI)
            covered = listed.reshape(shape).all(axis=1) & (answers.incompleteness is None)
            for number, holds, is_covered in zip(numbers, held, covered.tolist(), strict=True):
                if holds or is_covered or is_declaration:
                    found[number] = _YES if holds else _NO
        return found

    def _query(self, part: Sequence[Atom]) -> tuple[Branch, tuple[str, ...]]:
        nodes = sorted(self._blanks.intersection(chain(*part)))
        branch = substitute(part, {node: ~number for number, node in enumerate(nodes)})
        return branch, tuple(map(self._logic.graph.terms.text, nodes))

    def _is_written(self, part: Sequence[Atom]) -> bool:
        return find_match(self._logic.graph.triples, self._query(part)[0]) is not None

    def _ask(self, part: Sequence[Atom]) -> Decision:
        """A part by itself, as a user would ask for it."""
        branch, labels = self._query(part)
        if labels and self._is_written(part):
            return _YES
        decision = self._logic.decide(Query((branch,), labels))
        if decision.reason and decision.reason is self._logic.consistency().incompleteness:
            return self._no_about(set(chain(*part)))
        return decision
