"""Explanations say what is so, in the user's terms."""

import itertools
from random import Random

import numpy as np
import pytest

import support
from evidence.certifying import BY_CASES, PAPER
from kgentail import Verdict, entails
from kgentail.evidence.justifications import shrink
from kgentail.store.graph import Graph
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import XSD
from kgentail_encoders import reductions
from support import command, write


@pytest.fixture
def explain(tmp_path):
    def lines(graph, query, semantics="rkg", **options):
        result = entails(write(tmp_path, "graph.ttl", graph), query, semantics, **options)
        return result.explain().splitlines()

    return lines


def entailed_by(grounds, sources, query=None):
    """Whether some of the graph's triples entail the query on their own."""
    whole = grounds.logic
    rows = np.array(list(itertools.chain(*sources)), np.int64).reshape(-1, 3)
    logic = type(whole)(Graph(whole.graph.terms, Triples(rows)), whole.options)
    return logic.decide(query or grounds.query).verdict is Verdict.ENTAILED


@pytest.mark.slow(but_every=13)
@pytest.mark.parametrize("case", support.cases("dl-lite") + support.cases("hi-horn"))
def test_recorded_cases_rest_on_minimal_sets(case, tmp_path):
    result = entails(write(tmp_path, "graph.ttl", case["graph"]), case["query"], case["semantics"])
    text, grounds = result.explain(), result._grounds
    if not case["entailed"]:
        assert "The graph does not entail" in text
        return
    (panel,) = grounds.explanation.panels
    given = set(map(tuple, grounds.logic.graph.triples.scan().tolist()))
    assert given.issuperset(itertools.chain(*panel.axioms))
    assert entailed_by(grounds, panel.axioms)
    if result.method == "inconsistency":
        grounds = entails(tmp_path / "graph.ttl", "ASK { :no a :Such }", case["semantics"])._grounds
        (panel,) = grounds.explanation.panels
        assert entailed_by(grounds, panel.axioms)
    # These logics are monotonic, so no smaller subset does if none of these does.
    for fewer in itertools.combinations(panel.axioms, max(len(panel.axioms) - 1, 0)):
        assert not panel.axioms or not entailed_by(grounds, fewer)


@pytest.mark.slow(but_every=5)
@pytest.mark.parametrize("case", support.cases("defeasible"))
def test_recorded_defeasible_cases(case, tmp_path):
    result = entails(write(tmp_path, "graph.ttl", case["graph"]), case["query"], "defeasible")
    text, grounds = result.explain(), result._grounds
    assert ("rank" in text) == ("typically" in case["query"])
    if case["entailed"]:
        (panel,) = grounds.explanation.panels
        (support,) = panel.supports
        assert entailed_by(grounds, support.sources)
    else:
        assert text.startswith("The graph does not entail")


def test_the_papers_example(explain):
    assert explain(PAPER, BY_CASES) == [
        "Every model has a match, but which one depends on the model.",
        "If :a is empty:",
        "    ?x = :a, ?y = :b, ?z = :t",
        "    :a :R :b is stated",
        "    :t a :b is stated",
        "    :a rdfs:subClassOf :b follows in this case from",
        "        :a a rdfs:Class",
        "        :t a :b",
        "Otherwise :a has an instance, _:new1:",
        "    ?x = :b, ?y = :a, ?z = _:new1",
        "    :b :R :a is stated",
        "    _:new1 a :a holds in this case",
        "    :b rdfs:subClassOf :b follows from",
        "        :t a :b",
    ]


@pytest.mark.parametrize("semantics", ["rkg", "rdfs", "defeasible", "dl-lite", "hi-horn"])
def test_only_the_triples_needed_are_shown(semantics, explain):
    noise = "".join(f":n{n} :q :m{n} ; a :B . :C{n} rdfs:subClassOf :B .\n" for n in range(300))
    needed = {":x :p :y", ":p rdfs:subPropertyOf :q", ":q rdfs:domain :A", ":A rdfs:subClassOf :B"}
    lines = explain(noise + " . ".join(needed) + " .", "ASK { :x a :B }", semantics)
    if semantics in ("dl-lite", "hi-horn"):
        needed = {":x :p :y", ":p SubPropertyOf :q", ":q Domain :A", ":A SubClassOf :B"}
    assert {line.strip() for line in lines if " :" in line and "from" not in line} == needed


def test_the_prefixes_of_the_query_are_used_too(explain):
    lines = explain("<urn:x:a> <urn:x:p> 1 .", "PREFIX x: <urn:x:> ASK { ?s x:p [] }", "simple")
    assert lines[-1] == '    x:a x:p "1"^^xsd:integer is stated'


def test_an_invented_name_is_not_one_of_the_graph(explain):
    assert "Otherwise :a has an instance, _:new1_:" in explain(f"{PAPER} _:new1 :p 1 .", BY_CASES)


def test_a_no_shows_the_empty_classes_and_the_failing_patterns(explain):
    assert explain(PAPER, "ASK { ?x :R ?y . ?z a :a }") == [
        "The query fails in this model of the graph:",
        "    empty classes: :a",
        "    no property is empty",
        "There, nothing matches:",
        "    ?z a :a",
    ]


@pytest.mark.parametrize(
    ("pattern", "line"),
    [
        (":A rdfs:subClassOf :B", ":x is an instance of :A but not of :B."),
        (":p rdfs:subPropertyOf :q", "(:x, :y) is a pair of :p but not of :q."),
        (":p rdfs:domain :B", "(:x, :y) is a pair of :p whose subject is no :B."),
        (":p rdfs:range :A", "(:x, :y) is a pair of :p whose object is no :A."),
    ],
)
def test_a_no_shows_a_counterexample_to_an_inclusion(pattern, line, explain):
    assert line in explain(":x a :A ; :p :y . :y a :B ; :q :x .", f"ASK {{ {pattern} }}")


def test_a_no_shows_the_names_merged(explain):
    lines = explain(":a :P :b .", "ASK { :a owl:differentFrom :b }", "dl-lite")
    assert lines[:2] == ["The query fails in a model that merges these names:", "    :a = :b"]


def test_defaults_set_aside_are_shown_and_not_relied_on(explain):
    graph = """:Bird kge:typicallySubClassOf :Flier . :Flier rdfs:subClassOf :Mover .
        :Penguin rdfs:subClassOf :Bird ; kge:typicallySubClassOf :Walker .
        :Walker owl:disjointWith :Flier ; rdfs:subClassOf :Mover ."""
    lines = explain(graph, "ASK { :Penguin kge:typicallySubClassOf :Mover }", "defeasible")
    assert {line.strip() for line in lines[2:-2]} == {
        ":Penguin kge:typicallySubClassOf :Walker",
        ":Walker rdfs:subClassOf :Mover",
    }
    assert lines[-2:] == [
        ":Penguin is read at rank 1, where these defaults are set aside:",
        "    :Bird kge:typicallySubClassOf :Flier (rank 0)",
    ]


def test_an_axiom_is_one_line(explain):
    graph = ":x a :A . :A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :B ] . :y a :A ."
    lines = explain(graph, "ASK { :x :p ?y }", "hi-horn")
    assert "    :A SubClassOf :p some :B" in lines
    assert lines[0] == "The query follows from these 2 axioms:"


def test_a_datatype_clash(explain):
    graph = f"@prefix xsd: <{XSD}> . :p rdfs:range xsd:integer . :x :p 'one' , 1 . :x :q 'two' ."
    lines = explain(graph, "ASK { :x a :B }", "rdfs", datatypes="xsd:integer")
    assert lines[0] == "No model satisfies these 2 triples:"
    assert set(lines[1:3]) == {"    :p rdfs:range xsd:integer", '    :x :p "one"'}


def test_the_command_explains_an_inconsistency(tmp_path):
    graph = write(tmp_path, "graph.ttl", ":x a :A , :B , :C . :A owl:disjointWith :B .")
    done = command("consistent", graph, "-s", "dl-lite", "--explain")
    lines = done.stdout.splitlines()
    assert (done.returncode, lines[0]) == (1, "inconsistent")
    assert set(lines[-4:-1]) == {"    :A DisjointWith :B", "    :x Type :A", "    :x Type :B"}


def test_a_real_ontology():
    folder = support.data("lubm")
    graphs = [folder / "univ-bench.owl", folder / "data" / "University0_0.owl"]
    query = "ASK { ?x a <http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#Chair> }"
    result = entails(graphs, query, "hi-horn")
    assert result.explain().endswith("None of them can be left out.")
    assert entailed_by(result._grounds, result._grounds.explanation.panels[0].axioms)


def test_select_and_operators(explain):
    lines = explain(PAPER, "SELECT ?x { ?x :R :a }")
    assert (lines[0], lines[-1]) == ("The query has a solution: ?x = :b.", "    :b :R :a is stated")
    assert "no allowed row" in explain(PAPER, BY_CASES.replace("ASK", "SELECT ?x"))[1]
    assert "operators" in explain(PAPER, "ASK { ?x :R ?y FILTER (?x = ?y) }")[1]


def test_long_explanations_are_cut_and_say_so(explain):
    problem = reductions.forall_exists_rkg(*reductions.chen_interian(30, 30, 60, Random(1)))
    lines = explain(problem.graph, problem.query)
    assert len(lines) < 100
    assert "more cases, not shown" in lines[-1]
    chain = "".join(f":c{n} rdfs:subClassOf :c{n + 1} ." for n in range(100))
    assert explain(chain, "ASK { :c0 rdfs:subClassOf :c100 }")[-1].endswith("88 more, not shown")


def test_control_characters_are_spelled_out(explain):
    assert "\x1b" not in "".join(explain(':x :p "\\u001B[2J" .', "ASK { :x :p ?y }"))


def test_unknown(tmp_path):
    result = entails(write(tmp_path, "graph.ttl", PAPER), BY_CASES, timeout=0)
    assert result.explain().startswith("There is no verdict to explain: timed out")


def test_shrinking_finds_a_minimal_set_or_says_that_it_has_not():
    random = Random(0)
    for size in range(40):
        ways = [set(random.sample(range(size), random.randint(0, min(size, 6)))) for _ in range(3)]
        found, minimal = shrink(list(range(size)), lambda s, w=ways: any(map(set(s).issuperset, w)))
        assert minimal
        assert set(found) in ways
        assert not any(way < set(found) for way in ways)
    assert shrink(list(range(5000)), lambda some: len(some) == 5000) == (list(range(5000)), False)


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("semantics", ["dl-lite", "hi-horn", "owl-dl"])
def test_a_long_chain_of_unsatisfiable_classes_has_one_root(semantics, tmp_path):
    some = "[ owl:onProperty :p ; owl:someValuesFrom :U{} ]".format
    chain = "".join(f":U{n + 1} rdfs:subClassOf {some(n)} .\n" for n in range(200))
    # The root is on a cycle, so that its axioms alone do not say that it is the root.
    root = f":U0 rdfs:subClassOf :A, :B, {some(1)} . :A owl:disjointWith :B ."
    done = command("classify", write(tmp_path, "g.ttl", chain + root), "-s", semantics, "--explain")
    lines = done.stdout.splitlines()
    assert [line for line in lines if "root cause" in line] == ["  :U0 (root cause)"]
    assert "  :U1 (depends on :U0)" in lines
    assert lines[lines.index("  :U200 (depends on :U199)") + 1].strip() == (
        ":U200 SubClassOf :p some :U199"
    )


def test_a_costly_search_for_fewer_axioms_ends_at_its_limit(tmp_path):
    text = """:Hole owl:oneOf ( :left :right ) . :a a :Hole . :b a :Hole . :c a :Hole .
        :a owl:differentFrom :b , :c . :b a :Near . :c a :Far . :Near owl:disjointWith :Other .
        :Far rdfs:subClassOf :Other ."""
    graph = support.write(tmp_path, "graph.ttl", text)
    whole = support.command("consistent", graph, "-s", "owl-dl", "--explain").stdout
    limit = "--limit", "justification-conflicts=0"
    short = support.command("consistent", graph, "-s", "owl-dl", "--explain", *limit).stdout
    assert "None of them can be left out" in whole
    assert "Fewer may be enough" in short


def test_a_clash_in_a_long_chain_of_equalities_needs_no_search(tmp_path):
    chain = " ".join(f":i{n} owl:sameAs :i{n + 1} ." for n in range(300))
    text = ":Cat owl:disjointWith :Dog . :i1 a :Cat . :i5 a :Dog . :A owl:unionOf ( :B :C ) ."
    graph = support.write(tmp_path, "graph.ttl", text + chain)
    done = support.command("consistent", graph, "-s", "owl-dl", "--explain", "--stats")
    assert "these 7 axioms" in done.stdout
    assert "traced-search" not in done.stderr
