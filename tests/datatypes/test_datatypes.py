"""Lexical spaces, values, and the overlaps of value spaces."""

import math
import random
import struct
from fractions import Fraction

import pytest

from kgentail import datatypes
from kgentail.store.vocabulary import OWL, RDF, XSD

IRIS = {iri.rpartition("#")[2]: iri for iri in datatypes.KNOWN}


def value(literal):
    lexical, _, name = literal.rpartition("^")
    return datatypes.value_of(lexical, IRIS[name])


SAME = [
    ("010^byte", "+10.^decimal", "20/2^rational", "10^unsignedLong"),
    ("-0^nonNegativeInteger", ".0^decimal", "0^nonPositiveInteger"),
    ("1" + "0" * 5000 + "^integer", "1" + "0" * 5000 + ".0^decimal"),
    ("0.5^decimal", "1/2^rational"),
    ("1/3^rational",),
    ("0^float", "1e-99^float"),
    ("-0^float",),
    ("0^double",),
    ("NaN^double",),
    ("1E39^float", "+INF^float", "1e99999999999999999999^float"),
    ("0^boolean", "false^boolean"),
    ("en^language", "en^string", "en@^PlainLiteral"),
    ("en^anyURI",),
    ("a@EN^PlainLiteral", "a@en^PlainLiteral"),
    ("0aFF^hexBinary", "0Aff^hexBinary"),
    ("Cv8=^base64Binary", "C v 8 =^base64Binary"),
    ("1999-12-31T24:00:00Z^dateTime", "2000-01-01T00:00:00.0-00:00^dateTimeStamp"),
    ("2000-01-01T01:00:00+01:00^dateTime",),
    ("2000-01-01T00:00:00^dateTime",),
    ("2000-02-28T24:00:00^dateTime", "2000-02-29T00:00:00^dateTime"),
    ("2000-01-01^date",),
    ("24:00:00^time", "00:00:00^time"),
    ("00:00:00-00:30^time",),
    ("00:00:00+00:30^time",),
    ("--02-29^gMonthDay",),
    ("P1Y^duration", "P12M^yearMonthDuration"),
    ("P1D^duration", "PT23H60M^dayTimeDuration"),
    ("P0Y^yearMonthDuration", "-PT0.0S^dayTimeDuration"),
    ("<a x='1' y='2'/>&#65;b^XMLLiteral", '<a y="2" x="1"></a>Ab^XMLLiteral'),
    ("<a/><!--b-->^XMLLiteral",),
]

ILL_TYPED = {
    "int": [" 3", "3\n"],
    "integer": ["٣", "1_0", "1.0"],
    "byte": ["128"],
    "positiveInteger": ["0"],
    "decimal": [".", "1e1"],
    "double": ["inf"],
    "float": ["-NaN"],
    "rational": ["1/0"],
    "real": ["1"],
    "boolean": ["True"],
    "string": ["\x00"],
    "normalizedString": ["a\tb"],
    "token": ["a  b"],
    "Name": ["1a"],
    "NCName": ["a:b"],
    "NMTOKEN": [""],
    "language": ["toolongtag"],
    "langString": ["a"],
    "PlainLiteral": ["a"],
    "hexBinary": ["abc"],
    "base64Binary": ["Cv9=", "AAAA "],
    "date": ["1900-02-29"],
    "gMonthDay": ["--04-31"],
    "gYear": ["02000"],
    "time": ["24:00:01", "00:00:00+14:01"],
    "dateTimeStamp": ["2000-01-01T00:00:00"],
    "duration": ["P", "P1DT"],
    "yearMonthDuration": ["P0D"],
    "dayTimeDuration": ["P0M"],
    "XMLLiteral": ["<", "<a:b/>", "&nbsp;", "</literal><literal>"],
}


def test_literals_have_the_same_value_just_within_a_group():
    values = [{value(literal) for literal in group} for group in SAME]
    assert all(len(group) == 1 and None not in group for group in values)
    assert len(set().union(*values)) == len(SAME)


@pytest.mark.parametrize("name", ILL_TYPED)
def test_ill_typed(name):
    assert {value(f"{lexical}^{name}") for lexical in ILL_TYPED[name]} == {None}


def test_a_float_is_rounded_once():
    generator = random.Random(1)
    for _ in range(200):
        low = generator.randrange(2**23, 2**24 - 1)
        for digits, nearest in (("4" + "9" * 30, low), ("5" + "0" * 30 + "1", low + 1)):
            assert value(f"{low}.{digits}^float").content == struct.pack("<f", nearest)


def test_every_value_lies_in_a_region():
    generator = random.Random(2)
    values = [value(literal) for group in SAME for literal in group]
    values += [datatypes.Value("number", Fraction(1, n)) for n in range(1, 50)]
    for bits in range(70):
        values += [
            value(f"{sign * 2**bits + step}^integer") for sign in (1, -1) for step in (-1, 0)
        ]
    values += [value("".join(generator.choices("a1:_- \n!é", k=3)) + "^string") for _ in range(500)]
    regions = datatypes.regions(datatypes.KNOWN)
    for item in values:
        assert frozenset(d for d in datatypes.KNOWN if datatypes.contains(d, item)) in regions


def test_regions_have_their_sizes():
    byte, unsigned, integer = XSD + "byte", XSD + "unsignedByte", XSD + "integer"
    assert datatypes.regions([byte, unsigned, integer]) == {
        frozenset({integer}): math.inf,
        frozenset({integer, byte}): 128,
        frozenset({integer, unsigned}): 128,
        frozenset({integer, byte, unsigned}): 128,
    }


def test_subsets_and_disjointness():
    assert datatypes.subset([XSD + "byte", XSD + "positiveInteger"], XSD + "unsignedByte")
    assert datatypes.subset([RDF + "langString"], RDF + "PlainLiteral")
    assert not datatypes.subset([OWL + "real"], OWL + "rational")
    assert not datatypes.subset([XSD + "unsignedInt"], XSD + "int")
    assert datatypes.disjoint(XSD + "float", XSD + "double")
    assert datatypes.disjoint(XSD + "unsignedInt", XSD + "negativeInteger")
    assert not datatypes.disjoint(XSD + "yearMonthDuration", XSD + "dayTimeDuration")
