"""Input that is deep or swells is refused by name, and nothing but the input is read."""

import bz2
import gzip

import pytest

import support
from kgentail import Error
from kgentail.io.loader import load_graph
from kgentail.io.source.document import Text
from kgentail.runtime import running
from kgentail_kernel import thresholds

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"


def xml(content, declarations=None):
    doctype = "" if declarations is None else f"<!DOCTYPE r {declarations}>"
    return f'{doctype}<rdf:Description xmlns:rdf="{RDF}" xmlns="a:">{content}</rdf:Description>'


def size(text, **limits):
    with running(limits={name.replace("_", "-"): value for name, value in limits.items()}):
        return len(load_graph(Text(text)).triples)


NESTED = {
    "brackets": lambda depth: "[ <a:p> " * depth + "1" + " ]" * depth + " .",
    "decoys": lambda depth: '[ <a:p> "]" ; # ]\n <a:q> ' * depth + "1" + " ]" * depth + " .",
    "lists": lambda depth: "<a:s> <a:p> " + "(" * depth + ")" * depth + " .",
    "xml": lambda depth: xml('<p rdf:parseType="Resource">' * depth + "</p>" * depth),
}


@pytest.mark.parametrize("form", NESTED)
def test_nesting(form):
    text = NESTED[form](12_000)
    with pytest.raises(Error, match="--limit nesting-depth=N"):
        size(text)
    assert size(text, nesting_depth=13_000) >= 12_000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a:p":' * 100_000 + "1" + "}" * 100_000, "--limit json-depth=N"),
        (
            "PREFIX : <a:> :s :p " + "<<( :s :p " * 100_000 + ":o" + " )>>" * 100_000 + ".",
            "RDF 1.2",
        ),
        (
            '{"@context": {'
            + "".join(f'"t{n}": "t{n + 1}",' for n in range(50_000))
            + '"z": "a:z"}}',
            "--limit nesting-depth=N",
        ),
        (
            xml(
                "<p>&e0;</p>",
                "[" + "".join(f'<!ENTITY e{n} "&e{n + 1};">' for n in range(50_000)) + "]",
            ),
            "--limit nesting-depth=N",
        ),
        ("Ontology(SubClassOf(<a:a> " + "ObjectComplementOf(" * 100_000, "--limit nesting-depth=N"),
    ],
    ids=["json", "triple-terms", "context", "entities", "functional"],
)
def test_what_would_overflow_a_native_stack(text, cause, tmp_path):
    (tmp_path / "deep").write_text(text)
    finished = support.command("inspect", tmp_path / "deep", "-s", "simple")
    assert finished.returncode == 2
    assert cause in finished.stderr


def test_chains_within_the_limit_are_read():
    terms = "".join(f'"t{n}": "t{n + 1}",' for n in range(9000))
    assert size('{"@context": {' + terms + '"t9000": "a:p"}, "t0": 1}') == 1
    entities = "".join(f'<!ENTITY e{n} "&e{n + 1};">' for n in range(9000))
    assert size(xml("<p>&e0;</p>", f"[{entities}<!ENTITY e9000 'x'>]")) == 1


@pytest.mark.parametrize("start", ["<a:s> <a:p>", "'generalised' <a:p>"])
def test_a_list_of_100_000_items(start):
    assert size(f"{start} ({' '.join(map(str, range(100_000)))}) .") == 200_001


def test_entity_expansion():
    def laughs(levels):
        entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(levels))
        return xml(f"<p>&e{levels};</p>", f"[<!ENTITY e0 'ha'>{entities}]")

    assert size(laughs(4)) == 1
    for text, limits in [(laughs(30), {}), (laughs(7), {}), (laughs(4), {"entity_expansion": 9})]:
        with pytest.raises(Error, match="--limit entity-expansion=N"):
            size(text, **limits)
    with pytest.raises(Error, match="contains itself"):
        size(xml("<p>&e;</p>", "[<!ENTITY e '&f;'><!ENTITY f '&e;'>]"))


def test_entities_as_abbreviations_are_free():
    uses = "".join(f'<p rdf:resource="&e;{number}"/>' for number in range(1000))
    assert size(xml(uses, f"[<!ENTITY e '{RDF}'>]"), entity_expansion=0) == 1000


def test_decompression(tmp_path):
    (path := tmp_path / "a.nt.gz").write_bytes(gzip.compress(b"<a:s> <a:p> <a:o> .\n" * 100))
    with (
        pytest.raises(Error, match="--limit decompressed-size=N"),
        running(limits={"decompressed-size": 1999}),
    ):
        load_graph(path)
    (path := tmp_path / "a.ttl.bz2").write_bytes(bz2.compress(b" " * 1_000_000) * 10_000)
    with pytest.raises(Error, match="--limit compression-ratio=N"):
        load_graph(path)


def test_no_other_file_is_read(tmp_path):
    (other := tmp_path / "other").write_text('<!ENTITY e "a:secret">')
    (context := tmp_path / "context").write_text('{"@context": {"p": "a:secret"}}')
    uri = other.as_uri()
    for text, cause in [
        (xml("<p>&e;</p>", f'[<!ENTITY e SYSTEM "{uri}">]'), "no other file is read"),
        (xml('<p rdf:resource="a:&e;"/>', f'SYSTEM "{uri}"'), "external DTDs"),
        (xml("<p>&e;</p>", f'[<!ENTITY % o SYSTEM "{uri}"> %o;]'), "external DTDs"),
        (f'{{"@context": "{context.as_uri()}", "p": 1}}', "nothing is fetched"),
        (f'{{"@context": {{"@import": "{context.as_uri()}"}}, "p": 1}}', "nothing is fetched"),
    ]:
        with pytest.raises(Error, match=cause):
            size(text)
    assert size(xml("<p>&lt;</p>", f'SYSTEM "{uri}"')) == 1


@pytest.mark.parametrize("piece", range(8))
def test_brackets_in_strings_are_no_nesting_wherever_json_is_cut(piece, monkeypatch):
    monkeypatch.setattr(thresholds, "JSON_PIECE_CHARACTERS", piece)
    text = Text(r'{"a:p": ["\\", "\"[[[", "\\\"[[", {"a:q": "]]\\"}]}', "deep.jsonld")
    with running(limits={"json-depth": 3}):
        assert len(load_graph(text).triples) == 5
    with running(limits={"json-depth": 2}), pytest.raises(Error, match="json-depth=2"):
        load_graph(text)


@pytest.mark.parametrize("member", ['"a:p": "\xff"', '"ignored\xff": 1', '"@index": "\xc3"'])
def test_long_json_that_is_not_utf_8_is_refused(tmp_path, member):
    path = tmp_path / "long.jsonld"
    path.write_bytes(f'{{"a:q": "{"x" * 10_000}", {member}}}'.encode("latin-1"))
    with pytest.raises(Error, match=r"line 1, column \d+: the byte 0x.. is not valid UTF-8"):
        load_graph(path)
