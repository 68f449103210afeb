"""A formula that is satisfiable if a strategy fails in some world.

Take a model in which no branch has a match. Give each choice its truth there and each gate its
value. Make an entry of a decision list *reached* if no earlier one applies, the term that the list
gives *taken*, and an atom *lacking* if the taken terms make it a fact that the model lacks. That
satisfies every clause, so a refutation of the clauses shows that there is no such model.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, product

from kgentail.query import Atom, Branch

DecisionList = tuple[Sequence[tuple[int, int]], int]
"""The term of the first entry whose literal is true, and the term if none is."""

Derived = Mapping[Atom, list[frozenset[int]]]
"""For each fact, the sets of assumptions under which it was derived."""


@dataclass(frozen=True)
class Strategy:
    """For some branches, a decision list for each variable, over the choices and the gates."""

    lists: Mapping[int, Mapping[int, DecisionList]]
    gates: Mapping[int, Collection[int]] = field(default_factory=dict)
    """The inputs of each conjunction. A gate's number is above those of its inputs."""
    lemmas: Sequence[int] = ()
    """Literals that are true in every world. To prove them first makes the refutation short."""


class StrategyFormula:
    """The variables are the choices, then the gates, and then those that are made here."""

    def __init__(
        self,
        derived: Derived,
        choices: int,
        nogoods: Iterable[frozenset[int]],
        gates: Sequence[Sequence[int]],
    ) -> None:
        self.clauses = [[-literal for literal in sorted(nogood)] for nogood in nogoods]
        self.atoms: list[tuple[int, list[dict[int, int]]]] = []
        """Each atom's literal for lacking, and for each of its variables those for taken terms."""
        self._derived, self._facts = derived, FactIndex(derived)
        self._fresh = count(choices + len(gates) + 1)
        for gate, inputs in enumerate(gates, choices + 1):
            self.clauses.append([gate, *(-literal for literal in inputs)])
            self.clauses += [[-gate, literal] for literal in inputs]

    def add_failure(self, branch: Branch, lists: Sequence[DecisionList]) -> None:
        """Say that some atom of a branch lacks its fact, under a list for each variable."""
        taken = {~position: self._taken(*each) for position, each in enumerate(lists)}
        lacking = [next(self._fresh) for _ in branch]
        self.clauses.append(lacking)
        for atom, lacks in zip(branch, lacking, strict=True):
            self.atoms.append((lacks, [taken[x] for x in atom if x < 0]))
            for fact in self._facts.fitting(atom, taken):
                others = [-taken[x][term] for x, term in zip(atom, fact, strict=True) if x < 0]
                for assumed in self._derived[fact]:
                    self.clauses.append([-lacks, *others, *(-each for each in sorted(assumed))])

    def _taken(self, entries: Sequence[tuple[int, int]], otherwise: int) -> dict[int, int]:
        terms = dict.fromkeys([*(term for _, term in entries), otherwise])
        taken = {term: next(self._fresh) for term in terms}
        causes = {term: [-literal] for term, literal in taken.items()}
        reached = next(self._fresh)
        self.clauses.append([reached])
        for condition, term in entries:
            passed = next(self._fresh)
            self.clauses += [[-reached, -condition, taken[term]], [-reached, condition, passed]]
            self.clauses += [[-passed, reached], [-passed, -condition]]
            causes[term].append(condition)
            reached = passed
        self.clauses.append([-reached, taken[otherwise]])
        causes[otherwise].append(reached)
        # These only shorten refutations: some term is taken, and none without a cause.
        self.clauses += [list(taken.values()), *causes.values()]
        return taken


class FactIndex:
    """Some facts, among which to find those that an atom may become."""

    def __init__(self, facts: Iterable[Atom]) -> None:
        self._all = set(facts)
        self._by_predicate = defaultdict(list)
        for fact in sorted(self._all):
            self._by_predicate[fact[1]].append(fact)

    def fitting(self, atom: Atom, values: Mapping[int, Collection[int]]) -> Iterator[Atom]:
        """By predicate, subject and object: those with a value of each variable in its places."""
        subjects, predicates, objects = (values[term] if term < 0 else [term] for term in atom)
        for predicate in sorted(predicates):
            listed = self._by_predicate.get(predicate, [])
            if len(subjects) * len(objects) < len(listed):
                pairs = product(sorted(subjects), [predicate], sorted(objects))
                yield from filter(self._all.__contains__, pairs)
            else:
                yield from (fact for fact in listed if fact[0] in subjects and fact[2] in objects)
