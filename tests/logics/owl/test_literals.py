"""Literals that are grouped without being parsed, against parsing them all."""

import itertools
import random

import pytest

from kgentail.owl.literals import Literals
from kgentail.store.terms import spelling
from kgentail.store.terms.dictionary import Terms
from kgentail.store.vocabulary import XSD
from kgentail_kernel import arrays

SPELLINGS = {
    "integer": "0 -0 +0 1 01 -1 10 x",
    "int": "1 10",
    "decimal": "1 1.0 1.5 1.50 01.5 -0.5 -.5 0.0",
    "date": "2020-01-01 2020-01-01Z 2020-01-01+00:00 2020-02-30",
    "dateTime": "2020-01-02T00:00:00Z 2020-01-01T24:00:00Z 2020-01-02T00:00:00",
    "dateTimeStamp": "2020-01-02T00:00:00Z",
    "token": "a",
    "string": "a",
    "unheardOf": "1",
}


@pytest.mark.parametrize("seed", range(5))
def test_literals_share_a_representative_if_they_share_a_value(seed):
    generator, terms = random.Random(seed), Terms()
    every = [
        terms.intern(spelling.literal(lexical, XSD + name))
        for name, forms in SPELLINGS.items()
        for lexical in forms.split()
    ]
    value = Literals(terms).value
    for _ in range(40):
        literals, found = Literals(terms), set()
        for _ in range(4):
            batch = arrays.ids(sorted(generator.sample(every, 4)))
            found.update(zip(batch.tolist(), literals.representatives(batch).tolist(), strict=True))
            assert literals.fixed(batch).tolist() == list(filter(value, batch.tolist()))
        for (one, first), (other, second) in itertools.combinations(found, 2):
            assert (first == second) == (value(one) == value(other))


def test_canonical_spellings_are_not_parsed(monkeypatch):
    terms = Terms()
    numbers = terms.intern_all(spelling.literal(str(n), XSD + "integer") for n in range(-5, 100))
    monkeypatch.delattr(spelling, "parse_literal")
    literals = Literals(terms)
    assert literals.representatives(numbers).tolist() == numbers.tolist()
    assert literals.fixed(numbers).tolist() == numbers.tolist()
