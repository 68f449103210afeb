"""The recorded cases, random graphs against the definition, and subjects with many best sets."""

import random
import re
from collections import Counter

import pytest
import rdflib
from rdflib import OWL, RDFS

import support
from kgentail import Reasoner, Verdict
from kgentail.comparison.lean import lean
from oracles import lexicographic as oracle

EX = rdflib.Namespace("http://example.org/")
TERMS = {oracle.CLASSES: [EX[n] for n in "ABCDEFGH"], oracle.PROPERTIES: [EX[n] for n in "pqrstuv"]}
TYPICALLY = "kge:typicallySubClassOf"


@pytest.fixture
def load(tmp_path):
    return lambda text: Reasoner(support.write(tmp_path, "graph.ttl", text), "lexicographic")


@pytest.mark.parametrize("case", support.cases("lexicographic"))
def test_case(case, load):
    expected = Verdict.ENTAILED if case["entailed"] else Verdict.NOT_ENTAILED
    assert load(case["graph"]).entails(case["query"]).verdict is expected


def random_graph(rng):
    """Terms lie in three tiers, which makes for dilemmas. A few edges go anywhere at all."""
    graph = set()
    for (sort, terms), apart in zip(
        TERMS.items(), (OWL.disjointWith, OWL.propertyDisjointWith), strict=True
    ):
        low, middle, high = terms[:2], terms[2:-3], terms[-3:]
        for predicates, lower, upper, count in (
            ([sort[0], *sort], low, low[1:] + middle, 4),
            (sort[1:], middle, high, 4),
            (sort, terms, terms, rng.randint(0, 2)),
        ):
            graph |= {tuple(map(rng.choice, (lower, predicates, upper))) for _ in range(count)}
        for _ in range(rng.randint(sort == oracle.CLASSES, 2)):
            s, o = rng.sample(high if rng.random() < 0.8 else terms, 2)
            graph.add((s, apart, o))
    for side in rng.choices((RDFS.domain, RDFS.range), k=rng.randint(0, 6)):
        graph.add((rng.choice(TERMS[oracle.PROPERTIES]), side, rng.choice(TERMS[oracle.CLASSES])))
    return sorted(graph)


def check_explanation(result, graph, best, s, o, sort):
    """Just the lost defaults are named, and the justification has a path under every best set."""
    text, grounds = result.explain(), result._grounds
    named = re.findall(r"(\w)>? \S+typically\S+ \S*(\w)>? \(rank", text)
    lost = [(t[0][-1], t[2][-1]) for t in graph if any(t not in kept for kept in best)]
    assert sorted(named) == sorted(lost), (graph, s, text)
    if result:
        show = grounds.logic.graph.show
        (reason,) = grounds.explanation.panels[0].supports
        used = {(show(a), show(b)) for ((a, _, b),) in reason.sources}
        for kept in best:
            part = [each for each in kept if (each[0].n3(), each[2].n3()) in used]
            assert o in oracle.above(part, {s}, sort), (graph, s, o, text)


def test_random_graphs_agree_with_the_definition():
    rng, seen = random.Random(19), Counter()
    for _ in range(100):
        graph = random_graph(rng)
        reasoner, used = Reasoner(graph, "lexicographic"), {t for triple in graph for t in triple}
        for sort, terms in TERMS.items():
            rows = {tuple(row) for row in reasoner.query(f"SELECT ?s ?o {{ ?s <{sort[1]}> ?o }}")}
            for s in terms:
                best = oracle.best_sets(graph, s, sort)
                typical = {o for o in terms if all(o in oracle.above(b, {s}, sort) for b in best)}
                assert {o for o in terms if (s, o) in rows} == typical & used, (graph, s)
                seen[sort, min(len(best), 2)] += 1
                if len(best) > 1:
                    o = rng.choice(terms[2:])
                    result = reasoner.entails(f"ASK {{ <{s}> <{sort[1]}> <{o}> }}")
                    assert bool(result) == (o in typical), (graph, s, o)
                    check_explanation(result, graph, best, s, o, sort)
    assert len(seen) == 6 and min(seen.values()) >= 10


def test_lean_keeps_the_closure():
    rng = random.Random(4)
    for _ in range(15):
        reasoner = Reasoner(random_graph(rng), "lexicographic")
        logic = reasoner.entails("ASK { ?s ?p ?o }")._grounds.logic
        leaner = logic.restricted_to(lean(logic).rows)
        assert typical_of_nonempty(leaner) == typical_of_nonempty(logic)


def typical_of_nonempty(logic):
    closure = [tuple(map(logic.graph.show, row)) for row in logic.closure(False).rows.tolist()]
    empty = {s for s, p, o in closure if s == o and "disjointwith" in p.lower()}
    return {(s, o) for s, p, o in closure if "typically" in p and s not in empty}


def dilemmas(count):
    return "".join(
        f":S rdfs:subClassOf :Q{n}, :R{n} . :Q{n} {TYPICALLY} :Dove{n} . :R{n} {TYPICALLY} :Hawk{n}"
        f" . :Dove{n} owl:disjointWith :Hawk{n} ; rdfs:subClassOf :Keen{n} ."
        f" :Hawk{n} rdfs:subClassOf :Keen{n} ."
        for n in range(count)
    )


def test_exponentially_many_best_sets(load):
    reasoner = load(dilemmas(100))
    found = Counter(row[0][19] for row in reasoner.query(f"SELECT ?c {{ :S {TYPICALLY} ?c }}"))
    assert found == {"Q": 100, "R": 100, "K": 100}


def test_a_conclusion_that_each_best_set_reaches_in_its_own_way(load):
    result = load(dilemmas(1)).entails(f"ASK {{ :S {TYPICALLY} :Keen0 }}")
    assert "Every best set keeps one of the paths" in result.explain()
    assert len(result._grounds.explanation.panels[0].supports[0].sources) == 6


def test_a_choice_at_each_of_many_ranks(load):
    text = ":T0 owl:disjointWith :T1 ." + "".join(
        f":C{n + 1} rdfs:subClassOf :C{n} . :C{n} {TYPICALLY} :T{n % 2}, :A{n}, :B{n} ."
        f":A{n} rdfs:subClassOf :E{n} . :B{n} rdfs:subClassOf :E{n} ."
        f":X{n} owl:disjointWith :A{n} . :S rdfs:subClassOf :X{n} ."
        for n in range(80)
    )
    reasoner = load(text + dilemmas(1) + f":S rdfs:subClassOf :C80 . :Q0 {TYPICALLY} :Y .")
    assert reasoner.entails(f"ASK {{ :S {TYPICALLY} :T1, :E0, :B40, :Keen0, :Y }}")
    assert not reasoner.entails(f"ASK {{ :S {TYPICALLY} :A40 }}")


def test_a_hard_choice_heeds_the_deadline(load):
    """The best sets are the largest independent sets of a random graph."""
    rng = random.Random(1)
    text = "".join(f":S rdfs:subClassOf :C{n} . :C{n} {TYPICALLY} :T{n} ." for n in range(400))
    text += "".join(
        ":T{} owl:disjointWith :T{} .".format(*rng.sample(range(400), 2)) for _ in range(4000)
    )
    reasoner = load(text)
    assert reasoner.entails(f"ASK {{ :C0 {TYPICALLY} :T0 }}")
    result = reasoner.entails(f"ASK {{ :S {TYPICALLY} :T0 }}", timeout=0.3)
    assert result.verdict is Verdict.UNKNOWN and "timed out" in result.reason
