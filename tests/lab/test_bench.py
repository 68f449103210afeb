"""``bench``: outcomes, contradictions, and sweeps that are killed."""

import json
import shlex
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

import kgentail
from support import command, need_module, need_program

KGENTAIL = [sys.executable, "-m", "kgentail"]


def stand_in(code):
    """A solver that is one line of shell, where $0 is the formula."""
    return shlex.join(["sh", "-c", code])


def read(path):
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return list(map(json.loads, lines))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def noted_pid(path):
    return path.exists() and int(path.read_text() or 0)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def cliques(folder, count):
    """Instances that are entailed, and whose manifests say so."""
    kgentail.generate(
        "clique", folder, vertices=8, degree=2, size=3, planted="yes", seed=range(count)
    )
    return folder


@pytest.fixture
def results(tmp_path):
    return tmp_path / "results.jsonl"


@pytest.fixture
def bench(tmp_path, results):
    """The arguments of a sweep over some instances."""

    def arguments(count, *solvers):
        named = (word for solver in solvers for word in ("--solver", solver))
        return ["bench", str(cliques(tmp_path / "instances", count)), "-o", str(results), *named]

    return arguments


@pytest.fixture
def start():
    """Starts a process that ends with the test."""
    with ExitStack() as stack:

        def started(line, **options):
            process = stack.enter_context(subprocess.Popen(line, **options))
            stack.callback(process.kill)
            return process

        yield started


@pytest.mark.slow
def test_the_engine_beside_other_solvers(tmp_path, results):
    solvers = ["refinement", need_program("cadical"), f"qdimacs:{need_program('depqbf')} {{}}"]
    kgentail.generate("colouring", tmp_path / "all", vertices=5, degree=4, colours=[4, 5])
    named = (f"--solver={solver}" for solver in solvers)
    done = command("bench", tmp_path / "all", "-o", results, "--jobs", 2, *named)
    assert (done.returncode, done.stderr) == (0, "")
    records = read(results)
    assert sorted((r["parameters"]["colours"], r["verdict"]) for r in records) == (
        [(4, "not entailed")] * 3 + [(5, "entailed")] * 3
    )
    for record in records:
        assert record["version"] == 1 and record["peak_megabytes"] > 10
        assert 0 < sum(record["phases"].values()) < record["seconds"] + 0.001
        assert record["solver"] == "refinement" or record["counts"]["clauses"] > 0
        assert "python-sat" in record["versions"]
    mean = sum(r["seconds"] for r in records if r["solver"] == "refinement") / 2
    assert done.stdout.splitlines()[1].split() == ["refinement", *"221100000", f"{mean:.2f}"]


@pytest.mark.slow
def test_a_negated_formula_is_read_the_other_way_round(tmp_path, results):
    kgentail.generate("fixed-query", tmp_path / "all", variables=12, ratio=[2, 9])
    done = command("bench", tmp_path / "all", "-o", results, "--solver", need_program("cadical"))
    assert (done.returncode, done.stderr) == (0, "")
    verdicts = {record["parameters"]["ratio"]: record["verdict"] for record in read(results)}
    assert verdicts == {2: "not entailed", 9: "entailed"}


@pytest.mark.slow
def test_failures_are_outcomes(bench, results, tmp_path):
    hog = shlex.join(
        [sys.executable, "-c", "import time; kept = b'x' * 300_000_000; time.sleep(60)"]
    )
    outcomes = {
        stand_in(f"setsid sleep 60 & echo $! > {tmp_path}/pid; wait"): "timeout",
        stand_in(f"{hog}; exit 10"): "memout",
        stand_in("echo broken >&2; kill -SEGV $$"): "crash",
        stand_in("echo s SATISFIABLE; exit 1"): "crash",
        stand_in("echo s UNKNOWN"): "unknown",
        stand_in("echo SAT solver 2.0; echo gave up"): "unknown",
        stand_in("echo c UNSAT is unlikely; echo s cnf 1 5 5"): "solved",
    }
    done = command(*bench(1, *outcomes), "--timeout", 5, "--memory", 200, "--jobs", 2)
    assert done.returncode == 0
    assert {record["solver"]: record["outcome"] for record in read(results)} == outcomes
    assert "broken" in done.stderr
    assert done.stdout.splitlines()[1].endswith(" 10.00")
    wait_for(lambda: is_gone(noted_pid(tmp_path / "pid")))


@pytest.mark.parametrize(
    ("limit", "outcome"), [("--timeout=1", "timeout"), ("--memory=20", "memout")]
)
@pytest.mark.slow
def test_the_engine_is_held_to_the_limits(tmp_path, results, limit, outcome):
    kgentail.generate("3-sat", tmp_path / "hard", variables=900, ratio=4.5)
    assert command("bench", tmp_path / "hard", "-o", results, limit).returncode == 0
    assert [(r["outcome"], r["verdict"]) for r in read(results)] == [(outcome, None)]


def test_a_broken_instance_is_refused(tmp_path, results):
    (folder,) = kgentail.generate("clique", tmp_path)
    (folder / "graph.ttl").write_text("this is no Turtle")
    command("bench", folder, "-o", results)
    (record,) = read(results)
    assert record["outcome"] == "refused" and "graph.ttl" in record["reason"]


def test_contradicting_the_manifest_fails_now_and_on_resuming(bench):
    for _ in range(2):
        done = command(*bench(1, stand_in("exit 20")))
        assert done.returncode == 1
        assert "CONTRADICTION" in done.stdout and "the manifest says entailed" in done.stdout


@pytest.mark.slow
def test_contradicting_an_earlier_solver_fails(tmp_path, results):
    (folder,) = kgentail.generate("colouring", tmp_path, vertices=5, degree=4)
    assert command("bench", folder, "-o", results).returncode == 0
    done = command("bench", folder, "-o", results, "--solver", stand_in("exit 10"))
    assert done.returncode == 1
    assert "auto says not entailed" in done.stderr


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_a_killed_sweep_resumes(bench, results, tmp_path, start, stop):
    # The third run hangs, so the sweep is certain to be stopped in the middle of one.
    hang = f"echo $$ > {tmp_path}/pid; exec sleep 600"
    code = f"echo >> {tmp_path}/log; [ $(wc -l < {tmp_path}/log) = 3 ] && {{ {hang}; }}; exit 10"
    line = bench(4, stand_in(code))
    sweep = start([*KGENTAIL, *line])
    solver = wait_for(lambda: len(read(results)) == 2 and noted_pid(tmp_path / "pid"))
    assert "another sweep" in command(*line).stderr
    sweep.send_signal(stop)
    sweep.wait()
    wait_for(lambda: is_gone(solver))
    before = results.read_text()
    results.write_text(before + before[:50])  # as if it had been killed while writing

    assert command(*line).returncode == 0
    assert results.read_text().startswith(before)
    assert sorted(record["parameters"]["seed"] for record in read(results)) == [0, 1, 2, 3]
    assert (tmp_path / "log").read_text().count("\n") == 5


@pytest.mark.slow
def test_a_changed_instance_is_run_again_and_other_limits_are_refused(bench, results):
    line = bench(1)
    command(*line)
    with next(results.parent.glob("instances/*/graph.ttl")).open("a") as graph:
        graph.write("# changed\n")
    command(*line)
    assert "same limits" in command(*line, "--timeout", 1).stderr
    assert len({record["digest"] for record in read(results)}) == len(read(results)) == 2


@pytest.mark.parametrize("text", ["my notes", '{"version": 2}\n', '{"version": 1}', "{\n{\n"])
def test_a_file_of_something_else_is_left_alone(bench, results, text):
    results.write_text(text)
    done = command(*bench(1))
    assert (done.returncode, results.read_text()) == (2, text)
    assert "results.jsonl:1:" in done.stderr


def test_an_unknown_solver_stops_the_sweep_before_it_starts(bench, results):
    done = command(*bench(1, "auto", "no-such-solver"))
    assert (done.returncode, results.exists()) == (2, False)
    assert "no-such-solver" in done.stderr


@pytest.mark.slow
def test_a_cluster_survives_the_loss_of_a_worker(bench, results, tmp_path, start):
    need_module("distributed")
    dask = [sys.executable, "-m", "dask"]
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    contact = tmp_path / "scheduler.json"
    start([*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", contact], cwd=tmp_path)
    wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    line = [*dask, "worker", address, *loopback, "--no-nanny", "--nthreads", "1"]
    workers = [start(line, cwd=tmp_path) for _ in range(2)]

    # The first run hangs, and its worker is killed under it.
    code = f"mkdir {tmp_path}/first && {{ echo $$ > {tmp_path}/pid; exec sleep 600; }}; exit 10"
    sweep = start([*KGENTAIL, *bench(3, stand_in(code), "auto"), "--scheduler", address])
    solver = wait_for(lambda: noted_pid(tmp_path / "pid"))
    above = {parent.pid for parent in psutil.Process(solver).parents()}
    (victim,) = (worker for worker in workers if worker.pid in above)
    victim.kill()

    assert sweep.wait(120) == 0
    records = read(results)
    assert len({(r["instance"], r["solver"]) for r in records}) == len(records) == 6
    assert {record["verdict"] for record in records} == {"entailed"}
    wait_for(lambda: is_gone(solver))


def test_a_worker_needs_no_shared_files(tmp_path):
    from kgentail.lab.instance import find_instances
    from kgentail.lab.sweep import Task, perform

    (instance,) = find_instances([cliques(tmp_path, 1)])
    contents = [file.read_bytes() for file in instance.files]
    for file in instance.files:
        file.unlink()
    assert perform(Task(instance, "auto", 60, 1000, contents)).verdict == "entailed"
