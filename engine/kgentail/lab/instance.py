"""Instances: folders of plain RDF and SPARQL, each with a ``manifest.json``."""

import hashlib
import json
import math
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from kgentail.errors import Error
from kgentail.io.output import PathLike, writing
from kgentail.io.source.text import read_text
from kgentail.logics import SEMANTICS

VERSION = 1
MANIFEST, GRAPH, QUERY = "manifest.json", "graph.ttl", "query.rq"
ANSWERS = ("entailed", "not entailed")


@dataclass(frozen=True)
class Manifest:
    """What an instance asks, where it came from, and its answer if that is known."""

    semantics: str
    description: str = ""
    answer: str | None = None
    family: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    graphs: list[str] = field(default_factory=lambda: [GRAPH])


@dataclass(frozen=True)
class Instance:
    """``files`` are the graphs, then the query.

    ``name`` is the folder's own, which is the same from any working directory, and ``digest``
    tells the instance from another, or an earlier one, of that name.
    """

    name: str
    digest: str
    manifest: Manifest
    files: list[Path]


def find_instances(roots: Iterable[PathLike]) -> list[Instance]:
    """The instances in or under the folders, each once."""

    def refuse(failure: OSError) -> None:
        raise Error(f"{failure.filename}: cannot list: {failure.strerror}")

    found: dict[tuple[str, str], Instance] = {}
    for root in roots:
        here, visited = [], set()
        for folder, inner, names in os.walk(root, onerror=refuse, followlinks=True):
            # A link may lead back up.
            inner[:] = sorted(inner) if (real := os.path.realpath(folder)) not in visited else []
            visited.add(real)
            if MANIFEST in names:
                here.append(read_instance(Path(folder)))
            elif QUERY in names:
                raise Error(f"{folder}: there is a {QUERY}, but no {MANIFEST}")
        if not here:
            raise Error(f"{root}: no instance here; an instance is a folder with a {MANIFEST}")
        found |= {(instance.name, instance.digest): instance for instance in here}
    return list(found.values())


def read_instance(folder: Path) -> Instance:
    """The instance in a folder, checked."""
    path = folder / MANIFEST
    try:
        manifest = _manifest(json.loads(read_text(path), object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as failure:
        raise Error(f"{path}:{failure.lineno}:{failure.colno}: bad JSON: {failure.msg}") from None
    except (ValueError, RecursionError) as failure:
        raise Error(f"{path}: {failure}") from None
    files = [folder / name for name in (*manifest.graphs, QUERY)]
    digest = hashlib.sha256()
    for file in (path, *files):
        if not os.path.isfile(file):
            raise Error(f"{file}: the instance lacks this file")
        with file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    name = os.path.basename(os.path.abspath(folder))
    return Instance(name, digest.hexdigest()[:16], manifest, files)


def write_instance(
    folder: Path, manifest: Manifest, texts: Mapping[str, Iterable[str]], inputs: list[PathLike]
) -> None:
    """Write the files from their pieces. None is in place until all are written."""
    content = json.dumps({"version": VERSION, **asdict(manifest)}, indent=2) + "\n"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as failure:
        raise Error(f"{folder}: cannot create: {failure.strerror}") from None
    try:
        with ExitStack() as drafts:  # closes in reverse, so the manifest appears last
            for name, pieces in {MANIFEST: [content], **texts}.items():
                stream = drafts.enter_context(writing(folder / name, inputs))
                stream.writelines(map(str.encode, pieces))
                stream.flush()
    except BaseException:
        with suppress(OSError):
            folder.rmdir()
        raise


def is_parameters(value: object) -> bool:
    """Whether a JSON value gives names to plain values."""
    return isinstance(value, dict) and all(
        math.isfinite(item) if isinstance(item, float) else not isinstance(item, dict | list)
        for item in value.values()
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"'{key}' is given twice")
        found[key] = value
    return found


def _manifest(content: object) -> Manifest:
    if not isinstance(content, dict):
        raise ValueError("a manifest is a JSON object")
    if (version := content.pop("version", None)) != VERSION:
        raise ValueError(f"'version' is {json.dumps(version)}, and only {VERSION} can be read")
    keys = [key.name for key in fields(Manifest)]
    for key in content.keys() - keys:
        raise ValueError(f"unknown key '{key}'; the keys are version, {', '.join(keys)}")
    manifest = Manifest(content.pop("semantics", None), **content)
    graphs: object = manifest.graphs
    demands = {
        "semantics": (manifest.semantics in [*SEMANTICS], f"one of {', '.join(SEMANTICS)}"),
        "description": (isinstance(manifest.description, str), "text"),
        "answer": (manifest.answer in (*ANSWERS, None), '"entailed", "not entailed" or null'),
        "family": (isinstance(manifest.family, str | None), "text or null"),
        "parameters": (is_parameters(manifest.parameters), "an object of numbers and text"),
        "graphs": (
            isinstance(graphs, list) and bool(graphs) and all(map(_is_file_name, graphs)),
            "a list of names of files in this folder",
        ),
    }
    for key, (met, demand) in demands.items():
        if not met:
            raise ValueError(f"'{key}' must be {demand}")
    return manifest


def _is_file_name(name: object) -> bool:
    return isinstance(name, str) and name == os.path.basename(name)
