"""Random keys and rules on a few individuals, and their consequences by naive evaluation.

The only disjunctions are assertions. So each way to take those has a least model, and a fact is
certain if all the consistent ones have it.
"""

from itertools import product
from random import Random

NAMES = [f":{name}" for name in "abcde"]
CLASSES, ROLES, NUMBERS = [":A", ":B", ":C"], [":r", ":s", ":t"], [0, 1, 2, 3]
SAME, VALUED, DATA = "owl:sameAs", ":p", [":p", ":q"]
_SWRLB = "http://www.w3.org/2003/11/swrlb#"


def spelled(term):
    if isinstance(term, int):
        return f'"{term}"^^xsd:integer'
    return f"Variable(:{term[1:]})" if term[0] == "?" else term


def built_in(name, *arguments):
    return f"BuiltInAtom(<{_SWRLB}{name}> {' '.join(map(spelled, arguments))})"


def _atom(subject, predicate, value):
    if predicate == "a":
        return f"ClassAtom({value} {spelled(subject)})"
    if predicate == "<":
        return built_in("lessThan", subject, value)
    if predicate == "successor":
        return built_in("add", value, subject, 1)
    kind = "DataPropertyAtom" if predicate in DATA else "ObjectPropertyAtom"
    start = "SameIndividualAtom(" if predicate == SAME else f"{kind}({predicate} "
    return f"{start}{spelled(subject)} {spelled(value)})"


def _assertion(subject, predicate, value):
    if predicate == "a":
        return f"ClassAssertion({value} {subject})"
    kind = "Data" if predicate in DATA else "Object"
    return f"{kind}PropertyAssertion({predicate} {subject} {spelled(value)})"


def _class_of(subject, predicate, value):
    if predicate == "a":
        return value
    if predicate == SAME:
        return f"ObjectOneOf({value})"
    return f"{'Data' if predicate in DATA else 'Object'}HasValue({predicate} {spelled(value)})"


class RandomRules:
    def __init__(self, seed):
        self._random = random = Random(seed)
        self.facts = [self._fact(random.choice(NAMES)) for _ in range(random.randint(6, 14))]
        self.rules = [self._rule() for _ in range(random.randint(2, 5))]
        self.choices = [self._choice() for _ in range(random.choice((0, 0, 1, 2, 3)))]
        self.axioms = [f"Declaration(NamedIndividual({name}))" for name in NAMES]
        self.axioms += (_assertion(*fact) for fact in self.facts)
        for body, head in self.rules:
            atoms = [" ".join(_atom(*atom) for atom in side) for side in (body, head)]
            self.axioms.append("DLSafeRule(Body({}) Head({}))".format(*atoms))
        for options in self.choices:
            union = " ".join(_class_of(*option) for option in options)
            self.axioms.append(f"ClassAssertion(ObjectUnionOf({union}) {options[0][0]})")
        for chance, axiom, body, head in self._axioms():
            if random.random() < chance:
                self.axioms.append(axiom)
                self.rules.append((body, head))

    def _fact(self, subject):
        one = self._random.choice
        related = subject, one(ROLES), one(NAMES)
        return one(
            [(subject, "a", one(CLASSES)), related, related, (subject, VALUED, one(NUMBERS))]
        )

    def _choice(self):
        subject = self._random.choice(NAMES)
        other = subject, SAME, self._random.choice(NAMES)
        return [self._fact(subject), other if self._random.random() < 0.3 else self._fact(subject)]

    def _rule(self):
        random, one, terms = self._random, self._random.choice, ["?x"]
        body = [("?x", "a", one(CLASSES))] if random.random() < 0.4 else []
        for new in ("?y", "?z")[: random.randint(1, 2)]:
            ends = [one(terms), one([new, new, new, new, "?x", one(NAMES)])]
            terms.append(ends[1])
            random.shuffle(ends)
            body.append((ends[0], one(ROLES), ends[1]))
        if random.random() < 0.4:
            body.append((one(terms), "a", one(CLASSES)))
        typed, related = (one(terms), "a", one(CLASSES)), (one(terms), one(ROLES), one(terms))
        head = one([[typed]] * 4 + [[related]] * 4 + [[typed, related], [("?x", SAME, terms[-1])]])
        if random.random() < 0.3:
            body += [(one(terms), one(DATA), "?v"), ("?v", "<", random.randint(1, 6))]
            if random.random() < 0.6:
                body.append(("?v", "successor", "?w"))
                head = [(one(terms), one(DATA), "?w")]
        return body, [] if random.random() < 0.04 else head

    def _axioms(self):
        same = [("?x", SAME, "?y")]
        both = [("?x", "a", ":A"), ("?y", "a", ":A")]
        values = [("?x", VALUED, "?v"), ("?y", VALUED, "?v")]
        objects = [("?x", ":r", "?z"), ("?y", ":r", "?z")]
        path = [("?x", ":t", "?y"), ("?y", ":t", "?z")]
        yield 0.4, "HasKey(:A () (:p))", both + values, same
        yield 0.3, "HasKey(owl:Thing (:r) (:p))", objects + values, same
        yield 0.2, "FunctionalObjectProperty(:s)", [("?z", ":s", "?x"), ("?z", ":s", "?y")], same
        yield 0.3, "TransitiveObjectProperty(:t)", path, [("?x", ":t", "?z")]
        yield 0.3, "SubClassOf(:B :A)", [("?x", "a", ":B")], [("?x", "a", ":A")]
        yield 0.3, "ObjectPropertyRange(:s :C)", [("?x", ":s", "?y")], [("?y", "a", ":C")]

    def certain(self):
        """The triples that follow, or None if there is no model."""
        start = {*self.facts, *((name, SAME, name) for name in NAMES)}
        models = (self._closed({*start, *taken}) for taken in product(*self.choices))
        models = [each for each in models if each is not None]
        return set.intersection(*models) if models else None

    def _closed(self, facts):
        while True:
            new = set()
            for body, head in self.rules:
                for values in _matches(body, facts, {}):
                    if not head:
                        return None
                    new.update(tuple(values.get(term, term) for term in atom) for atom in head)
            for one, _, other in [fact for fact in facts if fact[1] == SAME]:
                new.add((other, SAME, one))
                new.update((other, p, o) for s, p, o in facts if s == one)
                new.update((s, p, other) for s, p, o in facts if o == one)
            if new <= facts:
                return facts
            facts |= new


def _matches(atoms, facts, values):
    if not atoms:
        yield values
        return
    (subject, predicate, value), *rest = atoms
    if predicate == "<":
        yield from _matches(rest, facts, values) if values[subject] < value else ()
    elif predicate == "successor":
        yield from _matches(rest, facts, values | {value: values[subject] + 1})
    else:
        for fact in (fact for fact in facts if fact[1] == predicate):
            more = dict(values)
            ends = zip((subject, value), fact[::2], strict=True)
            if all((more.setdefault(t, at) if t[0] == "?" else t) == at for t, at in ends):
                yield from _matches(rest, facts, more)
