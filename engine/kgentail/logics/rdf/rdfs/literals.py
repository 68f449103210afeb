"""What literals denote, given the datatypes that are recognised.

The datatypes draw a Venn diagram over all values. A set of datatypes is a bit mask here, and a
*region* is the mask of the datatypes that some value is in.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import filterfalse

from kgentail import datatypes
from kgentail.datatypes import Value
from kgentail.errors import Error
from kgentail.runtime import check_deadline
from kgentail.store.terms import spelling
from kgentail.store.terms.dictionary import LITERAL, Terms
from kgentail.store.terms.spelling import LANGUAGE_STRING, STRING
from kgentail.store.vocabulary import RDFS
from kgentail_kernel.arrays import Ids


@dataclass
class SortedLiterals:
    """One literal stands for each value. ``synonyms`` maps the others to it."""

    by_region: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    by_value: dict[Value, int] = field(default_factory=dict)
    synonyms: dict[int, int] = field(default_factory=dict)
    ill_typed: list[int] = field(default_factory=list)

    def without(self, gone: set[int]) -> "SortedLiterals":
        """The others. There must be no synonyms, of which one might have to take over."""
        left = SortedLiterals(ill_typed=list(filterfalse(gone.__contains__, self.ill_typed)))
        left.by_value = {value: term for value, term in self.by_value.items() if term not in gone}
        for region, terms in self.by_region.items():
            left.by_region[region] = list(filterfalse(gone.__contains__, terms))
        return left

    def extend(self, more: "SortedLiterals") -> None:
        """Add literals that were read after these."""
        self.by_value |= more.by_value
        self.synonyms |= more.synonyms
        self.ill_typed += more.ill_typed
        for region, terms in more.by_region.items():
            self.by_region[region] += terms


class Recognised:
    """The recognised datatypes. ``numbers[i]`` is the term of the one with bit ``i``."""

    def __init__(self, terms: Terms, names: Iterable[str]) -> None:
        self._terms = terms
        chosen = {STRING, LANGUAGE_STRING}.union(*map(_meant, names))
        self._bits = {iri: 1 << position for position, iri in enumerate(sorted(chosen))}
        self.numbers = terms.intern_all(map(spelling.iri, self._bits))
        self.sizes = {self._mask(each): size for each, size in datatypes.regions(chosen).items()}
        """How many values each region has."""
        self._overlapping = cache(
            lambda iri: [other for other in chosen if not datatypes.disjoint(iri, other)]
        )

    def members(self, mask: int) -> list[int]:
        """The terms of a set of datatypes."""
        return [number for bit, number in enumerate(self.numbers.tolist()) if mask >> bit & 1]

    def least_regions(self, mask: int) -> list[int]:
        """The regions with all these datatypes and the fewest others, the largest first."""
        return self._least([region for region in self.sizes if region & mask == mask])

    def narrower_regions(self, region: int) -> list[int]:
        """Likewise, with at least one other datatype."""
        return self._least([other for other in self.sizes if other & region == region != other])

    def _least(self, regions: list[int]) -> list[int]:
        least = [one for one in regions if not any(one & two == two != one for two in regions)]
        return sorted(least, key=self.sizes.__getitem__, reverse=True)

    def _mask(self, iris: Iterable[str]) -> int:
        return sum(self._bits[iri] for iri in iris)

    def read(self, nodes: Ids, earlier: Mapping[Value, int]) -> SortedLiterals:
        """Sort the literals among some terms. ``earlier`` holds values that have a literal."""
        found = SortedLiterals()
        literals = nodes[self._terms.kinds(nodes) == LITERAL]
        # Nearly all literals are strings that are the only name of their value. They need no
        # reading, unless an escape may stand for a character that no string can hold.
        plain = self._terms.ending_in(literals, '"')
        tagged = ~plain & ~self._terms.typed(literals)
        unread = self._terms.holding(literals, "\\u") | ~(plain | tagged)
        for datatype, strings in ((STRING, plain), (LANGUAGE_STRING, tagged)):
            if self._overlapping(datatype) == [datatype]:
                found.by_region[self._bits[datatype]] += literals[strings & ~unread].tolist()
            else:
                unread |= strings
        literals = literals[unread]
        for number, text in zip(literals.tolist(), self._terms.texts(literals), strict=True):
            if text[-1] != ">" or text[text.rindex("<") + 1 : -1] in self._bits:
                check_deadline()
                self._add(number, text, found, earlier)
        return found

    def _add(
        self, number: int, text: str, found: SortedLiterals, earlier: Mapping[Value, int]
    ) -> None:
        lexical, datatype, language = spelling.parse_literal(text)
        value = datatypes.value_of(lexical, datatype, language)
        if value is None:
            found.ill_typed.append(number)
        elif (first := earlier.get(value, found.by_value.get(value))) is not None:
            found.synonyms[number] = first
        else:
            found.by_value[value] = number
            inside = [iri for iri in self._overlapping(datatype) if datatypes.contains(iri, value)]
            found.by_region[self._mask(inside)].append(number)


def _meant(name: str) -> Iterable[str]:
    if name == "all":
        return datatypes.OF_RDF
    if name not in datatypes.KNOWN or name == f"{RDFS}Literal":
        raise Error(
            f"cannot recognise the datatype '{name}'; give 'all', or choose from the XSD datatypes "
            "of RDF 1.1, rdf:XMLLiteral, rdf:JSON, rdf:PlainLiteral, owl:rational and owl:real"
        )
    return [name]
