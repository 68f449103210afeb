"""The solutions of a union of patterns, as a logic gives them.

Where the branches bind different variables, a logic lets the missing ones be any term. SPARQL
leaves them unbound, so each *shape* (set of selected variables) is asked for by itself. That
would lose a row which holds only by cases across shapes, so such rows are looked for afterwards.
"""

import warnings
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from kgentail.errors import InputWarning
from kgentail.logics.base import Feature, Logic
from kgentail.query import Atom, Branch, Query, variables_of
from kgentail.reasons import GaveUp, Reason
from kgentail.runtime import check_deadline, exceeds, limit, stopped
from kgentail.sparql.algebra import UNBOUND, Pattern, Variables
from kgentail.sparql.evaluation import asking, bags
from kgentail.sparql.evaluation.bags import UNIT, Bag
from kgentail.store.vocabulary import OWL
from kgentail_kernel.arrays import ids, member_rows


class Patterns:
    """Asks a logic about patterns, and collects its reasons why rows may be missing."""

    def __init__(self, logic: Logic, names: tuple[str, ...], gaps: list[Reason]) -> None:
        self.logic = logic
        self.names = names
        self.gaps = gaps
        """Each reason so far why rows may be missing."""

    def counted(self, pattern: Pattern, selected: Variables) -> Bag:
        """A row for each way to match each branch, blank nodes and paths included.

        An answer that holds only through an unnamed object, or only by cases, comes once.
        """
        found = bags.concatenate([self._matches(branch, selected) for branch in pattern.branches])
        if len(pattern.branches) > 1 and self._by_cases(pattern, selected):
            return bags.concatenate([found, _beyond(self.certain(pattern, selected), found)])
        return found

    def _matches(self, branch: Branch, selected: Variables) -> Bag:
        variables = frozenset(variables_of(branch))
        by_terms = self._ask([branch], variables)
        found = by_terms.project([v for v in by_terms.columns if v in selected])
        if variables <= selected or self.logic.keeps_multiplicities:
            return found
        found = bags.concatenate([found, _beyond(self._ask([branch], variables & selected), found)])
        if Feature.OWL in self.logic.features and not stopped():
            self._warn_of_merged_answers(branch, by_terms, found)
        return found

    def _warn_of_merged_answers(self, branch: Branch, by_terms: Bag, found: Bag) -> None:
        """A SUM of the pay of all who have some unnamed parent counts equal amounts once."""
        unread = [variable for variable in by_terms.columns if variable not in found.columns]
        predicates = {predicate for _, predicate, _ in branch}
        for variable in unread if len(unread) > 1 else ():
            if not (name := self.names[~variable]).startswith("?") or variable in predicates:
                continue
            wider = (*found.columns, variable)
            answers = asking.answers(self.logic, Query((branch,), self.names), wider)
            unnamed = _beyond(Bag(wider, answers.rows), by_terms)
            if len(by_terms) + len(unnamed) > len(found):
                warnings.warn(
                    f"answers that hold through an unnamed object and differ only in {name} count "
                    f"once, since nothing reads {name}; select it in a subquery to count each",
                    InputWarning,
                    stacklevel=1,
                )
                return

    def warn_of_named_restrictions(self, atoms: Sequence[Atom], unread: set[int]) -> None:
        """An entailed restriction is no term, so no variable that ``COUNT(*)`` reads is one."""
        terms = self.logic.graph.terms
        for variable in sorted(unread.intersection(value for _, _, value in atoms)):
            said = terms.texts(ids(p for s, p, _ in atoms if s == variable and p >= 0))
            parts = {text for text in said if text.startswith(f"<{OWL}")}
            if f"<{OWL}onProperty>" in parts and len(parts) > 1:
                warnings.warn(
                    f"COUNT(*) reads {self.names[~variable]}, so only the restrictions that are "
                    "written count; count another variable to take in those that follow",
                    InputWarning,
                    stacklevel=1,
                )

    def certain(self, pattern: Pattern, selected: Variables) -> Bag:
        """Each certain answer once."""
        shapes: dict[Variables, list[Branch]] = defaultdict(list)
        for branch in pattern.branches:
            shapes[selected.intersection(variables_of(branch))].append(branch)
        found = bags.concatenate([self._ask(part, shape) for shape, part in shapes.items()])
        by_cases = len(shapes) > 1 and self._by_cases(pattern, selected)
        return self._add_cases(found, shapes) if by_cases else found

    def _by_cases(self, pattern: Pattern, selected: Variables) -> bool:
        query = Query(pattern.branches, self.names)
        columns = sorted(selected & pattern.binds, reverse=True)
        return asking.reasons_by_cases(self.logic, query, columns)

    def _ask(self, branches: list[Branch], selected: Variables) -> Bag:
        check_deadline()
        query = Query(tuple(branches), self.names)
        if selected or self.logic.keeps_multiplicities:  # a regime limits even an ASK's variables
            columns = tuple(sorted(selected, reverse=True))
            answers = asking.answers(self.logic, query, columns)
            self.gaps += filter(None, [answers.incompleteness])
            return Bag(columns, answers.rows)
        if not all(branches):
            return UNIT
        answers = asking.holds(self.logic, query)
        self.gaps += filter(None, [answers.incompleteness])
        return UNIT if len(answers.rows) else UNIT.take(slice(0))

    def _add_cases(self, found: Bag, shapes: dict[Variables, list[Branch]]) -> Bag:
        """Add each row that makes the union entailed, though no row that it extends does."""
        if (found.rows == UNBOUND).all(axis=1).any():
            return found
        unions: set[Variables] = set()
        for shape in shapes:
            unions |= {shape, *(shape | other for other in unions)}
            if len(unions) > limit("union-shapes"):
                self.gaps.append(_too_wide("union-shapes"))
                return found
        for wide in sorted(unions, key=lambda shape: (len(shape), sorted(shape))):
            within = [shape for shape in shapes if shape <= wide]
            if within == [wide]:
                continue
            if stop := stopped():  # A row that is missing by now would come back in many widenings.
                self.gaps.append(stop)
                break
            outside = [variable for variable in found.columns if variable not in wide]
            known = found.take((found.project(outside).rows == UNBOUND).all(axis=1))
            gaps = (known.project(list(wide)).rows == UNBOUND).sum(axis=1)
            with np.errstate(over="ignore"):
                filled = (float(len(self.logic.graph.triples.nodes)) ** gaps[gaps > 0]).sum()
            if filled * len(wide) > limit("union-cells"):
                self.gaps.append(_too_wide("union-cells"))
                continue
            rows = self._ask([branch for shape in within for branch in shapes[shape]], wide)
            found = bags.concatenate([found, rows.take(~bags.compatible(rows, known))])
        return found


def _beyond(answers: Bag, known: Bag) -> Bag:
    """The answers that are not among the known rows."""
    rows = known.project(answers.columns).rows
    return answers.take(~member_rows(answers.rows - UNBOUND, rows - UNBOUND))


def _too_wide(name: str) -> Reason:
    what = (
        "the branches of a UNION bind different selected variables, and the search for rows that "
        "hold only by cases"
    )
    return GaveUp(f"{exceeds(name, what)}, or select the variables that its branches share")
