"""The families of instances: their parameters, and how one instance is built from them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from random import Random
from types import SimpleNamespace as Settings

from kgentail.errors import Error
from kgentail.lab import university
from kgentail.lab.instance import GRAPH, QUERY
from kgentail.lab.parameters import Parameter
from kgentail.lab.ranked import ranked_hierarchy
from kgentail.lab.source_files import read_formula, read_graph
from kgentail_encoders import reductions


@dataclass(frozen=True)
class Draft:
    """An instance before it is written: the pieces of each file, and the answer if known."""

    semantics: str
    texts: Mapping[str, Iterable[str]]
    entailed: bool | None = None


@dataclass(frozen=True)
class Family:
    """``build`` takes a value for each parameter; a ``file`` that is not given is None.

    ``demands`` says in words, and tests, what the values must satisfy together.
    """

    description: str
    build: Callable[[Settings, Random], Draft]
    parameters: tuple[Parameter, ...]
    demands: Mapping[str, Callable[[Settings], bool]] = field(default_factory=dict)


def _draft(problem: reductions.Entailment, entailed: bool | None = None) -> Draft:
    return Draft(problem.semantics, {GRAPH: [problem.graph], QUERY: [problem.query]}, entailed)


def _graph(given: Settings, random: Random) -> list[tuple[int, int]]:
    if getattr(given, "file", None):
        return read_graph(given.file)
    edges = round(given.vertices * given.degree / 2)
    return reductions.random_graph(given.vertices, edges, random)


def _cnf(given: Settings, random: Random) -> list[list[int]]:
    if not given.file:
        return reductions.random_cnf(given.variables, round(given.variables * given.ratio), random)
    formula = read_formula(given.file)
    if formula.universals:
        raise Error(f"{given.file}: universal variables need forall-exists")
    return formula.clauses


def _colouring(given: Settings, random: Random) -> Draft:
    return _draft(reductions.colouring(_graph(given, random), given.colours))


def _clique(given: Settings, random: Random) -> Draft:
    edges = _graph(given, random)
    if given.planted == "yes":
        edges += combinations(random.sample(range(1, given.vertices + 1), given.size), 2)
        edges.sort(key=sorted)  # or the clique would stand at the end of the file
    return _draft(reductions.clique(edges, given.size), given.planted == "yes" or None)


def _three_sat(given: Settings, random: Random) -> Draft:
    return _draft(reductions.satisfiability(_cnf(given, random)))


def _bounded_width(given: Settings, random: Random) -> Draft:
    def directed(edges: list[tuple[int, int]]) -> list[tuple[int, int]]:
        return [(a, b) if random.random() < 0.5 else (b, a) for a, b in edges]

    target = directed(_graph(given, random))
    source = directed(reductions.random_k_tree(given.variables, given.width, random))
    return _draft(reductions.homomorphism(source, target))


def _qbf(given: Settings, random: Random) -> tuple[list[int], list[list[int]]]:
    if given.file:
        formula = read_formula(given.file)
        return list(formula.universals), formula.clauses
    widths = given.universal_width, given.existential_width
    size = round(given.existential * given.ratio)
    return reductions.chen_interian(given.universal, given.existential, size, random, widths)


def _forall_exists(given: Settings, random: Random) -> Draft:
    return _draft(_FORALL_EXISTS[given.semantics](*_qbf(given, random)))


def _fixed_query(given: Settings, random: Random) -> Draft:
    return _draft(reductions.unsatisfiability_rkg(_cnf(given, random)))


def _ranked(given: Settings, random: Random) -> Draft:
    return _draft(*ranked_hierarchy(given.classes, given.defaults, given.ranks, random))


def _university(given: Settings, random: Random) -> Draft:
    data = university.university_data(given.triples, random)
    texts = {"schema.ttl": [university.SCHEMA], "data.nt": data, QUERY: [university.QUERY]}
    return Draft("rkg", texts, True)


def _random(name: str, default: float, meaning: str, least: int = 0) -> Parameter:
    return Parameter(name, default, meaning, least, shapes_source=True)


def _graph_source(vertices: int, degree: float) -> tuple[Parameter, ...]:
    return (
        _random("vertices", vertices, "vertices of the random graph", 1),
        _random("degree", degree, "its average degree"),
    )


_FORALL_EXISTS = {"rkg": reductions.forall_exists_rkg, "dl-lite": reductions.forall_exists_dl_lite}
_SIMPLE_GRAPH = {"degree must be below vertices": lambda given: given.degree <= given.vertices - 1}
_GRAPH_FILE = Parameter("file", None, "DIMACS graphs (.col), in place of a random one")
_CNF_SOURCE = (
    _random("variables", 50, "variables of the random 3-CNF", 3),
    _random("ratio", 4.26, "its clauses per variable"),
    Parameter("file", None, "DIMACS formulas, in place of a random one"),
)
_QBF_SOURCE = (
    _random("universal", 10, "universal variables of the Chen-Interian formula"),
    _random("existential", 20, "its existential variables", 1),
    _random("ratio", 5.0, "its clauses per existential variable"),
    _random("universal_width", 1, "universal literals in a clause"),
    _random("existential_width", 3, "existential literals in a clause"),
    Parameter("file", None, "QDIMACS formulas, in place of a random one"),
)
_NARROW_CLAUSES = {
    "a clause cannot be wider than there are variables": lambda given: (
        given.universal_width <= given.universal and given.existential_width <= given.existential
    )
}

FAMILIES = {
    "colouring": Family(
        "a graph can be coloured",
        _colouring,
        (Parameter("colours", 3, "colours", 1), *_graph_source(50, 4.6), _GRAPH_FILE),
        _SIMPLE_GRAPH,
    ),
    "clique": Family(
        "a graph has a clique",
        _clique,
        (
            Parameter("size", 6, "vertices of the clique", 2),
            *_graph_source(50, 20.0),
            Parameter("planted", "no", "hide a clique", words=("no", "yes"), shapes_source=True),
            _GRAPH_FILE,
        ),
        _SIMPLE_GRAPH
        | {
            "a planted clique must fit": lambda given: (
                given.planted == "no" or given.size <= given.vertices
            )
        },
    ),
    "3-sat": Family("a formula is satisfiable", _three_sat, _CNF_SOURCE),
    "bounded-width": Family(
        "a directed query of bounded treewidth matches in a random directed graph",
        _bounded_width,
        (
            Parameter("variables", 20, "variables of the query", 2),
            Parameter("width", 2, "its treewidth", 1),
            *_graph_source(100, 10.0),
        ),
        _SIMPLE_GRAPH,
    ),
    "forall-exists": Family(
        "a forall-exists formula is true",
        _forall_exists,
        (
            Parameter("semantics", "rkg", "the logic to reduce to", words=(*_FORALL_EXISTS,)),
            *_QBF_SOURCE,
        ),
        _NARROW_CLAUSES,
    ),
    "two-inequalities": Family(
        "a forall-exists formula is true, as a union with two inequalities",
        lambda given, random: _draft(reductions.forall_exists_inequalities(*_qbf(given, random))),
        _QBF_SOURCE,
        _NARROW_CLAUSES,
    ),
    "two-negations": Family(
        "a forall-exists formula is true, as a union with two negated atoms",
        lambda given, random: _draft(reductions.forall_exists_negation(*_qbf(given, random))),
        _QBF_SOURCE,
        _NARROW_CLAUSES,
    ),
    "fixed-query": Family(
        "one fixed query holds of a graph whose indefinite classes spell an unsatisfiable formula",
        _fixed_query,
        _CNF_SOURCE,
    ),
    "ranked": Family(
        "a class inherits a default in a hierarchy of exceptions",
        _ranked,
        (
            Parameter("classes", 100, "classes of the hierarchy", 1),
            Parameter("defaults", 40, "defeasible triples", 1),
            Parameter("ranks", 4, "ranks that they fall into", 1),
        ),
        {
            "there are too few classes or defaults for the ranks": lambda given: (
                given.ranks <= min(given.classes, given.defaults)
            )
        },
    ),
    "university": Family(
        "university-shaped data has a person who belongs to an organisation",
        _university,
        (Parameter("triples", 100_000, "triples of data", 10),),
    ),
}
