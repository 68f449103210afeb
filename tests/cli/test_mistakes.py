"""What a hurried user does with the command and the API, and what they are told."""

import logging
import os
import subprocess
import sys
import threading
from functools import partial

import pytest
from rdflib import RDF, Graph, Literal, Namespace, URIRef
from rdflib.plugins.sparql import prepareQuery

from kgentail import Error, InputWarning, Reasoner, UndecidedError, Verdict, runtime
from kgentail.api import rows
from kgentail.cli import main
from kgentail.store.vocabulary import XSD
from support import command, write

EX = Namespace("http://example.org/")
posix = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev and a shell")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "g.ttl", ":tom a :Cat .")
    write(tmp_path, "q.rq", "ASK { ?x a ?y }")


def shell(line):
    return subprocess.run(f"'{sys.executable}' -m kgentail {line}", shell=True, timeout=120)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-s", "rdfs", "entails", "g.ttl", "q.rq"], "the command must come first"),
        (["entails", "q.rq", "g.ttl"], "a SPARQL query, where a graph is expected"),
        (["entails", "g.ttl", "ASK { ?x a ?y }"], "put -q before it"),
        (["entails", "g.ttl", "-q", "q.rq"], "a file needs no -q"),
        (["entails", "g.ttl", "-q", "ASK { :a :b :c }", "-q", "ASK {}"], "give -q once"),
        (["entails", "g.ttl", "-q", "ASK { :a :b 'caf\udce9' }"], "after -q is not valid"),
        # The graph is absent, so these are refused before any work.
        (["closure", "absent.ttl", "-o", "absent/out.nt"], "no such folder"),
        (["lean", "absent.ttl", "-o", "."], "not a folder"),
        (["closure", "absent.ttl", "-o", "absent/"], "not a folder"),
    ],
)
def test_a_slip_on_the_command_line(arguments, message, capsys):
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert sorted(os.listdir()) == ["g.ttl", "q.rq"]


@pytest.mark.parametrize("option", ["--\x1b[31m", "--sem=rdfs"])
def test_an_unknown_option_is_refused_as_plain_text(option, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["inspect", "g.ttl", option])
    assert "\x1b" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("pattern", "meant"), [("?x rdfs:type ?y", "rdf:type"), ("?x a <Cat>", ":Cat")]
)
def test_a_name_in_the_wrong_namespace_is_pointed_out(pattern, meant, capsys):
    assert main(["entails", "g.ttl", "-q", f"ASK {{ {pattern} }}"]) == 1
    assert f"did you mean {meant}?" in capsys.readouterr().err


def test_only_the_last_extension_makes_a_query_sparql(tmp_path):
    assert Reasoner("g.ttl").entails(write(tmp_path, "q.rq.ttl", ":tom a [] ."))


def test_statistics_come_with_json_too(capsys):
    assert main(["inspect", "g.ttl", "--json", "--stats"]) == 0
    assert "read" in capsys.readouterr().err


def test_standard_input_is_an_input_too(tmp_path):
    before = (tmp_path / "g.ttl").read_text()
    with open("g.ttl") as stream:
        done = command("closure", "-", "-o", "g.ttl", stdin=stream)
    assert (done.returncode, (tmp_path / "g.ttl").read_text()) == (2, before)


@posix
def test_standard_output_by_name_keeps_what_was_there(tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    assert shell("closure g.ttl -s simple -o /dev/stdout >> log").returncode == 0
    assert [line[:7] for line in (tmp_path / "log").read_text().splitlines()] == [
        "earlier",
        "<http:/",
    ]


@posix
@pytest.mark.parametrize(
    ("line", "status"),
    [("g.ttl q.rq >&- 2>&-", 0), ("absent.ttl q.rq 2>/dev/full", 2), ("g.ttl q.rq >/dev/full", 2)],
)
def test_the_status_needs_no_stream(line, status):
    assert shell(f"entails {line}").returncode == status


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(Reasoner, "@prefix : <urn:> .\n:a :b :c ."), "a string is a path"),
        (partial(Reasoner, "g.ttl", ["rdfs"]), "unknown semantics"),
        (partial(Reasoner, "g.ttl", limits=5), "must be a dictionary"),
        (partial(Reasoner, "g.ttl", limits={"json-depth": "9"}), "json-depth must be a number"),
        (lambda: Reasoner("g.ttl").entails(":tom a :Cat"), "neither a file nor SPARQL"),
    ],
)
def test_a_slip_in_python(call, message):
    with pytest.raises(Error, match=message):
        call()


def test_a_query_without_triples_is_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="no triples"):
        assert Reasoner("g.ttl").entails(write(tmp_path, "q.ttl", "# :tom a :Dog ."))


def test_unique_names_without_effect_are_pointed_out():
    with pytest.warns(InputWarning, match="unique names .* ignored by rdfs"):
        reasoner = Reasoner("g.ttl", "rdfs", unique_names=True, datatypes=None)
    assert repr(reasoner) == "<Reasoner semantics=rdfs triples=1>"


def test_a_prepared_query_is_a_query():
    prepared = prepareQuery("SELECT ?x { ?x a e:Cat }", initNs={"e": EX})
    assert [row.x for row in Reasoner("g.ttl").query(prepared)] == [EX.tom]


def test_the_view_says_how_to_ask_what_it_refuses():
    view = Reasoner("g.ttl").as_graph()
    query = "ASK { ?x a rdfs:Resource FILTER(bound(?x) || <urn:a-function>(?x)) }"
    with pytest.raises(Error, match="use_store_provided=False"):
        view.query(query)
    assert view.query(query, use_store_provided=False).askAnswer


def test_odd_terms_come_back_without_logging(caplog):
    dates = {"date": "-0044-03-15", "dateTime": "-0044-03-15T12:00:00", "gYear": "-0044"}
    values = [Literal(date, datatype=XSD + name, normalize=False) for name, date in dates.items()]
    values += [Literal("<a", datatype=RDF.XMLLiteral), URIRef("urn:a b")]
    reasoner = Reasoner([(EX.a, EX.p, value) for value in values], "simple")
    caplog.clear()
    with caplog.at_level(logging.DEBUG, "rdflib"):
        assert set(reasoner.closure().objects()) == set(reasoner.as_graph().objects()) == {*values}
    assert not caplog.records


@pytest.mark.parametrize("ask", ["closure", "construct"])
def test_the_timeout_covers_the_making_of_rdflib_graphs(ask, monkeypatch):
    def made_late(*arguments):
        runtime._current.get().allowance.deadline = 0
        return Graph(*arguments)

    reasoner = Reasoner("g.ttl")
    monkeypatch.setattr(rows.rdflib, "Graph", made_late)
    with pytest.raises(UndecidedError, match="timed out"):
        reasoner.closure() if ask == "closure" else reasoner.query("CONSTRUCT WHERE { ?s ?p ?o }")


def test_the_timeout_covers_the_wait_for_another_thread():
    reasoner, results = Reasoner("g.ttl"), []
    waiter = threading.Thread(target=lambda: results.append(reasoner.entails("q.rq", timeout=0.1)))
    with reasoner._logic.lifetime:
        waiter.start()
        waiter.join(30)
        assert [result.verdict for result in results] == [Verdict.UNKNOWN]
    assert reasoner.entails("q.rq")
