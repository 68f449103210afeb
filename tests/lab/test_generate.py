"""``generate``: sweeps, reproducibility, known answers, and source files."""

import gzip
import json
from collections import Counter

import pyoxigraph
import pytest

import kgentail
from kgentail.lab.families import FAMILIES
from kgentail.lab.instance import find_instances
from kgentail.lab.source_files import read_graph
from support import command, data

TRIANGLE = "c a triangle\np edge 3 3\ne 1 2\ne 2 3\ne 3 1\n"


def verdicts(folders):
    """The engine's verdict and the manifest's answer, for each folder."""
    return [
        (
            kgentail.entails(
                each.files[:-1], each.files[-1], each.manifest.semantics
            ).verdict.value,
            each.manifest.answer,
        )
        for each in find_instances(folders)
    ]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_command_and_python_write_the_same_for_a_seed(tmp_path, family):
    done = command("generate", family, "--seed", "7", "-o", tmp_path / "command")
    same, other = kgentail.generate(family, tmp_path / "python", seed=[7, 8])
    assert done.stdout == f"{tmp_path / 'command' / same.name}\n"
    first = contents(tmp_path / "command" / same.name)
    assert first == contents(same)
    assert {**first, "manifest.json": None} != {**contents(other), "manifest.json": None}


def test_ranges(tmp_path):
    folders = kgentail.generate("3-sat", tmp_path, variables="3,5..6", ratio="0.1..0.3:0.1")
    made = [json.loads((folder / "manifest.json").read_text())["parameters"] for folder in folders]
    assert made == [
        {"variables": variables, "ratio": ratio, "seed": 0}
        for variables in (3, 5, 6)
        for ratio in (0.1, 0.2, 0.3)
    ]


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("sudoku", {}, "unknown family"),
        ("clique", {"colours": 3}, "no parameter 'colours'"),
        ("colouring", {"colours": 0}, "at least 1"),
        ("colouring", {"colours": 2.5}, "whole number"),
        ("colouring", {"colours": []}, "at least one value"),
        ("colouring", {"degree": float("nan")}, "not a number"),
        ("colouring", {"degree": None}, "must be a number"),
        ("colouring", {"degree": "5..3"}, "upward"),
        ("colouring", {"degree": "3..5:0"}, "upward"),
        ("colouring", {"seed": "1..1e15"}, "over 1,000,000"),
        ("colouring", {"vertices": 5, "degree": [1, 9]}, "below vertices"),
        ("colouring", {"file": "x.col", "seed": 1}, "cannot go with a file"),
        ("colouring", {"file": ["a/x.col", "b/x.col"]}, "the same name"),
        ("colouring", {"file": "missing.col"}, r"missing\.col"),
        ("forall-exists", {"semantics": "rdfs"}, "rkg or dl-lite"),
        ("forall-exists", {"existential": 2}, "wider"),
        ("ranked", {"classes": 3}, "too few"),
        ("university", {"answer": "not entailed"}, "by construction"),
    ],
)
def test_bad_parameters_write_nothing(tmp_path, family, parameters, message):
    with pytest.raises(kgentail.Error, match=message):
        kgentail.generate(family, tmp_path, **parameters)
    assert not list(tmp_path.iterdir())


def test_planted_cliques(tmp_path):
    folders = kgentail.generate("clique", tmp_path, degree=2, planted=["no", "yes"], seed=range(3))
    assert verdicts(folders) == [("not entailed", None)] * 3 + [("entailed", "entailed")] * 3


def test_ranked_hierarchies_have_the_answer_of_their_construction(tmp_path):
    folders = kgentail.generate("ranked", tmp_path, classes=[6, 80], ranks=[1, 6], seed=range(12))
    found = Counter(verdicts(folders))
    assert found.keys() == {("entailed", "entailed"), ("not entailed", "not entailed")}


@pytest.mark.parametrize("triples", [10, 12_345])
def test_a_university_has_its_size(tmp_path, triples):
    (folder,) = kgentail.generate("university", tmp_path, triples=triples)
    assert len(set(pyoxigraph.parse(path=folder / "data.nt"))) == triples
    assert verdicts([folder]) == [("entailed", "entailed")]


def test_the_lubm_queries_apply_to_a_university(tmp_path):
    (folder,) = kgentail.generate("university", tmp_path, triples=15_000)
    reasoner = kgentail.Reasoner([data("lubm") / "univ-bench.ttl", folder / "data.nt"], "hi-horn")
    rows = {n: len(reasoner.query(data("lubm") / "queries" / f"q{n}.rq")) for n in range(1, 15)}
    # These two need a degree from one university in a thousand.
    assert {number for number, count in rows.items() if not count} <= {2, 13}


@pytest.mark.parametrize(
    "content",
    [
        TRIANGLE.encode(),
        TRIANGLE.replace("\n", "\r\n").encode("utf-16"),
        TRIANGLE.replace("\n", "\r").replace(" ", "\t").encode(),
        gzip.compress(TRIANGLE.encode(), mtime=0),
        (TRIANGLE + "e 2 1\ne 3 2\ne 1 3").encode(),
    ],
    ids=["plain", "utf-16", "tabs", "gzip", "both ways"],
)
def test_colouring_a_file(tmp_path, content):
    (tmp_path / "triangle.col").write_bytes(content)
    folders = kgentail.generate(
        "colouring", tmp_path, file=tmp_path / "triangle.col", colours="2,3"
    )
    assert verdicts(folders) == [("not entailed", None), ("entailed", None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("e 1 2\n", "col:1: expected the header"),
        (TRIANGLE[:-6], "promises 3 edges, but there are 2"),
        (TRIANGLE[:-2], "col:5: expected 'e VERTEX VERTEX'"),
        (TRIANGLE.replace("e 2 3", "e 0 3"), "col:4: the vertices are numbered from 1 to 3"),
        (TRIANGLE + TRIANGLE, "col:7"),
    ],
)
def test_bad_graph_file(tmp_path, text, message):
    (tmp_path / "x.col").write_text(text)
    with pytest.raises(kgentail.Error, match=message):
        read_graph(tmp_path / "x.col")


def test_half_the_edges_may_be_a_convention_or_a_loss(tmp_path):
    (tmp_path / "x.col").write_text("p edge 4 4\ne 1 2\ne 2 3\n")
    with pytest.warns(kgentail.InputWarning, match="promises 4 edges, but there are 2"):
        assert read_graph(tmp_path / "x.col") == [(1, 2), (2, 3)]


def test_the_published_graphs_are_read():
    for row in (data("colouring") / "expected.tsv").read_text().splitlines()[1:]:
        name, _, edges, _ = row.split("\t")
        assert len(set(map(frozenset, read_graph(data("colouring") / name)))) == int(edges)


def test_formula_files(tmp_path):
    true, false = tmp_path / "true.qdimacs", tmp_path / "false.qdimacs"
    true.write_text("p cnf 2 2\na 1 0\ne 2 0\n1 2 0\n-1 -2 0\n")
    false.write_text("p cnf 2 2\na 1 0\ne 2 0\n1 2 0\n1 -2 0\n")
    for file, answer in ((true, "entailed"), (false, "not entailed")):
        given = {"file": file, "answer": answer, "semantics": "rkg,dl-lite"}
        assert (
            verdicts(kgentail.generate("forall-exists", tmp_path, **given)) == [(answer,) * 2] * 2
        )
    with pytest.raises(kgentail.Error, match="need forall-exists"):
        kgentail.generate("3-sat", tmp_path, file=true)
    true.write_text("p cnf 2 1\ne 1 0\na 2 0\n1 2 0\n")
    with pytest.raises(kgentail.Error, match=r"true\.qdimacs:3: the prefix"):
        kgentail.generate("forall-exists", tmp_path, file=true)


def test_another_source_file_of_the_same_name_replaces_no_instance(tmp_path):
    source = tmp_path / "f.cnf"
    source.write_text("p cnf 2 2\n1 2 0\n-1 0\n")
    [folder] = kgentail.generate("3-sat", tmp_path / "out", file=source)
    before = contents(folder)
    assert kgentail.generate("3-sat", tmp_path / "out", file=source) == [folder]
    source.write_text("p cnf 1 2\n1 0\n-1 0\n")
    with pytest.raises(kgentail.Error, match="holds another instance"):
        kgentail.generate("3-sat", tmp_path / "out", file=source)
    assert contents(folder) == before
