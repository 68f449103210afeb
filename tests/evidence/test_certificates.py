"""Every verdict under simple and rkg has a certificate that verifies."""

import json
import subprocess
import sys
from itertools import combinations, islice
from pathlib import Path
from random import Random

import pytest

import support
from evidence.certifying import BY_CASES, PAPER, certificate_of, certified, claim_of, rejection
from kgentail import Error, Reasoner, Verdict, checker, entails
from kgentail_encoders import reductions
from oracles import rkg_problems as problems
from oracles.rkg import matches
from support import PREFIXES, command, write

FOUR_CLIQUE = reductions.colouring(combinations(range(4), 2), 3)


@pytest.mark.slow(but_every=11)
@pytest.mark.parametrize("case", support.cases("rkg") + support.cases("simple"))
def test_recorded_cases(case, tmp_path):
    path = write(tmp_path, "graph.ttl", case["graph"])
    result = entails(path, case["query"], case["semantics"])
    certificate = certificate_of(result, tmp_path)
    assert certificate["verdict"] == ("entailed" if case["entailed"] else "not entailed")
    assert rejection(certificate, claim_of(path, case["query"], case["semantics"])) is None
    # The explanation is tested here too, since deciding these cases is most of the cost.
    opening = ("One match", "Every model") if case["entailed"] else "The "
    assert result.explain().startswith(opening)


def verified(problem, folder):
    certificate, claim = certified(folder, problem.graph, problem.query, problem.semantics)
    assert rejection(certificate, claim) is None
    return certificate


def test_a_graph_of_fifty_nodes_that_cannot_be_coloured(tmp_path):
    edges = reductions.random_graph(50, 125, Random(1))
    certificate = verified(reductions.colouring(edges, 3), tmp_path)
    assert certificate["verdict"] == "not entailed"
    assert certificate["no_match"][0], "propagation alone should not refute this"


@pytest.mark.slow
@pytest.mark.parametrize(("clauses", "verdict"), [(55, "entailed"), (110, "not entailed")])
def test_a_formula_with_ten_universal_variables(clauses, verdict, tmp_path):
    formula = reductions.chen_interian(10, 15, clauses, Random(1))
    assert verified(reductions.forall_exists_rkg(*formula), tmp_path)["verdict"] == verdict


def test_a_strategy_whose_refutation_needs_a_search(tmp_path):
    clauses = reductions.random_cnf(15, 100, Random(1))
    certificate = verified(reductions.unsatisfiability_rkg(clauses), tmp_path)
    assert certificate["verdict"] == "entailed"
    assert len(certificate["refutation"]) > 10


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("clauses", [40, 120])
def test_a_strategy_does_not_list_the_worlds(clauses, tmp_path):
    formula = reductions.chen_interian(40, 40, clauses, Random(1))
    certificate = verified(reductions.forall_exists_rkg(*formula), tmp_path)
    assert certificate["verdict"] == "entailed" and len(certificate["choices"]) > 20
    assert len(certificate["refutation"]) < 100_000


def test_a_deep_hierarchy(tmp_path):
    chain = "".join(f":c{n} rdfs:subClassOf :c{n + 1} .\n" for n in range(1500))
    query = "ASK { :x a :c1500 . :c3 rdfs:subClassOf :c1400 }"
    assert rejection(*certified(tmp_path, f":x a :c0 . {chain}", query)) is None


@pytest.mark.slow
def test_cases_in_a_long_cycle(tmp_path):
    cycle = "".join(f":c{n} rdfs:subClassOf :c{(n + 1) % 3000} .\n" for n in range(3000))
    query = "ASK { { :c900 rdfs:subClassOf rdfs:Class } UNION { ?x a :c950 } }"
    certificate, claim = certified(tmp_path, cycle, query)
    assert certificate["choices"] and rejection(certificate, claim) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "verdict"),
    [
        ("?x a s:Hospital", "not entailed"),
        ("s:Hospital rdfs:subClassOf s:Person", "not entailed"),
        ("{ ?x a s:Organization } UNION { s:Hospital rdfs:subClassOf s:Person }", "entailed"),
    ],
)
def test_a_real_vocabulary(pattern, verdict, tmp_path):
    path = support.data("vocabularies") / "schema.nq"
    query = f"PREFIX s: <http://schema.org/> ASK {{ {pattern} }}"
    certificate = certificate_of(entails(path, query), tmp_path)
    assert certificate["verdict"] == verdict
    assert rejection(certificate, claim_of(path, query)) is None
    assert len(json.dumps(certificate)) < path.stat().st_size, "inclusions must not be listed"


def grown(seed, meta, folder):
    """Verify the verdicts on a union that gains a branch for each countermodel."""
    random = Random(seed)
    path = write(folder, "graph.ttl", problems.turtle(problems.graph(random, meta)))
    reasoner, branches = Reasoner(path), [problems.branch(random, meta)]
    logic = reasoner._logic

    def shown(facts):
        return {tuple(map(logic.graph.show, row)) for row in facts.scan().tolist()}

    for _ in range(8):
        query = f"{PREFIXES} ASK {problems.pattern(branches)}"
        result = reasoner.entails(query, timeout=20)
        if result.verdict is Verdict.UNKNOWN:
            return None
        certificate = certificate_of(result, folder)
        assert rejection(certificate, claim_of(path, query)) is None
        assert result.explain()
        if result:
            return certificate
        model, common = shown(result._grounds.decision.evidence.facts()), shown(logic._chase)
        drawn = (problems.branch_of(random, model, common) for _ in range(20))
        branches += islice((atoms for atoms in drawn if not list(matches(common, atoms))), 1)
    return None


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("meta", [0.0, 0.3])
def test_random_problems(meta, tmp_path):
    proofs = [grown(seed, meta, tmp_path) for seed in range(6)]
    assert any(proof and proof["choices"] for proof in proofs)


@pytest.mark.parametrize(
    ("name", "graph", "query", "semantics"),
    [("yes", PAPER, BY_CASES, "rkg"), ("no", FOUR_CLIQUE.graph, FOUR_CLIQUE.query, "simple")],
    ids=["yes", "no"],
)
def test_certificates_of_version_1_stay_valid(name, graph, query, semantics, tmp_path):
    kept = Path(__file__).with_name(f"version-1-{name}.json")
    claim = claim_of(write(tmp_path, "graph.ttl", graph), query, semantics)
    assert rejection(checker.parse(kept.read_text(), kept.name), claim) is None


def test_the_commands(tmp_path):
    graph, file = write(tmp_path, "graph.ttl", PAPER), tmp_path / "proof.json"
    done = command("entails", graph, "-q", BY_CASES, "--certificate", file, "--explain", "--json")
    assert done.returncode == 0
    assert "If :a is empty:" in json.loads(done.stdout)["explanation"]
    done = command("verify", graph, "-q", BY_CASES, "--certificate", file)
    assert (done.returncode, done.stdout) == (0, "verified\nverdict: entailed\nsemantics: rkg\n")
    done = command("verify", graph, "-q", BY_CASES, "--certificate", file, "-s", "simple")
    assert (done.returncode, done.stdout) == (1, "rejected\nreason: it is for rkg, not simple\n")
    file.write_text(file.read_text()[:200])
    done = command("verify", graph, "-q", BY_CASES, "--certificate", file)
    assert (done.returncode, done.stdout) == (2, "")
    assert "proof.json: not a certificate: bad JSON" in done.stderr


@pytest.mark.parametrize("semantics", ["simple", "rkg"])
@pytest.mark.parametrize("asked", ["[] :p [ :q 'é\\n' ] .", "_:x :p _:x ."])
def test_blank_nodes_in_several_files_and_an_rdf_query(semantics, asked, tmp_path):
    text = "_:x :p [ :q 'é\\n' ] , ( 1 _:x ) . 'literal' _:p [] ."
    graphs = [write(tmp_path, name, text) for name in ("one.ttl", "two.ttl")]
    query = write(tmp_path, "query.ttl", asked)
    certificate = certificate_of(entails(graphs, query, semantics), tmp_path)
    assert rejection(certificate, claim_of(graphs, query, semantics)) is None


@pytest.mark.parametrize("semantics", ["simple", "rkg"])
@pytest.mark.parametrize("query", ["ASK {}", "ASK { ?s ?p ?o }", "ASK { <urn:s> <urn:p> <urn:o> }"])
def test_the_empty_graph(semantics, query, tmp_path):
    assert rejection(*certified(tmp_path, "", query, semantics)) is None


def test_what_has_no_certificate_is_refused(tmp_path):
    graph, file = write(tmp_path, "graph.ttl", PAPER), tmp_path / "proof.json"
    done = command("entails", graph, "-q", BY_CASES, "--certificate", file, "-s", "owl-dl")
    assert (done.returncode, done.stdout) == (2, "")
    assert "rdfs and defeasible, not for owl-dl" in done.stderr
    done = command("entails", graph, "-q", BY_CASES, "--certificate", graph)
    assert (done.returncode, done.stdout) == (2, "")
    assert "will not be overwritten" in done.stderr
    with pytest.raises(Error, match="needs an ASK of triple patterns"):
        entails(graph, "ASK { ?x :R ?y FILTER (?x != ?y) }").write_certificate(file)
    with pytest.raises(Error, match="no certificate: the verdict is unknown"):
        entails(graph, BY_CASES, timeout=0).write_certificate(file)
    with pytest.raises(Error, match="no certificate: timed out"):
        entails(graph, BY_CASES).write_certificate(file, timeout=0)
    assert not file.exists()


def test_the_checker_loads_no_reasoning():
    script = "import sys, kgentail.checker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    parts = ("logics", "matching", "solvers", "evidence")
    barred = ("pysolvers", "pysat", *(f"kgentail.{part}" for part in parts))
    assert "kgentail.checker.refutations" in loaded
    assert [name for name in loaded if name.startswith(barred)] == []
