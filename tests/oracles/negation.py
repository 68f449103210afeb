"""Queries with negation, by brute force from the definition of a model.

For each partition of the names, a SAT solver looks for an interpretation over its blocks, and over
some more objects, that meets each axiom and has no match. Nothing here comes from kgentail.
"""

import itertools

from pysat.formula import IDPool
from pysat.solvers import Minisat22

from oracles import dl_lite


def random_case(random, *, selected=(), existentials=False):
    """A problem whose branches are made of few symbols, so that cases often matter."""
    pick, case = random.choice, dl_lite.random_case(random, branches=1)
    case.axioms = [a for a in case.axioms if existentials or a[0] != "subclass" or a[3] is None]
    case.facts += [(pick(dl_lite.NAMES), "p", pick(dl_lite.NAMES)) for _ in range(2)]
    case.facts += [(one, "!=", other) for one, other in [random.sample(dl_lite.NAMES, 2)]]

    def atom(terms, sign=""):
        if random.random() < 0.5:
            return pick(terms), f"{sign}type", pick("AAB")
        return pick(terms), sign + pick("pqq"), pick(terms)

    def branch():
        terms = [*selected, "?u", "?v"][:2]
        atoms = [(terms[0], "p", terms[1])] if random.random() < 0.9 else []
        terms = [*terms * 3, pick(dl_lite.NAMES), "?w"]
        atoms += [atom(terms) for _ in range(pick([0, 0, 1]))]
        for _ in range(pick([0, 1, 1, 2]) if atoms[1:] else pick([1, 1, 2])):
            atoms.append(pick([atom(terms, "not "), (pick(terms), "!=", pick(terms))]))
        atoms += [(pick(terms), "=", pick(terms))] * (random.random() < 0.1)
        return atoms + [(v, "type", "A") for v in selected if not any(v in a for a in atoms)]

    case.branches, case.selected = [branch() for _ in range(pick([1, 2, 3]))], tuple(selected)
    return case


def _clauses(case, row, meaning, domain, fact):
    """Clauses over ``fact(s, p, o)`` for a model without a match. ``meaning`` maps the names."""

    def edge(role, left, right):
        return fact(right, role[0], left) if role[1] else fact(left, role[0], right)

    def ways(concept, x):
        """Lists of facts, one of which holds iff an object is in a concept."""
        if isinstance(concept, str):
            return [[]] if concept == "Thing" else [[fact(x, "type", concept)]]
        return [[edge(concept, x, y)] for y in domain]

    def literal(atom, values):
        subject, predicate, value = atom
        subject, value = values[subject], values.get(value, value)
        if predicate in ("=", "!="):
            return fact(*"top") * (1 if (subject == value) == (predicate == "=") else -1)
        return fact(subject, predicate.removeprefix("not "), value) * (1 - 2 * (" " in predicate))

    yield [fact(*"top")]
    yield from ([literal(atom, meaning)] for atom in case.facts)
    for number, axiom in enumerate(case.axioms):
        for x in domain:
            match axiom:
                case ("subclass", sub, sup, None):
                    yield from ([*(-f for f in w), fact(x, "type", sup)] for w in ways(sub, x))
                case ("subclass", sub, role, filler):
                    witnesses = [fact(x, number, y) for y in domain]
                    yield from ([*(-f for f in way), *witnesses] for way in ways(sub, x))
                    for y, witness in zip(domain, witnesses, strict=True):
                        needed = [edge(role, x, y), *ways(filler, y)[0]]
                        yield from ([-witness, each] for each in needed)
                case ("disjoint", one, other):
                    for left, right in itertools.product(ways(one, x), ways(other, x)):
                        yield [-f for f in (*left, *right, fact(*"top"))]
                case ("subrole", sub, sup):
                    yield from ([-edge(sub, x, y), edge(sup, x, y)] for y in domain)
                case ("disjoint roles", one, other):
                    yield from ([-edge(one, x, y), -edge(other, x, y)] for y in domain)
                case ("all different", names):
                    for one, other in itertools.combinations(names, 2):
                        yield [literal((one, "!=", other), meaning)]
                case ("unrelated", subject, role, value):
                    yield [-edge(role, meaning[subject], meaning[value])]
                case (trait, role):
                    yield [edge(role, x, x) * (1 if trait == "Reflexive" else -1)]
    if case.unique_names:
        pairs = itertools.combinations(dl_lite.NAMES, 2)
        yield from ([literal((one, "!=", other), meaning)] for one, other in pairs)
    bound = meaning | {v: meaning[name] for v, name in zip(case.selected, row, strict=True)}
    for branch in case.branches:
        free = sorted({term for atom in branch for term in atom if term[0] == "?"} - bound.keys())
        for values in itertools.product(domain, repeat=len(free)):
            yield [-literal(atom, bound | dict(zip(free, values, strict=True))) for atom in branch]


def has_countermodel(case, row=(), unnamed=0):
    """Whether a model with so many objects besides the names has no match."""
    for meaning in dl_lite.partitions(dl_lite.NAMES):
        pool, domain = IDPool(), [*set(meaning.values()), *range(unnamed)]
        clauses = _clauses(case, row, meaning, domain, lambda *fact, pool=pool: pool.id(fact))
        with Minisat22(bootstrap_with=clauses) as solver:
            if solver.solve():
                return True
    return False


def is_countermodel(case, graph):
    """Whether an rdflib graph, with its owl:sameAs followed, is a model without a match."""

    def short(term):
        return str(term).rpartition("/")[2].rpartition("#")[2]

    triples = [tuple(map(short, triple)) for triple in graph]
    held = [t for t in triples if t[1] in "pqr" or (t[1] == "type" and t[2] in dl_lite.CLASSES)]
    equal = [(s, o) for s, p, o in triples if p == "sameAs"]
    ends = (end for s, p, o in held for end in ((s,) if p == "type" else (s, o)))
    meaning = {name: name for name in (*dl_lite.NAMES, *ends, *itertools.chain(*equal))}
    for one, other in equal:
        old, new = meaning[one], meaning[other]
        meaning = {name: new if value == old else value for name, value in meaning.items()}
    true, pool = {(meaning[s], p, meaning.get(o, o)) for s, p, o in held}, IDPool()
    domain = list(set(meaning.values()))
    clauses = list(_clauses(case, (), meaning, domain, lambda *fact: pool.id(fact)))
    clauses += [
        [number if fact in true else -number]
        for fact, number in pool.obj2id.items()
        if fact[1] in ("p", "q", "r", "type") and fact != tuple("top")
    ]
    with Minisat22(bootstrap_with=clauses) as solver:
        return solver.solve()
