"""Files as users have them: encodings, line ends, names, compression, and damage."""

import bz2
import gzip
import io
import lzma
import signal
import subprocess
import sys
import zipfile

import pytest

from kgentail import Error, InputWarning
from kgentail.io.loader import load_graph
from kgentail.io.source.document import Text
from kgentail.io.source.text import read_text

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
EXPECTED = {
    ("<http://e/a>", "<http://e/p>", '"é\\nz"@en'),
    ("<http://e/a>", "<http://e/q>", "<http://e/b>"),
}
SAMPLES = {
    "ttl": '@prefix e: <http://e/> . # note\ne:a e:p """é\nz"""@EN ;\n  e:q e:b .\n',
    "nt": '<http://e/a> <http://e/p> "é\\nz"@EN .\n<http://e/a> <http://e/q> <http://e/b> .\n',
    "nq": '<http://e/a> <http://e/p> "é\\nz"@en .\n<http://e/a> <http://e/q> <http://e/b> _:g .\n',
    "trig": 'PREFIX e: <http://e/>\ne:g { e:a e:p "é\\nz"@en .\n e:a e:q e:b }\n',
    "rdf": f'<rdf:RDF xmlns:rdf="{RDF}"\n xmlns:e="http://e/"><rdf:Description\n'
    'rdf:about="http://e/a"><e:p xml:lang="EN">é\nz</e:p><e:q rdf:resource="http://e/b"/>'
    "</rdf:Description></rdf:RDF>\n",
    "jsonld": '{"@context": {"e": "http://e/"},\n"@id": "e:a", "e:q": {"@id": "e:b"},\n'
    '"e:p": {"@value": "é\\nz", "@language": "EN"}}\n',
}
COMPRESSORS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress}
SAVINGS = {
    "plain": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "utf-16-unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "unterminated": lambda text: text.rstrip().encode(),
    "gz-utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    **{name: lambda text, pack=pack: pack(text.encode()) for name, pack in COMPRESSORS.items()},
}


@pytest.fixture
def load(tmp_path, rdf):
    def load(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rdf.triples(load_graph(path, **options))

    return load


@pytest.mark.parametrize("extension", SAMPLES)
def test_however_it_is_saved_and_named(extension, route, load, rdf, monkeypatch):
    for saving, save in SAVINGS.items():
        content = save(SAMPLES[extension])
        for name in (f"a #é.{extension}", f"A.{extension.upper()}.GZ", "bare", "a.owl", "a.txt"):
            assert load(name, content) == EXPECTED, (saving, name)
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
        assert rdf.triples(load_graph("-")) == EXPECTED, saving


@pytest.mark.parametrize("extension", SAMPLES)
def test_prefixes_are_kept(extension, route):
    expected = None if extension in ("nt", "nq") else "http://e/"
    assert load_graph(Text(SAMPLES[extension])).prefixes.get("e") == expected


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "windows-1252", "UTF-16", "EUC-JP"])
def test_xml_in_the_encoding_that_it_declares(encoding, load):
    text = f"<?xml version='1.0' encoding='{encoding}'?>{SAMPLES['rdf']}"
    assert load("a.rdf", text.encode(encoding)) == EXPECTED


@pytest.mark.parametrize("encoding", ["klingon", "hex", "cp037"])
def test_an_encoding_that_cannot_be_meant(encoding, load):
    with pytest.raises(Error, match=f"cannot read the encoding '{encoding}'"):
        load("a.rdf", f"<?xml version='1.0' encoding='{encoding}'?>{SAMPLES['rdf']}")


@pytest.mark.parametrize(("extension", "line"), [("ttl", 2), ("nt", 1), ("rdf", 3), ("jsonld", 3)])
def test_a_code_page_is_not_guessed(extension, line, route, load):
    with pytest.raises(Error, match=rf"line {line}, column \d+: the byte 0xE9 .* save it as UTF-8"):
        load(f"a.{extension}", SAMPLES[extension].encode("cp1252"))


@pytest.mark.parametrize("extension", SAMPLES)
def test_a_file_cut_inside_a_statement_is_an_error(extension, route, load):
    whole = SAMPLES[extension].rstrip().encode()
    start = whole.index(b"\n") + 2 if extension not in ("rdf", "jsonld") else 0
    for size in range(start, len(whole)):
        with pytest.raises(Error, match=rf"a\.{extension}: "):
            load(f"a.{extension}", whole[:size])


@pytest.mark.parametrize("suffix", COMPRESSORS)
def test_compressed_streams(suffix, load):
    first, second = (COMPRESSORS[suffix](line) for line in SAMPLES["nt"].encode().splitlines(True))
    assert load(f"a.nt.{suffix}", first + second + bytes(8)) == EXPECTED
    for size in set(range(len(first + second))) - {len(first)}:
        with pytest.raises(Error):
            load(f"a.nt.{suffix}", (first + second)[:size])
    with pytest.raises(Error, match="damaged"):
        load(f"a.nt.{suffix}", first + b"?" + second[1:])


def test_what_is_no_graph_is_named(load, tmp_path):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as folder:
        folder.writestr("a.ttl", SAMPLES["ttl"])
    for content, cause in [
        (archive.getvalue(), "a zip file"),
        (gzip.compress(gzip.compress(b"")), "holds a gzip file"),
        ("<!DOCTYPE html>\n<html lang='en'><body>Not found</body></html>", "a web page"),
        ("<?xml version='1.0'?><catalog/>", "not RDF/XML"),
    ]:
        with pytest.raises(Error, match=cause):
            load("a.ttl", content)
    for path in (tmp_path, tmp_path / "absent.ttl", "a\0b"):
        with pytest.raises(Error, match="cannot read"):
            load_graph(path)


def test_an_empty_file_is_an_empty_graph_with_a_warning(load):
    with pytest.warns(InputWarning, match="is empty"):
        assert load("a.ttl", "") == set()


def test_the_format_can_be_given(load):
    with pytest.raises(Error, match="--input-format turtle"):
        load("a.nt", SAMPLES["ttl"])
    assert load("a.nt", SAMPLES["ttl"], input_format="Turtle") == EXPECTED
    assert load("a.ttl", SAMPLES["nq"], input_format="n-quads") == EXPECTED
    with pytest.raises(Error, match="unknown input format 'csv'; the formats are turtle"):
        load("a.ttl", "", input_format="csv")


def test_relative_iris_are_relative_to_the_file(load, tmp_path):
    [(subject, _, value)] = load("a #b.ttl.gz", gzip.compress(b"<#s> <p> <o> ."))
    assert subject == f"<{tmp_path.as_uri()}/a%20%23b.ttl#s>"
    assert value == f"<{tmp_path.as_uri()}/o>"


def test_a_carriage_return_stays_where_it_is_not_the_line_end(tmp_path):
    (path := tmp_path / "a.rq").write_bytes(b"a\r\nb\n")
    assert read_text(path) == "a\r\nb\n"


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_draft(tmp_path, ending):
    script = f"""if True:
        import signal
        from kgentail.io.output import writing
        signal.signal({ending:d}, signal.SIG_DFL)
        with writing("a.nt"), writing("b.nt"):
            signal.raise_signal({ending:d})"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False)
    assert done.returncode == -ending
    assert not list(tmp_path.iterdir())
