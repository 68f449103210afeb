"""``encode``: other people's solvers give the engine's verdict on the files."""

import re
import subprocess

import pytest

import kgentail
from kgentail.cli import main
from kgentail.lab.families import FAMILIES
from kgentail.lab.instance import find_instances
from support import ROOT, command, need_program, write

OUTCOMES = {10: "(?:true|satisfiable)", 20: "(?:false|unsatisfiable)"}

# Small members of each family, with both answers among them where the family has both.
# depqbf takes over a minute on a union with inequalities, unless its formula is tiny.
TINY = {"universal": 1, "existential": 1, "existential_width": 1, "ratio": "1..4:3", "seed": "1..2"}
SWEEPS = {
    "colouring": {"vertices": 14, "degree": "2..6:2", "seed": "1..2"},
    "clique": {"vertices": 12, "degree": 5, "size": "3..5", "seed": "1..2"},
    "3-sat": {"variables": 8, "ratio": "2..8:3", "seed": "1..2"},
    "bounded-width": {"variables": 6, "vertices": 9, "degree": "2..6:2", "seed": "1..2"},
    "forall-exists": {
        "semantics": "rkg,dl-lite",
        "universal": 3,
        "existential": 4,
        "ratio": "2..14:4",
    },
    "two-inequalities": TINY,
    "two-negations": TINY,
    "fixed-query": {"variables": 4, "ratio": "2..10:4", "seed": "1..2"},
    "ranked": {"classes": 20, "defaults": 10, "seed": "1..8"},
    "university": {"triples": 300},
}


def encode(instance, output):
    files = map(str, instance.files)
    return main(["encode", "-s", instance.manifest.semantics, *files, "-o", str(output)])


def solve(*line):
    """The verdict that the file's comment gives to the solver's answer."""
    status = subprocess.run([need_program(line[0]), *line[1:]], timeout=60).returncode
    return re.search(rf"\b{OUTCOMES[status]} means ((?:not )?entailed)", line[-1].read_text())[1]


def external_verdict(instance, folder):
    """depqbf's verdict, and cadical's too unless the formula needs both quantifiers."""
    quantified, plain = folder / "formula.qdimacs", folder / f"{instance.name}.cnf"
    assert encode(instance, quantified) == 0
    verdict = solve("depqbf", quantified)
    if status := encode(instance, plain):
        assert (status, plain.exists()) == (2, False)
        assert "\na " in quantified.read_text() and instance.manifest.family != "fixed-query"
    else:
        assert solve("cadical", "--strict", "-q", plain) == verdict
    return verdict


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize("family", FAMILIES)
def test_families(tmp_path, family):
    seen = set()
    for instance in find_instances(kgentail.generate(family, tmp_path, **SWEEPS[family])):
        *graphs, query = instance.files
        verdict = kgentail.entails(graphs, query, instance.manifest.semantics).verdict.value
        assert external_verdict(instance, tmp_path) == verdict, instance.name
        seen.add(verdict)
    assert len(seen) == (1 if family == "university" else 2)


@pytest.mark.parametrize("folder", sorted((ROOT / "instances").glob("rkg-*")), ids=lambda f: f.name)
def test_the_file_alone_decides_cases_and_splits(tmp_path, folder):
    (instance,) = find_instances([folder])
    assert external_verdict(instance, tmp_path) == instance.manifest.answer


def test_cases_alone_are_negated_and_cases_with_matches_are_refused(tmp_path):
    folders = kgentail.generate("fixed-query", tmp_path, variables=12)
    folders += kgentail.generate("forall-exists", tmp_path)
    plain, quantified = (
        command("encode", each / "graph.ttl", each / "query.rq", "-o", tmp_path / "formula.cnf")
        for each in folders
    )
    assert (plain.returncode, quantified.returncode) == (0, 2)
    assert "write FILE.qdimacs" in quantified.stderr
    outcomes = (tmp_path / "formula.cnf").read_text().splitlines()[1]
    assert outcomes == "c unsatisfiable means entailed; satisfiable means not entailed"


def test_comments_explain_the_outcome_and_the_variables(tmp_path):
    (instance,) = find_instances(kgentail.generate("colouring", tmp_path, colours=4, degree=8))
    text = command("encode", "-s", "simple", *instance.files, "-o", "-").stdout
    comments = text[: text.index("p cnf")]
    assert "c satisfiable means entailed; unsatisfiable means not entailed\n" in comments
    assert re.search(r"^c \d+: \?v\d+ is :n4$", comments, re.MULTILINE)
    used = set(re.findall(r"[1-9]\d*", text[len(comments) :].partition("\n")[2]))
    assert set(re.findall(r"^c (\d+): ", comments, re.MULTILINE)) == used


@pytest.mark.parametrize(
    ("semantics", "query", "name", "message"),
    [
        ("simple", "ASK { ?s ?p ?o }", "formula.txt", "must end in"),
        ("simple", "SELECT ?s { ?s ?p ?o }", "formula.cnf", "ask with ASK"),
        ("simple", "ASK { ?s ?p ?o FILTER (?s != ?o) }", "formula.cnf", "FILTER"),
        ("hi-horn", "ASK { ?s ?p ?o }", "formula.qdimacs", "no encoding"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, semantics, query, name, message):
    graph = write(tmp_path, "graph.ttl", ":a :p :b .")
    done = command("encode", "-s", semantics, graph, "-q", query, "-o", tmp_path / name)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [graph])
    assert message in done.stderr


def test_no_file_where_witnesses_never_end(tmp_path):
    graph = write(
        tmp_path, "graph.ttl", "rdfs:Resource rdfs:subClassOf rdfs:Class . :A a rdfs:Class ."
    )
    query = "ASK { ?x a ?c . ?c rdfs:subClassOf :A }"
    done = command("encode", graph, "-q", query, "-o", tmp_path / "formula.qdimacs")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [graph])
    assert "no finite formula" in done.stderr
