"""Files of many blocks, against pyoxigraph and against each other."""

import gzip
import random

import numpy as np
import pyoxigraph
import pytest

import support
from kgentail import Error
from kgentail.io.loader import load_graph
from kgentail.io.source.document import Text
from kgentail.runtime import Expired, running
from kgentail_kernel import thresholds

pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


@pytest.fixture(scope="module")
def lines():
    chance = random.Random(1)

    def term():
        number = chance.randrange(900)
        return chance.choice(
            [
                f"<http://e/{'x' * (number % 300)}{number}>",
                f"_:n{number}",
                f'"é {number}"@En',
                f'"{number}"^^<http://www.w3.org/2001/XMLSchema#string>',
            ]
        )

    ends = [" .", " .", " .", ".", " . # note"]
    return [f"{term()} <a:{number % 7}> {term()}{chance.choice(ends)}" for number in range(4000)]


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(thresholds, "READ_BLOCK_BYTES", 6001)


def numbered(graph):
    return graph.terms.texts(np.arange(len(graph.terms))), graph.triples.scan().tolist()


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_numbers_do_not_depend_on_blocks_or_routes(lines, end, small_blocks, tmp_path, monkeypatch):
    content = end.join(lines).encode()
    files = {"a.nt": content, "a.ttl": content, "a": content, "a.nq.gz": gzip.compress(content)}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    results = [numbered(load_graph(tmp_path / name)) for name in files]
    monkeypatch.setattr(thresholds, "NTRIPLES_BULK_BYTES", 10**9)
    assert results == [numbered(load_graph(Text("\n".join(lines), "a.nt")))] * len(files)


def test_equal_hashes_do_not_make_tokens_equal(lines, monkeypatch):
    source = Text("\n".join(lines), "a.nt")
    expected = numbered(load_graph(source))
    monkeypatch.setattr("kgentail.io.bulk.distinct.MULTIPLIERS", np.zeros(256, np.uint64))
    assert numbered(load_graph(source)) == expected


@pytest.mark.parametrize("name", ["a.nt", "a.ttl", "a"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_an_error_far_down_has_its_line(lines, name, end, small_blocks, tmp_path):
    wrong = [*lines[:3000], "<a:s> <a:p> <a:b c> .", *lines[3000:]]
    (tmp_path / name).write_bytes(end.join(wrong).encode())
    with pytest.raises(Error, match=r"line 3001, column 13: .* may not hold a space"):
        load_graph(tmp_path / name)


def test_turtle_may_begin_as_n_triples(lines, small_blocks, tmp_path, rdf):
    (tmp_path / "a").write_text(
        "\n".join([*lines[:2000], "_:n1 <a:p> 1 .", *lines[2000:]]), "utf-8"
    )
    extra = ("_:n1", "<a:p>", '"1"^^<http://www.w3.org/2001/XMLSchema#integer>')
    assert rdf.triples(load_graph(tmp_path / "a")) == rdf.read("\n".join(lines), "a.nt") | {extra}


def test_a_literal_too_long_for_pyoxigraph(rdf):
    long = "x" * 17_000_000
    assert rdf.read(f"@prefix : <a:> . :s :p '{long}' .") == {("<a:s>", "<a:p>", f'"{long}"')}


def test_the_deadline_stops_a_load(lines):
    with pytest.raises(Expired), running(timeout=0):
        load_graph(Text("\n".join(lines), "a.nt"))


@pytest.mark.parametrize(
    "name",
    [
        "vocabularies/schema.nq",
        "vocabularies/prov.nq",
        "vocabularies/gufo.ttl",
        "lubm/data/University0_6.owl",
        "lubm/univ-bench.owl",
    ],
)
def test_real_files_read_as_in_pyoxigraph(name, rdf):
    folder, _, rest = name.partition("/")
    path = support.data(folder) / rest
    syntax = pyoxigraph.RdfFormat.from_extension(path.suffix[1:].replace("owl", "rdf"))
    quads = pyoxigraph.parse(path=path, format=syntax, base_iri=path.as_uri())
    assert rdf.shape(rdf.triples(load_graph(path))) == rdf.shape(quad.triple for quad in quads)
