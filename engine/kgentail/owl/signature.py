"""The names in statements and assertions, by the part that they play."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from itertools import chain
from operator import attrgetter
from typing import Any, Literal

from kgentail.owl.axioms import (
    Different,
    DisjointClasses,
    Member,
    Opaque,
    RuleAtom,
    Statement,
    SubClass,
    Universal,
    Unrelated,
)
from kgentail.owl.expression_parser import class_named
from kgentail.owl.expressions import Datatype, Expression, Named, OneOf, Role, occurrences
from kgentail.owl.vocabulary import Vocabulary

Use = Literal["class", "role", "object"]


class PartsByKind:
    """Some statements and all inside them. For speed, each step takes all parts of one kind."""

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
                if kind not in (Role, Named):
                    for name in kind.__match_args__:
                        level += map(attrgetter(name), groups[kind])

    def __iter__(self) -> Iterator[object]:
        return chain.from_iterable(self._found.values())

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
    return iter(PartsByKind(statements))


def class_occurrences(statement: Statement) -> Iterator[tuple[Expression, bool]]:
    """The expressions in a statement about classes, and whether each stands as a superclass."""
    match statement:
        case SubClass(sub, sup):
            yield from occurrences(sub, positive=False)
            yield from occurrences(sup)
        case DisjointClasses(classes):
            for each in classes:
                yield from occurrences(each, positive=False)
        case Member(_, of):
            yield from occurrences(of)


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
            case Universal():
                return replace(part, statements=rename(part.statements))
            case Datatype() | Opaque():
                return part
        inner = (field.name for field in fields(part) if field.name != "count")
        return replace(part, **{name: rename(getattr(part, name)) for name in inner})

    result: Statement = rename(statement)
    return result
