"""A logic that the package has never heard of gets every command from one module."""

import subprocess
import sys
from pathlib import Path

import pytest

import support
from kgentail.solvers import decide_formula
from kgentail_encoders import dimacs

ROW = ":a a :Head ; :next :b . :b a :Coin ; :next :c . :c a :Tail . :d a :Coin ; :next :c ."
TURN = "?x a :Head ; :next ?y . ?y a :Tail"


@pytest.fixture
def coins(tmp_path):
    def run(command, *arguments):
        graph = support.write(tmp_path, "row.ttl", ROW)
        script = Path(__file__).with_name("coins.py")
        line = [sys.executable, "-P", script, command, graph, "-s", "coins", *arguments]
        done = subprocess.run(line, capture_output=True, text=True, timeout=120)
        assert done.returncode in (0, 1), done.stderr
        return done.stdout

    return run


def test_entails_and_explain(coins):
    lines = coins("entails", "-q", f"ASK {{ {TURN} }}", "--explain").splitlines()
    assert lines[:2] == ["entailed", "method: 2-qbf (refinement)"]
    assert {line.strip() for line in lines if line.startswith(" ")} == {
        ":a a :Head",
        ":a :next :b",
        ":b a :Coin",
        ":b :next :c",
        ":c a :Tail",
    }
    refusal = coins("entails", "-q", "ASK { :a :next :b . :b a :Head }", "--explain")
    assert refusal.startswith("not entailed")
    assert refusal.endswith("The graph does not entail:\n    :b a :Head\n")


def test_query(coins):
    def column(pattern):
        rows = coins("query", "-q", f"SELECT ?x {{ {pattern} }}", "--format", "csv").split()[1:]
        return sorted(row[-1] for row in rows)

    assert column(TURN) == []
    assert column("{ ?x a :Head } UNION { ?x a :Tail }") == ["a", "b", "c", "d"]


@pytest.mark.parametrize(("pattern", "entailed"), [(TURN, True), (":d a :Head", False)])
def test_encode(coins, tmp_path, pattern, entailed):
    coins("encode", "-q", f"ASK {{ {pattern} }}", "-o", tmp_path / "formula.qdimacs")
    text = (tmp_path / "formula.qdimacs").read_text()
    assert "true means entailed" in text
    assert decide_formula(dimacs.parse(text)) == entailed
