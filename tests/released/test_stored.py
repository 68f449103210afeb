"""What a release wrote still opens, and whole. The files in stored/ are never written again."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

from kgentail import Error, Verdict
from support import command

STORED = Path(__file__).with_name("stored")


@pytest.fixture(params=["2073dae", "0ebd676"])
def release(request):
    return STORED / request.param


@pytest.mark.parametrize("verdict", ["yes", "no"])
def test_certificates(release, verdict):
    certificate = release / f"certificate-{verdict}.json"
    semantics = json.loads(certificate.read_text())["semantics"]
    files = STORED / "graph.ttl", STORED / "query.rq"
    done = command("verify", *files, "-s", semantics, "--certificate", certificate)
    assert (done.returncode, done.stdout.split()[0]) == (0, "verified")


def test_instances_run_and_results_are_resumed(release, tmp_path):
    results = shutil.copy(release / "results.jsonl", tmp_path)
    done = command("bench", release / "instances", "-o", results, "--solver", "refinement")
    assert done.returncode == 0, done.stderr
    before = (release / "results.jsonl").read_text()
    after = Path(results).read_text()
    assert after.startswith(before)
    old, new = (list(map(json.loads, text.splitlines())) for text in (before, after[len(before) :]))
    assert [run["solver"] for run in new] == ["refinement"] * 2
    assert {run["digest"]: run["verdict"] for run in new} == {
        run["digest"]: run["verdict"] for run in old
    }


def test_pickled_results(release):
    yes, unknown = pickle.loads((release / "results.pickle").read_bytes())
    assert (yes.verdict, yes.semantics, yes.method) == (
        Verdict.ENTAILED,
        "rkg",
        "2-qbf (refinement)",
    )
    assert yes.stats["counts"]["choices"] > 0 and yes.seconds > 0
    assert (unknown.verdict, unknown.reason) == (Verdict.UNKNOWN, "timed out in phase 'read'")
    assert pickle.loads(pickle.dumps(yes)) == yes
    with pytest.raises(Error, match="keeps no evidence"):
        yes.explain()
