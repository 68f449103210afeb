"""Random DL-Lite problems, and their answers by brute force from the definition.

For every partition of the names, the merged assertions are chased naively and the query is
matched by backtracking. Nothing here comes from kgentail.
"""

import itertools
from dataclasses import dataclass

NAMES = ("a", "b", "c", "d")
CLASSES = ("A", "B", "C")
ROLES = tuple((name, inverted) for name in "pqr" for inverted in (False, True))
MOST_EXISTENTIAL = 3


@dataclass
class Case:
    """A concept is a class name, "Thing", or a role (name, inverted) for having a successor."""

    axioms: list
    facts: list
    branches: list
    selected: tuple
    unique_names: bool

    def turtle(self):
        lines = [*map(_axiom_text, self.axioms), *map(_atom_text, self.facts)]
        lines += [f":{name} a owl:NamedIndividual" for name in NAMES]
        return "".join(f"{line} .\n" for line in lines)

    def sparql(self):
        groups = ("{ " + " . ".join(map(_atom_text, branch)) + " }" for branch in self.branches)
        form = f"SELECT {' '.join(self.selected)}" if self.selected else "ASK"
        return f"{form} {{ {' UNION '.join(groups)} }}"


def _role_text(role):
    return f"[ owl:inverseOf :{role[0]} ]" if role[1] else f":{role[0]}"


def _concept_text(concept, filler="Thing"):
    if isinstance(concept, str):
        return "owl:Thing" if concept == "Thing" else f":{concept}"
    return f"[ owl:onProperty {_role_text(concept)} ; owl:someValuesFrom {_concept_text(filler)} ]"


def _axiom_text(axiom):
    match axiom:
        case ("subclass", sub, sup, filler):
            return f"{_concept_text(sub)} rdfs:subClassOf {_concept_text(sup, filler)}"
        case ("disjoint", one, other):
            return f"{_concept_text(one)} owl:disjointWith {_concept_text(other)}"
        case ("subrole", sub, sup):
            return f"{_role_text(sub)} rdfs:subPropertyOf {_role_text(sup)}"
        case ("disjoint roles", one, other):
            return f"{_role_text(one)} owl:propertyDisjointWith {_role_text(other)}"
        case ("all different", names):
            return f"[] a owl:AllDifferent ; owl:members ( :{' :'.join(names)} )"
        case ("unrelated", subject, role, value):
            return (
                f"[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :{subject} ; "
                f"owl:assertionProperty {_role_text(role)} ; owl:targetIndividual :{value}"
            )
        case (trait, role):
            return f"{_role_text(role)} a owl:{trait}Property"


def _atom_text(atom):
    subject, value = (term if term[0] == "?" else f":{term}" for term in atom[::2])
    if atom[1] == "not type":
        return f"{subject} a [ owl:complementOf {value} ]"
    if atom[1].startswith("not "):
        return (
            f"[] a owl:NegativePropertyAssertion ; owl:sourceIndividual {subject} ; "
            f"owl:assertionProperty :{atom[1][4:]} ; owl:targetIndividual {value}"
        )
    verb = {"type": "a", "=": "owl:sameAs", "!=": "owl:differentFrom"}.get(atom[1], f":{atom[1]}")
    return f"{subject} {verb} {value}"


def random_case(random, *, branches, selected=(), equalities=True):
    """A problem; without ``equalities`` the data has no owl:sameAs."""
    pick = random.choice

    def concept():
        return pick([*CLASSES, *CLASSES, *CLASSES, *ROLES, *ROLES[:4], "Thing"])

    def role():
        return pick(ROLES[:4] + ROLES)

    makers = [
        *[lambda: ("subclass", concept(), pick(CLASSES), None)] * 4,
        *[lambda: ("subrole", role(), role())] * 4,
        *[lambda: ("disjoint", concept(), concept())] * 2,
        *[lambda: ("disjoint roles", role(), role())] * 2,
        lambda: (pick(["Reflexive", "Irreflexive"]), role()),
        lambda: pick(
            [
                ("all different", random.sample(NAMES, 3)),
                ("unrelated", pick(NAMES), role(), pick(NAMES)),
            ]
        ),
    ]
    axioms = [pick(makers)() for _ in range(random.randrange(5))]
    axioms += [
        ("subclass", concept(), role(), pick([*CLASSES, "Thing"]))
        for _ in range(random.randrange(4))
    ]

    def atom(terms):
        if random.random() < 0.3:
            return pick(terms), "type", pick(CLASSES)
        return pick(terms), role()[0], pick(terms)

    facts = [atom(NAMES) for _ in range(random.randrange(1, 7))]
    if random.random() < 0.25:
        facts.append((pick(NAMES), pick(["!=", "="] if equalities else ["!="]), pick(NAMES)))

    def branch():
        bound = [*selected, *selected, *random.sample(NAMES, 2)]
        terms = [*bound, *["?u", "?v", "?w"][: random.randrange(MOST_EXISTENTIAL + 1)] * 2]
        atoms = [atom(terms) for _ in range(random.randrange(0 if branches > 1 else 1, 4))]
        if not atoms or random.random() < 0.3:
            atoms.append((pick(bound), "!=", pick([*selected, *NAMES])))
        if random.random() < 0.1:
            atoms.append((pick(terms), "=", pick(terms)))
        for variable in selected:
            if not any(variable in each for each in atoms):
                atoms.append(
                    pick([(variable, role()[0], pick(terms)), (variable, "!=", pick(NAMES))])
                )
        return atoms

    query = [branch() for _ in range(branches)]
    return Case(axioms, facts, query, tuple(selected), random.random() < 0.1)


def partitions(items):
    """Each partition, as a map from an item to the first of its block."""
    found = [{}]
    for item in items:
        found = [{**part, item: first} for part in found for first in {*part.values(), item}]
    return found


class Chase:
    """Triples closed under the axioms, with every demanded successor down to a depth."""

    def __init__(self, axioms, facts, names):
        self.axioms, self.triples = axioms, set()
        self.depth = dict.fromkeys(names, 0)
        self.pending = [*facts, *((name, "type", "Thing") for name in names)]
        while self.pending:
            if (triple := self.pending.pop()) not in self.triples:
                self.triples.add(triple)
                self.apply(*triple)

    def relate(self, left, role, right):
        self.pending.append((right, role[0], left) if role[1] else (left, role[0], right))

    def apply(self, subject, predicate, value):
        if predicate != "type":
            for role, left, right in (
                ((predicate, False), subject, value),
                ((predicate, True), value, subject),
            ):
                self.pending.append((left, "type", role))
                for kind, *parts in self.axioms:
                    if kind == "subrole" and parts[0] == role:
                        self.relate(left, parts[1], right)
            return
        for number, (kind, *parts) in enumerate(self.axioms):
            if kind == "Reflexive" and value == "Thing":
                self.relate(subject, parts[0], subject)
            elif kind == "subclass" and parts[0] == value:
                self.pending.append((subject, "type", parts[1]))
                if parts[2] is not None:
                    self.demand(subject, number, *parts[1:])

    def demand(self, parent, number, role, filler):
        # A copy of each kind of object hangs from a shared parent, so that every kind that can
        # occur at any depth has its own successors too.
        for owner in (parent, ("parent", number)):
            depth = self.depth.setdefault(owner, 0)
            if depth < MOST_EXISTENTIAL and (child := (owner, number)) not in self.depth:
                self.depth[child] = depth + 1
                self.relate(owner, role, child)
                self.pending += [(child, "type", filler), (child, "type", "Thing")]

    def pairs(self, role):
        return {(o, s) if role[1] else (s, o) for s, p, o in self.triples if p == role[0]}

    def members(self, concept):
        return {s for s, p, o in self.triples if (p, o) == ("type", concept)}

    def violates(self, axiom, merged):
        match axiom:
            case ("disjoint", one, other):
                return self.members(one) & self.members(other)
            case ("disjoint roles", one, other):
                return self.pairs(one) & self.pairs(other)
            case ("Irreflexive", role):
                return any(left == right for left, right in self.pairs(role))
            case ("all different", names):
                return len({merged[name] for name in names}) < len(names)
            case ("unrelated", subject, role, value):
                return (merged[subject], merged[value]) in self.pairs(role)
        return False

    def matches(self, atoms, values):
        if not atoms:
            return True
        atoms = sorted(atoms, key=lambda atom: sum(t[0] == "?" and t not in values for t in atom))
        (subject, predicate, value), *rest = atoms
        if predicate == "!=":
            return values[subject] != values[value] and self.matches(rest, values)
        if predicate == "type":
            ends = [(member, member) for member in self.members(value)]
            value = subject
        else:
            ends = (
                [(node, node) for node in self.depth]
                if predicate == "="
                else self.pairs((predicate, False))
            )
        return any(
            self.matches(rest, {**values, subject: left, value: right})
            for left, right in ends
            if values.get(subject, left) == left
            and values.get(value, right) == right
            and (subject != value or left == right)
        )


def world(case, merged):
    """The chase under a partition, or None if no model merges just these names."""
    if case.unique_names and len(set(merged.values())) < len(NAMES):
        return None
    facts = []
    for subject, predicate, value in case.facts:
        if predicate not in ("=", "!="):
            facts.append((merged[subject], predicate, merged.get(value, value)))
        elif (merged[subject] == merged[value]) != (predicate == "="):
            return None
    chase = Chase(case.axioms, facts, set(merged.values()))
    return None if any(chase.violates(axiom, merged) for axiom in case.axioms) else chase


def certain_answers(case):
    """The set of rows, or None if there is no model."""
    worlds = [(merged, chase) for merged in partitions(NAMES) if (chase := world(case, merged))]
    rows = itertools.product(NAMES, repeat=len(case.selected))
    return (
        {row for row in rows if all(holds(case, row, *each) for each in worlds)} if worlds else None
    )


def holds(case, row, merged, chase):
    values = merged | {
        variable: merged[name] for variable, name in zip(case.selected, row, strict=True)
    }
    return any(chase.matches(branch, values) for branch in case.branches)
