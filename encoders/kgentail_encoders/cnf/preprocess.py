"""Preprocessing of CNF: unit propagation, equivalent literals, bounded variable elimination.

These remove the helper variables that a reduction to RDF brings in. Each keeps the meaning of the
clauses for the *frozen* variables, such as the universal ones. Stronger preprocessing is left to
the solvers.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from kgentail_encoders.formula import Clause
from kgentail_encoders.meter import Meter
from kgentail_kernel import thresholds
from kgentail_kernel.graphs import strong_components
from kgentail_kernel.techniques import Technique, take


@dataclass
class Substitution:
    """The literals that are true, and those to replace by an equivalent one."""

    true: set[int] = field(default_factory=set)
    equal: dict[int, int] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.true or self.equal)

    def apply(self, clauses: Iterable[Clause]) -> list[Clause]:
        """The clauses under it. Those that it changes lose repeats, or go if they are valid."""
        false = {-literal for literal in self.true}
        changed = self.true | false | self.equal.keys()
        result = []
        for clause in clauses:
            if changed.isdisjoint(clause):
                result.append(clause)
            elif self.true.isdisjoint(clause):
                new = {self.equal.get(each, each): None for each in clause if each not in false}
                if len(set(map(abs, new))) == len(new):
                    result.append(list(new))
        return result


def simplified(clauses: list[Clause], frozen: Container[int], meter: Meter) -> list[Clause]:
    """Smaller clauses that are satisfiable for the same values of the frozen variables."""
    if len(clauses) > thresholds.PREPROCESS_CLAUSES or not take(Technique.PREPROCESSING):
        return clauses
    for _ in range(thresholds.PREPROCESS_ROUNDS):
        before = len(clauses)
        distinct = {frozenset(each): each for each in substituted(clauses, frozen, meter)[0]}
        clauses = _eliminate_variables(list(distinct.values()), frozen, meter)
        if len(clauses) == before:
            break
    return clauses


def substituted(
    clauses: list[Clause], frozen: Container[int], meter: Meter
) -> tuple[list[Clause], list[Substitution]]:
    """The clauses without units and equivalent literals, and the steps that removed those."""
    if not take(Technique.PREPROCESSING):
        return clauses, []
    steps = []
    for _ in range(thresholds.PREPROCESS_ROUNDS):
        meter.tick()
        if not all(clauses):
            break
        if not (step := _units(clauses, frozen) or _equivalences(clauses, frozen)):
            break
        steps.append(step)
        clauses = step.apply(clauses)
    return (clauses if all(clauses) else [[]]), steps


def _occurrences(clauses: list[Clause]) -> defaultdict[int, list[int]]:
    found = defaultdict(list)
    for index, clause in enumerate(clauses):
        for literal in clause:
            found[literal].append(index)
    return found


def _units(clauses: list[Clause], frozen: Container[int]) -> Substitution:
    """Unit propagation. A conflict shows as an empty clause when the result is applied."""
    pending = [clause[0] for clause in clauses if len(clause) == 1 and abs(clause[0]) not in frozen]
    true: set[int] = set()
    if pending:
        occurrences, left = _occurrences(clauses), list(map(len, clauses))
        for literal in pending:
            if literal in true or -literal in true or abs(literal) in frozen:
                continue
            true.add(literal)
            for index in occurrences[-literal]:
                left[index] -= 1
                if left[index] == 1:
                    pending += (each for each in clauses[index] if -each not in true)
    return Substitution(true)


def _equivalences(clauses: list[Clause], frozen: Container[int]) -> Substitution:
    """Literals on a cycle of binary clauses give way to one of them, a frozen one if possible."""
    implied = defaultdict(list)
    for clause in clauses:
        if len(clause) == 2:
            implied[-clause[0]].append(clause[1])
            implied[-clause[1]].append(clause[0])
    equal: dict[int, int] = {}
    for cycle in strong_components(lambda literal: implied.get(literal, ()), implied):
        # A literal that is equivalent to its negation is left for the solver to refute.
        if 1 < len(cycle) == len(set(map(abs, cycle))):
            chosen = min(cycle, key=lambda literal: (abs(literal) not in frozen, abs(literal)))
            equal |= {each: chosen for each in cycle if each != chosen and abs(each) not in frozen}
    return Substitution(equal=equal)


def _eliminate_variables(
    clauses: list[Clause], frozen: Container[int], meter: Meter
) -> list[Clause]:
    """Bounded variable elimination, for variables that have one of their signs at most once.

    A variable is resolved away if that adds no literal. This joins the parts of a split clause
    again, and removes pure literals.
    """
    alive = dict(enumerate(clauses))
    occurrences = defaultdict(set, {each: set(at) for each, at in _occurrences(clauses).items()})
    pending = dict.fromkeys(sorted(set(map(abs, occurrences))))
    number = len(clauses)
    effort = thresholds.PREPROCESS_SPARE_EFFORT + thresholds.PREPROCESS_EFFORT_PER_LITERAL * sum(
        map(len, clauses)
    )
    while pending and effort > 0:
        variable = pending.popitem()[0]
        rare = variable if len(occurrences[variable]) <= 1 else -variable
        if len(occurrences[rare]) > 1 or variable in frozen:
            continue
        meter.tick()
        old = {each: alive[each] for each in [*occurrences[rare], *sorted(occurrences[-rare])]}
        effort -= sum(map(len, old.values()))
        new = _resolvents(rare, list(old.values())) if occurrences[rare] else []
        if new is None:
            continue
        for index, clause in old.items():
            del alive[index]
            for literal in clause:
                occurrences[literal].remove(index)
            # Trying a long clause's variables again after each change would take cubic time.
            if len(clause) <= thresholds.PREPROCESS_RETRY_LITERALS or not new:
                pending.update(dict.fromkeys(map(abs, clause)))
        pending.pop(variable, None)
        for clause in new:
            alive[number] = clause
            for literal in clause:
                occurrences[literal].add(number)
            number += 1
    return list(alive.values())


def _resolvents(literal: int, clauses: list[Clause]) -> list[Clause] | None:
    """The first clause resolved with each other one; None if the result may be larger."""
    rest = [each for each in clauses[0] if each != literal]
    opposed = {-each for each in rest}
    partners = list(filter(opposed.isdisjoint, clauses[1:]))
    if sum(map(len, partners)) + len(partners) * (len(rest) - 1) > sum(map(len, clauses)):
        return None
    return [
        [each for each in dict.fromkeys(clause + rest) if each != -literal] for clause in partners
    ]
