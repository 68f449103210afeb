"""The limit ``memory``."""

import resource
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import support
from kgentail import Reasoner, UndecidedError, memory, runtime
from kgentail.cli.alarm import alarm
from kgentail.memory import MEGABYTE

SMALL = "SELECT ?y { :n0 :p ?y }"


def chain(folder, length):
    text = "".join(f":n{i} :p :n{i + 1} .\n" for i in range(length))
    return support.write(folder, "chain.ttl", text)


@pytest.fixture(autouse=True)
def no_residue(monkeypatch):
    monkeypatch.setattr(memory, "_residue", memory._Residue())


@pytest.fixture
def held(monkeypatch):
    """The megabytes that the process is taken to hold, for a test to set. Each check reads it."""
    megabytes = [0]
    monkeypatch.setattr(memory, "resident", lambda: megabytes[0] * MEGABYTE)
    monkeypatch.setattr(memory.thresholds, "MEMORY_BLIND_SECONDS", 0)
    monkeypatch.setattr(memory.gc, "collect", lambda: 0)
    return megabytes


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize("megabytes", [30, 100])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?x :p+ ?y }",
        "SELECT * { ?x (:p|^:p)*/:p ?y }",
        "SELECT * { ?x :p ?y . ?z :p ?w }",
        "SELECT * { ?x :p ?y { SELECT * { ?z :p ?w } } }",
        "SELECT * { ?x :p ?y OPTIONAL { ?z :p ?w } }",
    ],
)
def test_large_arrays_are_refused_before_they_are_made(tmp_path, monkeypatch, query, megabytes):
    monkeypatch.setattr(memory, "resident", lambda: tracemalloc.get_traced_memory()[0])
    reasoner = Reasoner(chain(tmp_path, 2500), limits={"memory": megabytes})
    tracemalloc.start()
    try:
        with ThreadPoolExecutor() as pool, pytest.raises(UndecidedError) as stop:
            pool.submit(reasoner.query, query).result()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert f"the limit memory={megabytes}; raise it with --limit memory=N" in str(stop.value)
    assert peak < 1.25 * megabytes * MEGABYTE
    assert len(reasoner.query(SMALL)) == 1


def test_a_later_question_has_headroom_that_does_not_add_up(tmp_path, held):
    reasoner = Reasoner(chain(tmp_path, 3), limits={"memory": 800})
    held[0] = 810
    assert "memory=800" in reasoner.entails(SMALL).reason
    assert len(reasoner.query(SMALL)) == 1
    held[0] = 1010
    for _ in range(3):
        assert "memory=800" in reasoner.entails(SMALL).reason


def test_a_stopped_run_has_headroom_to_hand_over(held):
    with runtime.running(limits={"memory": 800}), runtime.keeping_partial_results():
        held[0] = 850
        with runtime.attempt() as outcome:
            runtime.check_deadline()
        assert "memory=800" in outcome.failure
        runtime.check_memory(90 * MEGABYTE)
        with pytest.raises(runtime.Expired, match="memory=800"):
            runtime.check_memory(110 * MEGABYTE)


def test_loading_stops_and_python_has_no_default(tmp_path, held):
    held[0] = 10**9
    with pytest.raises(UndecidedError, match=r"out of memory in phase 'read'.*memory=500"):
        Reasoner(chain(tmp_path, 3), limits={"memory": 500})
    assert len(Reasoner(chain(tmp_path, 3)).query(SMALL)) == 1


def test_the_command_interrupts_code_that_never_checks(held, monkeypatch):
    monkeypatch.setattr(memory.thresholds, "MEMORY_BLIND_SECONDS", 0.01)
    with (
        pytest.raises(runtime.Expired, match="memory=100"),
        runtime.running(timeout=60, limits={"memory": 100}) as run,
        alarm(run),
        runtime.phase("blind"),
    ):
        while True:
            held[0] = 200


@pytest.mark.parametrize("measure", [memory.resident, memory._resident_without_proc])
def test_descendants_count(measure):
    hog = "import sys; held = b'x' * (100 << 20); print(flush=True); sys.stdin.read()"
    line = ["sh", "-c", '"$@"; exit', "sh", sys.executable, "-c", hog]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        assert measure() > psutil.Process().memory_info().rss + 100 * MEGABYTE


@pytest.mark.parametrize(
    ("groups", "limits", "expected"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": 100 * MEGABYTE}, 80),
        ("0::/outside", {"memory.max": 200 * MEGABYTE}, 160),
        ("4:cpu,memory:/a\n0::/", {"memory/a/memory.limit_in_bytes": 50 * MEGABYTE}, 40),
        ("4:memory:/", {"memory/memory.limit_in_bytes": 2**63 - 4096}, None),
        ("0::/", {}, None),
    ],
)
def test_the_default_is_a_share_of_the_machine_or_the_cgroup(tmp_path, groups, limits, expected):
    files = {f"sys/fs/cgroup/{name}": size for name, size in limits.items()}
    for name, content in {"proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    machine = int(0.8 * psutil.virtual_memory().total / MEGABYTE)
    assert memory.default_limit(tmp_path) == (expected or machine)


@pytest.mark.slow
def test_a_path_of_twenty_gigabytes_stops_cleanly(tmp_path):
    done = support.command(
        *("query", chain(tmp_path, 50_000), "-q", "SELECT * { ?x :p+ ?y }", "--limit=memory=500"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30)),
    )
    assert done.returncode == 3
    assert "the limit memory=500; raise it" in done.stderr
