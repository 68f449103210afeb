import itertools
import random

import pyoxigraph
import pytest

import support
from kgentail import Error, Reasoner, Verdict, solvers
from kgentail_encoders.reductions import forall_exists_dl_lite

CYCLE = """
:A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :B ], [ owl:onProperty :r ;
    owl:someValuesFrom :C ] .
:B rdfs:subClassOf :A . :C rdfs:subClassOf :A . :a a :A .
"""
XSD = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"


@pytest.fixture
def load(tmp_path):
    def reasoner(text, **options):
        return Reasoner(support.write(tmp_path, "graph.ttl", XSD + text), "dl-lite", **options)

    return reasoner


def rows(reasoner, query):
    result = reasoner.query(query)
    assert result.complete
    return sorted(" ".join(str(term).rpartition("/")[2] for term in row) for row in result)


@pytest.mark.parametrize("case", support.cases("dl-lite"))
def test_recorded_case(load, case):
    assert bool(load(case["graph"]).entails(case["query"], timeout=10)) == case["entailed"]


@pytest.mark.parametrize(
    ("graph", "pattern", "expected"),
    [
        ("", "?x a owl:Thing", True),
        ("", "?x a :A", False),
        ("owl:Thing rdfs:subClassOf :A .", ":new a :A", True),
        (":r a owl:ReflexiveProperty .", ":new :r :new", True),
        ("", "{ :a owl:sameAs :b } UNION { :a owl:differentFrom :b }", True),
        (":a owl:sameAs :b . :a a :A . :b :p :c .", ":b a :A . :a :p :c", True),
        (CYCLE + ":b owl:sameAs :a .", ":a :r ?y . :b :r ?y", True),
        (CYCLE + ":b a :A .", ":a :r ?y . :b :r ?y", False),
        (CYCLE + ":b a :A .", "{ :a :r ?y . :b :r ?y } UNION { :a owl:differentFrom :b }", True),
        (CYCLE, ":a ?p ?y . ?y ?p ?z . ?z a :C", True),
        (CYCLE, "?y ?p ?y", True),
        (CYCLE, "?x :r ?y . ?y a ?c . ?x a ?c . ?y :r ?x", False),
        (":a :age 1 .", ':a :age "01"^^xsd:int', True),
        (":a :age 1 .", ":a :age 1.0e0", False),
        (":a :age 1 .", ":a :age ?v . ?v a xsd:byte", True),
        (":a :age 1 .", "1 owl:differentFrom 2", True),
        (":a :age 1 .", "1 owl:differentFrom 1.0", False),
        (":a :age 1 .", '1 owl:differentFrom "1"^^:unit', False),
        (":u owl:propertyDisjointWith :v . :a :u 1 . :b :v 1.0 .", ":a owl:differentFrom :b", True),
        (
            ":a a [ owl:onProperty :u ; owl:someValuesFrom xsd:integer ] .",
            ":a :u [ a xsd:decimal ]",
            True,
        ),
        (
            ":a a [ owl:onProperty :u ; owl:someValuesFrom xsd:integer ] .",
            ":a :u [ a xsd:int ]",
            False,
        ),
        (
            "[ owl:onProperty :u ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :A . :a :u 1 .",
            ":a a :A",
            True,
        ),
        (
            "[ owl:onProperty :u ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :A . :a :u "
            "1.5 .",
            ":a a :A",
            False,
        ),
        (
            """[ owl:onProperty :u ; owl:someValuesFrom xsd:decimal ] rdfs:subClassOf :A .
            :a a [ owl:onProperty :u ; owl:someValuesFrom xsd:integer ] .""",
            ":a a :A",
            True,
        ),
        (
            ":p owl:propertyDisjointWith :q . :a :p :b . :c :q :d .",
            "{ :a owl:differentFrom :c } UNION { :b owl:differentFrom :d }",
            True,
        ),
    ],
)
def test_verdict(load, graph, pattern, expected):
    assert bool(load(graph).entails(f"{XSD} ASK {{ {pattern} }}")) == expected


@pytest.mark.parametrize(
    ("graph", "named"),
    [
        (
            ":A owl:disjointWith :B . :C rdfs:subClassOf :B . :a a :A, :C .",
            ":a violates :A owl:disjointWith :B",
        ),
        (":a a owl:Nothing .", "owl:Nothing"),
        (":a owl:differentFrom :b ; owl:sameAs :b .", "owl:differentFrom"),
        (":p a owl:AsymmetricProperty . :a :p :b . :b :p :a .", ":p a owl:AsymmetricProperty"),
        (":p a owl:IrreflexiveProperty, owl:ReflexiveProperty .", "any individual"),
        (':age rdfs:range xsd:integer . :a :age "old" .', '"old" is not in xsd:integer'),
        (CYCLE + ":r rdfs:range :D . :D owl:disjointWith :C .", ":a needs an anonymous object"),
        (
            ":u rdfs:range xsd:string . :a a [ owl:onProperty :u ; owl:someValuesFrom xsd:int ] .",
            ":a needs",
        ),
        (":a owl:bottomObjectProperty :b .", ":a violates"),
    ],
)
def test_the_clash_is_named(load, graph, named):
    assert named in load(graph).inspect()["clash"]


def test_long_paths_in_a_branching_infinite_model(load):
    reasoner = load(CYCLE)
    path = " . ".join(f"?x{n} :r ?x{n + 1}" for n in range(60))
    assert reasoner.entails(f"ASK {{ :a :r ?x0 . {path} . ?x59 a :B . ?x60 a :C }}")
    assert not reasoner.entails(f"ASK {{ {path} . ?x60 a :B, :C }}")
    assert not reasoner.entails(f"ASK {{ {path} . ?x60 :r ?x0 }}")


def test_a_star_of_witnesses(load):
    arms = " . ".join(f"?x :r ?y{n} . ?z{n} :r ?y{n}" for n in range(25))
    assert load(CYCLE).entails(f"ASK {{ :a :r ?x . {arms} }}", timeout=30)


def test_anonymous_objects_are_never_answers(load):
    assert rows(load(CYCLE), "SELECT ?x { ?x :r ?y }") == ["a"]
    assert rows(load(CYCLE), "SELECT ?x ?y { ?x :r ?y }") == []


def test_unique_names_spare_blank_nodes(load):
    graph, query = ":a :p :b, [] .", "SELECT ?x ?y { ?x :p ?y . ?x owl:differentFrom ?y }"
    assert rows(load(graph), query) == []
    assert rows(load(graph, unique_names=True), query) == ["a b"]
    assert not load(":a owl:sameAs :b .", unique_names=True).consistent()


def test_an_existential_inequality_is_answered_but_not_rewritten(load):
    reasoner = load(":a :p :b , :c . :b :p :c ; owl:differentFrom :c .")
    query = "SELECT ?x { ?x :p ?y . ?y owl:differentFrom :a }"
    assert [str(row[0]) for row in reasoner.query(query)] == ["http://example.org/a"]
    with pytest.raises(Error, match=r"no first-order rewriting.*select the variable"):
        reasoner.rewrite(query)


def test_only_unions_with_inequalities_reach_a_qbf_solver(load, monkeypatch):
    reasoner = load(":a :p :b .")
    assert (
        "2-qbf" in reasoner.entails("ASK { { :a :p :a } UNION { :a owl:differentFrom :b } }").method
    )
    monkeypatch.delattr(solvers, "decide")
    assert not reasoner.entails("ASK { { :a :p :a } UNION { :b :p ?x } }")
    assert not reasoner.entails("ASK { :a :p :b . :a owl:differentFrom :b }")


def test_many_rows_of_a_union_by_cases(load):
    people = "".join(f":a{n} a :A ." + f":a{n} :p :c ." * (n % 2) for n in range(400))
    query = "SELECT ?x { { ?x a :A . ?x owl:differentFrom :c } UNION { ?x :p ?x } }"
    assert rows(load(people), query) == sorted(f"a{n}" for n in range(1, 400, 2))


def is_true(universal, clauses):
    def satisfiable(remaining):
        if not remaining or not all(remaining):
            return not remaining
        literal = min(remaining, key=len)[0]
        return any(satisfiable(assume(remaining, {each})) for each in (literal, -literal))

    def assume(remaining, true):
        return [
            [x for x in clause if -x not in true] for clause in remaining if true.isdisjoint(clause)
        ]

    signs = itertools.product(*((v, -v) for v in universal))
    return all(satisfiable(assume(clauses, set(chosen))) for chosen in signs)


@pytest.mark.parametrize(
    ("solver", "amount"), [("auto", 10), ("refinement", 10), ("enumeration", 3), ("depqbf", 3)]
)
def test_forall_exists_formulas(load, solver, amount):
    if solver == "depqbf":
        support.need_module("pyqbf")
    generator, universal, seen = random.Random(amount), range(1, amount + 1), set()
    existential = range(amount + 1, 2 * amount + 3)
    for size in (amount, 2 * amount, 3 * amount, 4 * amount, 8 * amount):
        picks = (
            [generator.choice(universal), *generator.sample(existential, 2)] for _ in range(size)
        )
        clauses = [[v * generator.choice((1, -1)) for v in clause] for clause in picks]
        reduced, expected = forall_exists_dl_lite(universal, clauses), is_true(universal, clauses)
        assert bool(load(reduced.graph, solver=solver).entails(reduced.query)) == expected
        seen.add(expected)
    assert seen == {True, False}


def test_an_unknown_boolean_is_not_guessed(load):
    reasoner = load(":a a [ owl:onProperty :u ; owl:someValuesFrom xsd:boolean ] .")
    assert (
        reasoner.entails("ASK { { :a :u true } UNION { :a :u false } }").verdict is Verdict.UNKNOWN
    )


def rewrite(folder, graph, query, *options):
    return support.command(
        "rewrite", support.write(folder, "ontology.ttl", graph), "-q", query, *options
    )


def test_rewriting_of_the_papers_second_example(tmp_path):
    ontology = ":P1 rdfs:subPropertyOf :P2 . :A1 owl:disjointWith :A2 ."
    done = rewrite(tmp_path, ontology, "SELECT ?x ?y { ?x :P2 ?y . ?x owl:differentFrom :c }")
    assert (done.returncode, done.stdout.count("UNION") + 1) == (0, 8)
    store = pyoxigraph.Store()
    store.load(
        support.PREFIXES + ":a :P1 :b ; a :A1 . :c a :A2 . :d :P2 :b .", pyoxigraph.RdfFormat.TURTLE
    )
    assert [row["x"].value[-1] for row in store.query(done.stdout)] == ["a"]


@pytest.mark.parametrize(
    ("graph", "pattern", "status", "said"),
    [
        (":p a owl:TransitiveProperty .", "?x :p ?y", 3, "transitivity"),
        (":a owl:sameAs :b .", "?x :p ?y", 3, "owl:sameAs"),
        (":a a owl:Nothing .", "?x :p ?y", 2, "inconsistent"),
        ("", "?x ?p ?y", 2, "needs a name"),
        ("", "?x rdfs:subClassOf :A", 2, "axioms"),
        ("", "?x :p ?y . ?y owl:differentFrom :b", 2, "no first-order rewriting"),
    ],
)
def test_what_a_rewriting_cannot_do_is_said(tmp_path, graph, pattern, status, said):
    done = rewrite(tmp_path, graph, f"SELECT ?x {{ {pattern} }}")
    assert done.returncode == status
    assert said in done.stderr


@pytest.mark.parametrize("link", [":n0 :p :n400 .", ":n0 :p :far ."])
def test_a_chain_of_hundreds_of_inequalities(load, link):
    branches = [f"{{ :n{n} owl:differentFrom :n{n + 1} }}" for n in range(400)]
    query = f"ASK {{ {' UNION '.join(branches)} UNION {{ ?x :p ?x }} }}"
    assert bool(load(link).entails(query, timeout=60)) == ("n400" in link)


def test_a_deep_chain_with_existentials_and_disjointness(load):
    level = """:C{0} rdfs:subClassOf :C{1}, [ owl:onProperty :r{0} ; owl:someValuesFrom :C{1} ] ;
        owl:disjointWith :D{0} . :d{0} a :D{0} .\n"""
    text = "".join(level.format(n, n + 1) for n in range(2000))
    reasoner = load(text + ":a a :C0 . :E rdfs:subClassOf :C7, :D1500 .")
    assert reasoner.entails("ASK { :a :r5 [ :r1900 [ a :C2000 ] ] }", timeout=60)
    assert not reasoner.entails("ASK { :a :r9 [ :r5 [] ] }", timeout=60)
    assert reasoner.inspect()["unsatisfiable_classes"] == [":E"]
