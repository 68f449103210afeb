"""A named solver takes the same steps however fast the clock runs."""

import time
from itertools import count
from random import Random

import pytest

from kgentail import runtime
from kgentail.solvers.qbf.dispatch import decide_formula
from kgentail.solvers.sat.solver import Sat
from kgentail_encoders.formula import Formula


def literals(random, variables, size):
    return [random.choice((each, -each)) for each in random.sample(variables, size)]


def under_each_clock(monkeypatch, work):
    """The results of the work with a clock that stands, one that races, and one that stalls."""
    random, results = Random(0), []
    for step in (lambda: 0, lambda: 10, lambda: random.random() ** 20):
        now = [0.0]

        def clock(now=now, step=step):
            now[0] += step()
            return now[0]

        monkeypatch.setattr(time, "monotonic", clock)
        results.append(work())
    return results


@pytest.mark.slow
def test_refinements_do_not_depend_on_the_clock(monkeypatch):
    random = Random(1)
    clauses = [
        literals(random, range(1, 41), 2) + literals(random, range(41, 81), 3) for _ in range(380)
    ]

    def work():
        with runtime.running() as run:
            return decide_formula(Formula(80, clauses, range(1, 41)), "refinement"), run.counts

    first, *others = under_each_clock(monkeypatch, work)
    assert first[1]["refinements"] > 50
    assert others == [first, first]


def test_slices_do_not_depend_on_the_clock(monkeypatch):
    random = Random(0)
    clauses = [literals(random, range(1, 181), 3) for _ in range(800)]

    def work():
        with Sat(clauses) as sat:
            return next(done for done in count() if sat.attempt() is not None), sat.effort

    first, *others = under_each_clock(monkeypatch, work)
    assert first[0] > 2
    assert others == [first, first]
