"""A sweep in surroundings that change, or that lack something."""

import hashlib
import os
import signal
import sys
from pathlib import Path

import pytest

from kgentail.cli import tuning
from kgentail.lab.instance import find_instances
from kgentail.lab.sweep import Task, perform, run_on_cluster
from support import need_module

[INSTANCE] = find_instances([Path(__file__).parents[2] / "instances" / "rkg-paper"])


def test_the_solver_that_ran_is_recorded_although_sigchld_is_ignored(tmp_path):
    program = tmp_path / "solver"
    previous = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        for build in "12":
            program.write_text(f"#!/bin/sh\nexit 10 # {build}\n")
            program.chmod(0o755)
            record = perform(Task(INSTANCE, str(program), 60, 4096))
            digest = hashlib.sha256(program.read_bytes()).hexdigest()
            assert (record.outcome, record.versions["solver"]) == ("solved", digest[:16])
    finally:
        signal.signal(signal.SIGCHLD, previous)


@pytest.mark.slow
def test_a_sweep_says_that_it_waits_for_workers(tmp_path):
    need_module("distributed")
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    told = []
    with LocalCluster(
        n_workers=0, processes=False, local_directory=str(tmp_path), **local
    ) as cluster:

        def tell(message):
            told.append(message)
            cluster.scale(1)

        task = Task(INSTANCE, "refinement", 60, 4096)
        [record] = run_on_cluster([task], cluster.scheduler_address, None, tell)
    assert [message.partition(":")[0] for message in told] == ["waiting for workers"]
    assert record.outcome == "solved"


@pytest.mark.parametrize("published", [True, False])
def test_avx_512_is_left_on_for_a_numpy_that_may_require_it(tmp_path, monkeypatch, published):
    for name in ["numpy/__init__.py", *["numpy.libs/libscipy_openblas64_.so"] * published]:
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(tuning, "_is_zen_4", lambda: True)
    monkeypatch.setattr(tuning.gc, "set_threshold", id)
    tuning.tune_process()
    assert ("NPY_DISABLE_CPU_FEATURES" in os.environ) == published
