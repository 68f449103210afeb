"""Checks a yes: facts follow by rules, and in every world some of them are a match.

Take any model. It gives each name an object. Going through the choices in order, it makes each
true or false and gives its witness an object, as ``rules`` says. A step's fact then holds
whenever its assumptions do, and the assumptions of a contradiction do not all hold.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from kgentail.checker.claim import Claim, require
from kgentail.checker.document import Certificate
from kgentail.checker.refutations import refutes
from kgentail.checker.rules import KINDS, Calculus, InclusionChoice, fits
from kgentail.checker.strategies import StrategyFormula
from kgentail.query import Atom, Branch, substitute, variables_of


class Derivation:
    """The steps of a certificate, each of which has been checked."""

    def __init__(self, certificate: Certificate, claim: Claim, calculus: Calculus) -> None:
        self.choices = _choices(certificate)
        self.facts: list[Atom] = []
        self.assumptions: list[frozenset[int]] = []
        self.derived: dict[Atom, list[frozenset[int]]] = defaultdict(list)
        stated = claim.facts(calculus.numbers)
        objects = len(certificate["terms"]) + calculus.unnamed + 2 * len(self.choices)
        for position, step in enumerate(certificate["steps"]):
            fact, literal, name = tuple(step["fact"]), step["choice"], step["rule"]
            place = f"step {position}"
            require(max(fact) < objects, f"{place} has an unknown term")
            require(all(at < position for at in step["from"]), f"{place} cites a later one")
            instance = [*(self.facts[at] for at in step["from"]), fact]
            rules = calculus.rules.get(name, ())
            if name == "choice" and abs(literal) in self.choices:
                rules = self.choices[abs(literal)].rules[literal > 0]
            given = {"stated": stated, "axiom": calculus.axioms}.get(name, ())
            valid = fact in given or any(fits(rule, instance) for rule in rules)
            require(valid, f"{place} does not follow by the rule {name!r:.40}")
            require(not literal or abs(literal) in self.choices, f"{place} assumes no choice")
            own = frozenset([literal] if literal else [])
            self.facts.append(fact)
            self.assumptions.append(own.union(*(self.assumptions[at] for at in step["from"])))
            self.derived[fact].append(self.assumptions[-1])

    def contradicts(self, fact: Atom, literal: int) -> bool:
        """Whether no model has both the fact and the literal of a choice."""
        choice = self.choices.get(abs(literal))
        pattern = choice.forbidden.get(literal > 0) if choice else None
        return pattern is not None and fits([pattern], [fact])


def check_strategy(certificate: Certificate, claim: Claim, calculus: Calculus) -> None:
    """Raise ``Rejected`` unless the strategy gives a match in every model."""
    clauses = failure_of_strategy(certificate, claim, calculus).clauses
    require(refutes(clauses, certificate["refutation"]), "its strategy may fail in some world")


def failure_of_strategy(
    certificate: Certificate, claim: Claim, calculus: Calculus
) -> StrategyFormula:
    """A formula that any model without a match satisfies."""
    steps, gates = Derivation(certificate, claim, calculus), certificate["gates"]
    choices = len(steps.choices)
    for gate, inputs in enumerate(gates, choices + 1):
        require(all(0 < abs(each) < gate for each in inputs), f"gate {gate} has no earlier input")
    nogoods = []
    for position, (literal, at) in enumerate(certificate["clashes"]):
        clashes = at < len(steps.facts) and steps.contradicts(steps.facts[at], literal)
        require(clashes, f"clash {position} shows no contradiction")
        nogoods.append(steps.assumptions[at] | {literal})
    formula = StrategyFormula(steps.derived, choices, nogoods, gates)
    for position, play in enumerate(certificate["strategy"]):
        place, lists = f"part {position} of the strategy", play["lists"]
        branch = branch_matched(claim, calculus.numbers, play["branch"], lists, place)
        conditions = (abs(literal) for entries, _ in lists for literal, _ in entries)
        known = all(0 < each <= choices + len(gates) for each in conditions)
        require(known, f"{place} has a condition that is no choice or gate")
        formula.add_failure(branch, lists)
    return formula


def check_cases(certificate: Certificate, claim: Claim, calculus: Calculus) -> None:
    """A yes of version 1: some ``when`` is met, which is no impossible one and so has a match."""
    steps = Derivation(certificate, claim, calculus)

    def holds(fact: Atom, when: set[int]) -> bool:
        return any(assumed <= when for assumed in steps.derived.get(fact, ()))

    for position, case in enumerate(certificate["cases"]):
        place, when = f"case {position}", set(case["when"])
        branch = branch_matched(claim, calculus.numbers, case["branch"], case["match"], place)
        facts = substitute(branch, {~at: term for at, term in enumerate(case["match"])})
        require(all(holds(fact, when) for fact in facts), f"{place} needs a fact not derived in it")
    for position, case in enumerate(certificate["impossible"]):
        literal, fact, when = case["choice"], tuple(case["fact"]), set(case["when"])
        clashes = steps.contradicts(fact, literal) and literal in when and holds(fact, when)
        require(clashes, f"impossible case {position} shows no contradiction")
    listed = certificate["cases"] + certificate["impossible"]
    none_applies = [[-literal for literal in case["when"]] for case in listed]
    unknown = {abs(literal) for clause in none_applies for literal in clause} - steps.choices.keys()
    require(not unknown, "a case depends on a choice that is not listed")
    require(refutes(none_applies, certificate["cover"]), "its cases may not cover every world")


def branch_matched(
    claim: Claim, numbers: Mapping[str, int], position: int, values: Sequence[object], place: str
) -> Branch:
    """A branch of the query, for each of whose variables there must be one of the values."""
    require(position < len(claim.branches), f"{place} names no branch of the query")
    branch = claim.numbered(position, numbers)
    require(len(values) == len(variables_of(branch)), f"{place} is not a whole match")
    return branch


def _choices(certificate: Certificate) -> dict[int, InclusionChoice]:
    """The choices, from 1. Witnesses are numbered here, so none is a name or serves twice."""
    choices = {}
    witness = len(certificate["terms"])
    for number, (left, inclusion, right) in enumerate(certificate["choices"], 1):
        require(certificate["semantics"] == "rkg", "only rkg has choices")
        require((inclusion, right is None) in KINDS, f"choice {number} is not an inclusion")
        require(max(left, right or 0) < witness, f"choice {number} is about a later witness")
        choices[number] = InclusionChoice(left, inclusion, right, witness)
        witness += 2
    return choices
