"""Axioms: the triples that the user wrote, and the statements that they make.

Every axiom of OWL 2 is a few statements of the kinds below:

    equivalence, inverseOf    an inclusion each way
    domain of r is C          SubClass(Some(r, THING), C)
    range of r is C           SubClass(THING, All(r, C))
    r is functional           SubClass(THING, AtMost(1, r, THING))
    r is reflexive            SubClass(THING, HasSelf(r))
    r is irreflexive          SubClass(HasSelf(r), NOTHING)
    r is symmetric            SubRole((r,), r.inverse)
    r is transitive           SubRole((r, r), r)
    r is asymmetric           DisjointRoles((r, r.inverse))
"""

from dataclasses import dataclass

from kgentail.owl.constructs import Construct
from kgentail.owl.expressions import Expression, Role
from kgentail.query import Atom
from kgentail.store.graph import Graph
from kgentail.store.one_line import show_triples


@dataclass(frozen=True, slots=True)
class SubClass:
    """Whatever is in ``sub`` is in ``sup``."""

    sub: Expression
    sup: Expression


@dataclass(frozen=True, slots=True)
class DisjointClasses:
    """No two of the classes share a member."""

    classes: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class SubRole:
    """A path along ``chain``, which has one role or more, is a pair of ``sup``."""

    chain: tuple[Role, ...]
    sup: Role


@dataclass(frozen=True, slots=True)
class DisjointRoles:
    """No two of the roles share a pair."""

    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class Member:
    """An individual is in a class. Assertions of class names are kept in bulk instead."""

    individual: int
    of: Expression


@dataclass(frozen=True, slots=True)
class Unrelated:
    """A negative property assertion."""

    subject: int
    role: Role
    object: int


@dataclass(frozen=True, slots=True)
class Different:
    """No two of the individuals are equal. ``owl:differentFrom`` is kept in bulk instead."""

    individuals: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class HasKey:
    """Named members of a class that share a named successor along each role are equal."""

    of: Expression
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class Opaque:
    """What the Horn logics do not read, such as a missing import.

    ``construct`` says what it is in free words, which are only ever shown.
    """

    construct: str
    triples: tuple[Atom, ...] = ()
    """All that tells it from another."""

    def __str__(self) -> str:
        return self.construct


@dataclass(frozen=True, slots=True)
class Malformed(Opaque):
    """Triples that spell no axiom; ``construct`` says what is wrong with them."""


@dataclass(frozen=True, slots=True)
class RuleAtom:
    """A class, a role, whether two things are the same, or a built-in such as ``swrlb:add``.

    A variable is given by its name.
    """

    predicate: Expression | Role | bool | str
    arguments: tuple[int | str, ...]


@dataclass(frozen=True, slots=True)
class Rule(Opaque):
    """A SWRL rule, whose built-ins are all known."""

    body: tuple[RuleAtom, ...] = ()
    head: tuple[RuleAtom, ...] = ()


@dataclass(frozen=True, slots=True)
class Universal(Opaque):
    """Statements that quantify over ``owl:topObjectProperty``, always as a step and a step back."""

    statements: tuple["Statement", ...] = ()


Statement = (
    SubClass
    | DisjointClasses
    | SubRole
    | DisjointRoles
    | Member
    | Unrelated
    | Different
    | HasKey
    | Opaque
)


@dataclass(frozen=True, slots=True)
class Axiom:
    """Statements, and their triples: the main one first, then those of its expressions.

    An axiom that the user did not write has no triples, and is shown by its ``meaning``.
    """

    statements: tuple[Statement, ...]
    triples: tuple[Atom, ...] = ()
    meaning: str = "an assumption made for the query"

    def show(self, graph: Graph) -> str:
        """The axiom as one line of Turtle, in the user's prefixes."""
        return show_triples(self.triples, graph) if self.triples else self.meaning


@dataclass(frozen=True, slots=True)
class Unsupported:
    """An axiom that a logic uses in part or not at all, and the construct to blame."""

    axiom: Axiom
    construct: Construct | Opaque
    """A statement that the logic does not read at all is its own construct. ``str`` gives words."""
