"""RKG entailment from its definition. Nothing here comes from the engine.

``violation`` tests a finite structure against the definition, ``Oracle`` asks a SAT solver for a
countermodel of bounded size, and ``proves`` asks a first-order prover for a proof.
"""

import itertools
import re
import subprocess

from pysat.formula import IDPool
from pysat.solvers import Glucose4

TYPE, SC, SP = "rdf:type", "rdfs:subClassOf", "rdfs:subPropertyOf"
DOM, RNG = "rdfs:domain", "rdfs:range"
RESOURCE, CLASS, PROPERTY = "rdfs:Resource", "rdfs:Class", "rdf:Property"
RESERVED = [TYPE, SC, SP, DOM, RNG, RESOURCE, CLASS, PROPERTY]


def violation(triples):
    """What keeps a set of triples from being a model, or None."""
    objects = {term for triple in triples for term in triple} | set(RESERVED)
    pairs = {term: set() for term in objects}
    instances = {term: set() for term in objects}
    for s, p, o in triples:
        pairs[p].add((s, o))
        if p == TYPE:
            instances[o].add(s)
    classes, properties = instances[CLASS], instances[PROPERTY]
    if instances[RESOURCE] != objects:
        return "not everything is a resource"
    for term in objects:
        if (pairs[term] and term not in properties) or (instances[term] and term not in classes):
            return f"{term} has members but not the type for it"
    expected = {
        SC: {(a, b) for a in classes for b in classes if instances[a] <= instances[b]},
        SP: {(p, q) for p in properties for q in properties if pairs[p] <= pairs[q]},
    }
    for side, inclusion in enumerate((DOM, RNG)):
        ends = {p: {pair[side] for pair in pairs[p]} for p in properties}
        expected[inclusion] = {
            (p, c) for p in properties for c in classes if ends[p] <= instances[c]
        }
    for inclusion, wanted in expected.items():
        if pairs[inclusion] != wanted:
            return f"{inclusion} is wrong on {sorted(pairs[inclusion] ^ wanted)[:3]}"
    return None


def matches(triples, atoms, binding=None):
    """Every match of the atoms, whose variables begin with a question mark."""
    if not atoms:
        yield binding or {}
        return
    for triple in triples:
        trial = dict(binding or {})
        if all(
            (trial.setdefault(term, value) if term[0] == "?" else term) == value
            for term, value in zip(atoms[0], triple, strict=True)
        ):
            yield from matches(triples, atoms[1:], trial)


class Oracle:
    """All models over the reserved terms, some names and some nameless objects."""

    def __init__(self, names, nameless):
        self.objects = RESERVED + list(names) + [f"_:o{number}" for number in range(nameless)]
        self.pool, self.solver = IDPool(), Glucose4()
        fact, add = self.fact, self.solver.add_clause
        for s, p, o in itertools.product(self.objects, repeat=3):
            add([-fact(s, p, o), fact(p, TYPE, PROPERTY)])
        every_pair = list(itertools.product(self.objects, repeat=2))
        for a, b in every_pair:
            add([fact(a, TYPE, RESOURCE)])
            add([-fact(a, TYPE, b), fact(b, TYPE, CLASS)])
            self.iff(a, SC, b, [(fact(x, TYPE, a), fact(x, TYPE, b)) for x in self.objects])
            self.iff(a, SP, b, [(fact(x, a, y), fact(x, b, y)) for x, y in every_pair])
            self.iff(a, DOM, b, [(fact(x, a, y), fact(x, TYPE, b)) for x, y in every_pair])
            self.iff(a, RNG, b, [(fact(x, a, y), fact(y, TYPE, b)) for x, y in every_pair])

    def fact(self, *triple):
        return self.pool.id(triple)

    def iff(self, left, inclusion, right, implications):
        add, stated = self.solver.add_clause, self.fact(left, inclusion, right)
        kinds = [
            self.fact(left, TYPE, CLASS if inclusion == SC else PROPERTY),
            self.fact(right, TYPE, PROPERTY if inclusion == SP else CLASS),
        ]
        broken = [self.pool.id() for _ in implications]
        add([stated, -kinds[0], -kinds[1], *broken])
        for kind in kinds:
            add([-stated, kind])
        for flag, (premise, conclusion) in zip(broken, implications, strict=True):
            add([-stated, -premise, conclusion])
            add([-flag, premise])
            add([-flag, -conclusion])

    def finds_countermodel(self, graph, branches, conflicts=1_000):
        """Refuting all models of this size takes minutes, so the search has a budget."""
        active = self.pool.id()
        for atoms in branches:
            variables = sorted({term for atom in atoms for term in atom if term[0] == "?"})
            for values in itertools.product(self.objects, repeat=len(variables)):
                value = dict(zip(variables, values, strict=True))
                ground = [self.fact(*(value.get(term, term) for term in atom)) for atom in atoms]
                self.solver.add_clause([-active, *(-each for each in ground)])
        self.solver.conf_budget(conflicts)
        found = self.solver.solve_limited([active, *(self.fact(*triple) for triple in graph)])
        self.solver.add_clause([-active])
        return bool(found)


AXIOMS = """
![X]: t(X, type, resource)
![S, P, O]: (t(S, P, O) => t(P, type, property))
![X, C]: (t(X, type, C) => t(C, type, class))
![A, B]: (t(A, sc, B) <=> (is(A, class) & is(B, class) & ![X]: (is(X, A) => is(X, B))))
![P, Q]: (t(P, sp, Q) <=> (is(P, property) & is(Q, property) & ![X, Y]: (t(X, P, Y) => t(X, Q, Y))))
![P, C]: (t(P, dom, C) <=> (is(P, property) & is(C, class) & ![X, Y]: (t(X, P, Y) => is(X, C))))
![P, C]: (t(P, rng, C) <=> (is(P, property) & is(C, class) & ![X, Y]: (t(X, P, Y) => is(Y, C))))
"""
SYMBOLS = "type sc sp dom rng resource class property"


def proves(prover, graph, branches, seconds):
    """Whether the E prover derives the query from the definition in time."""
    symbols = dict(zip(RESERVED, SYMBOLS.split(), strict=True))

    def formula(atom):
        terms = (symbols.get(t, t[1:].upper() if t[0] == "?" else f"'{t}'") for t in atom)
        return f"t({', '.join(terms)})"

    axioms = re.sub(r"is\((\w+),", r"t(\1, type,", AXIOMS).strip().splitlines()
    lines = [f"fof(a, axiom, {each})." for each in axioms + list(map(formula, graph))]
    goal = " | ".join(f"({' & '.join(map(formula, atoms))})" for atoms in branches)
    lines.append(f"fof(q, conjecture, ?[X, Y, Z]: ({goal})).")
    command = [prover, "--auto", "--silent", f"--cpu-limit={seconds}"]
    output = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True)
    return "SZS status Theorem" in output.stdout
