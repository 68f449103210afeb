"""Each shortcut inside the engines is taken by a small input, and changes no row."""

import pytest

import support
from kgentail import Reasoner
from kgentail_kernel.techniques import Technique, switched_off

CROWD = " ".join(f":p{n} a :A ; :r :q{n % 7} ." for n in range(70))
STEPS = " ".join(
    f":x{n} :s :a{n}, :m{n} . :a{n} a :B ; :r :m{n} . :m{n} :r :z{n} . :z{n} a :{'BC'[n % 2]} ."
    for n in range(30)
)
CASES = {
    "abox-abstraction": (
        "owl-dl",
        f""":A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] . :B rdfs:subClassOf :D .
        :C rdfs:subClassOf :D . {CROWD}""",
        "?x a :D",
    ),
    "local-walks": (
        "hi-horn",
        " ".join(f":r{n} a owl:TransitiveProperty ." for n in range(4))
        + " :a :r0 :b . :b :r0 :c .",
        "?x :r0 :c",
    ),
    "incremental-chase": (
        "hi-horn",
        ":r a owl:FunctionalProperty . :B owl:disjointWith :C . :a a :B . :b a :C . :c a :B .",
        "?x owl:differentFrom :b",
    ),
    "partition-joins": (
        "dl-lite",
        ":b a :B . " + " ".join(f":x{n} :r :a ; a :{'BC'[n % 2]} ." for n in range(40)),
        "{ ?x :r :a . :a owl:differentFrom :b } UNION { ?x :r :b ; a :C }",
    ),
    "model-sampling": (
        "dl-lite",
        f":B owl:disjointWith :C . {STEPS}",
        "?x :s ?y . ?y a :B ; :r ?z . ?z a [ owl:complementOf :B ]",
    ),
}


@pytest.mark.parametrize("technique", CASES)
def test_a_technique_is_taken_and_changes_no_row(tmp_path, technique):
    semantics, text, pattern = CASES[technique]
    path, query = support.write(tmp_path, "graph.ttl", text), f"SELECT ?x {{ {pattern} }}"
    with switched_off([]) as counts:
        plain = Reasoner(path, semantics, disable=technique).query(query)
        assert not counts[Technique(technique)]
        taken = Reasoner(path, semantics).query(query)
        assert counts[Technique(technique)]
    assert taken.complete
    assert plain.complete
    assert set(taken) == set(plain) != set()
