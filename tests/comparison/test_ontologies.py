"""Random ontologies: ``diff``, ``lean`` and modules against plain questions, one at a time."""

import random
from itertools import chain

import pytest
import rdflib

import support
from kgentail import Reasoner, Verdict, diff
from kgentail.comparison import lean
from kgentail.sparql import read_query
from kgentail.store.facts import stack, triple_rows
from kgentail.store.vocabulary import TYPE

LOGICS = ["dl-lite", "hi-horn", "owl-dl"]
CLASSES, ROLES, THINGS = [":A", ":B", ":C", ":D"], [":p", ":q"], [":a", ":b", ":A", ":B"]
ROUNDS = [pytest.param(range(6), id="quick"), pytest.param(range(6, 60), marks=pytest.mark.slow)]
pytestmark = pytest.mark.filterwarnings("ignore::kgentail.InputWarning")


def expression(generator, depth):
    pick = generator.choice
    if not depth or generator.random() < 0.55:
        return pick([*CLASSES * 4, "owl:Thing"])
    one, other = expression(generator, depth - 1), expression(generator, depth - 1)
    on = f"owl:onProperty {pick(ROLES)} ;"
    shapes = [f"{on} owl:someValuesFrom {one}", f"{on} owl:someValuesFrom owl:Thing"] * 3 + [
        f"{on} owl:allValuesFrom {one}",
        f"{on} owl:hasValue {pick(THINGS)}",
        f"{on} owl:maxCardinality 1",
        f"owl:intersectionOf ( {one} {other} )",
        f"owl:unionOf ( {one} {other} )",
        f"owl:complementOf {one}",
    ]
    return f"[ {pick(shapes)} ]"


def axiom(generator):
    pick, one, other = generator.choice, expression(generator, 1), expression(generator, 2)
    inclusions = [
        f"{one} rdfs:subClassOf {other}",
        " rdfs:subClassOf ".join(generator.sample(CLASSES, 2)),
    ]
    rest = [
        f"{pick(CLASSES)} owl:equivalentClass {other}",
        " owl:disjointWith ".join(generator.sample(CLASSES, 2)),
        f"{pick(ROLES)} {pick(['rdfs:domain', 'rdfs:range'])} {one}",
        f"{pick(ROLES)} {pick(['rdfs:subPropertyOf', 'owl:inverseOf'])} {pick(ROLES)}",
        f"{pick(ROLES)} a owl:{pick(['Functional', 'Transitive', 'Symmetric'])}Property",
        f"{pick(THINGS)} a {one}",
        f"{pick(THINGS)} {pick(ROLES)} {pick(THINGS)}",
        " owl:sameAs ".join(generator.sample(THINGS, 2)),
    ]
    return pick(inclusions * 3 + rest) + " ."


def graph_of(axioms):
    return rdflib.Graph().parse(data=support.PREFIXES + "\n".join(axioms), format="turtle")


def parts_of(graph):
    left = set(graph)
    while left:
        part = [left.pop()]
        for triple in part:
            blanks = {term for term in triple if isinstance(term, rdflib.BNode)}
            part += (near := [other for other in left if blanks & set(other)])
            left.difference_update(near)
        yield joined(part)


def joined(triples):
    graph = rdflib.Graph()
    graph += triples
    return graph


@pytest.mark.parametrize("seeds", ROUNDS)
@pytest.mark.parametrize("semantics", LOGICS)
def test_diff_agrees_with_a_question_for_each_axiom(semantics, seeds):
    seen = set()
    for generator in map(random.Random, seeds):
        old = [axiom(generator) for _ in range(6)]
        new = [*old[:2], *(axiom(generator) for _ in range(8))]
        before, after = graph_of(old), graph_of(new)
        found = diff(before, after, semantics)
        reasoner, exact = Reasoner(before, semantics), Reasoner(before, "owl-dl")
        show = found._new.logic.graph.terms.texts
        undecided = {tuple(show(row)) for row in found._new.difference.undecided}
        for part in parts_of(after):
            verdict = reasoner.entails(part).verdict
            is_added = all(triple in found.added for triple in part)
            is_open = any(tuple(term.n3() for term in triple) in undecided for triple in part)
            context = old, part.serialize()
            if verdict is not Verdict.UNKNOWN:
                assert (is_added, is_open) == (verdict is Verdict.NOT_ENTAILED, False), context
            elif is_added:
                assert exact.entails(part).verdict is not Verdict.ENTAILED, context
            seen.add(verdict)
    assert seen >= {Verdict.ENTAILED, Verdict.NOT_ENTAILED}


@pytest.mark.parametrize("seeds", ROUNDS)
@pytest.mark.parametrize("semantics", LOGICS)
def test_lean_keeps_the_meaning_and_no_axiom_that_follows(semantics, seeds):
    removed = 0
    for generator in map(random.Random, seeds):
        axioms = [axiom(generator) for _ in range(7)]
        reasoner = Reasoner(graph := graph_of(axioms), semantics)
        if reasoner._logic.consistency().clash:
            continue
        texts = reasoner._logic.graph.terms.texts
        rows = {tuple(texts(row)) for row in lean(reasoner._logic).rows}
        kept = joined(triple for triple in graph if tuple(term.n3() for term in triple) in rows)
        smaller = Reasoner(kept, semantics)
        for part in parts_of(graph - kept):
            verdict, removed = smaller.entails(part).verdict, removed + 1
            if verdict is Verdict.UNKNOWN:  # An axiom may go by one that the logic leaves out.
                verdict = Reasoner(kept, "owl-dl").entails(part).verdict
            assert verdict is Verdict.ENTAILED, (axioms, part.serialize())
        for part in parts_of(kept):
            verdict = Reasoner(kept - part, semantics).entails(part).verdict
            assert verdict is not Verdict.ENTAILED, (axioms, part.serialize())
    assert removed > len(seeds) // 3


@pytest.mark.parametrize("semantics", LOGICS)
def test_lean_of_axioms_that_need_the_data(semantics):
    axioms = [f":C{n} rdfs:subClassOf :C{n + 1} . :x{n} a :C{n} ." for n in range(60)]
    axioms += [f":y{n} :p :x0 ." for n in range(60)]
    extra = [":C0 rdfs:subClassOf :C9 .", ":x0 a :C5 .", ":C3 a owl:Class ."]
    assert set(Reasoner(graph_of(axioms + extra), semantics).lean()) == set(graph_of(axioms))


def module_of(logic, terms):
    units = logic.units()
    found = units.modules.of(terms)
    data = [row for row in units.single.tolist() if ~row[2 if row[1] == TYPE else 1] in found]
    axioms = chain.from_iterable(units.groups[unit] for unit in found if unit >= 0)
    return logic.restricted_to(stack([triple_rows(axioms), triple_rows(data)]))


@pytest.mark.parametrize("seeds", ROUNDS)
@pytest.mark.parametrize("semantics", LOGICS)
def test_a_module_entails_what_the_ontology_does(semantics, seeds):
    smaller = 0
    for generator in map(random.Random, seeds):
        axioms = [axiom(generator) for _ in range(6)]
        logic = Reasoner(graph_of(axioms), semantics)._logic
        for claim in (axiom(generator) for _ in range(8)):
            query, _ = read_query(f"{support.PREFIXES} ASK {{ {claim} }}", logic.graph)
            if logic.decide(query).verdict is Verdict.ENTAILED:
                module = module_of(logic, query.constants())
                assert module.decide(query).verdict is Verdict.ENTAILED, (axioms, claim)
                smaller += len(module.graph.triples) < len(logic.graph.triples)
    assert smaller


@pytest.mark.parametrize(
    "merging",
    [
        ":B owl:sameAs :C .",
        ":p a owl:FunctionalProperty . :x :p :B, :C .",
        "owl:Thing rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :x ] ."
        ":p a owl:InverseFunctionalProperty .",
    ],
)
def test_an_axiom_follows_through_equal_class_names(merging):
    kept = [":A rdfs:subClassOf :B . :C rdfs:subClassOf :D .", merging]
    logic = Reasoner(graph_of(kept), "hi-horn")._logic
    ends = [logic.graph.terms.find(f"<http://example.org/{name}>") for name in "AD"]
    assert len(module_of(logic, ends).graph.triples) == len(logic.graph.triples)


UNION = ":owner rdfs:range [ owl:unionOf ( {} ) ] . :Firm owl:hasKey ( :id ) ."


@pytest.mark.parametrize("semantics", LOGICS)
def test_shared_axioms_outside_the_logic_leave_nothing_open(semantics):
    old = graph_of([UNION.format(":Person :Firm"), ":Firm rdfs:label 'firm' ."])
    new = graph_of([UNION.format(":Firm :Person"), ":Firm rdfs:label 'company' ."])
    new += graph_of([":Cat a owl:Class ; rdfs:subClassOf :Pet ."])
    found = diff(old, new, semantics)
    assert (found.complete, len(found.removed), len(found.added)) == (True, 1, 3)


def test_an_axiom_that_follows_from_a_left_out_one_is_no_change():
    old = [":A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] . :B rdfs:subClassOf :C ."]
    found = diff(graph_of(old), graph_of([*old, ":A rdfs:subClassOf :C ."]), "dl-lite")
    assert (found.complete, len(found.added)) == (True, 0)


@pytest.mark.parametrize("semantics", LOGICS)
def test_the_cases_of_an_axiom_do_not_prove_one_another(semantics):
    old = graph_of([":A rdfs:subClassOf :C ."])
    either = "[ owl:unionOf ( :A [ owl:onProperty :p ; owl:hasValue :b ] ) ] rdfs:subClassOf :C ."
    assert len(diff(old, new := graph_of([either]), semantics).added) == len(new)
    other = graph_of(
        [
            either.replace(
                "owl:hasValue :b", "owl:someValuesFrom <http://www.w3.org/2001/XMLSchema#int>"
            )
        ]
    )
    assert len(diff(old, other, semantics).added) == len(other)


def test_an_import_is_in_doubt_only_if_one_side_alone_has_it():
    importing = ": a owl:Ontology ; owl:imports <http://example.org/elsewhere> ."
    inclusion = ":A rdfs:subClassOf :B ."
    both = diff(graph_of([importing]), graph_of([importing, inclusion]), "hi-horn")
    assert (both.complete, len(both.added)) == (True, 1)
    one = diff(graph_of([importing]), graph_of([inclusion]), "hi-horn")
    assert (one.complete, len(one.added), len(one.removed)) == (False, 0, 2)


def test_diff_words_an_axiom_above_its_triples(tmp_path):
    old = support.write(tmp_path, "old.ttl", ":A rdfs:subClassOf :B .")
    new = ":A rdfs:subClassOf :C, [ owl:onProperty :p ; owl:someValuesFrom :B ], :B ."
    done = support.command("diff", old, support.write(tmp_path, "new.ttl", new), "-s", "hi-horn")
    verdict, plain, comment, *triples = done.stdout.splitlines()
    assert (verdict, plain) == ("different", "+ :A rdfs:subClassOf :C .")
    assert comment == "# + :A SubClassOf :p some :B"
    assert len(graph_of(line.removeprefix("+ ") for line in triples)) == 3


def test_a_facet_that_only_one_side_has(tmp_path):
    xsd = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
    bounded = """:age rdfs:range [ a rdfs:Datatype ; owl:onDatatype xsd:integer ;
        owl:withRestrictions ( [ xsd:minInclusive 1 ] ) ] ."""
    old = support.write(tmp_path, "old.ttl", xsd + ":age rdfs:range xsd:positiveInteger .")
    new = support.write(tmp_path, "new.ttl", xsd + bounded)
    wider = support.write(tmp_path, "wider.ttl", xsd + ":age rdfs:range xsd:integer .")
    assert not diff(old, new, "owl-dl")
    found = diff(wider, new, "owl-dl")
    assert (len(found.removed), len(found.added), found.complete) == (0, 7, True)
