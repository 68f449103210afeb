"""Instances × solvers, on this machine's processes or on the workers of a Dask cluster."""

import logging
import os
import platform
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import metadata
from itertools import islice
from multiprocessing.pool import ThreadPool
from queue import Empty, SimpleQueue
from typing import Any

from kgentail.errors import Error, missing_extra
from kgentail.lab import runner
from kgentail.lab.contestants import contestant_named
from kgentail.lab.instance import Instance
from kgentail.lab.results import Record

Records = Generator[Record, None, None]

_SOFTWARE = ("kgentail", "numpy", "pyoxigraph", "python-sat", "pyqbf", "rdflib")
_CONNECT_SECONDS = 10
_POLL_SECONDS = 1


@dataclass(frozen=True)
class Task:
    """A run that is still to be made. ``contents`` is as in ``runner.Job``."""

    instance: Instance
    solver: str
    seconds: float
    megabytes: float
    contents: Sequence[bytes] = ()

    @property
    def key(self) -> tuple[tuple[str, str], str]:
        """The ``problem`` and the ``solver`` of its record."""
        return (self.instance.name, self.instance.digest), self.solver


def perform(task: Task) -> Record:
    """Make the run on this machine."""
    # A worker outlives builds and upgrades, so what it runs is looked up for each run.
    manifest, solver = task.instance.manifest, contestant_named(task.solver)
    files = list(map(os.path.abspath, task.instance.files))
    job = runner.Job(solver, manifest.semantics, files, task.seconds, task.megabytes, task.contents)
    return Record(
        task.instance.name,
        task.instance.digest,
        task.solver,
        time_limit=task.seconds,
        memory_limit=task.megabytes,
        expected=manifest.answer,
        semantics=manifest.semantics,
        family=manifest.family,
        parameters=manifest.parameters,
        host=platform.node(),
        versions=_versions() | ({"solver": solver.digest} if solver.command else {}),
        **runner.run(job),
    )


def run_locally(tasks: Sequence[Task], jobs: int) -> Records:
    """The records, as the runs end. Each thread only waits for its process."""
    for name in dict.fromkeys(task.solver for task in tasks):
        contestant_named(name)
    with ThreadPool(max(1, min(jobs, len(tasks)))) as pool:
        yield from pool.imap_unordered(perform, tasks)


def run_on_cluster(
    tasks: Sequence[Task], address: str, jobs: int | None, tell: Callable[[str], None]
) -> Records:
    """The records, as the runs end. Dask gives the runs of a lost worker to another.

    ``tell`` gets a message whenever the sweep begins to wait for want of workers.
    """
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # we say what failed
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as failure:
        raise Error(f"no Dask scheduler at {address}: {failure}") from None
    waiting, running = iter(tasks), set()
    ended: SimpleQueue[Any] = SimpleQueue()

    def submit(work: Callable[[Any], object], argument: object, retries: int = 0) -> None:
        running.add(future := client.submit(work, argument, pure=False, retries=retries))
        future.add_done_callback(ended.put)

    def next_result() -> Any:
        told = False
        while True:
            with suppress(Empty):
                running.remove(future := ended.get(timeout=_POLL_SECONDS))
                return future.result()
            deserted = not client.nthreads()
            if deserted and not told:
                tell(f"waiting for workers: {address} has none; start one with 'dask worker'")
            told = deserted

    try:
        for name in dict.fromkeys(task.solver for task in tasks):
            submit(contestant_named, name)
            next_result()
        while True:
            # Instances travel with their runs, so only a few for each thread are under way.
            room = jobs or 2 * max(1, sum(client.nthreads().values()))
            for task in islice(waiting, max(0, room - len(running))):
                packed = replace(task, contents=[file.read_bytes() for file in task.instance.files])
                # A machine that shuts down may end a supervisor before it ends the worker.
                submit(perform, packed, retries=2)
            if not running:
                return
            yield next_result()
    except (distributed.KilledWorker, distributed.CancelledError, OSError) as failure:
        raise Error(f"the cluster failed; run this again to resume: {failure}") from None
    finally:
        client.close()


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _SOFTWARE:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
