"""Under every semantics, aggregates count as SPARQL does over the entailed triples."""

import warnings

import pytest

from kgentail import InputWarning, Reasoner
from kgentail.logics import SEMANTICS
from sparql.comparing import VARIABLES, Queries, agreed_rows, store_of
from support import write

OWL = "PREFIX owl: <http://www.w3.org/2002/07/owl#>\n"
PARENTS = """:Person rdfs:subClassOf [ owl:onProperty :parent ; owl:someValuesFrom :Person ] .
:ann a :Person ; :parent :bob, :eve ; :pay 10 . :bob a :Person ; :pay 20 ; :likes :ann ."""


class Aggregates(Queries):
    """Graphs with a schema but no unnamed objects, and aggregates over any operators."""

    def graph(self):
        things = [":a", ":b", ":c"]
        facts = [f"{s} {p} {o} ." for s in things for p in (":p", ":q", ":r") for o in things]
        facts += [f"{s} :pay {amount} ." for s in things for amount in (1, 2)]
        facts += [f"{s} a :B ." for s in things]
        schema = ":r rdfs:subPropertyOf :p . :q rdfs:domain :A . :B rdfs:subClassOf :A ."
        return schema + " ".join(fact for fact in facts if self.random() < 0.4)

    def triple(self):
        subject, value = (self.choice([*VARIABLES, *VARIABLES, ":a", "[]"]) for _ in "so")
        verb = self.choice([":p", ":q", ":p/:q", "^:p"])
        return self.choice([*[f"{subject} {verb} {value} ."] * 4, f"{subject} a :A ."])

    def aggregate(self):
        a, b = self.sample(VARIABLES, 2)
        where = self.group(self.randrange(3))
        return self.choice(
            [
                f"SELECT (COUNT({a}) AS ?k) (COUNT(DISTINCT {b}) AS ?d) {where}",
                f"SELECT (COUNT(*) AS ?k) {where}",
                f"SELECT (COUNT({b}) AS ?k) {where} GROUP BY {a}",
                f"SELECT {a} {where} GROUP BY {a} HAVING(COUNT({b}) > 1)",
                f"SELECT (SUM(?m) AS ?k) (AVG(?m) AS ?d) {{ {where} {a} :pay ?m }}",
                f"SELECT (COUNT(*) AS ?k) {{ SELECT {a} {where} }}",
                f"SELECT ?k {{ SELECT {a} (COUNT({b}) AS ?k) {where} GROUP BY {a} }}",
            ]
        )


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 12))]
)
@pytest.mark.parametrize("semantics", SEMANTICS)
def test_aggregates_are_those_of_the_closure(tmp_path, semantics, seed):
    make = Aggregates(seed)
    reasoner = Reasoner(write(tmp_path, "g.ttl", make.graph()), semantics)
    store = store_of(reasoner.closure(tautologies=True))
    assert len(agreed_rows(reasoner, store, (make.aggregate() for _ in range(25)))) > 15


def value(reasoner, query):
    [(found,)] = reasoner.query(query)
    return found.value


@pytest.mark.parametrize("semantics", SEMANTICS)
def test_equal_values_and_repeated_subjects_all_count(tmp_path, semantics):
    graph = ":ada :wrote :b1, :b2, :b3 ; :pay 10 . :ben :wrote :b4 ; :pay 10 . :cy :pay 40 ."
    reasoner = Reasoner(write(tmp_path, "g.ttl", graph), semantics)
    with warnings.catch_warnings(action="error"):
        assert value(reasoner, "SELECT (COUNT(?author) AS ?n) { ?author :wrote ?book }") == 4
        assert value(reasoner, "SELECT (SUM(?p) AS ?t) { ?e :pay ?p }") == 60


@pytest.mark.parametrize("semantics", SEMANTICS)
def test_a_variable_counts_as_often_as_its_rows(tmp_path, semantics):
    reasoner = Reasoner(write(tmp_path, "g.ttl", ":ada :wrote :b1, :b2 ; a :Author ."), semantics)
    counts = (value(reasoner, f"SELECT (COUNT({a}) AS ?n) {{ ?s ?p ?o }}") for a in ("?s", "*"))
    assert set(counts) == {len(reasoner.query("SELECT * { ?s ?p ?o }"))}


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn"])
def test_an_answer_through_an_unnamed_object_counts_once(tmp_path, semantics):
    reasoner = Reasoner(write(tmp_path, "g.ttl", OWL + PARENTS), semantics)
    for where, count in {
        "?x :parent ?y": 3,
        "?x :parent []": 3,
        "?x :parent/:parent/:parent []": 2,
        "{ ?x :parent ?y } UNION { ?x :likes ?z }": 4,
        "?x rdfs:subClassOf [ owl:onProperty :parent ; owl:someValuesFrom :Person ] "
        "FILTER(?x = :Person)": 1,
    }.items():
        assert value(reasoner, f"SELECT (COUNT(?x) AS ?n) {{ {where} }}") == count, where
    total = "SELECT (SUM(?p) AS ?t) { ?x :pay ?p ; :parent [] }"
    with warnings.catch_warnings(action="error"):
        assert value(reasoner, total) == 40
    more = write(tmp_path, "more.ttl", f"{OWL}{PARENTS} :cy a :Person ; :pay 20 .")
    with pytest.warns(InputWarning, match=r"differ only in \?x count once"):
        assert value(Reasoner(more, semantics), total) == 40


@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_counting_all_says_that_it_leaves_out_entailed_restrictions(tmp_path, semantics):
    graph = write(tmp_path, "g.ttl", f"{OWL}{PARENTS} :Poet rdfs:subClassOf :Person .")
    reasoner = Reasoner(graph, semantics)
    where = "?c rdfs:subClassOf ?r . ?r owl:onProperty :parent ; owl:someValuesFrom :Person"
    where += " FILTER(?c != owl:Nothing)"
    with warnings.catch_warnings(action="error"):
        assert value(reasoner, f"SELECT (COUNT(?c) AS ?n) {{ {where} }}") == 2
    with pytest.warns(InputWarning, match=r"COUNT\(\*\) reads \?r, so only"):
        assert value(reasoner, f"SELECT (COUNT(*) AS ?n) {{ {where} }}") == 1


def test_an_answer_by_cases_counts_once(tmp_path):
    reasoner = Reasoner(
        write(tmp_path, "g.ttl", ":a :R :b . :b :R :a . :t a :b . :a a rdfs:Class .")
    )
    where = "?x ?r ?y . ?z a ?y . ?x rdfs:subClassOf :b FILTER(?r = :R)"
    assert value(reasoner, f"SELECT (COUNT(?r) AS ?n) {{ {where} }}") == 1
