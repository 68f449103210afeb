"""Files are standard, say what the formula says, and bad ones are refused with a line."""

import io
import pickle
import re
import subprocess
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
from kgentail_encoders import Formula, dimacs
from oracles.networks import is_true, random_clauses

STANDARD = re.compile(
    r"(c [ -~]*\n)*p cnf [1-9]\d* [1-9]\d*\n((a( [1-9]\d*)+ 0\n)?e( [1-9]\d*)+ 0\n)?"
    r"((-?[1-9]\d* )+0\n)+"
)


def written(formula, *arguments):
    stream = io.BytesIO()
    dimacs.write(formula, stream, *arguments)
    return stream.getvalue().decode("ascii")


def random_formula(seed, universals):
    random = Random(seed)
    clauses = random_clauses(random, 7, random.randint(0, 9), 4) + [[]] * (seed % 11 == 0)
    return Formula(8, clauses, random.sample(range(1, 9), universals))


def test_a_small_file_to_the_letter():
    formula = Formula(3, [[1, -3, 1], [2, -2], [3]], [1, 2], {1: "it rains", 2: "unused"})
    expected = "c first\nc 1: it rains\np cnf 3 2\na 1 0\ne 3 0\n1 -3 0\n3 0\n"
    assert written(formula, ["first"]) == expected


def test_files_are_standard_and_read_back():
    for seed in range(200):
        formula = random_formula(seed, seed % 9)
        text = written(formula)
        assert STANDARD.fullmatch(text), seed
        assert is_true(dimacs.parse(text)) == is_true(formula), seed


@pytest.mark.parametrize(("program", "universals"), [("cadical", 0), ("depqbf", 0), ("depqbf", 3)])
def test_other_solvers_agree(program, universals):
    command = [support.need_program(program), *["--strict"] * (program == "cadical")]
    for seed in range(25):
        formula = random_formula(seed, universals)
        text = written(formula, ["naïve\n1 0"], program == "depqbf")
        status = subprocess.run(command, input=text, text=True, capture_output=True).returncode
        assert status == (10 if is_true(formula) else 20), seed


@settings(derandomize=True, deadline=None)
@given(st.text(st.characters()), st.integers(1, 400))
def test_any_text_stays_inside_its_comment(text, times):
    result = written(Formula(1, [[1]], (), {1: text * times}), [text])
    assert STANDARD.fullmatch(result)
    assert dimacs.parse(result).clauses == [[1]]


def test_the_liberties_that_real_files_take():
    text = "\ufeffc hello\r\np  cnf 4 3\r\na 1 0\na 2 0\ne 3 4 0\n"
    text += "\n 1\t-3\nc between\n0 2 4 0\n0\n%\n0\n"
    assert dimacs.parse(text) == Formula(4, [[1, -3], [2, 4], []], [1, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: expected the header"),
        ("c\n1 2 0", "line 2: expected the header"),
        ("p cnf 9999999999 0", "line 1: expected the header"),
        ("p cnf 2 1\np cnf 2 1", "line 2: 'p' is not a literal"),
        ("p cnf 2 1\n1 1_0 0", "line 2: '1_0' is not a literal"),
        ("p cnf 2 1\n1 ٢ 0", "line 2: '٢' is not a literal"),
        ("p cnf 2 1\n1 -0", "line 2: '-0' is not a literal"),
        ("p cnf 2 1\n1 -3 0", "line 2: variable 3 exceeds"),
        ("p cnf 2 1\n1 2", "line 2: the last clause does not end"),
        ("p cnf 2 2\n1 2 0", "line 2: the header promises 2 clauses, but there are 1"),
        ("p cnf 2 1\n1 0\n%\n2 0", "line 4: there is more after the end mark"),
        ("p cnf 2 1\n1 0\na 2 0", "line 3: a quantifier follows a clause"),
        ("p cnf 2 1\ne 1 0\na 2 0\n1 0", "line 3: the prefix is not forall-exists"),
        ("p cnf 2 1\na 1 0\n1 2 0", "line 3: variable 2 is free"),
        ("p cnf 2 1\na 1 0\ne 1 0", "line 3: variable 1 is quantified twice"),
        ("p cnf 2 1\na -1 0", "line 2: a quantifier takes positive variables"),
        ("p cnf 2 1\na 1", "line 2: a quantifier takes positive variables"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(dimacs.FormatError, match=message):
        dimacs.parse(text)


def test_damaged_files_are_read_or_refused():
    junk = [*"0123-+ \t\r\n\0aecp%x²", "", "9" * 5000, "\u2028"]
    for seed in range(3000):
        random = Random(seed)
        pieces = list(written(random_formula(seed, seed % 3)))
        for _ in range(random.randint(1, 3)):
            pieces[random.randrange(len(pieces))] = random.choice(junk)
        text = "".join(pieces)
        try:
            formula = dimacs.parse(text)
        except dimacs.FormatError as failure:
            assert 1 <= failure.line <= text.count("\n") + 1
        else:
            assert all(0 < abs(each) <= formula.variables for c in formula.clauses for each in c)


def test_the_public_formulas_are_read():
    folder = support.data("qbf")
    for line in (folder / "expected.tsv").read_text().splitlines()[1:]:
        name, universals, _, clauses, *_ = line.split("\t")
        formula = dimacs.parse((folder / name).read_text())
        assert (len(formula.universals), len(formula.clauses)) == (int(universals), int(clauses))


def test_an_error_can_be_pickled():
    copy = pickle.loads(pickle.dumps(dimacs.FormatError(3, "no header")))
    assert (str(copy), copy.line, copy.cause) == ("line 3: no header", 3, "no header")
