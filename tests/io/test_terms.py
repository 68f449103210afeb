"""The dictionary of terms, and how they are spelled."""

import random

import numpy as np
import pyoxigraph
import pytest

from kgentail.store.terms import spelling
from kgentail.store.terms.dictionary import BLANK, INVENTED, Terms
from kgentail.store.terms.packed import Packed
from kgentail.store.vocabulary import RESERVED, XSD
from kgentail_kernel.arrays import ids


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("colliding", [False, True])
def test_terms_behave_as_a_list_does(seed, colliding, monkeypatch):
    if colliding:
        monkeypatch.setattr("kgentail.store.terms.packed.MULTIPLIERS", np.zeros(256, np.uint64))
        monkeypatch.setattr("kgentail.store.terms.packed._LISTED_MULTIPLIERS", [0])
    chance = random.Random(seed)
    variety = 40 if colliding else 3000
    terms, model = Terms(), {text: number for number, text in enumerate(RESERVED)}

    def some_text():
        number = chance.randrange(variety)
        return chance.choice(("<a:", "_:", '"\ud800é\0\n')) + "x" * (number % 19) + str(number)

    for step in range(40):
        texts = [some_text() for _ in range(chance.choice((0, 1, 20, variety // 2)))]
        assert terms.find_all(texts).tolist() == [model.get(text, -1) for text in texts]
        assert [terms.find(text) for text in texts[:9]] == [model.get(text) for text in texts[:9]]
        expected = [model.setdefault(text, len(model)) for text in texts]
        if chance.random() < 0.2:
            assert list(map(terms.intern, texts)) == expected
        else:
            assert terms.intern_all(chance.choice((iter, Packed.of))(texts)).tolist() == expected
        for number in terms.invent(chance.randrange(3)).tolist():
            model[f"?{number}"] = number
        if old := [text for text in dict.fromkeys(texts[:5]) if text[0] == "_"]:
            new = [f"_:r{step}_{place}" for place in range(len(old))]
            terms.relabel(ids(map(model.get, old)), new)
            model.update(zip(new, [model.pop(text) for text in old], strict=True))
    order = chance.sample(sorted(model), len(model))
    numbers = ids(map(model.get, order))
    shown = [text.replace("?", "_:w") for text in order]
    assert len(terms) == len(model)
    assert terms.texts(numbers) == list(map(terms.text, numbers.tolist())) == shown
    assert terms.kinds(numbers).tolist() == [ord(text[0]) for text in order]


@pytest.mark.parametrize("form", [list, Packed.of])
def test_an_invented_term_never_shows_as_a_users_blank_node(form):
    terms = Terms()
    [invented] = terms.invent(1).tolist()
    taken = [f"_:w{invented}", f"_:w{invented}_"]
    numbers = terms.intern_all(form(taken))
    assert terms.text(invented) not in taken
    assert terms.kinds(ids([invented, *numbers])).tolist() == [INVENTED, BLANK, BLANK]


def test_literals_are_spelled_as_canonical_n_triples():
    lexical = "".join(map(chr, [*range(0x250), 0x2028, 0xFEFF, 0xFFFE, 0xFFFF, 0x1F600]))
    assert spelling.literal(lexical) == str(pyoxigraph.Literal(lexical))
    assert spelling.parse_literal(spelling.literal(lexical, "a:t")) == (lexical, "a:t", None)
    assert spelling.literal("x", f"{XSD}string") == '"x"'
    assert spelling.parse_literal(spelling.literal('"@', language="EN"))[::2] == ('"@', "en")


@pytest.mark.parametrize(
    ("base", "reference", "expected"),
    [
        ("http://a/b/c?q#f", "", "http://a/b/c?q"),
        ("http://a/b/c?q", "#", "http://a/b/c?q#"),
        ("http://a/b/c", "../../../d/./e/..", "http://a/d/"),
        ("http://a", "b", "http://a/b"),
        ("http://a/b", "//c/./d", "http://c/d"),
        ("urn:x:y", "#z", "urn:x:y#z"),
        ("tag:x/y", "z?", "tag:x/z?"),
        ("http://a/b", "c:d/../e", "c:d/../e"),
    ],
)
def test_resolve(base, reference, expected):
    assert spelling.resolve(base, reference) == expected
