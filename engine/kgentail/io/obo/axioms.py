"""The clauses that become logical axioms (sections 5.2 to 5.5)."""

from collections.abc import Iterator
from functools import partial

from kgentail.io.obo import syntax
from kgentail.io.obo.annotations import Annotator, Handler, flag
from kgentail.io.obo.syntax import Qualifiers
from kgentail.io.owl.triples import Annotation, TripleWriter
from kgentail.io.tokens import TokenError, quoted

_CHARACTERISTICS = {
    **{
        f"is_{name.lower()}": name
        for name in ("Transitive", "Reflexive", "Symmetric", "Asymmetric", "Functional")
    },
    "is_inverse_functional": "InverseFunctional",
}
_JUNCTIONS = {"intersection_of": "ObjectIntersectionOf", "union_of": "ObjectUnionOf"}
_ONLY_OF_ROLES = (
    *("equivalent_to", "disjoint_from", "inverse_of"),
    *("transitive_over", "holds_over_chain", "equivalent_to_chain", *_JUNCTIONS),
)
_BOUNDS = {"minCardinality": "ObjectMinCardinality", "maxCardinality": "ObjectMaxCardinality"}


class AxiomMapper:
    """``handlers`` has the logical clauses that each kind of stanza may have."""

    def __init__(self, writer: TripleWriter, annotator: Annotator) -> None:
        self._writer, self._make, self._annotator = writer, writer.make, annotator
        self._class = partial(annotator.entity, "Class")
        self.class_level: set[str] = set()
        """The relations whose value is a class, and not its instances."""
        self.view_relation: str | None = None
        """The header may give a relation R, so that ``A ≡ C`` in a term stands for ``A ≡ ∃R.C``."""
        self._junctions: dict[tuple[str, str], tuple[list[str], list[Annotation]]] = {}
        self.handlers: dict[str, dict[str, Handler]] = {
            "Term": {
                "is_a": partial(self._between_classes, "SubClassOf"),
                "equivalent_to": partial(self._between_classes, "EquivalentClasses"),
                "disjoint_from": partial(self._between_classes, "DisjointClasses"),
                "relationship": self._relationship,
                **{tag: partial(self._operand, tag) for tag in _JUNCTIONS},
            },
            "Typedef": {
                "is_a": partial(self._between_relations, "SubObjectPropertyOf"),
                "equivalent_to": partial(self._between_relations, "EquivalentObjectProperties"),
                "disjoint_from": partial(self._between_relations, "DisjointObjectProperties"),
                "inverse_of": partial(self._between_relations, "InverseObjectProperties"),
                "domain": partial(self._end, "ObjectPropertyDomain"),
                "range": partial(self._end, "ObjectPropertyRange"),
                "transitive_over": partial(self._chain, 1),
                "holds_over_chain": partial(self._chain, 2),
                "equivalent_to_chain": partial(self._chain, 2),
                "relationship": self._relationship_of_relations,
                **{tag: partial(self._junction_of_relations, tag) for tag in _JUNCTIONS},
                **{tag: partial(self._characteristic, tag) for tag in _CHARACTERISTICS},
            },
            "Instance": {
                "instance_of": self._instance_of,
                "relationship": partial(self._assertion, "ObjectProperty"),
                "property_value": partial(annotator.property_value, of_instance=True),
            },
        }
        for tag in _ONLY_OF_ROLES:
            of_role = self.handlers["Typedef"][tag]
            self.handlers["Typedef"][tag] = partial(self._unless_metadata, tag, of_role)

    def _unless_metadata(self, tag: str, of_role: Handler, subject: str, value: str) -> None:
        if self._is_metadata(subject):
            self._annotator.inert(tag, subject, value, "of a metadata tag")
        else:
            of_role(subject, value)

    def definitions(self) -> Iterator[tuple[str, str]]:
        """Add the intersections and unions, which several stanzas of one term may have spelled.

        Yields the term and the tag of each that has only one operand, before it is added.
        """
        for (subject, tag), (operands, notes) in self._junctions.items():
            if len(operands) == 1:
                yield subject, tag
            whole = self._viewed(self._joined(_JUNCTIONS[tag], operands))
            self._make("EquivalentClasses", subject, whole, annotations=list(dict.fromkeys(notes)))

    def _viewed(self, definition: str) -> str:
        if self.view_relation is None:
            return definition
        return self._make("ObjectSomeValuesFrom", self.view_relation, definition)

    def _axiom(self, kind: str, qualifiers: Qualifiers, *operands: str) -> None:
        notes = self._annotator.of_qualifiers(qualifiers) if qualifiers else ()
        self._writer.maker(kind)(operands, notes)

    def _between_classes(self, kind: str, subject: str, value: str) -> None:
        [other], qualifiers = syntax.words(value, 1, 1)
        narrowed = self._narrowed(subject, qualifiers)
        if kind == "EquivalentClasses" and narrowed != subject:
            narrowed = self._viewed(narrowed)
        self._axiom(kind, qualifiers, narrowed, self._class(other))

    def _relationship(self, subject: str, value: str) -> None:
        (relation, filler), qualifiers = syntax.words(value, 2, 2)
        if self._is_metadata(self._annotator.iri(relation)):
            self._assertion("AnnotationProperty", subject, value)
        else:
            restriction = self._restriction(relation, filler, dict(qualifiers))
            self._axiom("SubClassOf", qualifiers, self._narrowed(subject, qualifiers), restriction)

    def _operand(self, tag: str, subject: str, value: str) -> None:
        names, qualifiers = syntax.words(value, 1, 2)
        if any(key.startswith("gci_") for key, _ in qualifiers):
            raise TokenError("gci_relation and gci_filler cannot qualify a part of a definition")
        operands, notes = self._junctions.setdefault((subject, tag), ([], []))
        if len(names) == 1:
            operands.append(self._class(names[0]))
        else:
            operands.append(self._restriction(names[0], names[1], dict(qualifiers)))
        notes += self._annotator.of_qualifiers(qualifiers)

    def _narrowed(self, subject: str, qualifiers: Qualifiers) -> str:
        """The class that a clause is about: less than its term, if it is a general inclusion."""
        if not qualifiers:
            return subject
        relation, filler = map(dict(qualifiers).get, ("gci_relation", "gci_filler"))
        if relation is None and filler is None:
            return subject
        if not (relation and filler):
            raise TokenError("gci_relation and gci_filler need each other")
        return self._make("ObjectIntersectionOf", subject, self._restriction(relation, filler, {}))

    def _restriction(self, relation: str, filler: str, qualifiers: dict[str, str]) -> str:
        role, make = self._annotator.relation(relation), self._make
        counts = {
            key: _count(qualifiers[key]) for key in ("cardinality", *_BOUNDS) if key in qualifiers
        }
        only = qualifiers.get("all_only", "").lower() == "true"
        if role in self.class_level and not (counts or only):
            return make("ObjectHasValue", role, self._annotator.entity("NamedIndividual", filler))
        target = self._class(filler)
        if counts.get("cardinality", counts.get("maxCardinality")) == "0":
            return make("ObjectAllValuesFrom", role, make("ObjectComplementOf", target))
        if "cardinality" in counts:
            return make("ObjectExactCardinality", counts["cardinality"], role, target)
        parts = [make(_BOUNDS[key], count, role, target) for key, count in counts.items()]
        if not counts and (not only or qualifiers.get("all_some", "").lower() == "true"):
            parts.append(make("ObjectSomeValuesFrom", role, target))
        if not counts and only:
            parts.append(make("ObjectAllValuesFrom", role, target))
        return self._joined("ObjectIntersectionOf", parts)

    def _joined(self, kind: str, parts: list[str]) -> str:
        return self._make(kind, *parts) if len(parts) > 1 else parts[0]

    def _is_metadata(self, relation: str) -> bool:
        return self._annotator.relations.get(relation) == "AnnotationProperty"

    def _relationship_of_relations(self, subject: str, value: str) -> None:
        (relation, _), _ = syntax.words(value, 2, 2)
        if self._is_metadata(self._annotator.iri(relation)):
            self._assertion("AnnotationProperty", subject, value)
        else:
            self._annotator.inert("relationship", subject, value, "in a [Typedef]")

    def _between_relations(self, kind: str, subject: str, value: str) -> None:
        [name], qualifiers = syntax.words(value, 1, 1)
        other = self._annotator.relation(name, self._annotator.relations[subject])
        self._axiom(kind, qualifiers, subject, other)

    def _end(self, kind: str, subject: str, value: str) -> None:
        [name], qualifiers = syntax.words(value, 1, 1)
        end = self._annotator.iri(name) if self._is_metadata(subject) else self._class(name)
        self._axiom(kind, qualifiers, subject, end)

    def _chain(self, length: int, subject: str, value: str) -> None:
        names, qualifiers = syntax.words(value, length, length)
        links = [subject, *map(self._annotator.relation, names)][-2:]
        chain = self._make("ObjectPropertyChain", *links)
        self._axiom("SubPropertyChainOf", qualifiers, chain, subject)

    def _junction_of_relations(self, tag: str, subject: str, value: str) -> None:
        """OWL has no such definition, so the inclusion that follows from it is kept."""
        [name], qualifiers = syntax.words(value, 1, 1)
        pair = subject, self._annotator.relation(name)
        self._axiom("SubObjectPropertyOf", qualifiers, *pair[:: -1 if tag == "union_of" else 1])
        self._annotator.link(tag, subject, value)

    def _characteristic(self, tag: str, subject: str, value: str) -> None:
        truth, qualifiers = flag(value)
        if truth and not self._is_metadata(subject):
            self._axiom(f"{_CHARACTERISTICS[tag]}ObjectProperty", qualifiers, subject)
        else:
            self._annotator.flag(tag, subject, value)

    def _instance_of(self, subject: str, value: str) -> None:
        [name], qualifiers = syntax.words(value, 1, 1)
        self._axiom("ClassAssertion", qualifiers, self._class(name), subject)

    def _assertion(self, otherwise: str, subject: str, value: str) -> None:
        (relation, other), qualifiers = syntax.words(value, 2, 2)
        role = self._annotator.relation(relation, otherwise)
        self._axiom("AnnotationAssertion", qualifiers, role, subject, self._annotator.iri(other))


def _count(written: str) -> str:
    if not (written.isascii() and written.isdigit()):
        raise TokenError(f"{quoted(written)} is not a cardinality")
    return written.lstrip("0") or "0"
