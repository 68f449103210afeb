"""GRAPH, FROM, FROM NAMED and DESCRIBE."""

import gc
import logging
import random
import warnings
import weakref
from dataclasses import replace

import pyoxigraph
import pytest
import rdflib

from kgentail import Error, InputWarning, Reasoner
from kgentail.logics import SEMANTICS
from kgentail.sparql.algebra import Dataset
from kgentail.sparql.evaluation.answering import answer
from kgentail.sparql.syntax.parser import parse
from sparql.comparing import VARIABLES, Queries, agreed_rows
from support import command, write

EX = rdflib.Namespace("http://example.org/")
OWL = "PREFIX owl: <http://www.w3.org/2002/07/owl#>\n"
NAMES = [":a", ":g", ":h"]
ZOO = """:schema { :Dog rdfs:subClassOf :Pet } :north { :rex a :Dog }
    :south { :fido a :Dog . :Dog rdfs:subClassOf :Pet }"""


class Datasets(Queries):
    def step(self, depth):
        if not depth or self.random() < 0.4:
            return super().step(depth)
        more = [self.triple(), f"OPTIONAL {{ {self.triple()} }}", "?x :p+ []", "FILTER(BOUND(?y))"]
        name = self.choice([*NAMES, "?g", "?g", "?x"])
        return f"GRAPH {name} {{ ?x :q {self.choice(VARIABLES)} . {self.choice(more)} }}"

    def query(self):
        """Oxigraph repeats a triple that two graphs after FROM share, so such rows are distinct."""
        default, named = (self.sample(NAMES, self.randrange(3)) for _ in "dn")
        clauses = [*(f"FROM {name}" for name in default), *(f"FROM NAMED {name}" for name in named)]
        clauses = " ".join(clauses) if self.random() < 0.5 else ""
        return f"SELECT {'DISTINCT' * (len(default) > 1)} * {clauses} {self.group(1)}"


@pytest.mark.parametrize("seed", range(4))
def test_random_datasets(tmp_path, seed):
    make, store = Datasets(seed), pyoxigraph.Store()
    default, *named = (write(tmp_path, f"{n}.ttl", make.graph()) for n in range(4))
    files = {str(EX[name[1:]]): path for name, path in zip(NAMES, named, strict=True)}
    store.load(path=default)
    for name, path in files.items():
        store.load(path=path, to_graph=pyoxigraph.NamedNode(name))
    reasoner = Reasoner(default, "simple", named=files)
    assert sum(map(bool, agreed_rows(reasoner, store, (make.query() for _ in range(60))))) > 5


def cells(reasoner, query):
    return sorted(" ".join(cell.split("/")[-1] for cell in row) for row in reasoner.query(query))


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize("semantics", sorted(SEMANTICS.keys() - {"simple", "rdf"}))
def test_each_graph_is_reasoned_over_alone(tmp_path, semantics):
    reasoner = Reasoner(write(tmp_path, "g.trig", ZOO), semantics)
    for _ in range(2):  # the graphs' logics outlive the terms of the first questions
        assert cells(reasoner, "SELECT ?x { ?x a :Pet }") == ["fido", "rex"]
        assert cells(reasoner, "SELECT ?g ?x { GRAPH ?g { ?x a :Pet } }") == ["south fido"]
        assert cells(reasoner, "SELECT ?x FROM :north FROM :schema { ?x a :Pet }") == ["rex"]
        assert cells(reasoner, "SELECT ?g FROM NAMED :north { GRAPH ?g {} }") == ["north"]
        assert not reasoner.entails("ASK FROM :north { :rex a :Pet }")
        assert not reasoner.entails("ASK FROM NAMED :north { :rex a :Dog }")
        assert not reasoner.entails("ASK FROM :north { GRAPH :north { :rex a :Dog } }")
        assert not reasoner.entails("ASK { GRAPH :south { :stranger a :Pet } }")
    assert "fido" in str(reasoner.entails("ASK FROM :south { :fido a :Pet }").explain())
    logic = weakref.ref(reasoner._logic)
    del reasoner
    gc.collect()
    assert logic() is None


def test_from_opens_nothing(tmp_path):
    graph = write(tmp_path, "g.ttl", ":a :p :b .")
    for query in ("FROM <{}> {{ ?s ?p ?o }}", "{{ GRAPH <{}> {{ ?s ?p ?o }} }}"):
        with pytest.warns(InputWarning, match="no input has a graph named <file:"):
            assert not Reasoner(graph, "simple").query("SELECT * " + query.format(graph.as_uri()))


def test_a_dataset_can_be_replaced(tmp_path):
    logic = Reasoner(write(tmp_path, "g.trig", ZOO))._logic
    parsed = parse("SELECT ?x FROM :north { ?x a :Dog }", None, logic.graph)
    found = answer(logic, replace(parsed, dataset=Dataset(default=(str(EX.south),))))
    assert logic.graph.terms.texts(found.rows[:, 0]) == [f"<{EX.fido}>"]


def test_graphs_that_contradict_each_other(tmp_path):
    graphs = ":g { :a a :A . :A owl:disjointWith :B } :h { :a a :B }"
    reasoner = Reasoner(write(tmp_path, "g.trig", OWL + graphs), "dl-lite")
    assert cells(reasoner, "SELECT ?g { GRAPH ?g { :a a :B } }") == ["h"]
    assert not reasoner.entails("ASK { GRAPH :g { :a a :B } }")
    assert cells(reasoner, "SELECT ?x FROM :g { ?x a :A }") == ["a"]
    with pytest.raises(Error, match="inconsistent"):
        reasoner.query("SELECT ?x FROM :g FROM :h { ?x a :A }")
    clash = write(tmp_path, "bad.ttl", OWL + ":a a owl:Nothing .")
    with pytest.raises(Error, match="the graph <urn:bad> is inconsistent"):
        Reasoner([], "dl-lite", named={"urn:bad": clash}).query("SELECT * { GRAPH ?g { ?x a :A } }")


def test_doubt_about_a_named_graph_carries_through(tmp_path):
    graphs = ":g { :a a :A . :A rdfs:subClassOf [ owl:unionOf (:B :C) ] } :h { :b a :A }"
    reasoner = Reasoner(write(tmp_path, "g.trig", OWL + graphs), "dl-lite")
    assert not reasoner.query("SELECT ?x { GRAPH ?g { ?x a :A } }").complete
    assert reasoner.query("SELECT ?x { GRAPH :h { ?x a :A } }").complete


PETS = """:Dog rdfs:subClassOf :Pet . :rex a :Dog ; :home [ :in _:town ] ; :chases :tom .
    _:town :name "Ely" ; :near _:town . :tom :name "Tom" ."""


@pytest.mark.parametrize("semantics", SEMANTICS)
def test_describe_follows_blank_nodes_in_the_closure(tmp_path, semantics):
    reasoner = Reasoner(write(tmp_path, "g.ttl", PETS), semantics)
    closure = reasoner.closure()
    with warnings.catch_warnings(action="error", category=InputWarning):
        for query in ("DESCRIBE :rex", f"describe<{EX.rex}>", "DESCRIBE * { ?x :chases [] }"):
            assert set(reasoner.query(query)) == set(closure.cbd(EX.rex))
    assert len(closure.cbd(EX.rex)) >= 6
    assert set(reasoner.query("DESCRIBE ?x :tom :nobody")) == set(closure.cbd(EX.tom))
    with pytest.raises(Error, match="neither true nor false"):
        reasoner.entails("DESCRIBE :rex")


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
@pytest.mark.parametrize("semantics", ["rkg", "simple", "rdf", "rdfs", "defeasible"])
def test_one_term_is_described_as_the_closure_has_it(tmp_path, semantics):
    names = [":a", ":b", ":c", ":p", "_:x", "_:y"]
    predicates = ["a", ":p", "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range"]
    for seed in range(6):
        pick = random.Random(seed).choice
        more = ["rdfs:Resource", "1", "01"] * (semantics != "defeasible")
        facts = [f"{pick(names)} {pick(predicates)} {pick(names + more)} ." for _ in range(7)]
        facts += [":a owl:disjointWith :b . :c rdfs:subClassOf :a, :b ."] * (seed % 2)
        path = write(tmp_path, "g.ttl", OWL + " ".join(facts))
        closure = Reasoner(path, semantics).closure()
        for name in "abp":
            found = Reasoner(path, semantics).query(f"DESCRIBE :{name}")
            assert set(found) == set(closure.cbd(EX[name])), (facts, name)


@pytest.mark.parametrize("semantics", ["rkg", "rdfs", "defeasible"])
def test_describing_one_term_lists_no_closure(tmp_path, caplog, semantics):
    chain = " ".join(f":C{n} rdfs:subClassOf :C{n + 1} ." for n in range(300))
    reasoner = Reasoner(write(tmp_path, "g.ttl", chain + ":t a :C0 ; :has [ a :C0 ] ."), semantics)
    caplog.set_level(logging.INFO, "kgentail")
    assert len(reasoner.query("DESCRIBE :t")) == 2 * 301 + 1
    assert "lists a closure" not in caplog.text


def test_describe_from_the_command(tmp_path):
    done = command("query", write(tmp_path, "g.trig", ZOO), "-q", "DESCRIBE :rex FROM :north")
    assert (done.returncode, done.stdout) == (0, f"<{EX.rex}> <{rdflib.RDF.type}> <{EX.Dog}> .\n")
