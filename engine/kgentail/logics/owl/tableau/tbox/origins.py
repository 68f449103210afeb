"""Where a clause comes from, so that a refutation can name the axioms that it used."""


class Origin(int):
    """One axiom, the axioms behind the automaton of one role, or one of the constants below.

    Every clause holds one, and the search hashes clauses all the time. An ``int`` makes that cheap,
    and the same in every run. Its last two bits are the kind, and the others a number.
    """

    __slots__ = ()

    @classmethod
    def of_axiom(cls, position: int) -> "Origin":
        """The axiom at a position in the ontology."""
        return cls(position << 2 | _AXIOM)

    @classmethod
    def of_automaton(cls, role: int) -> "Origin":
        """The role inclusions that make the automaton of a role, which is given by its number."""
        return cls(role << 2 | _AUTOMATON)

    @property
    def axiom(self) -> int | None:
        """The position of the axiom, if it is one."""
        return self >> 2 if self & 3 == _AXIOM else None

    @property
    def automaton(self) -> int | None:
        """The number of the role, if it is an automaton."""
        return self >> 2 if self & 3 == _AUTOMATON else None


_AXIOM, _AUTOMATON, _OTHER = range(3)

NO_AXIOM = Origin(0 << 2 | _OTHER)
"""The clause defines a new name, belongs to a question, or follows from clauses already noted."""
