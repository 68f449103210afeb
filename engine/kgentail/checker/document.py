"""The shape of a certificate. What passes here can be wrong, but cannot be misread."""

import json
import re
from collections.abc import Callable
from typing import Any

from kgentail.errors import Error

FORMAT, VERSION = "kgentail-certificate", 1
SEMANTICS = ("simple", "rkg")

Certificate = dict[str, Any]

_DRUP = re.compile("(d )?(-?[1-9][0-9]{0,17} )*0")
_TEXT, _LITERAL, _LINE = "a string", "an integer", "a line of DRUP"
_INDEX, _INDEX_OR_NULL = "an integer from 0 up", "null or an integer from 0 up"
_VALUES: dict[str, Callable[[Any], object]] = {
    _TEXT: lambda value: type(value) is str,
    _LITERAL: lambda value: type(value) is int,
    _LINE: lambda value: type(value) is str and _DRUP.fullmatch(value),
    _INDEX: lambda value: type(value) is int and value >= 0,
    _INDEX_OR_NULL: lambda value: value is None or (type(value) is int and value >= 0),
}
_FACT = (_INDEX, _INDEX, _INDEX)

# A list stands for any number of its one item, and a tuple for just its items.
_HEAD = {"semantics": _TEXT, "graph": _TEXT, "query": _TEXT, "terms": [_TEXT]}
_BODIES = {
    "entailed": {
        "choices": [(_INDEX, _INDEX, _INDEX_OR_NULL)],
        "steps": [{"fact": _FACT, "rule": _TEXT, "from": [_INDEX], "choice": _LITERAL}],
        "cases": [{"when": [_LITERAL], "branch": _INDEX, "match": [_INDEX]}],
        "impossible": [{"when": [_LITERAL], "choice": _LITERAL, "fact": _FACT}],
        "cover": [_LINE],
    },
    "not entailed": {"model": [([_INDEX], _INDEX, [_INDEX])], "no_match": [[_LINE]]},
}


def require_certificates(semantics: str) -> None:
    """Refuse a semantics that has none."""
    if semantics not in SEMANTICS:
        raise Error(f"certificates exist for {' and '.join(SEMANTICS)}, not for {semantics}")


def parse(text: str, name: str) -> Certificate:
    """The certificate in a file's text. Raises ``Error`` if it holds none."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as failure:
        raise Error(f"{name}: not a certificate: bad JSON: {failure}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Error(f'{name}: not a certificate: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is not int or version != VERSION:
        raise Error(f"{name}: the certificate has version {version!r:.20}; {VERSION} is supported")
    for key, allowed in (("verdict", tuple(_BODIES)), ("semantics", SEMANTICS)):
        if document.get(key) not in allowed:
            raise Error(f"{name}: corrupt certificate: .{key} must be {' or '.join(allowed)}")
    if fault := _fault(document, _HEAD | _BODIES[document["verdict"]]):
        raise Error(f"{name}: corrupt certificate: {fault}")
    parsed: Certificate = document
    return parsed


def _without_repeats(pairs: list[tuple[str, object]]) -> Certificate:
    """Another program might read the first of two verdicts, where we checked the second."""
    if len(unique := dict(pairs)) < len(pairs):
        raise ValueError("an object repeats a key")
    return unique


def _fault(value: Any, shape: Any) -> str | None:
    """Where and how a value departs from a shape."""
    if isinstance(shape, str):
        return None if _VALUES[shape](value) else f" must be {shape}"
    if isinstance(shape, dict):
        if not isinstance(value, dict):
            return " must be an object"
        for key, part in shape.items():
            if fault := _fault(value[key], part) if key in value else " is missing":
                return f".{key}{fault}"
        return None
    if not isinstance(value, list):
        return " must be a list"
    if isinstance(shape, tuple) and len(value) != len(shape):
        return f" must have {len(shape)} items"
    for position, item in enumerate(value):
        if fault := _fault(item, shape[position % len(shape)]):
            return f"[{position}]{fault}"
    return None
