"""The objects that worlds invent.

A *choice* is an inclusion that a world makes true or false. Where it is false, a fresh object or
pair, its *witness*, is a counterexample. Emptiness is the inclusion in ``VOID``, so that the
witness of ``(a, SUBCLASS, VOID)`` is simply an instance of ``a``.
"""

from collections.abc import Iterator

from kgentail.logics.rdf.rkg.chase import SIDES
from kgentail.store.facts import triples_of
from kgentail.store.terms.dictionary import INVENTED, Terms
from kgentail.store.vocabulary import CLASS, PROPERTY, RANGE, RESERVED, SUBCLASS, SUBPROPERTY, TYPE
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

VOID = -1
"""The class without instances, or the property without pairs. It is not an object."""

Fact = tuple[int, int, int]
Choice = tuple[int, int, int]

INCLUSION_OF = {CLASS: SUBCLASS, PROPERTY: SUBPROPERTY}


class Witnesses:
    """Gives each choice the same witness in every world."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._first: dict[Choice, int] = {}
        self._origins: dict[int, Choice] = {}

    def __contains__(self, term: object) -> bool:
        return term in self._origins

    def among(self, terms: Ids) -> Mask:
        """Which terms are nulls, as every witness is."""
        nulls: Mask = self._terms.kinds(terms) == INVENTED
        return nulls

    def depth(self, term: int) -> int:
        """0 for a name, 1 for a witness of a choice about names, and so on."""
        origin = self._origins.get(term)
        return 0 if origin is None else 1 + max(self.depth(origin[0]), self.depth(origin[2]))

    def lineage(self, choice: Choice) -> Iterator[Choice]:
        """The choices whose witnesses this one is about, eldest first, and then itself."""
        for term in (choice[0], choice[2]):
            if origin := self._origins.get(term):
                yield from self.lineage(origin)
        yield choice

    def fact(self, choice: Choice) -> Fact:
        """What holds of the witness where the choice is false."""
        (first,) = self._allocate([choice])
        left, inclusion, _ = choice
        return (first, TYPE, left) if inclusion == SUBCLASS else (first, left, first + 1)

    def forbidden(self, choice: Choice) -> Fact:
        """What does not hold of the witness where the choice is false."""
        (first,) = self._allocate([choice])
        _, inclusion, right = choice
        if inclusion == SUBPROPERTY:
            return first, right, first + 1
        return first + (inclusion == RANGE), TYPE, right

    def members(self, owners: Ids, inclusion: int) -> Ids:
        """The facts that give each of these classes an instance, or properties a pair."""
        first = arrays.ids(self._allocate([(each, inclusion, VOID) for each in owners.tolist()]))
        if inclusion == SUBCLASS:
            return triples_of(first, TYPE, owners)
        return triples_of(first, owners, first + 1)

    def is_reserved(self, term: int) -> bool:
        """Whether a term is the witness of a reserved class or property."""
        origin = self._origins.get(term)
        return origin is not None and origin[0] < len(RESERVED) and origin[2] == VOID

    def never_empty(self, term: int, inclusion: int) -> bool:
        """Whether a witness may be taken as non-empty, because what it stands for can be.

        A witness of ``Class`` can stand for ``Resource``, one of ``Property`` for ``type``, and
        the witness pair of an inclusion for such a class or property on each side. Leaving
        these choices open would double the worlds and change no verdict.
        """
        origin = self._origins.get(term)
        if origin is None or origin[2] != VOID:
            return False
        if origin[1] == SUBCLASS:
            return INCLUSION_OF.get(origin[0]) == inclusion
        kinds = SIDES.get(origin[0])
        return kinds is not None and INCLUSION_OF[kinds[term - self._first[origin]]] == inclusion

    def _allocate(self, choices: list[Choice]) -> list[int]:
        """The first term of each choice's witness. A pair's second term follows it."""
        new = [choice for choice in choices if choice not in self._first]
        if new:
            owners = [each for each in new for _ in range(1 if each[1] == SUBCLASS else 2)]
            fresh = self._terms.invent(len(owners)).tolist()
            self._origins.update(zip(fresh, owners, strict=True))
            self._first.update(zip(reversed(owners), reversed(fresh), strict=True))
        return [self._first[choice] for choice in choices]
