"""Problems with choices: which solver gets them, and the world that refutes one."""

from collections.abc import Sequence
from functools import cache

from kgentail import runtime
from kgentail.errors import Error, missing_extra
from kgentail.solvers.metering import count_formula, watch_encoding
from kgentail.solvers.outcome import Outcome
from kgentail.solvers.portfolio import race
from kgentail.solvers.portfolio.entrants import Answer, Entrant
from kgentail.solvers.portfolio.external import PROGRAMS, entrants, find_program
from kgentail.solvers.qbf.cegar import refine
from kgentail.solvers.qbf.enumeration import enumerate_worlds
from kgentail.solvers.sat.cube_and_conquer import solve_clauses
from kgentail.solvers.sat.solver import Pause
from kgentail_encoders.encode import encode_game
from kgentail_encoders.formula import Formula
from kgentail_encoders.meter import Meter
from kgentail_encoders.problem import Problem
from kgentail_encoders.qbf.game import Game, plain_game
from kgentail_kernel.techniques import Technique, take

SOLVERS = ("auto", "refinement", "enumeration", *PROGRAMS)

_RIVALS = ("depqbf", "rareqs", "caqe", "qute", "qfun")
"""Those that most often beat refinement come first."""


def check_solver(name: str) -> None:
    """Refuse a solver that is unknown or not installed."""
    if name not in SOLVERS:
        raise Error(f"unknown solver '{name}'; the solvers are {', '.join(SOLVERS)}")
    if name in PROGRAMS and not find_program(name):
        raise missing_extra(f"the solver '{name}'", "qbf")


def decide(problem: Problem, solver: str = "auto") -> Outcome:
    """Whether every world has a branch with a solution."""
    check_solver(solver)
    choices = problem.worlds.choices
    runtime.count("choices", choices)
    runtime.log.info("2-QBF: encoding %d choices and %d branches", choices, len(problem.branches))
    meter = Meter(watch_encoding)
    with runtime.phase("encode"):
        encoding = encode_game(problem, meter)
    if solver != "enumeration":
        return _play(encoding.game, solver, choices, meter)
    count_formula(encoding.game.variables, problem.worlds.clauses, *encoding.game.branches)
    with runtime.phase("solve"):
        world = enumerate_worlds(problem, encoding)
    return Outcome(world is None, solver, lambda: world or [], choices)


def decide_formula(formula: Formula, solver: str = "auto") -> bool:
    """The truth of a forall-exists formula, by a solver that gets it as it is.

    This is the yardstick for the same solver on a problem that was reduced from the formula.
    """
    check_solver(solver)
    if solver == "enumeration":
        raise Error("the solver 'enumeration' visits the worlds of a problem, and takes no formula")
    with runtime.phase("solve"):
        if solver in PROGRAMS:
            return race.run(*entrants([solver], formula.compacted()[0])).true
        game = plain_game(formula).with_simple_branches(Meter(watch_encoding))
        return _refine(game, _RIVALS if solver == "auto" else ()).true


def _play(game: Game, solver: str, choices: int, meter: Meter) -> Outcome:
    with runtime.phase("encode"):
        game = game.with_simple_branches(meter)
        formula, old = game.formula(meter).compacted() if solver in PROGRAMS else (Formula(), [])
    if formula.clauses and all(formula.clauses):
        count_formula(formula.variables, formula.clauses)
        with runtime.phase("solve"):
            answer = _renumbered(race.run(*entrants([solver], formula)), old, game)
    else:
        count_formula(game.variables, game.worlds, *game.branches)
        with runtime.phase("solve"):
            answer = _refine(game, _RIVALS if solver == "auto" else ())
    runtime.log.info("2-QBF: %s finds the formula %s", answer.solver, str(answer.true).lower())
    return Outcome(answer.true, answer.solver, cache(lambda: _refutation(game, answer)), choices)


def _refine(game: Game, rivals: Sequence[str], hint: Sequence[int] = ()) -> Answer:
    """CEGAR, in a portfolio with as many of the rivals as are installed and have a core."""
    if rivals and not game.branches:
        model = solve_clauses(game.worlds)
        return Answer("refinement", model is None, model or [])
    old: list[int] = []

    def search(pause: Pause | None) -> Answer:
        world = refine(game, pause, hint)
        return Answer("refinement", world is None, world or [])

    def join() -> list[Entrant]:
        names = [name for name in rivals if find_program(name)][: max(2, race.cores() - 1)]
        if not names or not take(Technique.PORTFOLIO):
            return []
        formula, old[:] = game.formula(Meter(watch_encoding)).compacted()
        return entrants(names, formula) if formula.clauses and all(formula.clauses) else []

    runtime.log.info("2-QBF: CEGAR starts on %d branches", len(game.branches))
    answer = race.race(search, join) if rivals else search(None)
    return _renumbered(answer, old, game) if answer.solver in PROGRAMS else answer


def _renumbered(answer: Answer, old: list[int], game: Game) -> Answer:
    """A program's answer, with just the literals that the branches read, in the game's numbers."""
    read = game.interface() if game.branches else range(game.outer + 1)
    known = (each for each in answer.literals if abs(each) <= len(old))
    literals = (old[each - 1] if each > 0 else -old[-each - 1] for each in known)
    return answer._replace(literals=[each for each in literals if abs(each) in read])


def _refutation(game: Game, answer: Answer) -> list[int]:
    """A whole world in which the game is lost.

    What a program prints may be partial, absent or wrong, so it only starts refinement off.
    """
    if answer.true:
        raise ValueError("the problem holds, so no world refutes it")
    first, rivals = answer.solver, ["rareqs", "depqbf", "caqe"]
    while answer.solver in PROGRAMS:
        rivals = [name for name in rivals if name != answer.solver]
        with runtime.phase("solve"):
            answer = _refine(game, rivals, answer.literals)
        if answer.true:
            raise Error(f"the solvers {first} and {answer.solver} disagree; please report this")
    return answer.literals
