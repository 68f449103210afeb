"""The rules that a proof under ``rkg`` may use. Each holds in every model.

A *choice* ``(l, inclusion, r)`` is true in a model if the inclusion holds of the extensions of
``l`` and ``r``, whether or not these are classes or properties. Without ``r`` it is true if ``l``
has no instance, or no pair. Where it is false, its *witness* ``u``, or the pair ``u v``, is a
counterexample. Where it is true, ``u`` and ``v`` are any objects.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from kgentail.query import Atom, Branch
from kgentail.store.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY

Rule = Branch
"""The premises and then the conclusion, with negative numbers for variables."""

_WORDS = ("type", "sc", "sp", "dom", "rng", "Resource", "Class", "Property")

_RULES = {
    "axiom": """type dom Resource | type rng Class | sc dom Class | sc rng Class
        | sp dom Property | sp rng Property | dom dom Property | dom rng Class
        | rng dom Property | rng rng Class""",
    "resource": "x type Resource",
    "predicate": "x p y -> p type Property",
    "subclass": "x type a, a sc b -> x type b",
    "subproperty": "x p y, p sp q -> x q y",
    "domain": "x p y, p dom c -> x type c",
    "range": "x p y, p rng c -> y type c",
    "class": "c type Class -> c sc c | c type Class -> c sc Resource",
    "property": """p type Property -> p sp p | p type Property -> p dom Resource
        | p type Property -> p rng Resource""",
    "transitive": "a sc b, b sc c -> a sc c | o sp p, p sp q -> o sp q",
    "widen": "p dom c, c sc d -> p dom d | p rng c, c sc d -> p rng d",
    "inherit": "p sp q, q dom c -> p dom c | p sp q, q rng c -> p rng c",
    "cover": """type dom c -> Resource sc c | sc dom c -> Class sc c | sc rng c -> Class sc c
        | sp dom c -> Property sc c | sp rng c -> Property sc c
        | dom dom c -> Property sc c | rng dom c -> Property sc c""",
}

# By inclusion, and whether the choice has no r: what follows if it is true, what follows if it is
# false, and what cannot hold if an emptiness is true or another inclusion false.
_CHOICES = {
    (SUBCLASS, True): ("l type Class, c type Class -> l sc c", "u type l", "x type l"),
    (SUBPROPERTY, True): (
        """l type Property, q type Property -> l sp q
        | l type Property, c type Class -> l dom c | l type Property, c type Class -> l rng c
        | l type Property, dom rng c -> Class sc c | l type Property, rng rng c -> Class sc c""",
        "u l v",
        "x l y",
    ),
    (SUBCLASS, False): ("l type Class, r type Class -> l sc r", "u type l", "u type r"),
    (SUBPROPERTY, False): ("l type Property, r type Property -> l sp r", "u l v", "u r v"),
    (DOMAIN, False): ("l type Property, r type Class -> l dom r", "u l v", "u type r"),
    (RANGE, False): ("l type Property, r type Class -> l rng r", "u l v", "v type r"),
}
KINDS = frozenset(_CHOICES)


def read_rules(text: str, known: Mapping[str, int]) -> list[Rule]:
    """The rules in a text. A letter that is not known is a variable."""
    numbers = {word: number for number, word in enumerate(_WORDS)} | dict(known)
    rules = []
    for rule in text.split("|"):
        words = rule.replace(",", " ").replace("->", " ").split()
        terms = [numbers[word] if word in numbers else -ord(word) for word in words]
        rules.append(tuple(zip(terms[::3], terms[1::3], terms[2::3], strict=True)))
    return rules


RULES = {name: read_rules(text, {}) for name, text in _RULES.items()}


@dataclass
class Calculus:
    """What a proof may use: the object of each term, rules by name, and facts of every model."""

    numbers: Mapping[str, int]
    rules: Mapping[str, Sequence[Rule]]
    axioms: Collection[Atom] = ()
    unnamed: int = 0
    """How many objects after the terms every model is known to have."""


class InclusionChoice:
    """The rules of one choice, whose witness is ``witness`` and the term after it."""

    def __init__(self, left: int, inclusion: int, right: int | None, witness: int) -> None:
        self.left, self.inclusion, self.right, self.witness = left, inclusion, right, witness
        known = {"l": left, "r": right or 0, "u": witness, "v": witness + 1}
        true, false, clash = (
            read_rules(text, known) for text in _CHOICES[inclusion, right is None]
        )
        self.rules = {True: true, False: false}
        self.forbidden: dict[bool, Atom] = {right is None: clash[0][0]}


def fits(patterns: Sequence[Atom], facts: Sequence[Atom]) -> bool:
    """Whether one value for each variable turns the patterns into the facts."""
    values: dict[int, int] = {}
    return len(patterns) == len(facts) and all(
        term == (values.setdefault(slot, term) if slot < 0 else slot)
        for pattern, fact in zip(patterns, facts, strict=True)
        for slot, term in zip(pattern, fact, strict=True)
    )
