"""The shape of a certificate. What passes here can be wrong, but cannot be misread."""

import json
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from kgentail.errors import Error

FORMAT, VERSION = "kgentail-certificate", 2

Certificate = dict[str, Any]

_PROOF_LINE = re.compile("(d )?(-?[1-9][0-9]{0,17} )*+0( [1-9][0-9]{0,17})*+")
_TEXT, _LITERAL, _LINE, _FLAG = "a string", "an integer", "a line of a refutation", "true or false"
_INDEX, _INDEX_OR_NULL = "an integer from 0 up", "null or an integer from 0 up"
_VALUES: dict[str, Callable[[Any], object]] = {
    _TEXT: lambda value: type(value) is str,
    _LITERAL: lambda value: type(value) is int,
    _LINE: lambda value: type(value) is str and _PROOF_LINE.fullmatch(value),
    _FLAG: lambda value: type(value) is bool,
    _INDEX: lambda value: type(value) is int and value >= 0,
    _INDEX_OR_NULL: lambda value: value is None or (type(value) is int and value >= 0),
}
_FACT = (_INDEX, _INDEX, _INDEX)

# A list stands for any number of its one item, and a tuple for just its items.
_CHOICES = [(_INDEX, _INDEX, _INDEX_OR_NULL)]
_STEPS = [{"fact": _FACT, "rule": _TEXT, "from": [_INDEX], "choice": _LITERAL}]
_RANKS = {"class_ranks": [(_INDEX, _INDEX_OR_NULL)], "property_ranks": [(_INDEX, _INDEX_OR_NULL)]}
_EVIDENCE: dict[str, dict[str, Any]] = {
    "strategy": {
        "choices": _CHOICES,
        "steps": _STEPS,
        "clashes": [(_LITERAL, _INDEX)],
        "gates": [[_LITERAL]],
        "strategy": [{"branch": _INDEX, "lists": [([(_LITERAL, _INDEX)], _INDEX)]}],
        "refutation": [_LINE],
    },
    "cases": {
        "choices": _CHOICES,
        "steps": _STEPS,
        "cases": [{"when": [_LITERAL], "branch": _INDEX, "match": [_INDEX]}],
        "impossible": [{"when": [_LITERAL], "choice": _LITERAL, "fact": _FACT}],
        "cover": [_LINE],
    },
    "clash": {"steps": _STEPS, "clash": [_INDEX]},
    "model": {"model": [([_INDEX], _INDEX, [_INDEX])], "no_match": [[_LINE]]},
    "ranked match": _RANKS | {"branch": _INDEX, "match": [_INDEX]},
    "ranking": _RANKS | {"no_match": [[_LINE]]},
}

VERDICTS = {
    "entailment": ("entailed", "not entailed"),
    "consistency": ("inconsistent", "consistent"),
}
"""For each claim, the verdict that every model has a match, and the verdict that some has none."""


class _Semantics(NamedTuple):
    """The kinds of evidence for the first of two verdicts and for the second, and the options."""

    yes: tuple[str, ...]
    no: tuple[str, ...]
    options: dict[str, Any]


_SEMANTICS = {
    "simple": _Semantics(("strategy", "cases"), ("model",), {}),
    "rkg": _Semantics(("strategy", "cases"), ("model",), {}),
    "rdf": _Semantics(("strategy", "clash"), ("model",), {"datatypes": [_TEXT]}),
    "rdfs": _Semantics(("strategy", "clash"), ("model",), {"datatypes": [_TEXT]}),
    "defeasible": _Semantics(("ranked match",), ("ranking",), {"ignore_unsupported": _FLAG}),
}


def require_certificates(semantics: str) -> None:
    """Refuse a semantics that has none."""
    if semantics not in tuple(_SEMANTICS):
        *others, last = _SEMANTICS
        raise Error(
            f"no certificate: the checker has rules for {', '.join(others)} and {last}, "
            f"not for {semantics}"
        )


def parse(text: str, name: str) -> Certificate:
    """The certificate in a file's text. Raises ``Error`` if it holds none."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as failure:
        raise Error(f"{name}: not a certificate: bad JSON: {failure}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Error(f'{name}: not a certificate: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is not int or not 1 <= version <= VERSION:
        found = f"the certificate has version {version!r:.20}"
        raise Error(f"{name}: {found}; 1 to {VERSION} are supported")
    if version == 1:
        evidence = "cases" if document.get("verdict") == "entailed" else "model"
        document |= {"claim": "entailment", "options": {}, "evidence": evidence}
    if fault := _fault_in_document(document):
        raise Error(f"{name}: corrupt certificate: {fault}")
    parsed: Certificate = document
    return parsed


def _fault_in_document(document: Certificate) -> str | None:
    """An unknown option is a fault, since to ignore it would change what is claimed."""

    def not_among(key: str, allowed: Iterable[str]) -> str | None:
        listed = tuple(allowed)
        return None if document.get(key) in listed else f".{key} must be {' or '.join(listed)}"

    if fault := not_among("claim", VERDICTS) or not_among("semantics", _SEMANTICS):
        return fault
    verdicts, semantics = VERDICTS[document["claim"]], _SEMANTICS[document["semantics"]]
    kinds = semantics.yes if document.get("verdict") == verdicts[0] else semantics.no
    if fault := not_among("verdict", verdicts) or not_among("evidence", kinds):
        return fault
    head = {"options": semantics.options, "graph": _TEXT, "terms": [_TEXT]}
    if document["claim"] == "entailment":
        head["query"] = _TEXT
    if fault := _fault(document, head | _EVIDENCE[document["evidence"]]):
        return fault
    unknown = document["options"].keys() - semantics.options.keys()
    return f".options has the unknown key {min(unknown)!r:.40}" if unknown else None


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
