"""Everything that the command does is a call in Python too."""

import copy
import io
import pickle
import sys
import warnings

import pytest
import rdflib
from rdflib import RDF, RDFS, Literal

import kgentail
import support
from kgentail import Error, InputWarning, Reasoner, UndecidedError, Verdict
from kgentail.solvers import decide_formula
from kgentail_encoders import dimacs

EX = rdflib.Namespace("http://example.org/")
PAPER = support.ROOT / "instances" / "rkg-paper"
PETS = ":Cat rdfs:subClassOf :Pet . :tom a :Cat ; :age 7 ; :likes :jerry ."
UNION = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :a a :A ."


@pytest.fixture
def save(tmp_path):
    return lambda text, name="graph.ttl": support.write(tmp_path, name, text)


def test_the_closure_of_what_is_new(save):
    reasoner = Reasoner(save(PETS), "dl-lite")
    assert set(reasoner.closure(new=True)) == {(EX.tom, RDF.type, EX.Pet)}
    done = support.command("closure", save(PETS), "-s", "dl-lite", "--new")
    assert done.stdout == f"<{EX.tom}> <{RDF.type}> <{EX.Pet}> .\n"


def test_lean(save):
    lean = Reasoner(save(f"{PETS} :tom a :Pet ; :likes [] .")).lean()
    assert set(lean) == set(rdflib.Graph().parse(save(PETS)))


def test_rewrite(save):
    text = Reasoner(save(PETS), "dl-lite").rewrite("SELECT ?x { ?x a :Pet }")
    assert list(rdflib.Graph().parse(save(PETS)).query(text)) == [(EX.tom,)]
    with pytest.raises(Error, match="only the semantics dl-lite"):
        Reasoner(save(PETS)).rewrite("SELECT ?x { ?x a :Pet }")


def test_encode(tmp_path):
    reasoner = Reasoner(PAPER / "graph.ttl")
    reasoner.encode(PAPER / "query.rq", path := tmp_path / "paper.qdimacs")
    assert decide_formula(dimacs.parse(path.read_text()))
    with pytest.raises(Error, match="must end in"):
        reasoner.encode(PAPER / "query.rq", tmp_path / "paper.txt")


def test_diff(save):
    old, new = save(f"{PETS} :tom a :Pet .", "old.ttl"), save(f"{PETS} :rex a :Pet .", "new.ttl")
    found = kgentail.diff(old, new)
    assert found and found.complete
    assert (set(found.added), set(found.removed)) == ({(EX.rex, RDF.type, EX.Pet)}, set())
    assert set(kgentail.diff(old, new, "simple").removed) == {(EX.tom, RDF.type, EX.Pet)}
    assert not kgentail.diff(old, rdflib.Graph().parse(save(PETS)))
    with pytest.raises(Error, match="unknown option 'colour'"):
        kgentail.diff(old, new, colour=1)
    with pytest.raises(UndecidedError, match="timed out"):
        kgentail.diff(old, new, timeout=0)


@pytest.mark.filterwarnings("ignore::kgentail.InputWarning")
def test_an_undecided_diff_is_neither_true_nor_false(save):
    old = f"{UNION} :B owl:sameAs :C ."
    found = kgentail.diff(save(old, "old.ttl"), save(f"{old} :a a :B .", "new.ttl"), "hi-horn")
    assert not found.complete and "outside the logic" in found.reason
    with pytest.raises(UndecidedError):
        bool(found)


def test_verify(save, tmp_path):
    files, proof = (PAPER / "graph.ttl", PAPER / "query.rq"), tmp_path / "proof.json"
    kgentail.entails(*files).write_certificate(proof)
    found = kgentail.verify(*files, proof)
    assert found and (found.verdict, found.semantics, found.reason) == (
        Verdict.ENTAILED,
        "rkg",
        None,
    )
    forged = kgentail.verify(save(PETS), files[1], proof)
    assert not forged and "another graph" in forged.reason
    assert not kgentail.verify(*files, proof, "simple")


def test_a_certificate_can_go_to_a_notebooks_output(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    kgentail.entails(PAPER / "graph.ttl", PAPER / "query.rq").write_certificate("-")
    assert '"verdict": "entailed"' in sys.stdout.getvalue()


def test_to_pandas(save):
    support.need_module("pandas")
    reasoner = Reasoner(save(f"{PETS} :rex a :Pet ; :age 3 ; rdfs:label 'Rex'@en ."))
    text = "SELECT ?x ?age ?name { ?x a :Pet ; :age ?age OPTIONAL { ?x rdfs:label ?name } }"
    frame = reasoner.query(f"{text} ORDER BY ?age").to_pandas()
    assert list(frame.columns) == ["x", "age", "name"]
    assert frame["x"].tolist() == [str(EX.rex), str(EX.tom)]
    assert frame["age"].dtype.kind == "i" and frame["age"].sum() == 10
    assert frame["name"].isna().tolist() == [False, True] and frame["name"][0] == "Rex"
    assert reasoner.query("SELECT ?x { ?x a :Dog }").to_pandas().shape == (0, 1)
    assert reasoner.query("CONSTRUCT WHERE { ?x a :Pet }").to_pandas().shape == (2, 3)


def test_bindings_are_read_by_name_as_in_rdflib(save):
    text = "SELECT ?x ?none { ?x a :Cat OPTIONAL { ?x :none ?none } }"
    ours = Reasoner(save(PETS)).query(text)
    for result in (ours, rdflib.Graph().parse(save(PETS)).query(support.PREFIXES + text)):
        (row,) = result.bindings
        assert row["x"] == row[rdflib.Variable("x")] == row.get("x") == EX.tom
        assert "x" in row and "none" not in row and row.get("none", 1) == 1
        assert len({row, row}) == 1
    for twin in (pickle.loads(pickle.dumps(ours)), copy.deepcopy(ours)):
        assert list(twin) == list(ours) and twin.complete


@pytest.mark.parametrize("kind", [Error, UndecidedError, InputWarning])
def test_exceptions_can_be_pickled(kind):
    assert repr(pickle.loads(pickle.dumps(kind("why")))) == repr(kind("why"))


def test_the_view_backs_a_dataset(save):
    view = Reasoner(save(PETS)).as_graph()
    for union in (True, False):
        dataset = rdflib.Dataset(view.store, default_union=union)
        assert list(dataset.subjects(RDF.type, EX.Pet)) == [EX.tom]
        assert [quad[:3] for quad in dataset.quads((None, EX.age, None, None))] == [
            (EX.tom, EX.age, Literal(7))
        ]
        assert not list(dataset.graph(EX.other))


def test_pyshacl_validates_the_entailed_triples(save):
    support.need_module("pyshacl")
    import pyshacl

    shapes = """PREFIX sh: <http://www.w3.org/ns/shacl#>
        :Aged sh:targetClass :Pet ; sh:property [ sh:path :age ; sh:minCount 1 ] ."""
    shapes = rdflib.Graph().parse(save(shapes, "shapes.ttl"))
    assert pyshacl.validate(Reasoner(save(PETS)).as_graph(), shacl_graph=shapes)[0]
    ranged = Reasoner(save(f"{PETS} :likes rdfs:range :Pet ."))
    conforms, _, report = pyshacl.validate(ranged.as_graph(), shacl_graph=shapes)
    assert not conforms and ":jerry" in report


@pytest.mark.parametrize("semantics", ["rkg", "rdf", "rdfs", "defeasible"])
def test_unread_owl_is_never_ignored_in_silence(save, semantics):
    path = save(":p a owl:TransitiveProperty . :a owl:sameAs :b .")
    with pytest.warns(InputWarning, match=f"owl:sameAs, owl:Trans.* {semantics} does not read"):
        Reasoner(path, semantics)
    done = support.command("consistent", path, "-s", semantics)
    assert (done.stdout, done.stderr.count("\n")) == ("consistent\n", 1)
    assert "--semantics owl-dl" in done.stderr


def test_what_is_read_gets_no_warning(save):
    with warnings.catch_warnings(action="error"):
        Reasoner(save(":a owl:sameAs :b ."), "simple")
        Reasoner(save(":A owl:disjointWith :B ; a owl:Class ."), "defeasible")
        Reasoner([(EX.A, RDFS.subClassOf, EX.B)])
