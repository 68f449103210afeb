"""A theory as a logic: axioms in queries, and what unsupported axioms do to a verdict.

Leaving axioms out only loses consequences. So ``entailed`` and ``inconsistent`` stand, the
opposite verdicts become ``unknown``, and answers may lack rows.
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Self, cast

import numpy as np

from kgentail.decision import Answers, Consistency, Decision
from kgentail.errors import Error, InputWarning
from kgentail.evidence.units import Units
from kgentail.logics.base import Feature, Logic, Verdicts, logic_named
from kgentail.logics.owl.comparing.entailed_parts import AxiomIndex, PartJudge
from kgentail.logics.owl.comparing.entailed_statements import decide_each
from kgentail.logics.owl.comparing.equal_names import may_equate_names
from kgentail.logics.owl.left_out import COMPLETE_SEMANTICS, construct_written, in_owl_dl
from kgentail.logics.owl.queries.closure import closure
from kgentail.logics.owl.queries.prover import Prover
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.queries.unions import ReadQuery
from kgentail.logics.owl.queries.values import spellings_of
from kgentail.logics.owl.theory import Theory
from kgentail.matching.spellings import Spellings
from kgentail.owl.axioms import Axiom, Malformed, Opaque, Unsupported
from kgentail.owl.locality import LocalityModules
from kgentail.owl.ontology import Ontology
from kgentail.owl.reader import read_ontology
from kgentail.query import Atom, Branch, Query, variables_of
from kgentail.store.facts import stack
from kgentail.store.relations.algebra import Relation
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import SUBCLASS, TYPE
from kgentail.verdict import Verdict
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

if TYPE_CHECKING:
    from kgentail.evidence.explanation import Explanation, Wording


class OwlLogic(Logic):
    """A subclass names its ``theory_type``, and need do no more."""

    features = Feature.VOCABULARY | Feature.DISJOINTNESS | Feature.OWL | Feature.UNIQUE_NAMES
    theory_type: ClassVar[type[Theory]]
    _has_warned = False

    @lasting
    def _as_read(self) -> Ontology:
        return read_ontology(self.graph)

    @lasting
    def _malformed(self) -> list[Unsupported]:
        return [
            Unsupported(axiom, statement)
            for axiom in (() if self.options.ignore_unsupported else self._as_read.axioms)
            for statement in axiom.statements
            if isinstance(statement, Malformed)
        ]

    @lasting
    def ontology(self) -> Ontology:
        """The graph as OWL. Its ``groups`` are the triples of each axiom."""
        for first in self._malformed[:1]:
            more = len(self._malformed) - 1
            raise Error(
                f"malformed OWL: {first.construct}, in {first.axiom.show(self.graph)}; "
                + f"inspect lists {more} more; " * bool(more)
                + "--ignore-unsupported skips such axioms"
            )
        return self._as_read

    @lasting
    def theory(self) -> Theory:
        """The theory of the graph."""
        return self.theory_type(self.ontology, self.options)

    @lasting
    def _ranges(self) -> VariableRanges:
        return VariableRanges(self.theory)

    @lasting
    def _prover(self) -> Prover:
        return Prover(self._ranges)

    @lasting
    def _spellings(self) -> Spellings | None:
        return spellings_of(self._ranges)

    @lasting
    def _left_out(self) -> dict[Axiom, Unsupported]:
        first: dict[Axiom, Unsupported] = {}
        for gap in self.theory.unsupported():
            first.setdefault(gap.axiom, gap)
        return first

    @lasting
    def unsupported(self) -> list[dict[str, str]]:
        """Each axiom that is left out, in whole or in part, with the first construct to blame."""
        return [
            {"axiom": axiom.show(self.graph), "construct": construct_written(gap)}
            for axiom, gap in self._left_out.items()
        ]

    @lasting
    def _read_elsewhere(self) -> str | None:
        """Which of the axioms that are left out another semantics reads."""
        if self.semantics == COMPLETE_SEMANTICS:
            return None
        amount = sum(in_owl_dl([*self._left_out], self.ontology.axioms))
        every = "it" if amount == 1 else "them"
        which = every if amount == len(self._left_out) else f"{amount} of them"
        return f"--semantics {COMPLETE_SEMANTICS} reads {which}" if amount else None

    @lasting
    def incompleteness(self) -> str | None:
        """Why consequences may be missing."""
        if self.options.ignore_unsupported or not self._left_out:
            return None
        amount, (axiom, gap) = len(self._left_out), next(iter(self._left_out.items()))
        subject = "1 axiom is" if amount == 1 else f"{amount} axioms are"
        return (
            f"{subject} outside the logic{':' if amount == 1 else ', such as'} "
            f"{axiom.show(self.graph)} ({construct_written(gap)}); "
            + f"{self._read_elsewhere}; " * bool(self._read_elsewhere)
            + "inspect lists them, and --ignore-unsupported leaves them out"
        )

    def _warn_of_unread_axioms(self) -> None:
        """Say once that axioms are left out, whatever the answer will be."""
        if self._has_warned or not self._left_out:
            return
        with self.lifetime:
            if vars(self).get("_has_warned"):  # Another thread has been quicker.
                return
            amount, first = len(self._left_out), next(iter(self._left_out.values()))
            axioms = "1 axiom, with" if amount == 1 else f"{amount} axioms, the first with"
            fault = " (malformed)" * isinstance(next(iter(first.axiom.statements), None), Malformed)
            warnings.warn(
                f"{self.semantics} leaves out all or part of {axioms} "
                f"{' '.join(construct_written(first).split())}{fault}; "
                f"{self._read_elsewhere or 'no semantics reads more'}; inspect has the list",
                InputWarning,
                stacklevel=1,
            )
            self._has_warned = True

    def restricted_to(self, rows: Ids) -> Self:
        self._warn_of_unread_axioms()
        part = super().restricted_to(rows)
        part._has_warned = True
        return part

    def _read(self, query: Query, selected: Sequence[int]) -> ReadQuery:
        self._warn_of_unread_axioms()
        return ReadQuery(self._ranges, self._prover, query, selected)

    def decide(self, query: Query) -> Decision:
        if clash := self.consistency().clash:
            return Decision(
                Verdict.ENTAILED, "inconsistency", f"the graph is inconsistent: {clash}"
            )
        decision = self._read(query, ()).decide()
        if decision.verdict is Verdict.NOT_ENTAILED and self.incompleteness:
            return Decision(Verdict.UNKNOWN, decision.method, self.incompleteness)
        return decision

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        return self._as_stated(self._read(query, selected).answers(), query, selected)

    def _as_stated(self, found: Answers, query: Query, selected: Sequence[int]) -> Answers:
        """Answers with each value as its fact spells it, and with the graph's own gaps."""
        rows, equalities = (
            found.rows,
            self.ontology.vocabulary.group("owl:sameAs owl:differentFrom"),
        )

        def select(branch: Branch, variables: Sequence[int]) -> Ids:
            return self._read(Query((branch,), query.names), variables).answers().rows

        valued = [tuple(a for a in branch if a[1] not in equalities) for branch in query.branches]
        values = {atom[2] for atoms in valued for atom in atoms if atom[1] != TYPE}
        columns = (column for v, column in zip(selected, rows.T, strict=True) if v in values)
        has_literals = any((self.graph.terms.kinds(column) == LITERAL).any() for column in columns)
        if has_literals and self._spellings:
            selectors = (partial(select, branch) for branch in query.branches)
            rows = self._spellings.chosen(rows, selected, [*zip(valued, selectors, strict=True)])
        return Answers(rows, self.incompleteness or found.incompleteness)

    def subsumptions(self) -> tuple[Relation, str | None]:
        classes, theory = self._ranges.classes, self.theory
        found = self._ranges.hierarchy(SUBCLASS, classes)
        gap = theory.hierarchy_gap(SUBCLASS, arrays.intersection(classes, theory.names(SUBCLASS)))
        return found, self.incompleteness or gap or theory.doubt()

    def without_axioms(self, query: Query, selected: Sequence[int], purpose: str) -> Query:
        """The query as a theory takes it, for a purpose that allows no axioms in it."""
        if (plain := self._read(query, selected).as_atoms()) is None:
            raise Error(f"a query that holds axioms or declarations cannot be {purpose}")
        return plain

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        return not self._read(query, selected).has_no_cases()

    def consistency(self) -> Consistency:
        self._warn_of_unread_axioms()
        clash = self.theory.clash()
        return Consistency(clash, None if clash else self.incompleteness)

    def inspect(self) -> dict[str, object]:
        if self._malformed:
            lenient = type(self)(self.graph, replace(self.options, ignore_unsupported=True))
            report = lenient.inspect()
            return report | {"consistent": False if report["consistent"] is False else None}
        ontology, clash, own = self.ontology, self.theory.clash(), self.theory.inspect()
        if not clash and "unsatisfiable_classes" not in own:
            own = {"unsatisfiable_classes": self._unsatisfiable(), **own}
        return {
            "consistent": False if clash else None if self.incompleteness else True,
            **({"clash": clash} if clash else {}),
            "classes": len(ontology.classes),
            "roles": len(ontology.roles),
            "individuals": len(ontology.individuals),
            "axioms": len(ontology.groups()),
            "assertions": len(ontology.assertions),
            "annotations": len(ontology.annotations),
            **own,
            "unsupported_axioms": self.unsupported,
        }

    def _unsatisfiable(self) -> list[str]:
        classes, nothing = self.ontology.classes, arrays.ids([self.ontology.vocabulary.nothing])
        empty = self.theory.hierarchy(SUBCLASS, classes).subjects(nothing)
        return sorted(map(self.graph.show, arrays.intersection(empty, classes).tolist()))

    def closure(self, tautologies: bool) -> Answers:
        return closure(self._ranges, self._rows_of, tautologies)

    def closure_about(self, subjects: Ids) -> Answers:
        found = closure(self._ranges, self._rows_of, False, subjects)
        return Answers(found.rows, self.incompleteness or found.incompleteness)

    def _rows_of(self, atom: Atom, as_assertion: bool) -> Answers:
        query, selected = Query(((atom,),), ("?s", "?p", "?o")), variables_of([atom])
        if not selected:
            decision = self.decide(query)
            rows = np.empty((int(decision.verdict is Verdict.ENTAILED), 0), np.int64)
            return Answers(rows, decision.reason if decision.verdict is Verdict.UNKNOWN else None)
        read = self._read(query, selected)
        found = read.assertions() if as_assertion else read.answers()
        return self._as_stated(found, query, selected)

    def units(self) -> Units:
        return self._units

    @lasting
    def _units(self) -> Units:
        ontology, notes = self.ontology, self.ontology.annotations.scan()
        single = stack([ontology.assertions.scan(), notes])
        declarations = ontology.annotations.scan(None, np.array([TYPE]))
        return Units("axiom", single, ontology.groups(), declarations, notes, self._modules)

    @lasting
    def _modules(self) -> LocalityModules:
        return LocalityModules(self.ontology, self.theory_type.has_metamodelling)

    @lasting
    def _index(self) -> AxiomIndex:
        return AxiomIndex(self.ontology)

    def entails_parts(self, source: Self, rows: Ids, parts: Ids, blanks: Ids) -> Verdicts:
        follow = partial(decide_each, self.theory, self._prover)
        judge = PartJudge(self, self._index, source._index, follow, self._gap_about)
        return judge.verdicts(rows, parts, blanks)

    def completed(self, source: Self, rows: Ids) -> Logic | None:
        if not len(rows) or not self.incompleteness or not self._read_elsewhere:
            return None
        claimed = rows[~arrays.member_rows(rows, source.ontology.annotations.scan())]
        modules = self._modules
        if self.theory.has_metamodelling and may_equate_names(self.ontology, source.ontology):
            return None
        units = modules.of(arrays.distinct(claimed.ravel()).tolist()) if len(claimed) else []
        axioms = [modules.axioms[unit] for unit in units if unit >= 0]
        if not any(axiom in self._left_out for axiom in axioms):
            return None
        axioms += (axiom for axiom in self.ontology.axioms if not axiom.triples)
        fuller = cast(OwlLogic, logic_named(COMPLETE_SEMANTICS)(self.graph, self.options))
        fuller._as_read, fuller._has_warned = replace(self.ontology, axioms=tuple(axioms)), True
        return fuller

    def _gap_about(self, terms: set[int]) -> str | None:
        """Why the theory's no about some terms may not stand."""
        if self.incompleteness:
            units = self._left_out_units
            if units is None or not units.isdisjoint(self._modules.of(terms)):
                return self.incompleteness
        return self.theory.doubt()

    @lasting
    def _left_out_units(self) -> frozenset[int] | None:
        """None if what is left out may bear on anything, as an import or a rule may."""
        units = {id(axiom): unit for unit, axiom in enumerate(self._modules.axioms)}
        statements = (each for axiom in self._left_out for each in axiom.statements)
        is_opaque = any(isinstance(each, Opaque) for each in statements)
        if is_opaque or any(id(axiom) not in units for axiom in self._left_out):
            return None
        found = frozenset(units[id(axiom)] for axiom in self._left_out)
        return found if found.isdisjoint(self._modules.of(())) else None

    def explain(self, wording: "Wording", query: Query, decision: Decision) -> "Explanation":
        from kgentail.evidence import countermodels, explain

        if decision.verdict:
            return explain.by_justification(wording, self, query, decision)
        # The triples of an axiom with blank nodes would mean something else on their own.
        divisible = not self._read(query, ()).reader.has_expressions
        merged = self._merged_names(decision)
        return countermodels.explain_no(wording, self, query, divisible=divisible, merged=merged)

    def _merged_names(self, decision: Decision) -> Sequence[tuple[int, ...]] | None:
        """The groups of names that the countermodel behind a no takes as equal, if known."""
        return None
