"""Results, closures and views as rdflib's own objects."""

import io

import pytest
import rdflib
from rdflib import RDF, RDFS, BNode, Literal
from rdflib.plugins.sparql import prepareQuery

from kgentail import Error, InputWarning, Reasoner, UndecidedError
from kgentail.logics import SEMANTICS
from support import PREFIXES, need_module, write

EX = rdflib.Namespace("http://example.org/")
PETS = (
    ":Cat rdfs:subClassOf :Pet . :tom a :Cat ; :age 07 ; :likes :jerry . :likes rdfs:range :Pet ."
)


def test_a_result_is_rdflibs(tmp_path):
    reasoner = Reasoner(write(tmp_path, "g.ttl", PETS))
    result = reasoner.query("SELECT ?x ?n { ?x a :Pet OPTIONAL { ?x :age ?n } } ORDER BY ?x")
    seven = Literal("07", datatype=rdflib.XSD.integer, normalize=False)
    assert isinstance(result, rdflib.query.Result)
    assert (result.complete, result.reason, len(result)) == (True, None, 2)
    assert [(row.x, row["n"]) for row in result] == [(EX.jerry, None), (EX.tom, seven)]
    assert list(result) == list(result)
    assert result.bindings[0] == {rdflib.Variable("x"): EX.jerry}
    for syntax in ("json", "xml", "csv"):
        again = rdflib.query.Result.parse(io.BytesIO(result.serialize(format=syntax)), syntax)
        assert [row.x for row in again] == [EX.jerry, EX.tom]
    assert list(reasoner.query("ASK { :tom a :Pet }")) == [True]
    assert list(reasoner.query("SELECT ?x { :tom a :Pet }")) == [(None,)]
    assert b":tom" in reasoner.query("CONSTRUCT WHERE { ?x a :Pet }").serialize(format="turtle")


def test_blank_nodes_of_the_input_come_back():
    node = BNode()
    reasoner = Reasoner([(node, RDF.type, EX.Cat), (EX.Cat, RDFS.subClassOf, EX.Pet)])
    assert list(reasoner.query(f"SELECT ?x {{ ?x a <{EX.Pet}> }}")) == [(node,)]


@pytest.mark.parametrize("semantics", sorted(SEMANTICS.keys() - {"simple", "rdf"}))
def test_the_view_agrees_with_the_closure(tmp_path, semantics):
    reasoner = Reasoner(write(tmp_path, "g.ttl", PETS), semantics)
    view, closure = reasoner.as_graph(), reasoner.closure(tautologies=True)
    assert set(view.subjects(RDF.type, EX.Pet)) == {EX.tom, EX.jerry}
    assert (EX.tom, RDF.type, EX.Pet) in view
    assert (EX.jerry, RDF.type, EX.Cat) not in view
    assert (EX.stranger, None, EX.Pet) not in view
    assert str(view.value(EX.tom, EX.age)) == "07"
    assert set(view) == set(closure)
    assert len(view) == len(closure)
    for pattern in [
        (EX.tom, None, None),
        (None, None, EX.Pet),
        (EX.Cat, None, EX.Pet),
        (EX.tom, RDF.type, None),
        (None, RDFS.subClassOf, EX.Pet),
    ]:
        assert set(view.triples(pattern)) == set(closure.triples(pattern))
    assert (EX.jerry, RDF.type, EX.Pet) in reasoner.closure()
    assert ":tom a" in view.serialize()


def test_the_view_is_read_only(tmp_path):
    view = Reasoner(write(tmp_path, "g.ttl", PETS)).as_graph()
    triple = (EX.tom, RDF.type, EX.Cat)
    for change in (view.add, view.remove, view.set, lambda t: view.addN([(*t, view)])):
        with pytest.raises(Error, match="read-only"):
            change(triple)
    with pytest.raises(Error, match="read-only"):
        view.update("CLEAR ALL")
    assert triple in view


def test_the_view_gives_certain_answers(tmp_path):
    graph = write(tmp_path, "g.ttl", ":a :R :b . :b :R :a . :t a :b . :a a rdfs:Class .")
    view = Reasoner(graph).as_graph()
    assert view.query("ASK { ?x :R ?y . ?z a ?y . ?x rdfs:subClassOf :b }").askAnswer
    text = "SELECT ?y { ?x e:R ?y FILTER(?y != ?no) }"
    given = {"x": EX.a, rdflib.Variable("no"): EX.c, "unused": EX.c}
    assert list(view.query(text, initNs={"e": EX}, initBindings=given)) == [(EX.b,)]
    assert list(view.query(prepareQuery(text, {"e": EX}), initBindings=given)) == [(EX.b,)]
    path = PREFIXES + "SELECT ?y { :a :R+ ?y }"
    assert len(view.query(path, use_store_provided=False)) == 2


def test_the_view_does_not_pass_doubt_off_as_no(tmp_path):
    union = "<http://www.w3.org/2002/07/owl#unionOf>"
    graph = write(tmp_path, "g.ttl", f":a a :A . :A rdfs:subClassOf [ {union} (:B :C) ] .")
    view = Reasoner(graph, "dl-lite").as_graph()
    assert (EX.a, RDF.type, EX.A) in view
    with pytest.raises(UndecidedError):
        assert (EX.a, RDF.type, EX.B) not in view
    with pytest.warns(InputWarning, match="may be missing"):
        assert list(view.subjects(RDF.type, EX.A)) == [EX.a]


@pytest.mark.parametrize(("written", "other"), [("UNDEF", None), ("1e0", 1.0), ("1", 1)])
def test_a_data_frame_rounds_no_integer(written, other):
    need_module("pandas")
    result = Reasoner([]).query(f"SELECT ?x {{ VALUES ?x {{ {2**53 + 1} {written} }} }}")
    assert result.to_pandas()["x"].tolist() == [2**53 + 1, other]


def test_a_named_graph_of_the_view_answers_for_itself(tmp_path):
    path = tmp_path / "data.trig"
    path.write_text(
        "<a:cats> { <a:tom> a <a:Cat> . <a:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> "
        "<a:Pet> } <a:dogs> { <a:rex> a <a:Pet> }"
    )
    dataset = rdflib.Dataset(store=Reasoner(path).as_graph().store)
    for name, pets in {"a:cats": ["a:tom"], "a:dogs": ["a:rex"], "a:none": []}.items():
        graph = dataset.graph(rdflib.URIRef(name))
        assert [str(row.x) for row in graph.query("SELECT ?x { ?x a <a:Pet> }")] == pets
        assert list(map(str, graph.subjects(rdflib.RDF.type, rdflib.URIRef("a:Pet")))) == pets
    assert len(dataset.query("SELECT ?x { ?x a <a:Pet> }")) == 2
