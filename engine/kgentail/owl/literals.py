"""What literals denote, found once for each term.

A literal of a known datatype is *fixed*: it denotes its value, which differs from every other
value. An ill-typed one is fixed too, and lies in no datatype but ``rdfs:Literal``. A literal of
any other datatype is open, like an IRI: it may denote anything.
"""

import re
from collections.abc import Iterable

import numpy as np

from kgentail import datatypes
from kgentail.datatypes import Value
from kgentail.runtime import check_deadline
from kgentail.store.terms import spelling
from kgentail.store.terms.dictionary import Terms
from kgentail.store.terms.scratch import Lifetime
from kgentail.store.vocabulary import RDF, RDFS, XSD
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids, Mask

_HOLD_ALL_STRINGS = (XSD + "string", RDF + "PlainLiteral", RDFS + "Literal")

_XSD = re.escape(f'"^^<{XSD}')
_WHOLE, _DAY = "(?:0|[1-9][0-9]*)", "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_CANONICAL = {
    "number": rf'"(?:(?!-0")-?{_WHOLE}{_XSD}integer|-?{_WHOLE}\.[0-9]*[1-9]{_XSD}decimal)>',
    "date": f'"{_DAY}Z?{_XSD}date>',
    "dateTime": f'"{_DAY}T(?!24)[0-9:]{{8}}Z?{_XSD}dateTime>',
}
"""For some value spaces, spellings of which no two have one value."""

SAMPLES = (
    *(spelling.literal(truth, XSD + "boolean") for truth in ("true", "false")),
    *(
        spelling.literal(str(number), XSD + "integer")
        for number in (0, 1, -1, -128, 127, 255, -32768, 32767, 65535)
    ),
)
"""Values at the ends of the datatypes that have few."""


class Literals:
    """The values of literals. Strings and canonical spellings, as most are, are seldom parsed.

    Nothing is kept about a query's own literals, whose numbers will be reused for other terms.
    """

    def __init__(self, terms: Terms) -> None:
        self._terms, self._lifetime = terms, Lifetime()
        self._values: dict[int, Value | None] = {}
        self._representatives: dict[Value, int] = {}
        self._unparsed = dict.fromkeys(_CANONICAL, arrays.EMPTY)
        """The canonical literals of each space in which no other literal has been met."""

    def value(self, literal: int) -> Value | None:
        """The value of a fixed literal; None for an open one."""
        if literal in self._values:
            return self._values[literal]
        check_deadline()
        lexical, datatype, language = spelling.parse_literal(self._terms.text(literal))
        found = None
        if datatype in datatypes.KNOWN:
            ill_typed = Value("ill-typed", literal)
            found = datatypes.value_of(lexical, datatype, language) or ill_typed
        if not self._terms.is_borrowed(literal):
            self._values[literal] = found
        return found

    def fixed(self, literals: Ids) -> Ids:
        """The fixed literals of a set."""
        typed = literals[self._terms.typed(literals)]
        typed = arrays.difference(typed, arrays.union([*self._unparsed.values()]))
        iris = (text[text.rindex("<") + 1 : -1] for text in self._terms.texts(typed))
        known = np.fromiter(map(datatypes.KNOWN.__contains__, iris), np.bool_, len(typed))
        return arrays.difference(literals, typed[~known])

    def representatives(self, literals: Ids) -> Ids:
        """For each literal of a set, the one term for all that have its value."""
        with self._lifetime:
            pending = np.flatnonzero(self._need_parsing(literals))
        # The graph's literals go first, so that one of them stands for any value that they have.
        places = sorted(pending.tolist(), key=lambda at: self._terms.is_borrowed(literals.item(at)))
        found = literals.copy()
        borrowed: dict[Value, int] = {}
        found[places] = [self._representative(each, borrowed) for each in literals[places].tolist()]
        return found

    def _need_parsing(self, literals: Ids) -> Mask:
        """Which literals may share a value with another. The canonical rest become unparsed."""
        pending = self._terms.typed(literals)
        pending &= ~arrays.member(literals, arrays.union(self._unparsed.values()))
        places = np.flatnonzero(pending)
        texts = self._terms.texts(literals[places])
        lent = np.fromiter(map(self._terms.is_borrowed, literals[places].tolist()), np.bool_)
        lent_canonical = {}
        for space, unparsed in self._unparsed.items():
            matches = map(re.compile(_CANONICAL[space]).fullmatch, texts)
            canonical = np.fromiter(map(bool, matches), np.bool_, len(texts))
            self._unparsed[space] = arrays.union([unparsed, literals[places[canonical & ~lent]]])
            pending[places[canonical]] = False
            lent_canonical[space] = places[canonical & lent]
        met = {value.space for value in map(self.value, literals[pending].tolist()) if value}
        for space in met & self._unparsed.keys():
            for earlier in self._unparsed[space].tolist():
                self._representative(earlier, {})
            del self._unparsed[space]  # Only now, as a time-out may stop the loop.
            pending[lent_canonical[space]] = True
        return pending

    def _representative(self, literal: int, borrowed: dict[Value, int]) -> int:
        if (value := self.value(literal)) is None:
            return literal
        match value:
            case Value("text", str(string)):
                return self._terms.intern(spelling.literal(string))
            case Value("text", (str(string), str(language))):
                return self._terms.intern(spelling.literal(string, language=language))
        if self._terms.is_borrowed(literal) or value in borrowed:
            return borrowed.setdefault(value, self._representatives.get(value, literal))
        return self._representatives.setdefault(value, literal)

    def within(self, fixed: Ids, datatype: int) -> Mask:
        """Which fixed literals are in a known datatype."""
        iri, text = self._iri(datatype), self._terms.text
        holds_strings = iri in _HOLD_ALL_STRINGS

        def holds(literal: int) -> bool:
            if holds_strings and text(literal)[-1] == '"':
                return True
            value = self.value(literal)
            return value is not None and datatypes.contains(iri, value)

        return np.fromiter(map(holds, fixed.tolist()), np.bool_, len(fixed))

    def knows(self, datatype: int) -> bool:
        """Whether the values of a datatype are known."""
        return self._iri(datatype) in datatypes.KNOWN

    def size(self, known: Iterable[int]) -> float:
        """How many values lie in all of some known datatypes, of which there is one at least."""
        iris = frozenset(map(self._iri, known))
        return datatypes.regions(iris).get(iris, 0)

    def implies(self, known: Iterable[int], datatype: int) -> bool:
        """Whether what lies in all of some known datatypes lies in another."""
        iris = list(map(self._iri, known))
        return bool(iris) and datatypes.subset(iris, self._iri(datatype))

    def _iri(self, datatype: int) -> str:
        return self._terms.text(datatype)[1:-1]
