"""Law 9 for ``classify``: a stop, or ``--polynomial``, leaves true pairs and names what is open."""

import json
import random

import pytest

import support
from kgentail import Reasoner, UndecidedError, runtime
from kgentail.api.classification.views import Views
from kgentail.cli import main
from kgentail.logics.owl.tableau.questions.session import Session
from laws.test_partial_results import Clock
from oracles.hierarchies import pairs_of
from oracles.owl_dl import comparison
from oracles.owl_dl.nearly_el import nearly_el
from oracles.owl_dl.ontologies import RandomOntology

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def report_of(found):
    return json.loads(Views(found._logic, found._taxonomy).json())


def assert_within(part, whole):
    """All of a part is true, and so is its claim that the classes which are not open are done."""
    empty, left_open = set(whole["unsatisfiable"]), set(part.get("open", ()))
    assert set(part["unsatisfiable"]) <= empty
    assert empty - set(part["unsatisfiable"]) <= left_open | (empty - part["parents"].keys())
    pairs, true = {pair for pair in pairs_of(part) if pair[0] not in empty}, pairs_of(whole)
    assert pairs <= true
    assert {name for name, _ in true - pairs if name in part["parents"]} <= left_open
    assert part["complete"] == ("open" not in part)


@pytest.fixture(params=["el", "dl"])
def ontology(request, seed, tmp_path):
    if request.param == "el":
        text = nearly_el(random.Random(seed))
    else:
        text = comparison.functional(comparison.document(RandomOntology(seed)))
    (path := tmp_path / "ontology.ofn").write_text(text)
    return path


@pytest.mark.slow(but_every=11)
@pytest.mark.parametrize("semantics", ["owl-dl", "hi-horn", "dl-lite"])
@pytest.mark.parametrize("seed", range(40))
def test_partial_hierarchies_are_true(ontology, semantics, seed, monkeypatch):
    reference, rng = Reasoner(ontology, semantics), random.Random(seed)
    if Reasoner(ontology, semantics).inspect()["consistent"] is False:
        return
    monkeypatch.setattr(runtime, "time", clock := Clock(1e-6))
    whole = report_of(reference.classify(timeout=1e9))
    looks = clock.looks
    assert_within(report_of(Reasoner(ontology, semantics, polynomial=True).classify()), whole)
    for tick in (1e-6, 1e-6, 1e-6, 0.003, 0.03):
        reasoner = Reasoner(ontology, semantics)
        monkeypatch.setattr(runtime, "time", Clock(tick))
        try:
            found = reasoner.classify(timeout=tick * rng.randrange(looks))
        except UndecidedError as stop:
            found = stop.partial
            assert str(stop).startswith("timed out") and not (found and found.complete)
        if found:
            assert_within(report_of(found), whole)
        assert report_of(reasoner.classify()) == whole


PIGEONS = " ".join(
    [
        "[] a owl:AllDifferent ; owl:members (" + " ".join(f":p{n}" for n in range(15)) + ") .",
        ":Hole owl:oneOf (" + " ".join(f":h{n}" for n in range(14)) + ") .",
        *(f":p{n} a :Hole ." for n in range(15)),
        ":Cat rdfs:subClassOf [ owl:onProperty :eats ; owl:someValuesFrom :Mouse ] .",
        ":eats rdfs:domain :Animal .",
    ]
)


@pytest.mark.parametrize("option", [["--timeout", "1000"], ["--polynomial"]])
def test_el_outlasts_a_consistency_check_that_does_not_end(option, tmp_path, monkeypatch, capfd):
    def endless(*_):
        raise runtime.Expired("timed out")

    monkeypatch.setattr(Session, "is_consistent", endless)
    graph = support.write(tmp_path, "graph.ttl", PIGEONS)
    status = main(["classify", str(graph), "--format", "json", *option])
    done = capfd.readouterr()
    assert (status, done.err.split()[0]) == (3, "incomplete:")
    report = json.loads(done.out)
    assert pairs_of(report) == {("http://example.org/Cat", "http://example.org/Animal")}
    assert set(report["open"]) == set(report["parents"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "pairs", "unsatisfiable"),
    # ELK finds 8,056 pairs in the first. In the second it has 56,555, of which 202 are about twelve
    # classes that an inverse property makes unsatisfiable.
    [("cl-blood.owl.xz", 8_109, 0), ("pato-merged.ofn.xz", 56_369, 12)],
)
def test_anatomy_has_a_polynomial_lower_bound(name, pairs, unsatisfiable):
    found = Reasoner(support.data("corpus") / name, "owl-dl", polynomial=True).classify()
    assert len(found.unsatisfiable) >= unsatisfiable
    assert len(pairs_of(report_of(found))) >= pairs


def test_a_chase_that_is_cut_short_says_so(tmp_path):
    only = "[ owl:onProperty :p ; owl:allValuesFrom :B ]"
    some = "[ owl:onProperty :p ; owl:someValuesFrom {} ]"
    both = some.format("[ owl:intersectionOf ( :B :C ) ]")
    text = f":a a :A . :A rdfs:subClassOf {only}, {some.format(':C')} . {both} rdfs:subClassOf :D ."
    graph = support.write(tmp_path, "graph.ttl", text)
    for semantics in ("hi-horn", "owl-dl"):
        assert Reasoner(graph, semantics, polynomial=True).entails("ASK { :a a :D }")
        short = Reasoner(graph, semantics, polynomial=True, limits={"polynomial-contexts": 0})
        assert short.entails("ASK { :a a :D }").verdict.value == "unknown"
        assert not short.query("SELECT ?x { ?x a :D }").complete
        assert not short.classify().complete
