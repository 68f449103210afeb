"""Random Horn-SROIQ knowledge bases and queries.

An expression or an axiom is a tuple that starts with its keyword in OWL's functional syntax, and a
name is a string. The signature is tiny, so that the constructs meet each other often.
"""

import random
from typing import Any

Tree = Any
Atom = tuple[str, str, str]

THING, NOTHING = "owl:Thing", "owl:Nothing"
CLASSES = (":A", ":B", ":C", ":D")
SIMPLE = (":r", ":s")
ROLES = (*SIMPLE, ":t", ":u")
INDIVIDUALS = (":a", ":b", ":c")
_FEATURES = ("inverse", "nominal", "self", "limit", "plural", "negation", "chain", "subrole")


class Generator:
    """One seed's knowledge base. ``punning`` lets classes and roles be individuals."""

    def __init__(self, seed: int, punning: bool) -> None:
        self._random = random.Random(seed)
        self._pick = self._random.choice
        self._on = {feature: self._random.random() < 0.65 for feature in _FEATURES}
        self.objects = INDIVIDUALS + (CLASSES[:3] + ROLES[:3]) * (punning and seed % 3 > 0)
        amount = self._random.randint
        dense = seed % 4 == 0
        self.axioms = [
            *(
                ("SubClassOf", self._body(1), self._head(2))
                for _ in range(amount(2, 6) * (not dense))
            ),
            *(self._dense_axiom() for _ in range(amount(5, 10) * dense)),
            *(("SubClassOf", self._class(), self._successor(0)) for _ in range(amount(0, 3))),
            *(self._role_axiom() for _ in range(amount(0, 4))),
            ("ClassAssertion", self._class(), ":a"),
            *(self._assertion() for _ in range(amount(0, 4))),
        ]

    def _one_of(self, *options: tuple[float, Any]) -> Tree:
        weights, makers = zip(*options, strict=True)
        return self._random.choices(makers, weights)[0]()

    def _class(self) -> str:
        return self._pick(CLASSES)

    def _object(self) -> str:
        return self._pick(self.objects)

    def _role(self, names: tuple[str, ...] = SIMPLE + ROLES) -> Tree:
        inverted = self._on["inverse"] and self._random.random() < 0.4
        return ("ObjectInverseOf", self._pick(names)) if inverted else self._pick(names)

    def _atomic(self, weight: float) -> Tree:
        return self._one_of(
            (weight, self._class),
            (self._on["nominal"], lambda: ("ObjectOneOf", self._object())),
            (self._on["self"], lambda: ("ObjectHasSelf", self._role(SIMPLE))),
        )

    def _body(self, depth: int) -> Tree:
        def inner() -> Tree:
            return self._body(depth - 1)

        return self._one_of(
            (8, lambda: self._atomic(8)),
            (0.7, lambda: THING),
            (2 * (depth > 0), lambda: ("ObjectSomeValuesFrom", self._role(), inner())),
            (depth > 0, lambda: ("ObjectIntersectionOf", inner(), inner())),
            (depth > 0, lambda: ("ObjectUnionOf", inner(), inner())),
        )

    def _successor(self, depth: int) -> Tree:
        return "ObjectSomeValuesFrom", self._role(), self._head(depth)

    def _head(self, depth: int) -> Tree:
        def inner() -> Tree:
            return self._head(depth - 1)

        def limit() -> Tree:
            return "ObjectMaxCardinality", 1, self._role(SIMPLE), self._pick((THING, self._class()))

        on, deep = self._on, depth > 0
        return self._one_of(
            (3, lambda: self._atomic(4)),
            (4 * deep, lambda: self._successor(depth - 1)),
            (2 * deep, lambda: ("ObjectAllValuesFrom", self._role(), inner())),
            (2 * deep, lambda: ("ObjectIntersectionOf", inner(), inner())),
            (on["limit"] * (1 + 2 * deep), limit),
            (on["plural"] * deep, lambda: ("ObjectMinCardinality", 2, self._role(SIMPLE), inner())),
            (on["negation"] / 3, lambda: ("ObjectComplementOf", self._atomic(3))),
        )

    def _dense_axiom(self) -> Tree:
        """Inverse roles, at-most-one and nominals, which are hardest together, on two roles."""
        name = self._pick((*SIMPLE, ":r"))
        role = self._pick((name, ("ObjectInverseOf", name)))
        filler, nominal = self._class(), ("ObjectOneOf", self._object())
        head = self._one_of(
            (6, lambda: ("ObjectSomeValuesFrom", role, filler)),
            (2, lambda: ("ObjectSomeValuesFrom", role, nominal)),
            (5, lambda: ("ObjectMaxCardinality", 1, role, self._pick((THING, filler)))),
            (1.5, lambda: ("ObjectAllValuesFrom", role, filler)),
            (0.7, lambda: ("ObjectHasSelf", role)),
            (0.5, lambda: ("ObjectMinCardinality", 2, role, filler)),
        )
        everywhere = head[0] == "ObjectMaxCardinality" and self._random.random() < 0.5
        return "SubClassOf", THING if everywhere else self._class(), head

    def _chain(self) -> Tree:
        """A chain that is regular for the order r, s < t < u."""
        sup, below = self._pick(((":t", SIMPLE), (":t", SIMPLE), (":u", ROLES[:3])))
        lower = [self._role(below) for _ in range(self._pick((1, 1, 2)))]
        forms = ([sup, sup], [sup, *lower], [*lower, sup], [*lower, self._role(below)])
        return "SubObjectPropertyOf", ("ObjectPropertyChain", *self._pick(forms)), sup

    def _role_axiom(self) -> Tree:
        def inclusion(lower: tuple[str, ...], upper: tuple[str, ...]) -> Tree:
            return "SubObjectPropertyOf", self._role(lower), self._role(upper)

        on = self._on
        return self._one_of(
            (4 * on["chain"], self._chain),
            (3 * on["subrole"], lambda: inclusion(SIMPLE, ROLES)),
            (on["subrole"], lambda: inclusion((":t",), (":t", ":u"))),
            (2 * on["limit"], lambda: ("FunctionalObjectProperty", self._role(SIMPLE))),
            (on["negation"], lambda: ("DisjointObjectProperties", ":r", self._role((":s",)))),
            (on["negation"] / 2, lambda: ("AsymmetricObjectProperty", self._pick(SIMPLE))),
            (1, lambda: ("ObjectPropertyRange", self._role(), self._class())),
        )

    def _assertion(self) -> Tree:
        ends = self._random.sample(self.objects, 2)
        role = self._pick(SIMPLE + ROLES)
        return self._one_of(
            (4, lambda: ("ClassAssertion", self._class(), ends[0])),
            (5, lambda: ("ObjectPropertyAssertion", role, ends[0], self._object())),
            (0.7, lambda: ("SameIndividual", *ends)),
            (0.7, lambda: ("DifferentIndividuals", *ends)),
        )

    def tree_query(self, depth: int) -> Tree:
        """A class made of names, nominals, Self, ⊓ and ∃."""
        if depth == 0:
            return self._pick((THING, self._atomic(6)))
        branch = ("ObjectSomeValuesFrom", self._role(), self.tree_query(depth - 1))
        beside = self.tree_query(self._random.randrange(depth))
        return self._pick((branch, ("ObjectIntersectionOf", branch, beside)))

    def query(self) -> list[Atom]:
        """Atoms over few variables, so that forks and cycles are common."""
        variables = ("?x", "?y", "?z", "?w")[: self._random.randint(2, 4)]

        roles = self._random.sample(ROLES, self._random.randint(1, 3))

        def term(constant: str, chance: float) -> str:
            return constant if self._random.random() < chance else self._pick(variables)

        def atom() -> Tree:
            subject, value = term(self._object(), 0.1), term(self._object(), 0.1)
            return self._one_of(
                (12, lambda: (subject, self._pick(roles), value)),
                (2, lambda: (subject, term(self._pick(("?p", "?q")), 0.85), value)),
                (3, lambda: (subject, "a", self._class())),
                (1, lambda: (subject, "a", term("?c", 0.5))),
                (0.3, lambda: (subject, "owl:sameAs", value)),
            )

        return [atom() for _ in range(self._random.randint(1, 5))]

    def near_miss(self, facts: list[Tree]) -> list[Atom]:
        """A query that copies a connected piece of a model, often with two objects made one."""
        piece = [self._pick(facts)]
        for _ in range(self._random.randint(1, 5)):
            held = {end for subject, _, value in piece for end in (subject, value)} - {*CLASSES}
            piece.append(self._pick([fact for fact in facts if held & {*fact[::2]}] or facts))
        ends = [end for x, role, y in piece for end in ((x,) if role == "a" else (x, y))]
        terms = {end: f"?v{number}" for number, end in enumerate(dict.fromkeys(ends))}
        terms |= {end: end for end in terms if end in INDIVIDUALS and self._random.random() < 0.4}
        if self._random.random() < 0.7:
            terms[self._pick(ends)] = terms[self._pick(ends)]
        return [
            (terms[x], "a", y)
            if role == "a"
            else (terms[x], self._random.choices((role, "?p"), (7, 1))[0], terms[y])
            for x, role, y in piece
        ]
