"""Descriptions and data ranges (sections 2.3 and 2.4).

The two have one grammar, and only the kind of a property says which its filler is. A frame
anywhere in the document tells that; for a property of an imported ontology, the filler does.
"""

from kgentail.io.owl.manchester.terms import TermReader
from kgentail.io.owl.triples import TripleWriter, built_in
from kgentail.nesting import Nested, unwind
from kgentail.store.vocabulary import XSD

_QUANTIFIERS = {"some": "SomeValuesFrom", "only": "AllValuesFrom"}
_BOUNDS = {"min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality"}
_RESTRICTING = (*_QUANTIFIERS, *_BOUNDS, "value", "Self")
_FACETS = {
    **{name: f"xsd:{name}" for name in ("length", "minLength", "maxLength", "pattern")},
    **{name: f"xsd:{name}" for name in ("totalDigits", "fractionDigits")},
    "langRange": "rdf:langRange",
    "<=": "xsd:maxInclusive",
    "<": "xsd:maxExclusive",
    ">=": "xsd:minInclusive",
    ">": "xsd:minExclusive",
}
_OTHER_DATATYPES = (
    *("rdfs:Literal", "owl:real", "owl:rational"),
    *("rdf:PlainLiteral", "rdf:XMLLiteral", "rdf:langString"),
)


class ExpressionReader:
    """Reads an expression, writes its triples and returns its term."""

    def __init__(self, terms: TermReader, writer: TripleWriter) -> None:
        self._terms, self._make = terms, writer.make
        self.declared: dict[str, set[str]] = {
            "Class:": set(),
            "Datatype:": set(map(built_in, _OTHER_DATATYPES)),
            "ObjectProperty:": set(),
            "DataProperty:": {built_in("owl:topDataProperty"), built_in("owl:bottomDataProperty")},
        }
        """By the keyword of a frame, the names that have one."""

    def description(self) -> str:
        return self._expression("Object")

    def data_range(self) -> str:
        return self._expression("Data")

    def property(self) -> str:
        """A property, or the inverse of one."""
        terms = self._terms
        if not terms.accept_operator("inverse"):
            return terms.name("a property")
        bracketed = terms.accept("(")
        name = terms.name("a property")
        if bracketed:
            terms.expect(")")
        return self._make("ObjectInverseOf", name)

    def kind_of_property(self, name: str) -> str | None:
        """``Object`` or ``Data``, if the frames tell which."""
        kinds = [kind for kind in ("Object", "Data") if name in self.declared[f"{kind}Property:"]]
        return kinds[0] if len(kinds) == 1 else None

    def kind_of_expression(self) -> str:
        """``Data`` if the expression that comes next begins with a literal or a datatype."""
        terms, start = self._terms, self._terms.index
        while terms.token in ("not", "(", "{"):
            terms.advance()
        if not terms.at_name() or terms.at_literal() or terms.token == "inverse":
            is_data = terms.at_literal() and not terms.has_frame("Class:")
        elif terms.at_bare_datatype():
            is_data = terms.following() not in _RESTRICTING
        else:
            name = terms.peek_name()
            is_datatype = name in self.declared["Datatype:"] or name.startswith(f"<{XSD}")
            is_data = is_datatype or terms.following() == "["
        terms.move_to(start)
        return "Data" if is_data else "Object"

    def _expression(self, kind: str) -> str:
        return unwind(self._union(kind), self._terms.document.name)

    def _union(self, kind: str) -> Nested[str]:
        terms, alternatives = self._terms, []
        while True:
            parts = [(yield from self._primary(kind))]
            while terms.accept("and") or (kind == "Object" and terms.accept("that")):
                parts.append((yield from self._primary(kind)))
            alternatives.append(self._joined(f"{kind}IntersectionOf", parts))
            if not terms.accept("or"):
                return self._joined(f"{kind}UnionOf", alternatives)

    def _joined(self, construct: str, parts: list[str]) -> str:
        return self._make(construct, *parts) if len(parts) > 1 else parts[0]

    def _primary(self, kind: str) -> Nested[str]:
        terms = self._terms
        if terms.accept_operator("not"):
            return self._make(f"{kind}ComplementOf", (yield self._primary(kind)))
        if terms.accept("("):
            inner: str = yield self._union(kind)
            terms.expect(")")
            return inner
        if terms.accept("{"):
            member = terms.literal if kind == "Data" else terms.individual
            members = [member()]
            while terms.accept(","):
                members.append(member())
            terms.expect("}")
            return self._make(f"{kind}OneOf", *members)
        if kind == "Data":
            return self._datatype()
        is_inverse = terms.token == "inverse" and not terms.has_frame("Class:")
        if is_inverse or terms.following() in _RESTRICTING:
            return (yield from self._restriction())
        return terms.name("a class expression")

    def _datatype(self) -> str:
        terms = self._terms
        operands = [terms.datatype()]
        if not terms.accept("["):
            return operands[0]
        while len(operands) == 1 or terms.accept(","):
            if terms.token in _FACETS:
                facet = built_in(_FACETS[terms.advance()])
            elif terms.kind == "iri" or ":" in terms.token:
                facet = terms.name("a facet")
            else:
                raise terms.unexpected("a facet")
            operands += facet, terms.bound(operands[0])
        terms.expect("]")
        return self._make("DatatypeRestriction", *operands)

    def _restriction(self) -> Nested[str]:
        terms, role = self._terms, self.property()
        if terms.token not in _RESTRICTING:
            raise terms.unexpected(f"one of {', '.join(_RESTRICTING)}")
        word, operands = terms.advance(), [role]
        if word == "Self" or (word == "some" and self._accept_self()):
            return self._make("ObjectHasSelf", role)
        if word in _BOUNDS:
            if not (terms.kind == "number" and terms.token.isdigit()):
                raise terms.unexpected("a cardinality")
            operands.insert(0, terms.advance())
        is_inverse = not role.startswith("<")
        kind = "Object" if is_inverse else self.kind_of_property(role) or self.kind_of_expression()
        if word == "value":
            value = terms.literal() if kind == "Data" else terms.individual()
            return self._make(f"{kind}HasValue", role, value)
        at_name = terms.at_name() and terms.token not in ("and", "or", "that")
        if word in _QUANTIFIERS or at_name or terms.token in ("not", "(", "{"):
            operands.append((yield self._primary(kind)))
        return self._make(kind + (_QUANTIFIERS | _BOUNDS)[word], *operands)

    def _accept_self(self) -> bool:
        return not self._terms.has_frame("Class:") and self._terms.accept("Self")
