"""Writes certificates in the format of docs/evidence.md."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from kgentail.checker.claim import Claim
from kgentail.checker.document import FORMAT, VERSION, Certificate
from kgentail.checker.matches import MatchFormula
from kgentail.evidence.proof import Proof, ProofStep, unfold
from kgentail.evidence.refutation import refute
from kgentail.query import Query, variables_of
from kgentail.runtime import check_deadline
from kgentail.store.facts import Facts
from kgentail.store.graph import Graph
from kgentail.store.terms.dictionary import INVENTED
from kgentail.store.vocabulary import RESERVED
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

_Block = tuple[Ids, int, Ids]


def of_proof(graph: Graph, query: Query, semantics: str, proof: Proof) -> Certificate:
    """The certificate of a yes."""
    return _head(Claim(graph, query, semantics), "entailed") | _yes(graph, query, proof)


def of_countermodel(
    graph: Graph, query: Query, semantics: str, model: Facts, full: Mapping[int, tuple[Ids, Ids]]
) -> Certificate:
    """The certificate of a no. ``full`` gives some predicates a block that is too large to list."""
    claim = Claim(graph, query, semantics)
    return _head(claim, "not entailed") | _no(graph, query, claim, _blocks(model, full))


def _head(claim: Claim, verdict: str) -> Certificate:
    versioned = {"format": FORMAT, "version": VERSION}
    return {**versioned, "semantics": claim.semantics, "verdict": verdict, **claim.digests()}


def serialise(certificate: Certificate) -> Iterator[bytes]:
    """JSON with a line for each term, step, case and block."""
    for position, (key, value) in enumerate(certificate.items()):
        text = json.dumps(value) if not isinstance(value, list) or not value else None
        text = text or "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]"
        yield f'{"," if position else "{"}\n "{key}": {text}'.encode()
    yield b"\n}\n"


def _names(graph: Graph, terms: Ids) -> Ids:
    """The reserved terms, and the names among some more."""
    terms = arrays.union([np.arange(len(RESERVED)), arrays.distinct(terms)])
    return terms.compress(graph.terms.kinds(terms) != INVENTED)


def _yes(graph: Graph, query: Query, proof: Proof) -> Certificate:
    steps = _distinct(unfold(step for case in proof.cases for step in case.steps))
    used = {term for step in steps for term in step.fact}
    wanted = {abs(literal) for case in proof.cases for literal in case.when}
    for number, choice in reversed(list(proof.choices.items())):
        if number in wanted or not used.isdisjoint((choice.witness, choice.witness + 1)):
            wanted.add(number)
            used |= {choice.left, choice.right or 0}
    names = _names(graph, arrays.ids(used))
    choices = [proof.choices[number] for number in sorted(wanted)]
    witnesses = (choice.witness + side for choice in choices for side in (0, 1))
    term = {old: new for new, old in enumerate([*names.tolist(), *witnesses])}
    literal = {0: 0} | {
        sign * old: sign * new for new, old in enumerate(sorted(wanted), 1) for sign in (1, -1)
    }
    position = {(step.fact, step.assumed): at for at, step in enumerate(steps)}
    variables = [variables_of(branch) for branch in query.branches]
    cases, impossible, none_applies = [], [], []
    for case in proof.cases:
        when = sorted((literal[each] for each in case.when), key=abs)
        none_applies.append([-each for each in when])
        if case.contradicts:
            fact = [term[each] for each in case.steps[0].fact]
            impossible.append({"when": when, "choice": literal[case.contradicts], "fact": fact})
        else:
            match = [term[case.match[variable]] for variable in variables[case.branch]]
            cases.append({"when": when, "branch": case.branch, "match": match})
    return {
        "terms": graph.terms.texts(names),
        "choices": [
            [term[each.left], each.inclusion, each.right and term[each.right]] for each in choices
        ],
        "steps": [
            {
                "fact": [term[each] for each in step.fact],
                "rule": step.rule,
                "from": [position[each.fact, each.assumed] for each in step.premises],
                "choice": literal[step.choice],
            }
            for step in steps
        ],
        "cases": cases,
        "impossible": impossible,
        "cover": refute(none_applies),
    }


def _distinct(steps: Iterable[ProofStep]) -> list[ProofStep]:
    """The first step for each fact and set of assumptions."""
    first: dict[object, ProofStep] = {}
    for step in steps:
        first.setdefault((step.fact, step.assumed), step)
    return list(first.values())


def _no(graph: Graph, query: Query, claim: Claim, model: Iterable[_Block]) -> Certificate:
    blocks = list(model)
    sides = [side for subjects, _, objects in blocks for side in (subjects, objects)]
    others = arrays.ids([*query.constants(), *(predicate for _, predicate, _ in blocks)])
    everything = arrays.distinct(np.concatenate([others, *sides]))
    names = _names(graph, everything)
    ordered = np.concatenate([names, arrays.difference(everything, names)])
    number = np.zeros(len(graph.terms), np.int64)
    number[ordered] = np.arange(len(ordered))
    listed = [(number[s].tolist(), int(number[p]), number[o].tolist()) for s, p, o in blocks]
    texts = graph.terms.texts(names)
    numbers = {text: at for at, text in enumerate(texts)}
    sets = [(frozenset(s), p, frozenset(o)) for s, p, o in listed]
    proofs = []
    for branch in range(len(query.branches)):
        check_deadline()
        proofs.append(refute(MatchFormula(claim.numbered(branch, numbers), sets).clauses))
    return {"terms": texts, "model": listed, "no_match": proofs}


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
