"""A theory as a logic: axioms in queries, and what unsupported axioms do to a verdict.

Leaving axioms out only loses consequences. So ``entailed`` and ``inconsistent`` stand, the
opposite verdicts become ``unknown``, and answers may lack rows.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from kgentail.decision import Answers, Consistency, Decision, Subsumptions
from kgentail.errors import Error, InputWarning, UndecidedError
from kgentail.evidence.units import Units
from kgentail.logics.base import Feature, Logic, Verdicts
from kgentail.logics.owl.left_out import COMPLETE_SEMANTICS, Blame, in_owl_dl
from kgentail.logics.owl.planner import AnyBounds
from kgentail.logics.owl.queries.closure import closure
from kgentail.logics.owl.queries.ranges import VariableRanges
from kgentail.logics.owl.theory import Theory, as_rows, no_answers
from kgentail.owl.axioms import Axiom, Malformed, Opaque, Unsupported
from kgentail.owl.ontology import Ontology
from kgentail.owl.reader import is_well_formed_if_lenient, read_ontology
from kgentail.owl.sorts import Sorts
from kgentail.query import Atom, Branch, Query, variables_of
from kgentail.reasons import LeftOut, Reason, Stopped, reason_of
from kgentail.runtime import attempt, stopped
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
    from kgentail.logics.owl.comparing.entailed_parts import AxiomIndex
    from kgentail.logics.owl.queries.prover import Prover
    from kgentail.logics.owl.queries.unions import ReadQuery
    from kgentail.matching.spellings import Spellings
    from kgentail.owl.locality import LocalityModules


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
        if self.options.ignore_unsupported:
            return []
        return [
            Unsupported(axiom, statement)
            for axiom in self._as_read.axioms
            for statement in axiom.statements
            if isinstance(statement, Malformed)
        ]

    @lasting
    def ontology(self) -> Ontology:
        """The graph as OWL. Its ``groups`` are the triples of each axiom."""
        if not self._malformed:
            return self._as_read
        first, *others = self._malformed
        more = f"inspect lists {len(others)} more; " if others else ""
        if not self.graph.lenient and is_well_formed_if_lenient(self.graph):
            more += "--lenient, or lenient=True in Python, reads it as the OWL API does; "
        raise Error(
            f"malformed OWL: {first.construct}, in {first.axiom.show(self.graph)}; {more}"
            "--ignore-unsupported skips such axioms"
        )

    @lasting
    def theory(self) -> Theory:
        """The theory of the graph."""
        return self.theory_type(self.ontology, self.options)

    @lasting
    def _ranges(self) -> VariableRanges:
        return VariableRanges(self.theory)

    @lasting
    def _prover(self) -> "Prover":
        from kgentail.logics.owl.queries.prover import Prover

        return Prover(self._ranges)

    @lasting
    def _spellings(self) -> "Spellings | None":
        from kgentail.logics.owl.queries.values import spellings_of

        return spellings_of(self._ranges)

    @lasting
    def _left_out(self) -> dict[Axiom, Unsupported]:
        first: dict[Axiom, Unsupported] = {}
        for gap in self.theory.unsupported():
            first.setdefault(gap.axiom, gap)
        return first

    @lasting
    def _blame(self) -> Blame:
        return Blame(self.ontology)

    @lasting
    def unsupported(self) -> list[dict[str, str]]:
        """Each axiom that is left out, in whole or in part, with the first construct to blame."""
        return [
            {"axiom": self._blame.axiom(axiom), "construct": self._blame.construct(gap)}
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
    def left_out(self) -> Reason | None:
        """Says that axioms are left out, unless none is or the user has asked for that."""
        if self.options.ignore_unsupported or not self._left_out:
            return None
        amount, (axiom, gap) = len(self._left_out), next(iter(self._left_out.items()))
        subject = "1 axiom is outside the logic:"
        if amount > 1:
            subject = f"{amount} axioms are outside the logic, such as"
        elsewhere = f"{self._read_elsewhere}; " if self._read_elsewhere else ""
        return LeftOut(
            f"{subject} {self._blame.axiom(axiom)} ({self._blame.construct(gap)}); {elsewhere}"
            "inspect lists them, and --ignore-unsupported leaves them out"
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
            is_malformed = isinstance(next(iter(first.axiom.statements), None), Malformed)
            fault = " (malformed)" if is_malformed else ""
            if self._blame.is_rule(first.axiom):
                fault = f": {self._blame.axiom(first.axiom)}"
            warnings.warn(
                f"{self.semantics} leaves out all or part of {axioms} "
                f"{' '.join(self._blame.construct(first).split())}{fault}; "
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

    def _read(self, query: Query, selected: Sequence[int]) -> "ReadQuery":
        from kgentail.logics.owl.queries.unions import ReadQuery

        read = ReadQuery(self._ranges, self._prover, query, selected)
        if (logic := self._with_sorts(read.reader.sorts)) is self:
            return read
        return ReadQuery(logic._ranges, logic._prover, query, selected)

    def _with_sorts(self, sorts: Sorts) -> Self:
        """The logic for a question that has found data properties or datatypes among open names.

        The ontology uses such names with no individual and no class, so it keeps its models.
        """
        own = self.ontology.sorts
        if (sorts.data_roles, sorts.datatypes) == (own.data_roles, own.datatypes):
            return self
        logic = type(self)(self.graph, self.options)
        logic._as_read, logic._has_warned = replace(self.ontology, sorts=sorts), True
        logic.theory.known_consistency = self.theory.known_consistency
        return logic

    def consistency(self) -> Consistency:
        """Its incompleteness is that of every no, and of every set of rows."""
        left_out = None
        with attempt() as listing:
            self._warn_of_unread_axioms()
            left_out = self.left_out
        found = self.theory.consistency()
        if isinstance(found.incompleteness, Stopped):
            return found
        return found.left_open(listing.failure or left_out)

    def decide(self, query: Query) -> Decision:
        consistency = self.consistency()
        if consistency.clash:
            reason = Reason(f"the graph is inconsistent: {consistency.clash}")
            return Decision(Verdict.ENTAILED, "inconsistency", reason)
        try:
            decision = self._read(query, ()).decide()
        except UndecidedError as stop:
            decision = Decision(Verdict.UNKNOWN, self.theory.method_if_unknown, reason_of(stop))
        if decision.incompleteness and (stop_reason := stopped()):
            return Decision(Verdict.UNKNOWN, "none", stop_reason)
        return decision.left_open(decision.incompleteness or consistency.incompleteness)

    def answers(self, query: Query, selected: Sequence[int]) -> Answers:
        return self._answers(lambda read: read.answers(), query, selected)

    def _answers(
        self, find: "Callable[[ReadQuery], Answers]", query: Query, selected: Sequence[int]
    ) -> Answers:
        reason = self.consistency().incompleteness
        try:
            found = self._as_stated(find(self._read(query, selected)), query, selected)
        except UndecidedError as stop:
            found = no_answers(selected).left_open(reason_of(stop))
        return self._weakened(found, reason)

    def _weakened(self, found: AnyBounds, reason: Reason | None) -> AnyBounds:
        """Some bounds with the graph's own incompleteness. A stop says most about what to do."""
        if found.incompleteness is None and reason is None:
            return found
        return found.left_open(stopped() or reason)

    def _as_stated(self, found: Answers, query: Query, selected: Sequence[int]) -> Answers:
        """Answers with each value as its fact spells it."""
        rows = found.rows
        equalities = self.ontology.vocabulary.group("owl:sameAs owl:differentFrom")

        def select(branch: Branch, variables: Sequence[int]) -> Ids:
            return self._read(Query((branch,), query.names), variables).answers().rows

        valued = [tuple(a for a in branch if a[1] not in equalities) for branch in query.branches]
        values = {atom[2] for atoms in valued for atom in atoms if atom[1] != TYPE}
        columns = (column for v, column in zip(selected, rows.T, strict=True) if v in values)
        has_literals = any((self.graph.terms.kinds(column) == LITERAL).any() for column in columns)
        if has_literals and self._spellings:
            selectors = (partial(select, branch) for branch in query.branches)
            rows = self._spellings.chosen(rows, selected, [*zip(valued, selectors, strict=True)])
        return Answers(rows, found.incompleteness)

    def quick_subsumptions(self) -> Relation:
        found = self.theory.quick_subsumptions()
        return super().quick_subsumptions() if found is None else found

    def datatypes(self) -> Ids:
        return self.ontology.datatypes

    def subsumptions(self) -> Subsumptions:
        reason, classes = self.consistency().incompleteness, self._ranges.classes
        found = self._weakened(self._ranges.hierarchy(SUBCLASS, classes), reason)
        return replace(found, open=classes) if reason else found

    def without_axioms(self, query: Query, selected: Sequence[int], purpose: str) -> Query:
        """The query as a theory takes it, for a purpose that allows no axioms in it."""
        self._warn_of_unread_axioms()
        if (plain := self._read(query, selected).as_atoms()) is None:
            raise Error(f"a query that holds axioms or declarations cannot be {purpose}")
        return plain

    def reasons_by_cases(self, query: Query, selected: Sequence[int]) -> bool:
        return not self._read(query, selected).has_no_cases()

    def inspect(self) -> dict[str, object]:
        if self._malformed:
            lenient = type(self)(self.graph, replace(self.options, ignore_unsupported=True))
            report = lenient.inspect()
            return report | {"consistent": False if report["consistent"] is False else None}
        ontology, found, own = self.ontology, self.theory.consistency(), self.theory.inspect()
        clash, undecided = found.clash, found.incompleteness
        consistent = False if clash else None if self.left_out or undecided else True
        if not clash and "unsatisfiable_classes" not in own:
            empty, reason = self._unsatisfiable()
            own = {"unsatisfiable_classes": empty, **own}
            if reason and not undecided:
                undecided = Reason(f"more classes may be unsatisfiable: {reason}")
        return {
            "consistent": consistent,
            **({"clash": clash} if clash else {}),
            "classes": len(ontology.proper_classes),
            "roles": len(ontology.roles),
            "individuals": len(ontology.individuals),
            "axioms": len(ontology.groups()),
            "assertions": len(ontology.assertions),
            "annotations": len(ontology.annotations),
            **own,
            "unsupported_axioms": self.unsupported,
            **({"undecided": str(undecided)} if undecided else {}),
        }

    def _unsatisfiable(self) -> tuple[list[str], Reason | None]:
        classes = self.ontology.proper_classes
        nothing = arrays.ids([self.ontology.vocabulary.nothing])
        found = self.theory.hierarchy(SUBCLASS, classes)
        empty = arrays.intersection(found.pairs.subjects(nothing), classes)
        return sorted(map(self.graph.show, empty.tolist())), found.incompleteness

    def closure(self, tautologies: bool) -> Answers:
        return closure(self._ranges, self._rows_of, tautologies)

    def closure_about(self, subjects: Ids) -> Answers:
        found = closure(self._ranges, self._rows_of, False, subjects)
        return self._weakened(found, self.consistency().incompleteness)

    def _rows_of(self, atom: Atom, as_assertion: bool) -> Answers:
        query, selected = Query(((atom,),), ("?s", "?p", "?o")), variables_of([atom])
        if not selected:
            return as_rows(self.decide(query))
        if as_assertion:
            return self._answers(lambda read: read.assertions(), query, selected)
        return self.answers(query, selected)

    def units(self) -> Units:
        return self._units

    @lasting
    def _units(self) -> Units:
        ontology, notes = self.ontology, self.ontology.annotations.scan()
        single = stack([ontology.assertions.scan(), notes])
        declarations = ontology.annotations.scan(None, np.array([TYPE]))
        return Units("axiom", single, ontology.groups(), declarations, notes, self._modules)

    @lasting
    def _modules(self) -> "LocalityModules":
        from kgentail.owl.locality import LocalityModules

        return LocalityModules(self.ontology, self.theory_type.has_metamodelling)

    @lasting
    def _index(self) -> "AxiomIndex":
        from kgentail.logics.owl.comparing.entailed_parts import AxiomIndex

        return AxiomIndex(self.ontology)

    def entails_parts(self, source: Self, rows: Ids, parts: Ids, blanks: Ids) -> Verdicts:
        own = self.ontology
        logic = self._with_sorts(own.sorts.adopting(source.ontology.sorts, own.classes))
        from kgentail.logics.owl.comparing.entailed_parts import PartJudge
        from kgentail.logics.owl.comparing.entailed_statements import decide_each

        follow = partial(decide_each, logic.theory, logic._prover)
        judge = PartJudge(self, self._index, source._index, follow, self._gap_about)
        return judge.verdicts(rows, parts, blanks)

    def fuller_logic(self) -> "type[OwlLogic]":
        """The logic that reads all of OWL 2 DL."""
        return type(self)

    def completed(self, source: Self, rows: Ids) -> Logic | None:
        from kgentail.logics.owl.comparing.equal_names import may_equate_names

        if not len(rows) or not self.left_out or not self._read_elsewhere:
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
        fuller = self.fuller_logic()(self.graph, self.options)
        fuller._as_read, fuller._has_warned = replace(self.ontology, axioms=tuple(axioms)), True
        return fuller

    def _gap_about(self, terms: set[int]) -> Reason | None:
        """Why the theory's no about some terms may not stand."""
        if self.left_out:
            units = self._left_out_units
            if units is None or not units.isdisjoint(self._modules.of(terms)):
                return self.left_out
        return self.theory.consistency().incompleteness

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
