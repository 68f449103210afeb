"""A theory as a logic: axioms in queries, and what unsupported axioms do to a verdict.

Leaving axioms out only loses consequences. So ``entailed`` and ``inconsistent`` stand, the
opposite verdicts become ``unknown``, and answers may lack rows.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from kgentail.decision import Answers, Consistency, Decision
from kgentail.errors import Error
from kgentail.evidence.units import Units
from kgentail.logics.base import Feature, Logic
from kgentail.logics.owl.queries.claims import ClaimReader, Conjunction
from kgentail.logics.owl.queries.closure import closure
from kgentail.logics.owl.queries.prover import METHOD, Prover
from kgentail.logics.owl.queries.schema_answers import SchemaAnswers
from kgentail.logics.owl.syntax.axioms import Malformed
from kgentail.logics.owl.syntax.ontology import Ontology
from kgentail.logics.owl.syntax.reader import read_ontology
from kgentail.logics.owl.syntax.signature import is_ground
from kgentail.logics.owl.theory import Theory
from kgentail.query import Query, variables_of
from kgentail.store.facts import stack
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays

if TYPE_CHECKING:
    from kgentail.evidence.explanation import Explanation, Wording

_BY_CASES = "the union's axioms were decided one branch at a time, and it may hold by cases"


class OwlLogic(Logic):
    """A subclass names its ``theory_type``, and need do no more."""

    features = Feature.VOCABULARY | Feature.DISJOINTNESS | Feature.OWL | Feature.UNIQUE_NAMES
    theory_type: ClassVar[type[Theory]]

    @lasting
    def ontology(self) -> Ontology:
        """The graph as OWL. Its ``groups`` are the triples of each axiom."""
        ontology = read_ontology(self.graph)
        for axiom in () if self.options.ignore_unsupported else ontology.axioms:
            for statement in axiom.statements:
                if isinstance(statement, Malformed):
                    raise Error(
                        f"malformed OWL: {statement.construct}, in {axiom.show(self.graph)}; "
                        "--ignore-unsupported skips such axioms"
                    )
        return ontology

    @lasting
    def theory(self) -> Theory:
        """The theory of the graph."""
        return self.theory_type(self.ontology, self.options)

    @lasting
    def _prover(self) -> Prover:
        return Prover(self.theory)

    @lasting
    def _schema(self) -> SchemaAnswers:
        return SchemaAnswers(self.theory, self._prover)

    @lasting
    def unsupported(self) -> list[dict[str, str]]:
        """Each axiom that is left out, in whole or in part, with the first construct to blame."""
        blamed = {gap.axiom: gap.construct for gap in reversed(self.theory.unsupported())}
        return [
            {"axiom": axiom.show(self.graph), "construct": construct}
            for axiom, construct in reversed(blamed.items())
        ]

    @lasting
    def incompleteness(self) -> str | None:
        """Why consequences may be missing."""
        if self.options.ignore_unsupported or not self.unsupported:
            return None
        amount, first = len(self.unsupported), self.unsupported[0]
        subject = "1 axiom is" if amount == 1 else f"{amount} axioms are"
        return (
            f"{subject} outside the logic{':' if amount == 1 else ', such as'} {first['axiom']} "
            f"({first['construct']}); inspect lists them, and --ignore-unsupported leaves them out"
        )

    def decide(self, query: Query) -> Decision:
        if clash := self.theory.clash():
            return Decision(
                Verdict.ENTAILED, "inconsistency", f"the graph is inconsistent: {clash}"
            )
        decision = self._decide(query)
        if decision.verdict is Verdict.NOT_ENTAILED and self.incompleteness:
            return Decision(Verdict.UNKNOWN, decision.method, self.incompleteness)
        return decision

    def _decide(self, query: Query) -> Decision:
        read = ClaimReader(self.ontology, query, ())
        union, labels = read.conjunctions, tuple(read.reducer.names)
        if all(map(_is_plain, union)):
            plain = Query(tuple(part.atoms for part in union), labels)
            decision = self.theory.decide(plain)
            return decision if plain == query else replace(decision, match=None)
        if all(not part.lookups and is_ground(part.claims) for part in union):
            return self._prover.decide(union, read.reducer)
        found = self._answers(union, labels, ())
        if len(found.rows):
            return Decision(Verdict.ENTAILED, METHOD)
        return Decision(
            Verdict.UNKNOWN if found.incompleteness else Verdict.NOT_ENTAILED,
            METHOD,
            found.incompleteness,
        )

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        read = ClaimReader(self.ontology, query, selected)
        found = self._answers(read.conjunctions, tuple(read.reducer.names), selected)
        return Answers(found.rows, self.incompleteness or found.incompleteness)

    def _answers(
        self, union: Sequence[Conjunction], labels: tuple[str, ...], selected: Sequence[int]
    ) -> Answers:
        plain = tuple(part.atoms for part in union if _is_plain(part))
        found = [self.theory.answers(Query(plain, labels), selected)] if plain else []
        if plain and len(plain) == len(union):
            return found[0]
        found += [
            self._schema.answers(part, labels, selected) for part in union if not _is_plain(part)
        ]
        nothing = np.empty((0, len(selected)), np.int64)
        rows = arrays.distinct_rows(np.concatenate([nothing, *(part.rows for part in found)]))
        incompleteness = None if self._schema.are_independent(union) else _BY_CASES
        return Answers(
            rows,
            next((part.incompleteness for part in found if part.incompleteness), incompleteness),
        )

    def without_axioms(self, query: Query, selected: Sequence[int], purpose: str) -> Query:
        """The query as a theory takes it, for a purpose that allows no axioms in it."""
        read = ClaimReader(self.ontology, query, selected)
        if not all(map(_is_plain, read.conjunctions)):
            raise Error(f"a query that holds axioms or declarations cannot be {purpose}")
        return Query(tuple(part.atoms for part in read.conjunctions), tuple(read.reducer.names))

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        union = ClaimReader(self.ontology, query, selected).conjunctions
        return not self._schema.are_independent(union)

    def consistency(self) -> Consistency:
        clash = self.theory.clash()
        return Consistency(clash, None if clash else self.incompleteness)

    def inspect(self) -> dict[str, object]:
        ontology, found = self.ontology, self.consistency()
        return {
            "consistent": False if found.clash else None if found.incompleteness else True,
            **({"clash": found.clash} if found.clash else {}),
            "classes": len(ontology.classes),
            "roles": len(ontology.roles),
            "individuals": len(ontology.individuals),
            "axioms": len(ontology.groups()),
            "assertions": len(ontology.assertions),
            "annotations": len(ontology.annotations),
            **self.theory.inspect(),
            "unsupported_axioms": self.unsupported,
        }

    def closure(self, tautologies: bool) -> Answers:
        found = closure(self.theory, tautologies)
        return Answers(found.rows, self.incompleteness or found.incompleteness)

    def units(self) -> Units:
        ontology = self.ontology
        single = stack([ontology.assertions.scan(), ontology.annotations.scan()])
        declarations = ontology.annotations.scan(None, np.array([TYPE]))
        return Units("axiom", single, ontology.groups(), declarations)

    def explain(self, wording: "Wording", query: Query, decision: Decision) -> "Explanation":
        from kgentail.evidence import countermodels, explain

        if decision.verdict:
            return explain.by_justification(wording, self, query, decision)
        # The triples of an axiom with blank nodes would mean something else on their own.
        divisible = not any(map(variables_of, query.branches))
        with suppress(Error):
            divisible = divisible or bool(self.without_axioms(query, (), "divided"))
        merged = self._merged_names(decision)
        return countermodels.explain_no(wording, self, query, divisible=divisible, merged=merged)

    def _merged_names(self, decision: Decision) -> Sequence[tuple[int, ...]] | None:
        """The groups of names that the countermodel behind a no takes as equal, if known."""
        return None


def _is_plain(part: Conjunction) -> bool:
    return not part.lookups and not part.claims
