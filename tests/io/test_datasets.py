"""Named graphs, and the imports that are missing."""

import json
import random

import pytest
import rdflib

from kgentail import Error, InputWarning
from kgentail.io.loader import load_graph
from kgentail.io.source.document import Text

A, P, B, C, G, H = (f"<http://e/{name}>" for name in "apbcgh")
EXPECTED = {G: {(A, P, B)}, H: {(A, P, B), (B, P, C)}}
NQUADS = f"{A} {P} {B} {G} .\n{A} {P} {A} .\n{A} {P} {B} {H} .\n{B} {P} {C} {H}.\n"
TRIG = "@prefix : <http://e/> . :g { :a :p :b } :a :p :a . GRAPH :h { :a :p :b . :b :p :c }"
JSON_LD = {
    "@context": {"@base": "http://e/", "p": {"@id": "http://e/p", "@type": "@id"}},
    "@graph": [
        {"@id": "a", "p": "a"},
        {"@id": "g", "@graph": {"@id": "a", "p": "b"}},
        {"@id": "h", "@graph": [{"@id": "a", "p": "b"}, {"@id": "b", "p": "c"}]},
    ],
}


def texts(graph, triples):
    return {tuple(map(graph.terms.text, row)) for row in triples.scan().tolist()}


def named(graph):
    return {graph.terms.text(name): texts(graph, part) for name, part in graph.named.items()}


def dataset():
    made = rdflib.Dataset()
    for line in NQUADS.splitlines():
        made.add(tuple(rdflib.URIRef(term.strip("<>.")) for term in line.split() if term != "."))
    return made


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "source",
    [
        lambda: Text(NQUADS, "d.nq"),
        lambda: Text(NQUADS * 2000, "d"),
        lambda: Text(TRIG, "d.trig"),
        lambda: Text(TRIG * 2000, "d.trig"),
        lambda: Text(json.dumps(JSON_LD), "d.jsonld"),
        dataset,
        lambda: list(dataset().quads()),
    ],
)
def test_the_graphs_of_a_dataset_are_named_and_merged(source):
    graph = load_graph(source())
    assert named(graph) == EXPECTED
    assert texts(graph, graph.triples) == {(A, P, A), (A, P, B), (B, P, C)}


def test_odd_lines_among_many_keep_their_graphs():
    chance, lines, expected = random.Random(1), [], {}
    for number in range(3000):
        name, value = chance.choice([G, H, "_:g", ""]), f'"v {number}"'
        lines.append(chance.choice(["{} {} {} {} .", "{}{}{}{}. # c", "\n{} {} {} {}."]))
        lines[-1] = lines[-1].format(A, P, value, name)
        expected.setdefault(name, set()).add((A, P, value))
    del expected[""]
    assert named(load_graph(Text("\n".join(lines), "d.nq"))) == expected


def test_a_blank_name_belongs_to_its_source():
    graph = load_graph([Text(f"{A} {P} _:g _:g .", "d.nq"), Text(f"{B} {P} _:g _:g .", "e.nq")])
    assert len(graph.named) == 2
    assert all(name == value for name, [(_, _, value)] in named(graph).items())


def test_a_named_source_is_not_in_the_default_graph(tmp_path):
    (path := tmp_path / "g.nt").write_text(f"{C} {P} {C} .")
    graph = load_graph(Text(TRIG, "d.trig"), named={":g": path, "http://e/empty": []})
    assert named(graph) == EXPECTED | {G: {(A, P, B), (C, P, C)}, "<http://e/empty>": set()}
    assert (C, P, C) not in texts(graph, graph.triples)
    assert graph.files == [str(path)]
    with pytest.raises(Error, match="absolute IRI"):
        load_graph([], named={"g": path})


def test_missing_imports_are_those_that_no_source_gives():
    owl = "@prefix owl: <http://www.w3.org/2002/07/owl#> ."
    top = Text(f"{owl} {A} owl:imports {B}, {C}, {G} .", "a.ttl")
    other = Text(f"{owl} {B} a owl:Ontology ; owl:versionIRI {C} .", "b.ttl")
    with pytest.warns(InputWarning, match=G) as caught:
        graph = load_graph([other, top])
    assert len(caught) == 1
    assert graph.missing_imports == {graph.terms.find(G)}
