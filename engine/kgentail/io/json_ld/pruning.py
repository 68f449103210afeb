"""A context that many records repeat, cut down to the terms that each record can use."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from kgentail.io.tokens import STRING
from kgentail.runtime import check_deadline
from kgentail_kernel.caching import cached_property

_STRING = re.compile(STRING)
_STRUCTURE = re.compile(rf'(?P<context>"@context"\s*:\s*)|{STRING}|(?P<open>\{{)|(?P<close>\}})')
_SETTINGS = ("@base", "@direction", "@language", "@propagate", "@protected", "@version", "@vocab")


class Records:
    """The objects of a JSON text."""

    def __init__(self, text: str) -> None:
        self._text = text

    @property
    def depth(self) -> int:
        """How deeply they nest."""
        return self._layout[0]

    def around(self, place: int) -> str:
        """The text of the object whose context begins at a place."""
        return self._text[slice(*self._layout[1].get(place, (0, len(self._text))))]

    @cached_property
    def _layout(self) -> tuple[int, dict[int, list[int]]]:
        depth, extents = 0, {}
        opened: list[list[int]] = []
        for token in _STRUCTURE.finditer(self._text):
            if token.lastgroup == "open":
                check_deadline()
                opened.append([token.start(), len(self._text)])
                depth = max(depth, len(opened))
            elif token.lastgroup == "close" and opened:
                opened.pop()[1] = token.end()
            elif token.lastgroup == "context" and opened:
                extents[token.end()] = opened[-1]
        return depth, extents


class ContextPruner:
    """A term matters if a string is that term or has it as its prefix.

    The string may stand in the record, or in any definition of a term that matters.
    """

    def __init__(self, contexts: Iterable[Any]) -> None:
        """``contexts`` are all those of the document, without references."""
        self._contexts = list(contexts)

    def pruned(self, context: Any, record: str) -> Any:
        """The context with only the terms that matter in a record."""
        pending = [
            json.loads(each) if "\\" in each else each[1:-1] for each in _STRING.findall(record)
        ]
        pending += _SETTINGS
        needed: dict[str, None] = {}
        while pending:
            string = pending.pop()
            for term in (string, string.partition(":")[0]):
                if term not in needed:
                    needed[term] = None
                    pending += self._mentions.get(term, ())
        return _restricted(context, needed)

    @cached_property
    def _mentions(self) -> dict[str, list[str]]:
        """For each term, the strings in its definitions, in any context and in any scope."""
        found: dict[str, dict[str, None]] = {}
        for term, definition in _definitions(self._contexts):
            values = definition.values() if isinstance(definition, dict) else [definition]
            strings = (value for value in values if isinstance(value, str))
            found.setdefault(term, {}).update(dict.fromkeys(strings))
        return {term: list(strings) for term, strings in found.items()}


def _definitions(context: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(context, list):
        for part in context:
            yield from _definitions(part)
    elif isinstance(context, dict):
        for term, definition in context.items():
            yield term, definition
            if isinstance(definition, dict):
                yield from _definitions(definition.get("@context"))


def _restricted(context: Any, terms: dict[str, None]) -> Any:
    if isinstance(context, list):
        return [_restricted(part, terms) for part in context]
    if not isinstance(context, dict):
        return context
    kept = {term: context[term] for term in terms if term in context}
    for term, definition in kept.items():
        if isinstance(definition, dict) and "@context" in definition:
            kept[term] = definition | {"@context": _restricted(definition["@context"], terms)}
    return kept
