"""The regions of some restricted datatypes, against counting values one by one."""

import random
from collections import Counter
from fractions import Fraction

import pytest

from kgentail.datatypes import Value, patterns, value_of
from kgentail.datatypes.facets import BOUNDS, Facet, Restricted
from kgentail.datatypes.partition import Partition

XSD = "http://www.w3.org/2001/XMLSchema#"


@pytest.mark.parametrize("seed", range(30))
def test_the_sizes_of_regions_of_numbers(seed):
    draw = random.Random(seed)

    def bound():
        return Facet(draw.choice([*BOUNDS]), Value("number", Fraction(draw.randint(-12, 12), 2)))

    names = draw.choices(["integer", "decimal", "nonNegativeInteger", "unsignedByte"], k=3)
    ranges = [
        Restricted(XSD + "byte"),
        *(Restricted(XSD + each, (bound(), bound())) for each in names),
    ]

    def inside(number):
        return frozenset(
            at for at, each in enumerate(ranges) if each.admits(Value("number", number))
        )

    sizes = {region.inside: region.spare for region in Partition(ranges).regions}
    assert {key: sizes[key] for key in sizes if 0 in key} == Counter(map(inside, range(-128, 128)))
    assert {inside(Fraction(number, 4)) for number in range(-1200, 1200)} == sizes.keys()


def test_a_placed_value_is_no_longer_spare():
    partition = Partition([Restricted(XSD + "boolean")])
    assert partition.place(value_of("1", XSD + "boolean")).spare == 1


@pytest.mark.parametrize(
    ("pattern", "matching", "other"),
    [
        ("a.c$", "abc$", "a\nc$"),
        (r"\s[\s1]", " 1", "\f1"),
        ("(ab|c){2}d?", "abc", "abd"),
        (r"[^a-y]\d+", "z12", "a1"),
    ],
)
def test_patterns_are_those_of_xml_schema(pattern, matching, other):
    compiled = patterns.compiled(pattern)
    assert compiled.fullmatch(matching) and not compiled.fullmatch(other)
    assert any(map(compiled.fullmatch, patterns.examples(pattern)))


@pytest.mark.parametrize("pattern", [r"\p{L}", "[a-z-[b]]", r"\w", "(?i)a", "(a", r"[\S]"])
def test_a_pattern_that_python_would_read_otherwise_is_refused(pattern):
    assert patterns.compiled(pattern) is None
