"""Child processes answer, fail in words, and never outlive the call."""

import itertools
import os
import signal
import subprocess
import sys
import time
from random import Random

import pytest

import support
from kgentail import Error, runtime, solvers
from kgentail.solvers.portfolio import race
from kgentail.solvers.portfolio.external import PROGRAMS
from kgentail.solvers.sat import cube_and_conquer
from kgentail_encoders import Formula
from kgentail_encoders.reductions import chen_interian, random_cnf
from kgentail_kernel import thresholds
from oracles.networks import is_true, satisfies

pytestmark = pytest.mark.skipif(os.name != "posix", reason="children are for POSIX systems")

SLEEPER = "import os, sys, time; open(sys.argv[1], 'w').write(f'{os.getpid()} '); time.sleep(100)"
PARENT = """
import sys
from kgentail.solvers.portfolio import race
race.run(race.Entrant("sleeper", [sys.executable, "-c", *sys.argv[1:]], b""))
"""


def script(text, *arguments):
    return race.Entrant("mock", [sys.executable, "-c", text, *map(str, arguments)], b"3 -4")


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    return False


def is_gone(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


@pytest.fixture
def started(monkeypatch):
    """The processes that the test has started."""
    processes, start = [], subprocess.Popen

    def record(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", record)
    return processes


def all_reaped(processes):
    return all(process.returncode is not None for process in processes)


def pigeons(holes):
    rows = [[holes * pigeon + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    pairs = itertools.combinations(rows, 2)
    return rows + [[-a, -b] for one, other in pairs for a, b in zip(one, other, strict=True)]


def test_the_status_and_the_literals_are_read():
    echo = script("print('c 7 0'); print('V', input(), 0); exit(20)")
    assert race.run(echo) == ("mock", False, [3, -4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("print('out of luck'); exit(3)", "mock failed with status 3: out of luck"),
        ("exit(0)", "mock failed with status 0: it printed nothing"),
        ("import os; os.kill(os.getpid(), 9)", "mock was killed"),
    ],
)
def test_a_failure_is_no_verdict(text, message):
    with pytest.raises(Error, match=message):
        race.run(script(text))


@pytest.mark.parametrize(("code", "winner"), [("exit(10)", "mock"), ("exit(1)", "search")])
def test_a_rival_wins_only_by_answering(started, code, winner):
    def search(pause):
        pause()
        time.sleep(thresholds.PORTFOLIO_HEAD_START_SECONDS)
        pause()
        eventually(lambda: pause() or all_reaped(started))
        pause()
        return race.Answer("search", True, [])

    assert race.race(search, lambda: [script(code)]).solver == winner


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_child_dies_with_its_parent(tmp_path, sent):
    note = tmp_path / "pid"
    with subprocess.Popen(
        [sys.executable, "-c", PARENT, SLEEPER, note], stderr=subprocess.DEVNULL
    ) as parent:
        assert eventually(lambda: note.exists() and note.read_text().endswith(" "))
        parent.send_signal(sent)
    assert eventually(lambda: is_gone(int(note.read_text())))


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("solver", ["auto", "refinement", *PROGRAMS])
def test_the_deadline_ends_every_solver(started, solver):
    if solver in PROGRAMS:
        support.need_module("pyqbf")
    universals, clauses = chen_interian(60, 900, 5500, Random(1))
    with runtime.running(0.4), pytest.raises(runtime.Expired):
        solvers.decide_formula(Formula(960, clauses, universals), solver)
    assert all_reaped(started)


@pytest.mark.parametrize("cores", [1, 2])
def test_hard_formulas_go_to_children(monkeypatch, started, cores):
    monkeypatch.setattr(thresholds, "SUBPROCESS_SPARE_EFFORT", 0)
    monkeypatch.setattr(thresholds, "SUBPROCESS_EFFORT_PER_CLAUSE", 0)
    monkeypatch.setattr(race, "cores", lambda: cores)
    verdicts = set()
    for seed in range(6):
        clauses = random_cnf(150, 640, Random(seed))
        model = cube_and_conquer.solve_clauses(clauses)
        assert (model is not None) == is_true(Formula(150, clauses))
        assert model is None or satisfies({each for each in model if each > 0}, clauses)
        verdicts.add(model is None)
    assert len(verdicts) == 2 and started and all_reaped(started)


def test_the_search_goes_on_here_if_children_fail(monkeypatch, started):
    monkeypatch.setattr(thresholds, "SUBPROCESS_SPARE_EFFORT", 0)
    monkeypatch.setattr(thresholds, "SUBPROCESS_EFFORT_PER_CLAUSE", 0)
    monkeypatch.setattr(cube_and_conquer, "_CADICAL", [sys.executable, "-c", "exit(1)"])
    assert cube_and_conquer.solve_clauses(pigeons(7)) is None
    assert started


def test_the_deadline_ends_a_hard_formula(started):
    with runtime.running(1), pytest.raises(runtime.Expired):
        cube_and_conquer.solve_clauses(pigeons(14))
    assert all_reaped(started)


def test_ctrl_c_is_a_keyboard_interrupt():
    program = f"from kgentail.solvers.sat.solver import Sat; sat = Sat({pigeons(14)})\n"
    program += "print(flush=True); sat.solve()"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], text=True, **pipes) as process:
        process.stdout.readline()
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]


def test_importing_the_solvers_loads_none():
    program = (
        "import sys, kgentail.solvers; exit('pysolvers' in sys.modules or 'pyqbf' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_large_formula_is_never_solved_where_it_cannot_be_stopped(monkeypatch):
    monkeypatch.setattr(thresholds, "SUBPROCESS_CLAUSES", 0)
    monkeypatch.setattr(cube_and_conquer, "Sat", None)
    assert cube_and_conquer.solve_clauses(pigeons(5)) is None
    assert {1, -2} <= set(cube_and_conquer.solve_clauses([[1, 2], [-2]]))
