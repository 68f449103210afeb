"""The cases behind a yes, and the assertions behind a no, in words."""

from collections.abc import Iterator
from dataclasses import replace

from kgentail.evidence.explanation import Explanation, Panel, Wording, cut
from kgentail.logics.owl.ql.negation.abstraction import ChasedWorld, NegationAbstraction
from kgentail.logics.owl.ql.negation.choices import Choices
from kgentail.matching import match_any
from kgentail.query import Match, Query, substitute, variables_of
from kgentail.solvers.sat.solver import Sat
from kgentail.store.vocabulary import TYPE
from kgentail_encoders.problem import ALWAYS
from kgentail_kernel.graphs import adjacency

_MOST_CASES = 64
_MOST_LINES = 12

_Case = tuple[list[int], int, Match]
"""Some literals, and the branch that matches where they hold, with its match."""


def with_cases(
    justified: Explanation, abstraction: NegationAbstraction, query: Query
) -> Explanation:
    """An explanation of a yes, followed by cases that cover every model and a match for each."""
    names, choices, patterns = justified.names, abstraction.choices, abstraction.patterns
    if (cases := _covering(abstraction)) is None:
        closing = f"It holds by cases, and more than {_MOST_CASES} were found."
        return replace(justified, closing=[*justified.closing, closing])
    panels = []
    for literals, number, match in cases:
        branch = patterns.given.branches[number]
        shown = {v: match[v] for v in variables_of(branch) if v in match and ~v < len(query.names)}
        said = " and ".join(_words(names, choices, literal) for literal in literals)
        positive = (a for a in branch if a[1] not in patterns.given.negated)
        atoms = tuple(a for a in positive if shown.keys() >= set(variables_of([a])))
        heading = f"If {said}" if said else "In every model"
        panels.append(Panel(conditions=(heading,), branch=atoms, match=shown))
    unnamed = ""
    if choices.model.tbox.generators:
        unnamed = ", or gives a match among objects without a name"
    closing = f"Any other case contradicts the graph{unnamed}."
    needed = [line.replace("them", "the axioms") for line in justified.closing]
    panels = [*justified.panels, *panels]
    return replace(justified, panels=panels, closing=[closing, *needed] if cases else [*needed])


def _covering(abstraction: NegationAbstraction) -> list[_Case] | None:
    """Cases of which each world is in one, and of which none can be spared."""
    tables, query = abstraction.cases(), abstraction.patterns.query
    conditions, cases = adjacency(abstraction.choices.rows), list[_Case]()
    with Sat() as sat:
        for clause in tables.worlds.clauses:
            sat.add(clause)
        switches: list[int] = []
        while sat.solve(switches):
            world = {each for each in sat.model() if 0 < each <= tables.worlds.choices}
            found = match_any(tables.in_world(world), query)
            if found is None or len(cases) == _MOST_CASES:
                return None
            literals = set[int]()
            for fact in substitute(query.branches[found[0]], found[1]):
                if ALWAYS not in (own := conditions.get(fact, [ALWAYS])):
                    literals.add(next(each for each in own if (abs(each) in world) == (each > 0)))
            cases.append((sorted(literals, key=abs), *found))
            switches.append(tables.worlds.choices + len(cases))
            sat.add([-switches[-1], *(-literal for literal in literals)])
        for switch in list(switches):
            if not sat.solve(others := [each for each in switches if each != switch]):
                switches = others
    return [cases[switch - tables.worlds.choices - 1] for switch in switches]


def _words(names: Wording, choices: Choices, literal: int) -> str:
    subject, predicate, value = choices.assertions[abs(literal) - 1]
    one, other = names.term(subject), names.term(value)
    if predicate in (choices.patterns.same_as, choices.patterns.denotes):
        return f"{one} {'=' if literal > 0 else '≠'} {other}"
    if predicate == TYPE:
        return f"{one} is {'not in' if literal < 0 else 'in'} {other}"
    return f"{one} {names.term(predicate)} {other} {'holds' if literal > 0 else 'does not hold'}"


def assumptions(names: Wording, model: ChasedWorld) -> Iterator[str]:
    """Lines for the class and property assertions that a countermodel adds to the graph."""
    same_as = model.data.ontology.vocabulary.same_as
    added = [atom for atom in model.merging.assumed.values() if atom[1] != same_as]
    if added:
        yield "That model adds these triples, and what follows from them:"
        lines = (
            f"{names.term(s)} {'a' if p == TYPE else names.term(p)} {names.term(o)}"
            for s, p, o in added[:_MOST_LINES]
        )
        yield from (f"    {line}" for line in cut(lines, len(added) - _MOST_LINES))
