"""The names in statements and assertions, by the part that they play."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any, Literal

from kgentail.logics.owl.syntax.axioms import (
    Different,
    Member,
    Opaque,
    RuleAtom,
    Statement,
    Unrelated,
)
from kgentail.logics.owl.syntax.expression_parser import class_named
from kgentail.logics.owl.syntax.expressions import Datatype, Named, OneOf, Role
from kgentail.logics.owl.syntax.vocabulary import Vocabulary

Use = Literal["class", "role", "object"]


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
    found: dict[Use, set[int]] = {"class": set(), "role": set(), "object": set()}
    for part in parts(statements):
        match part:
            case Named(name):
                found["class"].add(name)
            case Role(name):
                found["role"].add(name)
            case OneOf(objects) | Different(objects):
                found["object"].update(objects)
            case RuleAtom(_, arguments):
                found["object"].update(each for each in arguments if isinstance(each, int))
            case Member(individual):
                found["object"].add(individual)
            case Unrelated(subject, _, value):
                found["object"].update((subject, value))
    return found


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
