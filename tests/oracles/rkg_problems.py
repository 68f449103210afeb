"""Random small RKG problems, drawn so that many turn on cases."""

from oracles.rkg import CLASS, DOM, PROPERTY, RESERVED, RESOURCE, RNG, SC, SP, TYPE

CLASSES, PROPERTIES = [":A", ":B"], [":p", ":q"]
NAMES = [*CLASSES, *PROPERTIES, ":a"]
VARIABLES = ["?x", "?y", "?z"]


def triple(random, meta, variables=()):
    """``meta`` is the chance that a position holds a reserved term."""

    def pick(usual, reserved):
        if variables and random.random() < 0.55:
            return random.choice(variables)
        if random.random() < 0.1:
            return random.choice(NAMES + RESERVED if random.random() < meta else NAMES)
        return random.choice(reserved if random.random() < meta else usual)

    a, b = (pick(CLASSES, [CLASS, PROPERTY, CLASS, RESOURCE]) for _ in range(2))
    p, q = (pick(PROPERTIES, [TYPE, SC, SP, DOM, RNG]) for _ in range(2))
    x, y = (pick(NAMES, NAMES) for _ in range(2))
    return random.choice(
        [(x, TYPE, a), (a, SC, b), (p, SP, q), (p, DOM, a), (p, RNG, b), (x, p, y)]
        + ([(x, TYPE, a), (x, p, y)] if variables else [(a, TYPE, CLASS), (p, TYPE, PROPERTY)])
    )


def graph(random, meta):
    return [triple(random, meta) for _ in range(random.randint(1, 6))]


def branch(random, meta):
    return [triple(random, meta, VARIABLES) for _ in range(random.randint(1, 3))]


def turtle(triples):
    return "".join(f"{s} {p} {o} .\n" for s, p, o in triples)


def pattern(branches):
    return "{ " + " UNION ".join(f"{{ {turtle(atoms)} }}" for atoms in branches) + " }"


def branch_of(random, model, common):
    """A branch that matches in a model, made of triples beyond the common ones."""
    telling = sorted(model - common) or sorted(model)
    by_predicate = {}
    for each in telling:
        by_predicate.setdefault(each[1], []).append(each)
    atoms = [random.choice(random.choice(list(by_predicate.values())))]
    for _ in range(random.randint(0, 2)):
        terms = {term for atom in atoms for term in atom} - set(RESERVED)
        linked = [each for each in telling if terms.intersection(each)]
        atoms.append(random.choice(linked or telling))
    terms = dict.fromkeys(term for atom in atoms for term in atom)
    hidden = [term for term in terms if term not in NAMES + RESERVED or random.random() < 0.15]
    if len(hidden) > len(VARIABLES):
        return branch_of(random, model, common)
    names = dict(zip(hidden, VARIABLES, strict=False))
    return [tuple(names.get(term, term) for term in atom) for atom in atoms]
