"""Random problems against brute force over the partitions of the names, and against pyoxigraph."""

import itertools
import random

import pyoxigraph
import pytest

import support
from kgentail import Error, Verdict, runtime, solvers
from kgentail.io.loader import load_graph
from kgentail.logics.base import Options
from kgentail.logics.owl.dl_lite import DlLite
from kgentail.logics.owl.ql.inequalities.partitions import PartitionJoins
from kgentail.sparql import read_query
from oracles import dl_lite as oracle


def problems(folder, seed, amount, **shape):
    generator = random.Random(seed)
    for _ in range(amount):
        case = oracle.random_case(generator, **shape)
        graph = load_graph(support.write(folder, "graph.ttl", case.turtle()))
        logic = DlLite(graph, Options(unique_names=case.unique_names))
        expected = oracle.certain_answers(case)
        assert (logic.consistency().clash is not None) == (expected is None), case.turtle()
        if expected is not None:
            yield case, logic, *read_query(case.sparql(), graph), expected


def rows_of(logic, query, selected):
    answers = logic.answers(query, selected)
    assert answers.incompleteness is None
    rows = [tuple(logic.graph.show(term)[1:] for term in row) for row in answers.rows.tolist()]
    assert len(rows) == len(set(rows))
    return set(rows)


@pytest.mark.parametrize("branches", [1, 2, 4])
def test_verdicts_countermodels_and_formulas(tmp_path, branches):
    for case, logic, query, _, expected in problems(tmp_path, branches, 100, branches=branches):
        context = case.turtle() + case.sparql()
        decision = logic.decide(query)
        assert decision.verdict is (Verdict.ENTAILED if expected else Verdict.NOT_ENTAILED), context
        assert solvers.decide(logic.problem(query), "auto").holds == bool(expected), context
        if not expected:
            groups = [
                [logic.graph.show(t)[1:] for t in group] for group in decision.evidence.merged()
            ]
            groups += [fact[::2] for fact in case.facts if fact[1] == "="]
            merged = max(
                (
                    p
                    for p in oracle.partitions(oracle.NAMES)
                    if all(len({p[n] for n in g}) == 1 for g in groups)
                ),
                key=lambda partition: len(set(partition.values())),
            )
            chase = oracle.world(case, merged)
            assert chase and not oracle.holds(case, (), merged, chase), context


@pytest.mark.slow
def test_unions_whose_inequalities_chain_six_names(tmp_path, monkeypatch):
    """Here most equalities hold only by transitivity, and many pairs have no choice."""
    monkeypatch.setattr(oracle, "NAMES", tuple("abcdef"))
    generator, pairs, by_cases = random.Random(5), list(itertools.combinations("abcdef", 2)), 0
    for _ in range(60):
        case = oracle.random_case(generator, branches=3)
        for _ in range(generator.randint(3, 5)):
            chosen = generator.sample(pairs, generator.choice([1, 1, 2]))
            case.branches.append([(one, "!=", other) for one, other in chosen])
        graph = load_graph(support.write(tmp_path, "graph.ttl", case.turtle()))
        logic = DlLite(graph, Options(unique_names=case.unique_names))
        if (expected := oracle.certain_answers(case)) is not None:
            decision = logic.decide(read_query(case.sparql(), graph)[0])
            assert bool(decision.verdict) == bool(expected), case.turtle() + case.sparql()
            by_cases += bool(expected) and decision.method.startswith("2-qbf")
    assert by_cases


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("selected", [("?x",), ("?x", "?y")], ids=len)
@pytest.mark.parametrize(("branches", "in_bulk"), [(1, False), (3, False), (3, True)])
def test_answers(tmp_path, monkeypatch, selected, branches, in_bulk):
    monkeypatch.setattr(PartitionJoins, "is_cheaper", lambda *_: in_bulk)
    for case, logic, query, columns, expected in problems(
        tmp_path, 7 + in_bulk, 40, branches=branches, selected=selected
    ):
        assert rows_of(logic, query, columns) == expected, case.turtle() + case.sparql()


@pytest.mark.parametrize("selected", [(), ("?x",), ("?x", "?y")], ids=len)
@pytest.mark.parametrize(
    ("branches", "amount"), [(1, 80), pytest.param(2, 40, marks=pytest.mark.slow)]
)
def test_rewriting_on_the_bare_data_gives_the_answers(tmp_path, selected, branches, amount):
    shape = {"branches": branches, "selected": selected, "equalities": False}
    large = 0
    for case, logic, query, columns, expected in problems(tmp_path, 11, amount, **shape):
        try:
            with runtime.running(limits={"union-branches": 1500} if branches > 1 else None):
                text, incompleteness = logic.rewrite(query, columns)
        except Error as error:  # Some unions have thousands of branches, and would take long.
            assert branches > 1 and "union-branches" in str(error) and (large := large + 1) < 10
            continue
        store = pyoxigraph.Store()
        data = oracle.Case([], case.facts, [], (), False).turtle()
        store.load(support.PREFIXES + data, pyoxigraph.RdfFormat.TURTLE)
        result = store.query(text)
        if selected:
            found = {tuple(term.value.rpartition("/")[2] for term in row) for row in result}
        else:
            found = {()} if result else set()
        assert incompleteness is None
        assert found == rows_of(logic, query, columns) == expected, (
            case.turtle() + case.sparql() + text
        )


def test_inclusions_between_names(tmp_path):
    """The hierarchy and the reduction agree with assuming the left side of a new object."""
    for case, logic, *_ in problems(tmp_path, 13, 40, branches=1):
        for verb, names, fact in (
            ("rdfs:subClassOf", "ABC", lambda name: ("x", "type", name)),
            ("rdfs:subPropertyOf", "pqr", lambda name: ("x", name, "y")),
        ):
            listed = rows_of(logic, *read_query(f"SELECT ?s ?o {{ ?s {verb} ?o }}", logic.graph))
            known = {logic.graph.show(term)[1:] for term in logic.graph.triples.nodes.tolist()}
            for sub, sup in itertools.product(known.intersection(names), repeat=2):
                chase = oracle.Chase(case.axioms, [fact(sub)], "xy")
                apart = {name: name for name in oracle.NAMES}
                empty = any(chase.violates(axiom, apart) for axiom in case.axioms)
                expected = empty or fact(sup) in chase.triples
                query, _ = read_query(f"ASK {{ :{sub} {verb} :{sup} }}", logic.graph)
                verdict = logic.decide(query).verdict
                assert bool(verdict) == ((sub, sup) in listed) == expected, (
                    case.turtle() + sub + sup
                )
