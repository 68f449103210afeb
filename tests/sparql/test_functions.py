"""Casts and regular expressions, as XPath defines them."""

import json

import pytest

from kgentail import Error, InputWarning, Reasoner


def value(expression):
    [(found,)] = Reasoner([], "simple").query(f"SELECT (STR({expression}) AS ?v) {{}}")
    return None if found is None else str(found)


def call(name, *arguments):
    return value(f"{name}({', '.join(json.dumps(a, ensure_ascii=False) for a in arguments)})")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("xsd:string('0'^^xsd:boolean)", "false"),
        ("xsd:string(+007)", "7"),
        ("xsd:string(3.0)", "3"),
        ("xsd:string(-00.50)", "-0.5"),
        ("xsd:string(100.0)", "100"),
        ("xsd:string(1e2)", "100"),
        ("xsd:string(0e1)", "0"),
        ("xsd:string(-0e0)", "-0"),
        ("xsd:string(1e-6)", "0.000001"),
        ("xsd:string(1e6)", "1.0E6"),
        ("xsd:string(-12.5e-9)", "-1.25E-8"),
        ("xsd:string('0.1'^^xsd:float)", "0.1"),
        ("xsd:string('+INF'^^xsd:double)", "INF"),
        ("xsd:string('1999-12-31T24:00:00+00:00'^^xsd:dateTime)", "2000-01-01T00:00:00Z"),
        (
            "xsd:string('-0044-03-15T09:05:01.500-05:30'^^xsd:dateTime)",
            "-0044-03-15T09:05:01.5-05:30",
        ),
        ("xsd:string(' a '@en)", " a "),
        ("xsd:string(BNODE())", None),
        ("xsd:integer(-2.9e0)", "-2"),
        ("xsd:integer(' 12 ')", "12"),
        ("xsd:integer('1.5')", None),
        ("xsd:integer('NaN'^^xsd:double)", None),
        ("xsd:decimal('INF'^^xsd:float)", None),
        ("xsd:decimal('NaN'^^xsd:float)", None),
        ("xsd:decimal('1e3')", None),
        ("xsd:decimal('0.10000000001'^^xsd:float)", "0.1"),
        ("xsd:double(true)", "1.0"),
        ("xsd:boolean('NaN'^^xsd:double)", "false"),
        ("xsd:boolean('yes')", None),
        ("xsd:byte(127.5)", "127"),
        ("xsd:byte(128)", None),
        ("xsd:dateTime('2020-02-29+01:00'^^xsd:date)", "2020-02-29T00:00:00+01:00"),
        ("xsd:date('2020-02-29T23:30:00Z'^^xsd:dateTime)", "2020-02-29Z"),
        ("xsd:gYear('2020-02-29'^^xsd:date)", "2020"),
        ("xsd:time('2020-02-29'^^xsd:date)", None),
        ("xsd:date('2021-02-29')", None),
        ("xsd:dateTime(1)", None),
    ],
)
def test_casts(expression, expected):
    assert value(expression) == expected


@pytest.mark.parametrize(
    ("pattern", "flags", "matched", "unmatched"),
    [
        (r"^\w+$", "", ["नमस्ते", "a+1€"], ["a_b", "a b", "a-b"]),
        (r"\W", "", ["_"], ["$"]),
        (r"\s", "", [" ", "\r"], ["\xa0", "\f"]),
        (r"^\d\D$", "", ["٣x"], ["²x", "11"]),
        (r"^\i\c*$", "", ["_a-1.b", "é:x"], ["1a", "a b"]),
        (r"^\p{Lu}\P{L}$", "", ["É1"], ["é1", "Éa"]),
        (r"^\p{Lu}$", "i", ["A"], ["a"]),
        (r"^[\p{IsGreek}\p{IsBasicLatin}]+$", "", ["αb"], ["é"]),
        ("^[a-z-[aeiou]]+$", "", ["xyz"], ["xaz", "-"]),
        ("^[a-z-[b-y-[m]]]+$", "", ["amz"], ["b"]),
        ("^[A-Z-[IO]]$", "i", ["a", "B"], ["i", "O"]),
        (r"^[^\w\s-[!]]$", "", ["?"], ["!", "a", " "]),
        (r"^[a\d-z]$", "", ["-", "z"], ["b"]),
        (r"^[\--/&&^\]]+$", "", ["-./&^]"], ["a"]),
        (r"^[\w\d]+$", "", ["1" * 50], ["1" * 50 + "!"]),
        ("^a.b$", "", ["a b"], ["a\rb", "a\nb", "a b\n"]),
        ("^a.b$", "s", ["a\rb", "a\nb"], ["ab"]),
        ("^b$", "m", ["a\nb\nc"], ["a\rb"]),
        ("^$", "m", ["a\n\nb", ""], ["a\n"]),
        (r"a b[ ]c\ d#", "x", ["ab c1#"], ["a b c1#", "ab c1"]),
        ("a .*", "qix", ["A .*"], ["a b"]),
        (r"^(a)?b\1$", "", ["aba", "b"], ["ab"]),
        (r"^(a)\11$", "", ["aa1"], ["aa"]),
        (r"(?i)\bcat(?!s)", "", ["a CAT"], ["concat", "cats"]),
    ],
)
def test_regular_expressions(pattern, flags, matched, unmatched):
    assert [t for t in matched + unmatched if call("REGEX", t, pattern, flags) == "true"] == matched


@pytest.mark.parametrize(
    ("template", "expected"),
    [("$2$1", "xbax"), ("$0$3", "xabx"), ("$12", "xa2x"), (r"\$\\", "x$\\x"), ("$", None)],
)
def test_replacements(template, expected):
    assert call("REPLACE", "xabx", "(a)(b)", template) == expected


@pytest.mark.parametrize("arguments", [["("], ["[a"], ["[]"], ["[z-a]"], [r"\1"], ["a", "g"]])
def test_an_invalid_regular_expression_is_a_type_error_with_a_warning(arguments):
    with pytest.warns(InputWarning, match="is invalid"):
        assert call("REGEX", "a", *arguments) is None


def test_an_unknown_block_is_refused():
    with pytest.raises(Error, match="IsElvish"):
        call("REGEX", "a", r"\p{IsElvish}")
