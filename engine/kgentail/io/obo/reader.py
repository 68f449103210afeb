"""The header and the stanzas of a document (sections 5.0 and 5.1)."""

import re
import warnings
from collections.abc import Iterator
from functools import partial

from kgentail.errors import InputWarning
from kgentail.io import tokens
from kgentail.io.imports import OBO
from kgentail.io.obo import syntax
from kgentail.io.obo.annotations import SCOPES, Annotator, flag
from kgentail.io.obo.axioms import AxiomMapper
from kgentail.io.obo.identifiers import OBO_IN_OWL, Identifiers, is_url
from kgentail.io.obo.syntax import Clause, Lines, Stanza, unquoted
from kgentail.io.owl.functional import FunctionalParser
from kgentail.io.owl.triples import STANDARD_PREFIXES, TripleWriter, built_in, literal
from kgentail.io.source.document import Batch, Document
from kgentail.io.tokens import TokenError, quoted
from kgentail.runtime import check_deadline
from kgentail_kernel import thresholds

_ENTITIES = {"Term": "Class", "Typedef": "ObjectProperty", "Instance": "NamedIndividual"}
_SUBPROPERTIES = {"subsetdef": "SubsetProperty", "synonymtypedef": "SynonymTypeProperty"}
_MACROS = ("treat-xrefs-as-", "id-mapping", "default-relationship-id-prefix")
_VIEW = "logical-definition-view-relation"
_AXIOM_PREFIXES = STANDARD_PREFIXES | {
    "": OBO,
    "oboInOwl": OBO_IN_OWL,
    "dc": "http://purl.org/dc/elements/1.1/",
}


def read_obo(document: Document) -> Iterator[Batch]:
    """The triples of a document."""
    reader = _Reader(document, lines := Lines(document.read(), document.name))
    try:
        yield from reader.batches()
    except TokenError as failure:
        raise lines.error(reader.place, str(failure)) from None


class _Reader:
    def __init__(self, document: Document, lines: Lines) -> None:
        self.place = 0
        self._document, self._lines, self._writer = document, lines, TripleWriter()
        self._stanzas = lines.stanzas()
        self._header = next(self._stanzas).clauses
        self._settings = {tag: syntax.text(value)[0] for _, tag, value in self._header}
        self._identifiers = Identifiers(self._settings.get("ontology", ""))
        self._annotator = Annotator(self._writer, self._identifiers, self._note_inert)
        self._axioms = AxiomMapper(self._writer, self._annotator)
        self._handlers = {
            kind: self._annotator.handlers
            | own
            | {"alt_id": partial(self._annotator.merged, _ENTITIES[kind])}
            for kind, own in self._axioms.handlers.items()
        }
        self._places: dict[str, int] = {}
        self._unknown: dict[str, int] = {}  # tags without a meaning, and where each first stands

    def batches(self) -> Iterator[Batch]:
        writer, identifiers = self._writer, self._identifiers
        for tag, value in self._visited(self._header):
            if tag == "idspace":
                prefix, namespace, *_ = map(unquoted, syntax.words(value, 2, 3)[0])
                identifiers.spaces[prefix] = tokens.absolute(namespace, None)
        self._note_relations()
        self._read_header()
        for stanza in self._stanzas:
            self._read_stanza(stanza)
            if len(writer.terms) > 3 * thresholds.PARSED_TRIPLES_PER_BATCH:
                check_deadline()
                yield writer.take()
        for subject, tag in self._axioms.definitions():
            self.place = self._places[subject]
            tokens.tolerate(
                f"{subject} has one {tag}, where two are needed", "reads an equivalence"
            )
        yield writer.take()
        self._document.prefixes = {"obo": OBO} | identifiers.library_prefixes | identifiers.spaces
        for tag, place in self._unknown.items():
            cause = f"{tag} has no logical meaning here, and is kept as an annotation"
            warnings.warn(str(self._lines.error(place, cause)), InputWarning, stacklevel=1)

    def _note_inert(self, clause: str) -> None:
        self._unknown.setdefault(clause, self.place)

    def _visited(self, clauses: list[Clause]) -> Iterator[tuple[str, str]]:
        """The tag and the value of each clause, with ``place`` at its line."""
        for place, tag, value in clauses:
            self.place = place
            yield tag, value

    def _note_relations(self) -> None:
        relations: dict[str, list[Clause]] = {}
        for stanza in self._lines.typedefs():
            relations.setdefault(self._identifier(stanza), []).extend(stanza.clauses)
        for name, clauses in relations.items():
            xrefs = [syntax.xref(value).name for _, tag, value in clauses if tag == "xref"]
            self._identifiers.note_xrefs(name, xrefs)
            relation, kinds = self._annotator.iri(name), self._annotator.relations
            kinds.setdefault(relation, "ObjectProperty")
            for tag, value in self._visited(clauses):
                if tag == "is_metadata_tag" and flag(value)[0]:
                    kinds[relation] = "AnnotationProperty"
                elif tag == "is_class_level" and flag(value)[0]:
                    self._axioms.class_level.add(relation)

    def _read_header(self) -> None:
        ontology, annotator = self._ontology(), self._annotator
        axioms = []
        for tag, value in self._visited(self._header):
            if tag == "import":
                self._writer.state(ontology, built_in("owl:imports"), self._imported(value))
            elif tag in _SUBPROPERTIES:
                self._subproperty(tag, value)
            elif tag == "property_value":
                annotator.handlers[tag](ontology, value)
            elif tag == "owl-axioms":
                axioms.append((self.place, syntax.unescaped(value)))
            elif tag not in ("ontology", "idspace") and (
                tag != "data-version" or ontology[0] != "<"
            ):
                if tag.startswith(_MACROS):
                    self._note_inert(f"the macro {quoted(tag)}")
                elif tag == _VIEW:
                    self._axioms.view_relation = annotator.relation(syntax.words(value, 1, 1)[0][0])
                annotator.text(tag, ontology, value)
        if axioms:
            self.place = axioms[0][0]
            text = "\n".join(text for _, text in axioms)
            self._owl_axioms(text, ontology)
            if _VIEW in self._settings and "EquivalentClasses" in text:
                cause = f"{_VIEW} is not applied to the equivalences in owl-axioms"
                warnings.warn(str(self._lines.error(self.place, cause)), InputWarning, stacklevel=1)

    def _ontology(self) -> str:
        name, version = self._settings.get("ontology"), self._settings.get("data-version")
        if not name:
            return self._writer.header()
        iris = [name, version and is_url(version) and version]
        if not is_url(name):
            iris = [
                f"{OBO}{name}.owl",
                iris[1] or (version and f"{OBO}{name}/{version}/{name}.owl"),
            ]
        return self._writer.header(*(f"<{tokens.percent_encoded(iri)}>" for iri in iris if iri))

    def _imported(self, value: str) -> str:
        """An import is an IRI, the path of a file, or the short name of an ontology."""
        name = syntax.text(value)[0]
        if not re.search(r"[:.]", name):
            name = f"{OBO}{name}.owl"
        return f"<{tokens.absolute(tokens.percent_encoded(name), self._document.base)}>"

    def _subproperty(self, tag: str, value: str) -> None:
        annotator, state = self._annotator, self._writer.state
        (name, *rest), qualifiers = syntax.words(value, 1, 2 if tag == "subsetdef" else 3)
        term, parent = annotator.entity("AnnotationProperty", name), _SUBPROPERTIES[tag]
        notes = annotator.of_qualifiers(qualifiers)
        state(term, built_in("rdfs:subPropertyOf"), annotator.tag(parent), notes)
        for description in filter(None, map(unquoted, rest[:1])):
            state(
                term,
                annotator.tag("comment" if tag == "subsetdef" else "name"),
                literal(description),
            )
        for scope in rest[1:]:
            if scope not in SCOPES:
                raise TokenError(f"expected one of {', '.join(SCOPES)}, found {quoted(scope)}")
            state(term, annotator.tag("hasScope"), annotator.tag(SCOPES[scope]))

    def _owl_axioms(self, text: str, ontology: str) -> None:
        """Axioms in the functional syntax: bare, or a whole document as the OWL API writes it."""
        if not re.match(r"\s*(Prefix|Ontology)\s*\(", text):
            text = f"Ontology({text}\n)"
        document = Document(self._document.path, iter(()), self._document.base)
        document.prefixes = dict(_AXIOM_PREFIXES)
        parser = FunctionalParser(text, document, self._writer)
        try:
            for _ in parser.steps(ontology):
                pass
        except TokenError as failure:
            near = quoted(text[max(0, parser.place - 40) : parser.place + 30])
            raise TokenError(f"in owl-axioms, near {near}: {failure}") from None

    def _identifier(self, stanza: Stanza) -> str:
        found = [clause for clause in stanza.clauses if clause[1] == "id"]
        if len(found) != 1:
            self.place = found[1][0] if found else stanza.place
            cause = "a second id; is a line such as [Term] missing?" if found else "no id"
            raise TokenError(f"this stanza has {cause}")
        self.place, _, value = found[0]
        return syntax.words(value, 1, 1)[0][0]

    def _read_stanza(self, stanza: Stanza) -> None:
        if stanza.kind not in _ENTITIES:
            self.place = stanza.place
            raise TokenError(f"expected [Term], [Typedef] or [Instance], found [{stanza.kind}]")
        name, annotator, state = self._identifier(stanza), self._annotator, self._writer.state
        if stanza.kind == "Typedef":
            subject = annotator.relation(name)
        else:
            subject = annotator.entity(_ENTITIES[stanza.kind], name)
        self._places[subject] = stanza.place
        state(subject, annotator.tag("id"), literal(syntax.unescaped(name)))
        if name in self._identifiers.shorthands:
            state(subject, annotator.tag("shorthand"), literal(name))
        handlers, namespace = self._handlers[stanza.kind], self._settings.get("default-namespace")
        for self.place, tag, value in stanza.clauses:
            if handler := handlers.get(tag):
                handler(subject, value)
                if tag == "namespace":
                    namespace = None
            elif tag != "id":
                self._note_inert(f"the tag {quoted(tag)}")
                annotator.text(tag, subject, value)
        if namespace:
            state(subject, annotator.tag("namespace"), literal(namespace))
