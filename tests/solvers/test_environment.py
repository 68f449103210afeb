"""The solvers survive another python-sat, and a parent that ignores its children."""

import signal
import sys
from itertools import combinations

import pytest

from kgentail.solvers.portfolio.entrants import Entrant
from kgentail.solvers.portfolio.subprocesses import Children
from kgentail.solvers.sat import cadical
from kgentail.solvers.sat.solver import Sat

HOLES = 7
PIGEONS = [list(range(1 + HOLES * n, 1 + HOLES * (n + 1))) for n in range(HOLES + 1)]
CLASHES = [[-a, -b] for hole in zip(*PIGEONS, strict=True) for a, b in combinations(hole, 2)]


def observe(path):
    with Sat([[1, 2], [-1, 3]]) as sat:
        seen = [sat.solve([-2]), sat.model(), sat.solve([-2, -3]), sorted(sat.core())]
    with path.open("w+b") as trace, Sat(PIGEONS + CLASHES, trace=trace) as sat:
        seen += sat.solve(), sat.effort
    lines = [line.split() for line in path.read_text().splitlines()]
    if cadical.traces_hints():
        lines = [line[1:] for line in lines]
    return seen, [line[: line.index("0")] for line in lines if line[0] != "d"]


@pytest.mark.parametrize("change", ["removed", "other arguments", "other results"])
def test_the_public_class_takes_over_from_a_changed_extension(tmp_path, monkeypatch, change):
    import pysat.solvers  # noqa: F401 (the public class keeps the real extension)
    import pysolvers

    expected = observe(tmp_path / "first")
    assert expected[0][:5] == [True, [1, -2, 3], False, [-3, -2], False]
    changed = type(pysolvers)("pysolvers")
    if change != "removed":
        vars(changed).update(vars(pysolvers))
        changed.cadical195_solve_lim = (lambda: 1) if "arguments" in change else (lambda *_: 20)
    monkeypatch.setitem(sys.modules, "pysolvers", changed)
    monkeypatch.setattr(cadical, "_extension_works", cadical._extension_works.__wrapped__)
    assert observe(tmp_path / "second") == expected


def test_a_status_is_learnt_although_sigchld_is_ignored():
    previous = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        with Children() as children:
            children.start([Entrant("mine", ["/bin/sh", "-c", "echo v 1 -2; exit 10"], b"")])
            answer = children.wait()
    finally:
        signal.signal(signal.SIGCHLD, previous)
    assert (answer.true, answer.literals) == (True, [1, -2])
