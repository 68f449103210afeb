"""Checks a yes: the query matches in each case, and the cases cover every world.

Take any model. It gives each name an object. Going through the choices in order, it makes each
true or false and gives its witness an object, as ``rules`` says. A step's fact then holds
whenever its assumptions do. The cover shows that some ``when`` is met, which cannot be an
impossible one. So that case's match is a match in the model.
"""

from collections import defaultdict
from collections.abc import Mapping

from kgentail.checker.claim import Claim, require
from kgentail.checker.document import Certificate
from kgentail.checker.drup import refutes
from kgentail.checker.rules import KINDS, RULES, InclusionChoice, fits
from kgentail.query import Atom, substitute, variables_of

Derived = Mapping[Atom, list[frozenset[int]]]
"""For each fact, the sets of assumptions under which it was derived."""


def check_proof(certificate: Certificate, claim: Claim, numbers: Mapping[str, int]) -> None:
    """Raise ``Rejected`` unless the certificate shows that the query is entailed."""
    choices = _choices(certificate)
    derived = _derive(certificate, claim, choices)

    def holds(fact: Atom, when: set[int]) -> bool:
        return any(assumed <= when for assumed in derived.get(fact, ()))

    for position, case in enumerate(certificate["cases"]):
        place, when = f"case {position}", set(case["when"])
        require(case["branch"] < len(claim.branches), f"{place} names no branch of the query")
        branch = claim.numbered(case["branch"], numbers)
        require(len(case["match"]) == len(variables_of(branch)), f"{place} is not a whole match")
        facts = substitute(branch, {~at: term for at, term in enumerate(case["match"])})
        require(all(holds(fact, when) for fact in facts), f"{place} needs a fact not derived in it")
    for position, case in enumerate(certificate["impossible"]):
        literal, fact, when = case["choice"], tuple(case["fact"]), set(case["when"])
        choice = choices.get(abs(literal))
        pattern = choice.forbidden.get(literal > 0) if choice else None
        clashes = pattern and fits([pattern], [fact]) and literal in when and holds(fact, when)
        require(clashes, f"impossible case {position} shows no contradiction")
    listed = certificate["cases"] + certificate["impossible"]
    none_applies = [[-literal for literal in case["when"]] for case in listed]
    unknown = {abs(literal) for clause in none_applies for literal in clause} - choices.keys()
    require(not unknown, "a case depends on a choice that is not listed")
    require(refutes(none_applies, certificate["cover"]), "its cases may not cover every world")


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


def _derive(
    certificate: Certificate, claim: Claim, choices: Mapping[int, InclusionChoice]
) -> Derived:
    names = dict(enumerate(certificate["terms"]))
    objects = len(names) + 2 * len(choices)
    rules = RULES if claim.semantics == "rkg" else {}
    facts: list[Atom] = []
    assumptions: list[frozenset[int]] = []
    derived = defaultdict(list)
    for position, step in enumerate(certificate["steps"]):
        fact, literal = tuple(step["fact"]), step["choice"]
        require(max(fact) < objects, f"step {position} has an unknown term")
        require(all(at < position for at in step["from"]), f"step {position} cites a later one")
        instance = [*(facts[at] for at in step["from"]), fact]
        if step["rule"] == "stated":
            valid = tuple(map(names.get, fact)) in claim.triples
        elif step["rule"] == "choice" and abs(literal) in choices:
            valid = any(fits(rule, instance) for rule in choices[abs(literal)].rules[literal > 0])
        else:
            valid = any(fits(rule, instance) for rule in rules.get(step["rule"], ()))
        require(valid, f"step {position} does not follow by the rule {step['rule']!r:.40}")
        own = frozenset([literal] if literal else [])
        facts.append(fact)
        assumptions.append(own.union(*(assumptions[at] for at in step["from"])))
        derived[fact].append(assumptions[-1])
    return derived
