"""A family and ranges of parameters become folders of instances."""

import os
from collections.abc import Iterable, Mapping
from itertools import product
from math import prod
from pathlib import Path
from random import Random
from types import SimpleNamespace

from kgentail.api.guard import guarded
from kgentail.errors import Error
from kgentail.io.output import PathLike
from kgentail.lab.families import FAMILIES
from kgentail.lab.instance import ANSWERS, MANIFEST, QUERY, Manifest, write_instance
from kgentail.lab.parameters import MOST_INSTANCES, Parameter, ParameterValue

SEED = Parameter("seed", 0, "the seed of the random choices", shapes_source=True)


def generate(
    family: str, directory: PathLike, *, answer: str | None = None, **parameters: object
) -> list[Path]:
    """Write an instance for each combination of parameter values, and return their folders.

    A parameter is a value, an iterable of values, or text such as ``"3..5:0.5"``. The same values
    and ``seed`` give the same files. ``answer`` records what is known of a source ``file``.
    """
    with guarded(None, None):
        if family not in FAMILIES:
            raise Error(f"unknown family '{family}'; choose from {', '.join(FAMILIES)}")
        if answer not in (*ANSWERS, None):
            raise Error(f"the answer must be 'entailed' or 'not entailed', not {answer!r}")
        if not isinstance(directory, str | os.PathLike):
            raise Error(f"the directory must be a path, not {directory!r}")
        ranges = _ranges(family, parameters)
        if prod(map(len, ranges.values())) > MOST_INSTANCES:
            raise Error(f"these ranges give over {MOST_INSTANCES:,} instances")
        sweep: dict[Path, dict[str, ParameterValue]] = {}
        for values in product(*ranges.values()):
            chosen = dict(zip(ranges, values, strict=True))
            folder = Path(directory, _name(family, chosen, {*parameters, "seed"}))
            if sweep.setdefault(folder, chosen) is not chosen:
                raise Error(f"{chosen['file']}: another source file has the same name")
            for demand, test in FAMILIES[family].demands.items():
                if not test(_settings(family, chosen)):
                    raise Error(f"{folder.name}: {demand}")
        inputs: list[PathLike] = [str(file) for file in ranges.get("file", ())]
        for folder, chosen in sweep.items():
            _write(family, chosen, answer, folder, inputs)
        return list(sweep)


def _ranges(family: str, given: Mapping[str, object]) -> dict[str, list[ParameterValue]]:
    """The values of each parameter that applies."""
    known = {parameter.name: parameter for parameter in (*FAMILIES[family].parameters, SEED)}
    for name in given:
        if name not in known:
            raise Error(f"{family} has no parameter '{name}'; it has {', '.join(known)}")
        if "file" in given and known[name].shapes_source:
            raise Error(f"'{name}' is for a random source, and cannot go with a file")
    return {
        name: parameter.values(given.get(name, parameter.default))
        for name, parameter in known.items()
        if not (parameter.shapes_source if "file" in given else name == "file")
    }


def _settings(family: str, chosen: dict[str, ParameterValue]) -> SimpleNamespace:
    defaults = {parameter.name: parameter.default for parameter in FAMILIES[family].parameters}
    return SimpleNamespace(**defaults | chosen)


def _recorded(chosen: Mapping[str, ParameterValue]) -> dict[str, ParameterValue]:
    """The values without this machine's folders."""
    return {name: os.path.basename(str(v)) if name == "file" else v for name, v in chosen.items()}


def _name(family: str, chosen: Mapping[str, ParameterValue], shown: set[str]) -> str:
    parts = (f"{name}={value}" for name, value in _recorded(chosen).items() if name in shown)
    return ",".join([family, *parts])


def _write(
    name: str,
    chosen: dict[str, ParameterValue],
    answer: str | None,
    folder: Path,
    inputs: list[PathLike],
) -> None:
    family = FAMILIES[name]
    draft = family.build(_settings(name, chosen), Random(chosen.get("seed", 0)))
    built = None if draft.entailed is None else ANSWERS[not draft.entailed]
    if answer and built and answer != built:
        raise Error(f"{folder.name} is {built} by construction, and cannot be '{answer}'")
    manifest = Manifest(
        draft.semantics,
        f"Entailed iff {family.description}.",
        built or answer,
        name,
        _recorded(chosen),
        [file for file in draft.texts if file != QUERY],
    )
    texts: Mapping[str, Iterable[str]] = draft.texts
    if "file" in chosen and (folder / MANIFEST).exists():
        # The folder's name holds every parameter, but of a source file only the name.
        texts = {file: list(pieces) for file, pieces in texts.items()}
        if any(_differs(folder / file, pieces) for file, pieces in texts.items()):
            raise Error(
                f"{folder} holds another instance than {chosen['file']} gives; "
                "remove it, rename the file, or write to another folder"
            )
    write_instance(folder, manifest, texts, inputs)


def _differs(path: Path, pieces: Iterable[str]) -> bool:
    return path.is_file() and path.read_bytes() != "".join(pieces).encode()
