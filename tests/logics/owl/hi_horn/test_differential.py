"""A slice of each comparison in scripts/differential.py."""

import subprocess
import sys

import pytest

import support


def compare(judge, count):
    line = [
        sys.executable,
        support.ROOT / "scripts" / "differential.py",
        judge,
        "--count",
        str(count),
    ]
    done = subprocess.run(line, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return {name: int(n) for name, n in (row.split(": ") for row in done.stdout.splitlines())}


@pytest.mark.slow
def test_against_hermit():
    support.need_module("owlready2")
    support.need_program("javac")
    tally = compare("hermit", 80)
    assert tally["knowledge bases judged in full"] == 80
    assert min(tally["entailed"], tally["not entailed"], tally["inconsistent"]) > 0


@pytest.mark.parametrize("amount", [25, pytest.param(100, marks=pytest.mark.slow)])
def test_against_the_definition(amount):
    tally = compare("naive", amount)
    assert min(tally["entailed"], tally["not entailed"], tally["inconsistent"]) > 0
