"""The recorded cases, the paper's example, and the edges of the logic."""

import json

import pytest

import support
from kgentail import Error, InputWarning, Reasoner

PAPER = support.ROOT / "instances" / "defeasible-paper" / "graph.ttl"
TYPICALLY = "kge:typicallySubClassOf"
BIRDS = f"""
:Bird {TYPICALLY} :Flier, :Winged . :Penguin rdfs:subClassOf :Bird ; {TYPICALLY} :Walker .
:Walker owl:disjointWith :Flier . :tweety a :Bird .
:Griffin {TYPICALLY} :Walker, :Flier .
"""


@pytest.fixture
def load(tmp_path):
    return lambda text, **options: Reasoner(
        support.write(tmp_path, "graph.ttl", text), "defeasible", **options
    )


def names(rows):
    return {row[0].removeprefix("http://example.org/") for row in rows}


@pytest.mark.parametrize("case", support.cases("defeasible"))
def test_case(case, load):
    assert bool(load(case["graph"]).entails(case["query"])) == case["entailed"]


def test_the_ranks_of_the_paper():
    report = json.loads(support.command("inspect", PAPER, "-s", "defeasible", "--json").stdout)
    assert [(each["rank"], each["triple"].split()[0]) for each in report["defeasible_triples"]] == [
        (0, ":YoungPerson"),
        (1, ":DrugUser"),
        (1, ":DrugUser"),
        (2, ":ControlledDrugUser"),
    ]
    assert report["empty_classes"] == report["empty_properties"] == []


def test_evidence_has_the_rank_and_the_defaults_set_aside():
    reasoner = Reasoner(PAPER, "defeasible")
    grounds = reasoner.entails(f"ASK {{ :DrugUser {TYPICALLY} :Happy }}")._grounds
    (reading,) = grounds.decision.evidence.readings
    (((subject, _, obj), rank),) = reading.set_aside()
    show = grounds.logic.graph.show
    assert (reading.rank, show(subject), show(obj), rank) == (1, ":YoungPerson", ":Happy", 0)


def test_variables(load):
    reasoner = load(BIRDS)
    assert names(reasoner.query(f"SELECT ?c {{ :Penguin {TYPICALLY} ?c }}")) == {"Bird", "Walker"}
    assert names(reasoner.query(f"SELECT ?c {{ ?c {TYPICALLY} :Flier }}")) == {"Bird", "Griffin"}
    assert names(reasoner.query("SELECT ?c { :tweety a ?c }")) == {"Bird"}
    assert not reasoner.entails(f"ASK {{ :Bird {TYPICALLY} :Bird }}")


def test_a_conflict_is_contained(load):
    reasoner = load(BIRDS + ":grif a :Griffin .")
    assert reasoner.consistent()
    assert reasoner.inspect()["empty_classes"] == [":Griffin"]
    assert not reasoner.entails("ASK { :grif a :Bird }")
    assert reasoner.entails(f"ASK {{ :Griffin {TYPICALLY} :New ; owl:disjointWith :New }}")
    rows = reasoner.query(f"SELECT ?c {{ :Griffin owl:disjointWith ?c ; {TYPICALLY} :New }}")
    assert names(rows) == {"Bird", "Flier", "Winged", "Penguin", "Walker", "Griffin"}


def test_closure_leaves_out_what_is_vacuous(load):
    reasoner = load(BIRDS)

    def about_griffins(graph):
        return {(p[-4:], o[19:]) for s, p, o in graph if s.endswith("Griffin")}

    expected = {("With", "Griffin"), ("ssOf", "Walker"), ("ssOf", "Flier")}
    assert about_griffins(reasoner.closure()) == expected
    assert ("With", "Bird") in about_griffins(reasoner.closure(tautologies=True))


def test_thousands_of_ranks(load):
    lines = [
        f":C{n + 1} rdfs:subClassOf :C{n} . :C{n} {TYPICALLY} :T{n % 2} ." for n in range(3000)
    ]
    reasoner = load("\n".join(lines) + ":T0 owl:disjointWith :T1 .")
    assert reasoner.inspect()["ranks"] == 3000
    assert reasoner.entails(f"ASK {{ :C3000 {TYPICALLY} :T1, :C0 }}")
    assert not reasoner.entails(f"ASK {{ :C3000 {TYPICALLY} :T0 }}")


@pytest.mark.parametrize(
    "triple",
    [
        ":p kge:typicallySubPropertyOf rdf:type",
        f"rdfs:domain {TYPICALLY} :A",
        ":p rdfs:subPropertyOf rdfs:subClassOf",
        "owl:disjointWith rdfs:range :A",
    ],
)
def test_reserved_vocabulary_cannot_be_redefined(triple, load):
    text = f"{triple} . :a :p :b . rdf:type rdfs:label 'type' ."
    with pytest.raises(Error, match=f"'{triple}' redefines reserved vocabulary"):
        load(text)
    with pytest.warns(InputWarning, match="left out"):
        reasoner = load(text, ignore_unsupported=True)
    assert len(reasoner.closure()) == 2


def test_nothing_is_typical_of_reserved_vocabulary(load):
    with pytest.raises(Error, match="rdf:type is reserved"):
        load(BIRDS).entails("ASK { rdf:type kge:typicallySubPropertyOf :p }")
