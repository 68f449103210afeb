"""The names in statements and assertions, by the part that they play."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from itertools import chain
from operator import attrgetter
from typing import Any, Literal

from kgentail.owl.axioms import (
    Different,
    Member,
    Opaque,
    RuleAtom,
    Statement,
    Unrelated,
)
from kgentail.owl.expression_parser import class_named
from kgentail.owl.expressions import Datatype, Named, OneOf, Role
from kgentail.owl.vocabulary import Vocabulary

Use = Literal["class", "role", "object"]


class PartsByKind:
    """Some statements and all inside them. For many this is far quicker than ``parts``."""

    def __init__(self, statements: Iterable[Statement]) -> None:
        self._found: defaultdict[type, list[Any]] = defaultdict(list)
        level: list[Any] = list(statements)
        while level:
            groups = defaultdict(list)
            for part in level:
                groups[type(part)].append(part)
            level = list(chain.from_iterable(groups.pop(tuple, ())))
            for kind in (kind for kind in groups if not issubclass(kind, int | str)):
                self._found[kind] += groups[kind]
                for name in () if kind in (Role, Named) else kind.__match_args__:
                    level += map(attrgetter(name), groups[kind])

    def of(self, *kinds: type) -> list[Any]:
        """The parts of exactly these types."""
        return [part for kind in kinds for part in self._found.get(kind, ())]

    def names(self) -> dict[Use, set[int]]:
        """The classes, the roles, and the individuals and literals that are mentioned."""
        objects = {each.individual for each in self.of(Member)}
        objects.update(*(each.members for each in self.of(OneOf)))
        objects.update(*(each.individuals for each in self.of(Different)))
        objects.update(*((each.subject, each.object) for each in self.of(Unrelated)))
        arguments = (term for each in self.of(RuleAtom) for term in each.arguments)
        objects.update(term for term in arguments if isinstance(term, int))
        return {
            "class": {each.name for each in self.of(Named)},
            "role": {each.name for each in self.of(Role)},
            "object": objects,
        }


def parts(statements: Iterable[Statement]) -> Iterator[object]:
    """The statements, and every expression and role inside them."""
    pending: list[Any] = list(statements)
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            pending.extend(part)
        elif not isinstance(part, int | str):
            yield part
            if not isinstance(part, Role):
                pending.extend(getattr(part, name) for name in part.__match_args__)


def names(statements: Iterable[Statement]) -> dict[Use, set[int]]:
    """The classes, the roles, and the individuals and literals that statements mention."""
    return PartsByKind(statements).names()


def is_ground(statements: Iterable[Statement]) -> bool:
    """Whether no variable stands in the statements."""
    return all(term >= 0 for terms in names(statements).values() for term in terms)


def renamed(
    statement: Statement,
    values: Mapping[int, int],
    vocabulary: Vocabulary,
    only_objects: bool = False,
) -> Statement:
    """The statement with each key of ``values`` replaced, everywhere or only as an individual."""

    def rename(part: Any) -> Any:
        match part:
            case Named() | Role() if only_objects:
                return part
            case int():
                return values.get(part, part)
            case Named(name):
                return class_named(rename(name), vocabulary)
            case Role(name, inverted):
                return Role(rename(name), inverted)
            case tuple():
                return tuple(map(rename, part))
            case Datatype() | Opaque():
                return part
        inner = (field.name for field in fields(part) if field.name != "count")
        return replace(part, **{name: rename(getattr(part, name)) for name in inner})

    result: Statement = rename(statement)
    return result
