"""The contract of the command: first lines, statuses, time-outs and signals."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from random import Random

import pytest

import support
from kgentail.errors import Error
from kgentail.io.output import writing
from kgentail_encoders.reductions import graphs, sources
from support import ROOT, command, write

GRAPH, QUERY = (ROOT / "instances" / "rkg-paper" / name for name in ("graph.ttl", "query.ttl"))
posix = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sends signals")


def start(*arguments, **options):
    line = [sys.executable, "-m", "kgentail", *map(str, arguments)]
    return subprocess.Popen(
        line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


@pytest.fixture
def hard(tmp_path):
    """A colouring problem that no solver finishes."""
    graph, query, _ = graphs.colouring(sources.random_graph(300, 22_000, Random(0)), 24)
    (tmp_path / "graph.ttl").write_text(graph)
    (tmp_path / "query.rq").write_text(query)
    return "entails", tmp_path / "graph.ttl", tmp_path / "query.rq", "-s", "simple"


@pytest.mark.parametrize(
    ("semantics", "line", "status"), [("rkg", "entailed", 0), ("simple", "not entailed", 1)]
)
def test_verdicts(semantics, line, status):
    done = command("entails", GRAPH, "-s", semantics, QUERY, "--stats")
    assert (done.stdout.splitlines()[0], done.returncode) == (line, status)
    assert "match" in done.stderr
    report = json.loads(command("entails", GRAPH, QUERY, "-s", semantics, "--json").stdout)
    assert report.keys() >= {"verdict", "semantics", "method", "seconds", "reason"}
    assert report["verdict"] == line


def test_inspect():
    assert "definite: no" in command("inspect", GRAPH).stdout
    assert json.loads(command("inspect", GRAPH, "--json").stdout)["indefinite_classes"] == [":a"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.ttl", QUERY], "absent.ttl"),
        (["broken.ttl", QUERY], "broken.ttl"),
        ([GRAPH], "give a query"),
        ([GRAPH, QUERY, "--input-format", "csv"], "csv"),
        ([GRAPH, QUERY, "--solver", "magic"], "magic"),
        ([GRAPH, QUERY, "-s", "magic"], "magic"),
        ([GRAPH, "-q", "ASK { ?s ?p }"], "line 1"),
        ([GRAPH, "-q", "ASK { SERVICE <urn:elsewhere> { ?s ?p ?o } }"], "SERVICE"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, tmp_path):
    write(tmp_path, "broken.ttl", ":a :b .")
    done = command("entails", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_a_time_out_while_solving(hard):
    done = command(*hard, "--timeout", 3, "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (3, "unknown")


@posix
def test_a_time_out_while_waiting_for_input():
    with start("entails", "-", QUERY, "--timeout", 1, stdin=subprocess.PIPE) as process:
        assert process.wait(60) == 3
        assert process.stdout.readline() == "unknown\n"


@pytest.mark.slow
@posix
def test_ctrl_c_leaves_no_child(hard):
    with start(*hard, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        children = []
        while not children:
            assert process.poll() is None
            time.sleep(0.1)
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
        assert process.stderr.read() == ""
    assert not any(Path("/proc", child).exists() for child in children)


@posix
def test_a_closed_pipe_ends_quietly(tmp_path):
    graph = write(tmp_path, "g.ttl", "".join(f":s{i} :p :o{i} .\n" for i in range(20_000)))
    with start("closure", graph) as process:
        process.stdout.close()
        assert process.stderr.read() == ""


@pytest.mark.slow
@posix
def test_progress_shows_on_a_terminal_only(hard):
    ours, theirs = os.openpty()
    line = [sys.executable, "-m", "kgentail", *map(str, hard), "--timeout", "3"]
    done = subprocess.run(line, stdout=subprocess.PIPE, stderr=theirs)
    assert done.stdout.startswith(b"unknown\n")
    assert b"... " in os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert command(*hard, "--timeout", 2).stderr == ""


def test_help_imports_no_heavy_library():
    script = "import sys, kgentail.cli; print({'numpy', 'rdflib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_file_is_written_whole_or_not_at_all(tmp_path):
    target = tmp_path / "out"
    target.write_text("old")
    with pytest.raises(ZeroDivisionError), writing(target) as stream:
        stream.write(b"new" * (1 // 0))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    (tmp_path / "link").symlink_to(target)
    with pytest.raises(Error, match="input"), writing(tmp_path / "link", [target]):
        pass


def test_verbose_logs_the_steps_on_standard_error():
    paper = support.ROOT / "instances" / "rkg-paper"
    done = support.command("entails", paper / "graph.ttl", paper / "query.rq", "--verbose")
    assert done.stdout == "entailed\nmethod: 2-qbf (refinement)\n"
    assert "phase chase" in done.stderr
    assert "cases: no world is left after 1 round(s)" in done.stderr
