"""``kgentail lean`` and ``kgentail diff``, as processes."""

import random

import pytest

import support


@pytest.fixture
def save(tmp_path):
    return lambda name, text: support.write(tmp_path, f"{name}.ttl", text)


def cycles(*lengths):
    return "".join(
        f"_:c{cycle}n{n} :p _:c{cycle}n{(n + 1) % length} .\n"
        for cycle, length in enumerate(lengths)
        for n in range(length)
    )


def diff(*arguments):
    done = support.command("diff", *arguments)
    return done.returncode, done.stdout.splitlines()


@pytest.mark.parametrize("semantics", ["simple", "rkg"])
def test_a_six_cycle_is_not_two_triangles(semantics, save):
    status, lines = diff(save("old", cycles(6)), save("new", cycles(3, 3)), "-s", semantics)
    assert (status, lines[0]) == (1, "different")
    assert [line[0] for line in lines[1:]] == ["+"] * 6
    assert diff(save("old", cycles(6, 3)), save("new", cycles(3, 3))) == (0, ["equivalent"])


def test_diff_shows_whole_parts_in_the_files_prefixes(save):
    old = save("old", ":a a :A . :A rdfs:subClassOf :B . :a :p [ :q 1 ] , [ :q :b ] .")
    new = save("new", ":a a :A, :B . :A rdfs:subClassOf :B . :a :p [ :q :b ] . :b a :B .")
    status, lines = diff(old, new)
    assert (status, lines[0], lines[3:]) == (1, "different", ["+ :b rdf:type :B ."])
    assert [line[0] for line in lines[1:3]] == ["-", "-"]
    assert "+ :a rdf:type :B ." in diff(old, new, "-s", "simple")[1]


def test_an_inconsistent_graph(save):
    clash = save("old", "rdfs:label rdfs:range rdf:langString . :a rdfs:label 'a' .")
    status, lines = diff(clash, save("new", ":b :p :c ."), "-s", "rdfs")
    assert status == 1
    assert "old.ttl is inconsistent" in lines[1]
    assert not any(line.startswith("+") for line in lines)
    done = support.command("lean", clash, "-s", "rdfs")
    assert (done.returncode, done.stdout) == (2, "")
    assert "inconsistent" in done.stderr


def test_lean_follows_the_semantics_and_spares_its_input(save):
    graph = save("graph", ":a :p :b, [] . :p rdfs:domain :A . :a a :A .")
    for options, kept in (((), 2), (("-s", "simple"), 3)):
        done = support.command("lean", graph, *options)
        assert (done.returncode, len(done.stdout.splitlines())) == (0, kept)
        assert f"kept {kept} of 4" in done.stderr
    assert support.command("lean", graph, "-o", graph).returncode == 2


def test_a_time_out_is_unknown(save):
    graph = save("graph", cycles(3))
    assert diff(graph, graph, "--timeout", "0")[0] == 3
    done = support.command("lean", graph, "--timeout", "0")
    assert (done.returncode, done.stdout) == (3, "")


@pytest.mark.slow
def test_an_ontology_with_thousands_of_blank_nodes(save, tmp_path):
    generator, lines, inherited, needed = random.Random(1), [], [set()], 0
    for child in range(1, 2000):
        parent, filler = generator.randrange(child), generator.randrange(30)
        needed += 1 + 3 * (filler not in inherited[parent])
        inherited.append(inherited[parent] | {filler})
        restriction = f"[ owl:onProperty :p ; owl:someValuesFrom :F{filler} ]"
        lines.append(f":C{child} rdfs:subClassOf :C{parent}, {restriction} .")
    graph, output = save("graph", "\n".join(lines)), tmp_path / "lean.nt"
    assert support.command("lean", graph, "-o", output).returncode == 0
    assert len(output.read_text().splitlines()) == needed < 4 * len(lines)
    assert diff(graph, output) == (0, ["equivalent"])
    assert diff(graph, save("reversed", "\n".join(lines[::-1])), "-s", "simple")[0] == 0


def test_owl_axioms_go_whole(save):
    some = "[ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom {} ]".format
    graph = save("graph", f":A rdfs:subClassOf {some(':B')}, {some('owl:Thing')} .")
    done = support.command("lean", graph, "-s", "dl-lite")
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 4)
    assert "Thing" not in done.stdout
