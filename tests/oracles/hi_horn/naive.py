"""The definition as the judge, for what HermiT lacks: punning, meta-queries and cyclic queries.

A model that is cut off may lack a true answer. It is then built again, larger.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product

from kgentail import Reasoner
from oracles.hi_horn.bases import CLASSES, ROLES, THING, Atom, Generator, Tree
from oracles.hi_horn.definition import Chase, Clash
from oracles.hi_horn.syntax import pattern, spelled

_QUERIES = 15
_SIZES = (100, 500, 2500, 12500)


class Naive:
    """Compares consistency, and the answers to random queries with up to two columns."""

    punning = True

    def close(self) -> None:
        """Nothing is open."""

    def compare(self, base: Generator, ours: Reasoner, tally: Counter[str]) -> Iterator[str]:
        """The disagreements on one knowledge base."""
        every_name = {*CLASSES, *ROLES, *base.objects}
        names = {name for name in every_name if repr(name) in repr(base.axioms)}
        answers, samples = [], _samples(base, every_name)
        for number in range(_QUERIES if ours.consistent() else 0):
            atoms = base.near_miss(samples) if samples and number % 2 else base.query()
            selected = sorted({t for atom in atoms for t in atom if t[0] == "?"})[: number % 3]
            answers.append((atoms, selected, _our_rows(ours, atoms, selected, names)))
        tally.update("entailed" if rows else "not entailed" for *_, rows in answers)
        for size in _SIZES:
            try:
                chase = Chase(base.axioms, every_name, size)
            except Clash:
                yield from ["the chase meets a clash"] if answers else []
                return
            complaints = [] if answers else ["the chase meets no clash"]
            for atoms, selected, rows in answers:
                if rows != (expected := _rows(chase, atoms, selected, names)):
                    complaints.append(f"{selected} {pattern(atoms)}: {rows}, the chase {expected}")
            if chase.finished or not complaints:
                break
        tally["finite models" if chase.finished else "models cut off"] += 1
        yield from complaints


def _samples(base: Generator, names: set[str]) -> list[Tree]:
    """The facts about anonymous objects in a small part of the model."""
    try:
        facts = _facts(Chase(base.axioms, names, 40))
    except Clash:
        return []
    anonymous = (fact for fact in facts if int in map(type, fact) and fact[2] != THING)
    return sorted((fact for fact in anonymous if fact[1] != "owl:sameAs"), key=repr)


def _facts(chase: Chase) -> set[Tree]:
    facts = {(x, chase.find(role), y) for role in ROLES for x, y in chase.pairs(role)}
    facts |= {(x, "a", chase.find(c)) for c in (*CLASSES, THING) for x in chase.members(c)}
    return facts | {(x, "owl:sameAs", x) for x in chase.objects}


def _our_rows(ours: Reasoner, atoms: list[Atom], selected: list[str], names: set[str]) -> set[Tree]:
    if not selected:
        return {()} if ours.entails(f"ASK {pattern(atoms)}") else set()
    rows = spelled(ours.query(f"SELECT {' '.join(selected)} {pattern(atoms)}"))
    return set(filter(names.issuperset, rows))


def _rows(chase: Chase, atoms: list[Atom], selected: list[str], names: set[str]) -> set[Tree]:
    found = _join(_facts(chase), [tuple(map(chase.find, atom)) for atom in atoms], selected)
    spellings = ([[name for name in names if chase.find(name) == x] for x in row] for row in found)
    return {row for columns in spellings for row in product(*columns)}


def _join(facts: set[Tree], atoms: list[Tree], selected: list[str]) -> set[Tree]:
    """Hash joins, the best connected atom first, keeping only the variables still needed."""
    columns: list[str] = []
    rows: set[Tree] = {()}
    while atoms:
        atom = max(atoms, key=lambda each: sum(t in columns or t[0] != "?" for t in set(each)))
        atoms = [other for other in atoms if other != atom]
        shared = [term for term in columns if term in atom]
        needed = {*selected, *(term for other in atoms for term in other)}
        kept = [
            term for term in dict.fromkeys([*columns, *atom]) if term[0] == "?" and term in needed
        ]
        index = defaultdict(set)
        for fact in facts:
            match = dict(zip(atom, fact, strict=True))
            fits = all(
                match[t] == x and (t[0] == "?" or t == x) for t, x in zip(atom, fact, strict=True)
            )
            if fits and (atom[1][0] != "?" or fact[1] not in ("a", "owl:sameAs")):
                new = tuple(match[term] for term in kept if term not in columns)
                index[tuple(match[term] for term in shared)].add(new)
        keys, old = ([columns.index(t) for t in terms if t in columns] for terms in (shared, kept))
        rows = {
            (*(row[i] for i in old), *new)
            for row in rows
            for new in index[tuple(row[i] for i in keys)]
        }
        columns = kept
    return {tuple(row[columns.index(variable)] for variable in selected) for row in rows}
