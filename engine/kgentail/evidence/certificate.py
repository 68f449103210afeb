"""Writes certificates in the format of docs/checker.md."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from kgentail.checker import Claim, calculus_of
from kgentail.checker.document import FORMAT, VERDICTS, VERSION, Certificate
from kgentail.checker.matches import FactBlock, MatchFormula
from kgentail.checker.proofs import failure_of_strategy
from kgentail.checker.strategies import FactIndex, StrategyFormula
from kgentail.evidence.proof import ProofStep, StrategyProof, unfold
from kgentail.evidence.refutation import refute
from kgentail.query import Atom, Query, variables_of
from kgentail.runtime import check_deadline
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import INVENTED
from kgentail.store.vocabulary import RESERVED
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_Block = tuple[Ids, int, Ids]


class Certifier:
    """Makes the certificate for a verdict on a query, or without one on consistency.

    ``listed`` holds names that the semantics wants among the terms, and ``unnamed`` the objects
    that it numbers just after them.
    """

    def __init__(
        self,
        graph: Graph,
        query: Query | None,
        semantics: str,
        options: Mapping[str, object] = {},
        listed: Iterable[int] = (),
        unnamed: Sequence[int] = (),
    ) -> None:
        self.claim = Claim(graph, query, semantics)
        self.query = Query(()) if query is None else query
        self._graph, self._options = graph, dict(options)
        self._listed = [*range(len(RESERVED)), *listed, *self.query.constants()]
        self._unnamed = unnamed

    def open(self, is_yes: bool, evidence: str, used: Iterable[int]) -> tuple[Certificate, Ids]:
        """A certificate up to its evidence, and its terms, which have the names among ``used``."""
        names = arrays.distinct(arrays.ids([*self._listed, *used]))
        names = names.compress(self._graph.terms.kinds(names) != INVENTED)
        return {
            "format": FORMAT,
            "version": VERSION,
            "claim": self.claim.kind,
            "semantics": self.claim.semantics,
            "options": self._options,
            "verdict": VERDICTS[self.claim.kind][not is_yes],
            **self.claim.digests(),
            "terms": self._graph.terms.texts(names),
            "evidence": evidence,
        }, names

    def by_strategy(self, proof: StrategyProof) -> Certificate:
        """A yes. It has only the steps, gates and choices that the strategy needs."""
        lists = proof.strategy.lists
        goals = [*self._played(proof), *(clash.steps[0] for clash in proof.clashes)]
        steps = _distinct(unfold(goals))
        used = {term for step in steps for term in step.fact}
        wanted = {abs(step.choice) for step in steps}
        wanted.update(abs(clash.contradicts) for clash in proof.clashes)
        wanted.update(map(abs, proof.strategy.lemmas))
        for entries, otherwise in (each for own in lists.values() for each in own.values()):
            used.update([otherwise, *(term for _, term in entries)])
            wanted.update(abs(condition) for condition, _ in entries)
        for gate in sorted(proof.strategy.gates, reverse=True):
            if gate in wanted:
                wanted.update(map(abs, proof.strategy.gates[gate]))
        for number, choice in reversed(list(proof.choices.items())):
            if number in wanted or not used.isdisjoint((choice.witness, choice.witness + 1)):
                wanted.add(number)
                used |= {choice.left, choice.right or 0}
        kept = sorted(wanted - {0})
        choices = [proof.choices[each] for each in kept if each in proof.choices]
        certificate, names = self.open(True, "strategy", used)
        witnesses = (choice.witness + side for choice in choices for side in (0, 1))
        term = {old: new for new, old in enumerate([*names.tolist(), *self._unnamed, *witnesses])}
        literal = {sign * old: sign * new for new, old in enumerate([0, *kept]) for sign in (1, -1)}
        position = {(step.fact, step.assumed): at for at, step in enumerate(steps)}

        def listed(branch: int) -> Iterator[object]:
            for variable in variables_of(self.query.branches[branch]):
                entries, otherwise = lists[branch][variable]
                yield [[[literal[when], term[then]] for when, then in entries], term[otherwise]]

        certificate |= {
            "choices": [[term[c.left], c.inclusion, c.right and term[c.right]] for c in choices],
            "steps": _written(steps, term, literal),
            "clashes": [
                [literal[clash.contradicts], position[clash.steps[0].fact, clash.steps[0].assumed]]
                for clash in proof.clashes
            ],
            "gates": [
                sorted(literal[each] for each in proof.strategy.gates[gate])
                for gate in kept[len(choices) :]
            ],
            "strategy": [{"branch": branch, "lists": list(listed(branch))} for branch in lists],
        }
        formula = failure_of_strategy(certificate, self.claim, calculus_of(certificate))
        lemmas = [literal[each] for each in proof.strategy.lemmas]
        cubes = _atom_by_atom(formula) if lemmas else ()
        return certificate | {"refutation": refute(formula.clauses, lemmas, cubes)}

    def _played(self, proof: StrategyProof) -> list[ProofStep]:
        """The steps to the facts that an atom may become under the strategy."""
        if not proof.choices:
            return list(proof.steps)
        index, played = FactIndex(step.fact for step in proof.steps), set[Atom]()
        for branch, lists in proof.strategy.lists.items():
            values = {x: {last, *(t for _, t in entries)} for x, (entries, last) in lists.items()}
            for atom in self.query.branches[branch]:
                played.update(index.fitting(atom, values))
        return [step for step in proof.steps if step.fact in played]

    def by_clash(self, clash: Sequence[ProofStep]) -> Certificate:
        """A yes, since no model has the facts of these steps."""
        steps = _distinct(unfold(clash))
        certificate, names = self.open(True, "clash", (t for step in steps for t in step.fact))
        term = {old: new for new, old in enumerate([*names.tolist(), *self._unnamed])}
        facts = [step.fact for step in steps]
        cited = [facts.index(step.fact) for step in clash]
        return certificate | {"steps": _written(steps, term, {0: 0}), "clash": cited}

    def by_model(self, model: Facts, full: Mapping[int, tuple[Ids, Ids]] = {}) -> Certificate:
        """A no. ``full`` gives some predicates a block that is too large to list."""
        blocks = list(_blocks(model, full))
        sides = [side for subjects, _, objects in blocks for side in (subjects, objects)]
        predicates = arrays.ids(predicate for _, predicate, _ in blocks)
        everything = arrays.distinct(np.concatenate([predicates, *sides]))
        certificate, names = self.open(False, "model", everything.tolist())
        first = np.concatenate([names, arrays.ids(self._unnamed)])
        ordered = np.concatenate([first, arrays.difference(everything, arrays.distinct(first))])
        number = np.zeros(len(self._graph.terms), np.int64)
        number[ordered] = np.arange(len(ordered))
        listed = [(number[s].tolist(), int(number[p]), number[o].tolist()) for s, p, o in blocks]
        sets = [(frozenset(s), p, frozenset(o)) for s, p, o in listed]
        proofs = self.no_match(calculus_of(certificate).numbers, sets)
        return certificate | {"model": listed, "no_match": proofs}

    def no_match(self, numbers: Mapping[str, int], blocks: Sequence[FactBlock]) -> list[list[str]]:
        """For each branch, a proof that it has no match in the blocks."""
        proofs = []
        for branch in range(len(self.claim.branches)):
            check_deadline()
            proofs.append(
                refute(MatchFormula(self.claim.numbered(branch, numbers), blocks).clauses)
            )
        return proofs


def serialise(certificate: Certificate) -> Iterator[bytes]:
    """JSON with a line for each term, step, case and block."""
    for position, (key, value) in enumerate(certificate.items()):
        text = json.dumps(value) if not isinstance(value, list) or not value else None
        text = text or "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]"
        yield f'{"," if position else "{"}\n "{key}": {text}'.encode()
    yield b"\n}\n"


def _atom_by_atom(formula: StrategyFormula) -> Iterator[list[int]]:
    """That an atom lacks its fact, first with each term of the variable that has the fewest."""
    for lacks, variables in formula.atoms:
        if len(variables) > 1:
            yield from ([lacks, taken] for taken in min(variables, key=len).values())
        yield [lacks]


def _written(
    steps: Sequence[ProofStep], term: Mapping[int, int], literal: Mapping[int, int]
) -> list[dict[str, object]]:
    position = {(step.fact, step.assumed): at for at, step in enumerate(steps)}
    return [
        {
            "fact": [term[each] for each in step.fact],
            "rule": step.rule,
            "from": [position[each.fact, each.assumed] for each in step.premises],
            "choice": literal[step.choice],
        }
        for step in steps
    ]


def _distinct(steps: Iterable[ProofStep]) -> list[ProofStep]:
    """The first step for each fact and set of assumptions."""
    first: dict[object, ProofStep] = {}
    for step in steps:
        first.setdefault((step.fact, step.assumed), step)
    return list(first.values())


def _blocks(facts: Facts, full: Mapping[int, tuple[Ids, Ids]]) -> Iterator[_Block]:
    """The facts, with the subjects that have the same objects put together."""
    for predicate in facts.predicates.tolist():
        check_deadline()
        relation = facts.relation(predicate)
        if predicate not in full:
            yield from _grouped(predicate, *relation.pairs())
            continue
        subjects, objects = full[predicate]
        yield subjects, predicate, objects
        others = arrays.difference(relation.subjects(), subjects)
        yield from _grouped(predicate, *relation.pairs(others))
        if len(others := arrays.difference(relation.objects(), objects)):
            yield from _grouped(predicate, *relation.pairs(subjects, others))


def _grouped(predicate: int, subjects: Ids, objects: Ids) -> Iterator[_Block]:
    subjects, objects = arrays.distinct_pairs(subjects, objects)
    starts = np.flatnonzero(arrays.run_starts(subjects))
    packed, bounds = objects.tobytes(), [*(starts * objects.itemsize).tolist(), objects.nbytes]
    groups = defaultdict(list)
    for subject, start, stop in zip(subjects[starts].tolist(), bounds, bounds[1:], strict=False):
        groups[packed[start:stop]].append(subject)
    for shared, group in groups.items():
        yield np.array(group), predicate, np.frombuffer(shared, np.int64)
