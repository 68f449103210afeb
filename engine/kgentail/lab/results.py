"""Results as JSON Lines: appended durably, read back, compared and scored."""

import json
import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, asdict, dataclass, field, fields
from typing import Any, TypeVar

from kgentail.errors import Error
from kgentail.io.output import PathLike
from kgentail.lab.instance import ANSWERS, is_parameters

VERSION = 1
OUTCOMES = ("solved", "timeout", "memout", "unknown", "refused", "crash")
_OPENING = '{"version": '

Key = TypeVar("Key")


@dataclass(frozen=True)
class Record:
    """One run of one solver on one instance. docs/lab.md describes the fields."""

    instance: str
    digest: str
    solver: str
    outcome: str
    seconds: float
    time_limit: float
    memory_limit: float
    verdict: str | None = None
    expected: str | None = None
    method: str | None = None
    reason: str | None = None
    cpu_seconds: float | None = None
    peak_megabytes: float | None = None
    phases: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    semantics: str | None = None
    family: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    host: str | None = None
    versions: dict[str, str] = field(default_factory=dict)

    @property
    def problem(self) -> tuple[str, str]:
        """What the runs on one instance have in common."""
        return self.instance, self.digest


def parse_records(text: str, path: PathLike) -> list[Record]:
    """The records of a file, but for a last line that a killed sweep left unfinished."""
    lines = text.split("\n")
    records = []
    for place, line in enumerate(lines, 1):
        try:
            records += [_record(json.loads(line))] if line.strip() else []
        except json.JSONDecodeError as failure:
            if place < len(lines) or not _OPENING.startswith(line[: len(_OPENING)]):
                raise Error(f"{path}:{place}: this is no result: {failure.msg}") from None
        except (ValueError, RecursionError) as failure:
            raise Error(f"{path}:{place}: {failure}") from None
    return records


def _record(content: object) -> Record:
    if not isinstance(content, dict) or content.get("version") != VERSION:
        raise ValueError(f"this is no result of version {VERSION}")
    known = {key.name: content[key.name] for key in fields(Record) if key.name in content}
    for key in fields(Record):
        if key.name not in known and key.default is key.default_factory is MISSING:
            raise ValueError(f"the result lacks '{key.name}'")
    record = Record(**known)
    names = record.instance, record.digest, record.solver, record.family or ""
    amounts = record.seconds, record.time_limit, record.memory_limit
    if not (
        all(isinstance(name, str) for name in names)
        and all(isinstance(x, int | float) and 0 <= x <= sys.float_info.max for x in amounts)
        and record.outcome in OUTCOMES
        and record.verdict in (ANSWERS if record.outcome == "solved" else [None])
        and is_parameters(record.parameters)
    ):
        raise ValueError("a field of the result has an impossible value")
    return record


@contextmanager
def journal(path: PathLike) -> Iterator[tuple[list[Record], Callable[[Record], None]]]:
    """The records so far, and what appends one. Only one sweep at a time holds a file."""
    import fcntl

    created = not os.path.lexists(path)
    if os.path.exists(path) and not os.path.isfile(path):
        raise Error(f"{path}: results need a regular file, from which to resume")
    with open(path, "a+b") as stream:

        def append(record: Record) -> None:
            stream.write(json.dumps({"version": VERSION, **asdict(record)}).encode() + b"\n")
            stream.flush()
            os.fsync(stream.fileno())

        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Error(f"{path}: another sweep is writing to this file") from None
        stream.seek(0)
        content = stream.read()
        records = parse_records(content.decode("utf-8-sig", "replace"), path)
        whole = content.rfind(b"\n") + 1
        if parse_records(content[whole:].decode("utf-8-sig", "replace"), path):
            stream.write(b"\n")
        else:
            stream.truncate(whole)
        try:
            yield records, append
        finally:
            if created and not stream.seek(0, os.SEEK_END):
                os.unlink(path)


def grouped(records: Iterable[Record], key: Callable[[Record], Key]) -> dict[Key, list[Record]]:
    """The records under each key, in order of first appearance."""
    groups = defaultdict(list)
    for record in records:
        groups[key(record)].append(record)
    return dict(groups)


def contradiction(runs: Sequence[Record]) -> str | None:
    """Who says what, if the runs on one instance disagree with each other or with its manifest."""
    claims = [("the manifest", runs[0].expected), *((run.solver, run.verdict) for run in runs)]
    made = [(who, verdict) for who, verdict in claims if verdict]
    if len({verdict for _, verdict in made}) < 2:
        return None
    return f"{runs[0].instance}: " + ", ".join(f"{who} says {verdict}" for who, verdict in made)


def par2(runs: Sequence[Record]) -> float:
    """The mean time, where a run without a verdict costs twice its limit."""
    return sum(run.seconds if run.verdict else 2 * run.time_limit for run in runs) / len(runs)
