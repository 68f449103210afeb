"""The regions of some restricted datatypes, against counting values one by one."""

import math
import random
import re
from collections import Counter
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from itertools import product

import pytest

from kgentail.datatypes import Value, census, patterns, value_of
from kgentail.datatypes.facets import BOUNDS, Facet, Restricted
from kgentail.datatypes.partition import Partition
from kgentail.functions import regular_expressions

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


def sizes_within_the_first(ranges):
    regions = [region for region in Partition(ranges).regions if 0 in region.inside]
    assert all(region.exact for region in regions)
    return {region.inside: region.spare for region in regions}


def text(name, content):
    return Facet(name, Value("text", content))


def length(name, amount):
    return Facet(name, Value("number", amount))


def random_pattern(draw, depth=2):
    """One that Python reads in the same way."""

    def piece():
        atom = draw.choice(["a", "b", "1", ".", "[ab]", "[^a]", "[1-a]", r"\d", r"\s"])
        if depth and draw.random() < 0.3:
            atom = f"({random_pattern(draw, depth - 1)})"
        return atom + draw.choice(["", "", "", "?", "*", "+", "{2}", "{0,2}", "{2,}", "{0}"])

    branches = range(draw.randint(1, 2))
    return "|".join("".join(piece() for _ in range(draw.randint(0, 3))) for _ in branches)


@pytest.mark.slow(but_every=20)
@pytest.mark.parametrize("seed", range(60))
def test_the_sizes_of_regions_of_strings(seed, monkeypatch):
    draw = random.Random(seed)
    kinds = {"string": ".*", "token": r"(\S+( \S+)*)?", "NCName": "[ab][ab1]*"}
    drawn = [
        (draw.choice([*kinds]), random_pattern(draw), draw.randint(0, 2), draw.randint(2, 6))
        for _ in range(3)
    ]
    universe = [
        (text("pattern", "[ab1 ]*"), length("maxLength", 5)),
        (text("pattern", "[ab1 ]{0,5}"),),
    ]
    ranges = [Restricted(XSD + "string", draw.choice(universe))]
    for kind, pattern, least, most in drawn:
        some = text("pattern", pattern), length("minLength", least), length("maxLength", most)
        ranges.append(Restricted(XSD + kind, some))

    def inside(word):
        return frozenset([0]).union(
            number
            for number, (kind, pattern, least, most) in enumerate(drawn, 1)
            if re.fullmatch(kinds[kind], word) and re.fullmatch(pattern, word)
            if least <= len(word) <= most
        )

    words = ["".join(signs) for size in range(6) for signs in product("ab1 ", repeat=size)]
    assert sizes_within_the_first(ranges) == Counter(map(inside, words))
    partition = Partition(ranges)
    assert all(partition.place(Value("text", word)).inside == inside(word) for word in words)
    assert not any(region.spare for region in partition.regions if 0 in region.inside)

    # A part of the automaton claims no string too many, and leaves room for each that it misses.
    monkeypatch.setattr(census, "limit", lambda _: 1 + seed % 9)
    regions, sizes = Partition(ranges).regions, Counter(map(inside, words))
    assert all(each.spare <= sizes[each.inside] for each in regions if 0 in each.inside)
    for key, size in sizes.items():
        holding = [each for each in regions if each.inside <= key <= each.inside | each.unexplored]
        assert any(each.spare == size or not each.exact for each in holding)


@pytest.mark.parametrize(
    ("pattern", "most", "size"),
    [
        ("a*b*", 10**9, (10**9 + 1) * (10**9 + 2) // 2),
        ("(aaa)*", 10**12, 10**12 // 3 + 1),
        ("[ab]*", 40, 2**41 - 1),
        ("[ab]*", 10**6, math.inf),
        ("[A-Z]{2}[0-9]{1,3}", 10**6, 26**2 * 1110),
        (r"\p{IsBasicLatin}", 1, 127),
        ("[a-z-[aeiou]]|[a-[a]]x", 9, 21),
    ],
)
def test_the_size_of_a_pattern(pattern, most, size):
    some = text("pattern", pattern), length("maxLength", most)
    assert sizes_within_the_first([Restricted(XSD + "string", some)]) == {frozenset([0]): size}


def test_patterns_with_too_large_an_automaton_get_lower_bounds():
    some = [*(f".*{letter}.*" for letter in "abcdefghijklmnop"), "[0-9]{30}", "x{3}y?"]
    ranges = [Restricted(XSD + "string", (text("pattern", each),)) for each in some]
    regions = Partition(ranges).regions
    assert any(region.unexplored for region in regions)
    for number, size in ((16, 10**30), (17, 2)):
        [region] = (each for each in regions if number in each.inside)
        assert 1 <= region.spare <= size and not region.exact


_MIDNIGHTS = {
    "date": [
        (f"{day:%Y-%m-%d}", day) for day in (datetime(2020, 2, 25) + timedelta(n) for n in range(9))
    ],
    "gYear": [(f"{year}", datetime(year, 1, 1)) for year in range(1897, 1904)],
    "gYearMonth": [(f"2100-{month:02}", datetime(2100, month, 1)) for month in range(1, 8)],
    "gMonth": [(f"--{month:02}", datetime(1972, month, 1)) for month in range(1, 13)],
    "gDay": [(f"---{day:02}", datetime(1972, 12, day)) for day in range(24, 32)],
    "gMonthDay": [(f"--01-{day:02}", datetime(1972, 1, day)) for day in range(1, 8)],
}


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize(("name", "seed"), list(product(_MIDNIGHTS, range(3))))
def test_the_sizes_of_regions_of_dates(name, seed):
    draw, days = random.Random(seed), _MIDNIGHTS[name]

    def bound(facet, among):
        return facet, draw.choice(among), draw.choice([None, 0, 840, -840, draw.randint(-840, 840)])

    def facet_of(facet, day, zone):
        suffix = (
            "" if zone is None else "{}{:02}:{:02}".format("+-"[zone < 0], *divmod(abs(zone), 60))
        )
        return Facet(facet, value_of(day[0] + suffix, XSD + name))

    def instants(day, zone, other_zone):
        zones = [zone or 0] if zone is not None or other_zone is None else [-840, 840]
        return [day[1].replace(tzinfo=UTC) - timedelta(minutes=each) for each in zones]

    def meets(day, zone, facet, limit, limit_zone):
        pairs = product(instants(day, zone, limit_zone), instants(limit, limit_zone, zone))
        if (zone is None) != (limit_zone is None):
            facet = facet.replace("In", "Ex")
        return all(BOUNDS[facet](*pair) for pair in pairs)

    # The first range keeps clear of the ends of the list, unless those are the ends of the space.
    lowest = days[:1] if name in ("gMonth", "gMonthDay") else days[1:3]
    highest = days[-1:] if name in ("gMonth", "gDay") else days[-3:-1]
    drawn = [[bound("minInclusive", lowest), bound("maxInclusive", highest)]]
    drawn += ([bound(draw.choice([*BOUNDS]), days)] for _ in range(3))
    found = Counter(
        frozenset(at for at, some in enumerate(drawn) if all(meets(day, zone, *b) for b in some))
        for day in days
        for zone in (None, *range(-840, 841))
    )
    ranges = [Restricted(XSD + name, tuple(facet_of(*each) for each in some)) for some in drawn]
    assert sizes_within_the_first(ranges) == {key: found[key] for key in found if 0 in key}


@pytest.mark.parametrize(
    ("name", "least", "most", "size"),
    [
        ("date", "2020-01-01", "2020-01-01", 1),
        ("date", "2020-01-01Z", "2020-01-01Z", 1),
        ("date", "2020-01-01+12:00", "2020-01-01+12:00", 2),
        ("date", "2020-01-02", "2020-01-01", 0),
        ("time", "12:00:00", "12:00:00", 1),
        ("time", "12:00:00Z", "12:00:00Z", 24 * 60),
        ("time", "00:00:00+14:00", "00:00:00+14:00", 1),
        ("time", "09:00:00", "09:00:01", math.inf),
        ("dateTime", "2020-01-01T00:00:00Z", "2020-01-01T00:00:00Z", 1681),
        ("yearMonthDuration", "-P1M", "P1Y", 14),
        ("dayTimeDuration", "P1D", "PT24H", 1),
        ("dayTimeDuration", "PT1S", "PT2S", math.inf),
        ("double", "NaN", "INF", 0),
        ("float", "INF", "INF", 1),
    ],
)
def test_the_size_of_an_interval(name, least, most, size):
    ends = ("minInclusive", least), ("maxInclusive", most)
    some = tuple(Facet(facet, value_of(end, XSD + name)) for facet, end in ends)
    assert sum(sizes_within_the_first([Restricted(XSD + name, some)]).values()) == size


@pytest.mark.parametrize(
    ("pattern", "matching", "other"),
    [
        ("a.c$", "abc$", "a\nc$"),
        (r"\s[\s1]", " 1", "\f1"),
        ("(ab|c){2}d?", "abc", "abd"),
        (r"[^a-y]\d+", "z12", "a1"),
        (r"\w+@\w+\.org", "désk@example.org", "a_b@example.org"),
        (r"\p{Lu}\P{L}[\S]", "É1x", "Éax"),
        (r"\i\c*", "_a-1.b", "1a"),
        ("(a*)*b", "a" * 99 + "b", "a" * 99),
    ],
)
def test_patterns_are_those_of_xml_schema(pattern, matching, other):
    compiled = patterns.compiled(pattern)
    assert compiled.matches(matching) and not compiled.matches(other)
    assert compiled.matches("".join(compiled.example()))


@pytest.mark.parametrize(
    "pattern", [r"\w", r"\D", r"\c", r"\I", r"[^\w\s-[!]]", r"[\--/\p{IsGreek}]", "[a-z-[b-y-[m]]]"]
)
def test_a_pattern_and_a_filter_read_a_class_alike(pattern):
    signs = [chr(code) for code in (*range(1, 1000), *range(1000, 0x110000, 997))]
    ours, filters = patterns.compiled(pattern), regular_expressions.compiled(pattern, "")
    assert [*filter(ours.matches, signs)] == [*filter(filters.fullmatch, signs)]


@pytest.mark.parametrize(
    "pattern",
    [
        "(?i)a",
        "(a",
        "a)",
        "a*?",
        "*",
        "a{2,1}",
        "a{,2}",
        r"\b",
        r"(a)\1",
        "[z-a]",
        r"\p{Xx}",
        "a\\",
    ],
)
def test_what_xml_schema_does_not_have_is_refused(pattern):
    with pytest.raises(re.error):
        patterns.compiled(pattern)
