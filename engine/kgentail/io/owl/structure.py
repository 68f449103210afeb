"""What the constructs of OWL take as operands (OWL 2 Structural Specification, section 13).

The functional syntax and OWL/XML both spell this structure. Their parsers push operands on a
``Stack``, each with a letter for its sort, and a construct's signature is a pattern of letters.
"""

import re
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from kgentail.io.owl.triples import (
    CHARACTERISTICS,
    ENTITIES,
    Annotations,
    Maker,
    TripleWriter,
    built_in,
)
from kgentail.io.tokens import TokenError, quoted
from kgentail.store.vocabulary import BUILT_IN_STARTS

NAME, IRI, LITERAL, NUMBER, ANONYMOUS_INDIVIDUAL = "IRL#n"
"""A ``NAME`` is an IRI of the functional syntax, which may stand for any entity."""
ENTITY_SORTS = dict(zip(ENTITIES, "CDPUAN", strict=True))
_AXIOM, _ANNOTATION, _IMPORT = "x@m"

_ROLES = {
    "iri": "IR",
    "class": "IC",
    "class-expression": "ICc",
    "datatype": "ID",
    "data-range": "IDd",
    "object-property": "IP",
    "object-property-expression": "IPp",
    "subproperty": "IPph",
    "data-property": "IU",
    "annotation-property": "IA",
    "key": "IPpUk",
    "individual": "INn",
    "entity": "CDPUAN",
    "literal": "L",
    "number": "#",
    "annotation-subject": "IRn",
    "annotation-value": "IRnL",
    "individual-argument": "INnv",
    "data-argument": "Lv",
    "atom": "t",
    "body": "b",
    "head": "e",
}
_CLASS, _ROLE = "class-expression", "object-property-expression"

# By the sort of a construct: its names, and their signature. Axioms may begin with annotations.
# A list may be shorter than the grammar has it, since the OWL API writes such lists.
_SIGNATURES = {
    "p": {"ObjectInverseOf": "object-property"},
    "h": {"ObjectPropertyChain": f"{_ROLE}+"},
    "c": {
        "ObjectIntersectionOf ObjectUnionOf": f"{_CLASS}*",
        "ObjectComplementOf": _CLASS,
        "ObjectOneOf": "individual*",
        "ObjectSomeValuesFrom ObjectAllValuesFrom": f"{_ROLE} {_CLASS}",
        "ObjectHasValue": f"{_ROLE} individual",
        "ObjectHasSelf": _ROLE,
        "ObjectMinCardinality ObjectMaxCardinality ObjectExactCardinality": (
            f"number {_ROLE} {_CLASS}?"
        ),
        "DataSomeValuesFrom DataAllValuesFrom": "data-property+ data-range",
        "DataHasValue": "data-property literal",
        "DataMinCardinality DataMaxCardinality DataExactCardinality": (
            "number data-property data-range?"
        ),
    },
    "d": {
        "DataIntersectionOf DataUnionOf": "data-range+",
        "DataComplementOf": "data-range",
        "DataOneOf": "literal+",
        "DatatypeRestriction": "datatype (iri literal)+",
    },
    _ANNOTATION: {"Annotation": "annotation-property annotation-value"},
    _IMPORT: {"Import": "iri"},
    _AXIOM: {
        "Declaration": "entity",
        "SubClassOf": f"{_CLASS} {_CLASS}",
        "EquivalentClasses DisjointClasses": f"{_CLASS}+",
        "DisjointUnion": f"class {_CLASS}+",
        "SubObjectPropertyOf": f"subproperty {_ROLE}",
        "EquivalentObjectProperties DisjointObjectProperties": f"{_ROLE}+",
        "InverseObjectProperties": f"{_ROLE} {_ROLE}",
        "ObjectPropertyDomain ObjectPropertyRange": f"{_ROLE} {_CLASS}",
        " ".join(f"{trait}ObjectProperty" for trait in CHARACTERISTICS): _ROLE,
        "SubDataPropertyOf": "data-property data-property",
        "EquivalentDataProperties DisjointDataProperties": "data-property+",
        "DataPropertyDomain": f"data-property {_CLASS}",
        "DataPropertyRange": "data-property data-range",
        "FunctionalDataProperty": "data-property",
        "DatatypeDefinition": "datatype data-range",
        "HasKey": f"{_CLASS} key*",
        "SameIndividual DifferentIndividuals": "individual+",
        "ClassAssertion": f"{_CLASS} individual",
        "ObjectPropertyAssertion NegativeObjectPropertyAssertion": f"{_ROLE} individual individual",
        "DataPropertyAssertion NegativeDataPropertyAssertion": "data-property individual literal",
        "AnnotationAssertion": "annotation-property annotation-subject annotation-value",
        "SubAnnotationPropertyOf": "annotation-property annotation-property",
        "AnnotationPropertyDomain AnnotationPropertyRange": "annotation-property iri",
        "DLSafeRule": "body head",
    },
    "k": {"": f"{_ROLE}*"},  # the bare brackets around the properties of a key
    "b": {"Body": "atom*"},
    "e": {"Head": "atom*"},
    "v": {"Variable": "iri"},
    "t": {
        "ClassAtom": f"{_CLASS} individual-argument",
        "DataRangeAtom": "data-range data-argument",
        "ObjectPropertyAtom": f"{_ROLE} individual-argument individual-argument",
        "DataPropertyAtom": "data-property individual-argument data-argument",
        "BuiltInAtom": "iri data-argument*",
        "SameIndividualAtom DifferentIndividualsAtom": "individual-argument individual-argument",
    },
} | {sort: {kind: "iri"} for kind, sort in ENTITY_SORTS.items()}
CONSTRUCTS = {
    kind: (sort, signature)
    for sort, signatures in _SIGNATURES.items()
    for kinds, signature in signatures.items()
    for kind in kinds.split(" ")
}
_ON_ANNOTATION_PROPERTIES = (
    "SubAnnotationPropertyOf",
    "AnnotationPropertyDomain",
    "AnnotationPropertyRange",
)
_ON_DATA_PROPERTIES = ("DataMinCardinality", "DataMaxCardinality", "DataExactCardinality")


def unknown(kind: str) -> TokenError:
    """The error for a name that is none of ``CONSTRUCTS``."""
    return TokenError(f"{quoted(kind)} is no construct of OWL 2")


class Stack:
    """The operands of the constructs that are open within an ontology."""

    def __init__(self, writer: TripleWriter) -> None:
        self.ontology = ""
        """The term of the ontology, which the parser sets before the first construct ends."""
        self.sorts: list[str] = []
        self.values: list[Any] = []
        self.open: list[tuple[str, int]] = []
        """The name of each construct, and the height of the stack where it began."""
        self._writer = writer
        self._plan = cache(self._checked)

    def close(self) -> None:
        """Replace the operands of the innermost construct by the construct."""
        kind, start = self.open.pop()
        sorts, values = self.sorts, self.values
        sort, annotated, maker = self._plan(kind, "".join(sorts[start:]))
        split = start + annotated
        value = maker(values[split:], values[start:split] if annotated else ())
        del sorts[start:], values[start:]
        if self.open:
            sorts.append(sort)
            values.append(value)
        elif sort == _ANNOTATION:
            self._writer.annotate(self.ontology, [value])
        elif sort == _IMPORT:
            self._writer.state(self.ontology, built_in("owl:imports"), value)
        elif sort != _AXIOM:
            raise TokenError(f"expected an axiom, found {quoted(kind or '(')}")

    def take(self) -> tuple[list[str], list[Any]]:
        """Remove all the operands, and return their sorts and their values."""
        taken = self.sorts.copy(), self.values.copy()
        del self.sorts[:], self.values[:]
        return taken

    def _checked(self, kind: str, sorts: str) -> tuple[str, int, Maker]:
        """The sort of a construct, the number of its annotations, and what makes its triples."""
        sort, signature = CONSTRUCTS[kind]
        rest = sorts.lstrip(_ANNOTATION) if sort in (_AXIOM, _ANNOTATION) else sorts
        pattern = re.sub(r"[a-z-]+ ?", lambda role: f"[{_ROLES[role[0].strip()]}]", signature)
        pattern = pattern.replace(" ", "")
        if not re.fullmatch(pattern, rest):
            fault = "too many" if re.match(pattern, rest) else "other"
            wanted = f"{kind}({signature})"
            raise TokenError(f"expected {wanted}, but this has {fault} operands")
        return sort, len(sorts) - len(rest), self._maker(kind, rest)

    def _maker(self, kind: str, sorts: str) -> Maker:
        maker = self._writer.maker
        if kind in ENTITIES or kind == "Import":
            return lambda operands, _: operands[0]
        if kind == "":
            return lambda operands, _: operands
        if kind == "Declaration":
            return maker(f"Declare{next(k for k, sort in ENTITY_SORTS.items() if sort == sorts)}")
        if kind == "HasKey":
            return self._key
        if kind in _ON_ANNOTATION_PROPERTIES + _ON_DATA_PROPERTIES:
            return partial(self._declaring, kind)
        return maker("SubPropertyChainOf" if sorts.startswith("h") else kind)

    def _declaring(self, kind: str, operands: Sequence[str], annotations: Annotations) -> Any:
        """Declare a property whose triples would otherwise speak of an object property."""
        if kind in _ON_ANNOTATION_PROPERTIES:
            if not operands[0].startswith(BUILT_IN_STARTS):
                self._writer.make("DeclareAnnotationProperty", operands[0])
        elif operands[2:] in ([], [built_in("rdfs:Literal")]):
            self._writer.make("DeclareDataProperty", operands[1])
        return self._writer.maker(kind)(operands, annotations)

    def _key(self, operands: Sequence[Any], annotations: Annotations) -> None:
        groups = (group if isinstance(group, list) else [group] for group in operands)
        self._writer.maker("HasKey")([part for group in groups for part in group], annotations)
