"""The path from tables to clauses: eliminate, encode, break symmetry, simplify."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from kgentail_encoders.cnf.direct_encoding import DirectEncoding
from kgentail_encoders.cnf.gates import Gates
from kgentail_encoders.csp.bucket_elimination import close_components, fold_leaves
from kgentail_encoders.csp.constraints import Constraints
from kgentail_encoders.csp.variable_elimination import eliminate_variables
from kgentail_encoders.formula import Formula, cleaned
from kgentail_encoders.meter import Meter, Watch
from kgentail_encoders.problem import Network, Problem
from kgentail_encoders.qbf.game import Game
from kgentail_encoders.symmetry.breaking import break_symmetry
from kgentail_encoders.validation import validate


@dataclass(frozen=True)
class Names:
    """How to put a problem's variables and values into words."""

    variable: Callable[[int], str] = "variable {}".format
    value: Callable[[int], str] = str


class Encoding(NamedTuple):
    """A game, and what its variables stand for."""

    game: Game
    gates: Gates
    branches: list[DirectEncoding]


def encode_cnf(problem: Problem, names: Names | None = None, watch: Watch | None = None) -> Formula:
    """A formula that is satisfiable iff some branch has a solution. There may be no choices."""
    if problem.worlds.choices:
        raise ValueError("a problem with choices needs encode_qbf")
    return encode_qbf(problem, names, watch)


def encode_qbf(problem: Problem, names: Names | None = None, watch: Watch | None = None) -> Formula:
    """A forall-exists formula that is true iff every world has a branch with a solution."""
    return encode_formula(problem, names, watch, may_negate=False)[0]


def encode_formula(
    problem: Problem, names: Names | None, watch: Watch | None, *, may_negate: bool
) -> tuple[Formula, bool]:
    """A formula, and the value that it has iff the problem holds.

    Where nothing is left to pick but the world, the negation is plain SAT: a model is a world
    without a solution.
    """
    validate(problem)
    meter = Meter(watch)
    game, _, branches = encode_game(problem, meter, close_eagerly=may_negate)
    game = game.with_simple_branches(meter)
    formula, old = game.formula(meter).compacted()
    negated = may_negate and not game.branches and bool(formula.cleaned().universals)
    if negated:
        formula, old = Formula(game.outer, game.worlds).compacted()
    meanings, used = dict(problem.worlds.meanings), set(old)
    for booleans in branches:
        meanings |= _meanings(booleans, names or Names(), used)
    kinds = (
        (problem.worlds.choices, "a choice of the world"),
        (game.outer, "a condition that follows from the choices"),
        (game.variables, "auxiliary to the choice of a match"),
    )
    last = "selects a branch of the query, or a rule of the worlds that is broken"
    for index, each in enumerate(old, 1):
        kind = next((text for bound, text in kinds if each <= bound), last)
        formula.meanings[index] = meanings.get(each, kind)
    return formula, not negated


def reduce_network(network: Network, meter: Meter, kept: Collection[int] = ()) -> Constraints:
    """What is left of unconditional tables, with all their solutions for the kept variables."""
    constraints = Constraints(network, Gates(0), meter)
    eliminate_variables(constraints, {constraints.numbers[each] for each in kept})
    return constraints


def encode_game(problem: Problem, meter: Meter, *, close_eagerly: bool = False) -> Encoding:
    """The game that holds iff the problem does."""
    gates = Gates(problem.worlds.choices)
    reduced = []
    for network in problem.branches:
        reduced.append(constraints := Constraints(network, gates, meter))
        eliminate_variables(constraints)
        if constraints.is_conditional:
            fold_leaves(constraints)
            close_components(constraints, close_eagerly)
    branches: list[DirectEncoding] = []
    variables = gates.variables
    for network, constraints in zip(problem.branches, reduced, strict=True):
        branches.append(booleans := DirectEncoding(constraints, variables))
        if not constraints.is_conditional:
            break_symmetry(booleans, network)
        variables = booleans.variables
    matrices = [booleans.clauses for booleans in branches]
    meter.spend(sum(map(len, problem.worlds.clauses)))
    definitions = gates.clauses(chain.from_iterable(chain.from_iterable(matrices)), meter)
    worlds = cleaned(problem.worlds.clauses) + definitions
    return Encoding(Game(gates.variables, variables, worlds, matrices), gates, branches)


def _meanings(booleans: DirectEncoding, names: Names, used: set[int]) -> dict[int, str]:
    meanings = {}
    for name, variable in booleans.constraints.numbers.items():
        values = booleans.constraints.domains[variable]
        for place, literal in enumerate(booleans.literals.get(variable, ())):
            if literal in used:
                text = f"{names.variable(name)} is {names.value(values.item(place))}"
                other = f", and otherwise {names.value(values.item(0))}" * (len(values) == 2)
                meanings[literal] = text + other
    return meanings
