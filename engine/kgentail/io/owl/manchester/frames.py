"""The ontology and its frames (sections 2.2 and 2.5), with what the OWL API writes besides.

That is rules, ``SuperClassOf:``, ``SuperPropertyOf:``, ``Individuals:``, ``some Self``, floats that
are not finite, and frames about an expression.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

from kgentail.io import tokens
from kgentail.io.owl.functional import FunctionalParser
from kgentail.io.owl.manchester.expressions import ExpressionReader
from kgentail.io.owl.manchester.terms import FRAMES, TermReader
from kgentail.io.owl.structure import CONSTRUCTS
from kgentail.io.owl.triples import (
    CHARACTERISTICS,
    STANDARD_PREFIXES,
    Annotation,
    Annotations,
    TripleWriter,
    built_in,
)
from kgentail.io.source.document import Batch, Document
from kgentail.io.source.text import error_after
from kgentail.io.tokens import TokenError
from kgentail.runtime import check_deadline
from kgentail_kernel import thresholds

# For each section that is a list of axioms on the frame's subject and one more operand: the axiom,
# and what the operand is. After a minus sign, the subject comes second.
_SECTIONS = {
    "Datatype:": {"EquivalentTo:": "DatatypeDefinition range"},
    "Class:": {
        "SubClassOf:": "SubClassOf class",
        "SuperClassOf:": "-SubClassOf class",
        "EquivalentTo:": "EquivalentClasses class",
        "DisjointWith:": "DisjointClasses class",
        "Individuals:": "ClassAssertion individual",
    },
    "ObjectProperty:": {
        "Domain:": "ObjectPropertyDomain class",
        "Range:": "ObjectPropertyRange class",
        "SubPropertyOf:": "SubObjectPropertyOf property",
        "SuperPropertyOf:": "-SubObjectPropertyOf property",
        "EquivalentTo:": "EquivalentObjectProperties property",
        "DisjointWith:": "DisjointObjectProperties property",
        "InverseOf:": "InverseObjectProperties property",
    },
    "DataProperty:": {
        "Domain:": "DataPropertyDomain class",
        "Range:": "DataPropertyRange range",
        "SubPropertyOf:": "SubDataPropertyOf name",
        "SuperPropertyOf:": "-SubDataPropertyOf name",
        "EquivalentTo:": "EquivalentDataProperties name",
        "DisjointWith:": "DisjointDataProperties name",
    },
    "AnnotationProperty:": {
        "Domain:": "AnnotationPropertyDomain name",
        "Range:": "AnnotationPropertyRange name",
        "SubPropertyOf:": "SubAnnotationPropertyOf name",
    },
    "Individual:": {
        "Types:": "-ClassAssertion class",
        "SameAs:": "SameIndividual individual",
        "DifferentFrom:": "DifferentIndividuals individual",
    },
}
_SUBJECTS = {
    "Class:": "class",
    "Datatype:": "range",
    "ObjectProperty:": "property",
    "Individual:": "individual",
}
# Axioms on object properties and on data properties have the same triples.
_MISCELLANEOUS = {
    "EquivalentClasses:": "EquivalentClasses class",
    "DisjointClasses:": "DisjointClasses class",
    "EquivalentProperties:": "EquivalentObjectProperties property",
    "DisjointProperties:": "DisjointObjectProperties property",
    "SameIndividual:": "SameIndividual individual",
    "DifferentIndividuals:": "DifferentIndividuals individual",
}
_EQUALITIES = {"SameAs": "SameIndividualAtom", "DifferentFrom": "DifferentIndividualsAtom"}
_BUILT_INS = "http://www.w3.org/2003/11/swrlb#"
# A built-in is written like a class or a property, so only its namespace tells it from them.
_BUILT_IN_STARTS = (
    f"<{_BUILT_INS}",
    "<http://swrl.stanford.edu/ontologies/built-ins/",
    "<http://sqwrl.stanford.edu/ontologies/built-ins/",
)


def read_manchester(document: Document) -> Iterator[Batch]:
    """The triples of a document."""
    text = document.read()
    document.prefixes = STANDARD_PREFIXES | document.prefixes
    terms = TermReader(text, document)
    try:
        yield from _Parser(terms).batches()
    except TokenError as failure:
        raise error_after(document.name, text[: terms.place], str(failure)) from None


class _Parser:
    def __init__(self, terms: TermReader) -> None:
        self._terms, self._writer = terms, TripleWriter()
        self._make = self._writer.make
        self._expressions = expressions = ExpressionReader(terms, self._writer)
        self._read: dict[str, Callable[[], str]] = {
            "class": expressions.description,
            "range": expressions.data_range,
            "property": expressions.property,
            "individual": terms.individual,
            "name": terms.name,
        }

    def batches(self) -> Iterator[Batch]:
        terms, writer = self._terms, self._writer
        ontology = self._header()
        self._note_frames()
        while terms.token:
            check_deadline()
            if terms.token in _SECTIONS:
                self._frame(terms.advance())
            elif terms.token in _MISCELLANEOUS:
                kind, operand = _MISCELLANEOUS[terms.advance()].split()
                annotations = self._annotations()
                self._make(kind, *self._several(self._read[operand], ","), annotations=annotations)
            elif terms.accept("Rule:"):
                self._rule()
            elif terms.token in CONSTRUCTS and terms.following() == "(":
                self._functional_axioms(ontology)
                break
            else:
                raise terms.unexpected("a frame, or a section that this frame may have")
            if len(writer.terms) > 3 * thresholds.PARSED_TRIPLES_PER_BATCH:
                yield writer.take()
        yield writer.take()

    def _header(self) -> str:
        terms, document = self._terms, self._terms.document
        while terms.accept("Prefix:"):
            if terms.kind not in ("word", "keyword") or not terms.token.endswith(":"):
                raise terms.unexpected("a prefix, such as 'ex:'")
            prefix = terms.advance()[:-1]
            if terms.kind != "iri":
                raise terms.unexpected("an IRI in angle brackets")
            document.prefixes[prefix] = tokens.absolute(terms.token[1:-1], document.base)
            terms.advance()
        terms.expect("Ontology:")
        ontology = self._writer.header(*(terms.name() for _ in range(2) if terms.at_name()))
        while terms.token in ("Import:", "Annotations:"):
            if terms.accept("Import:"):
                self._writer.state(ontology, built_in("owl:imports"), terms.name())
            self._writer.annotate(ontology, self._annotations())
        return ontology

    def _functional_axioms(self, ontology: str) -> None:
        """horned-owl ends a document with the axioms that fit no frame, in functional syntax."""
        terms, opening = self._terms, "Ontology("
        text = f"{opening}{terms.text[terms.place :]}\n)"
        parser = FunctionalParser(text, terms.document, self._writer)
        try:
            for _ in parser.steps(ontology):
                pass
        finally:
            terms.place += parser.place - len(opening)

    def _note_frames(self) -> None:
        """Learn the kind of each name, since its frame may come after its use."""
        terms, start, declared = self._terms, self._terms.index, self._expressions.declared
        subjects = []
        for keyword, after in terms.keywords():
            if keyword in FRAMES:
                terms.move_to(after)
                with suppress(TokenError):  # it is raised again when its turn comes
                    self._annotations()
                    is_alone = terms.following().endswith(":") or not terms.following()
                    if is_alone and terms.kind in ("word", "number", "iri"):
                        terms.framed.setdefault(terms.token, set()).add(keyword)
                        subjects.append((keyword, terms.index))
        for keyword, index in subjects:
            if keyword in declared:
                terms.move_to(index)
                with suppress(TokenError):
                    declared[keyword].add(terms.name())
        terms.move_to(start)

    def _frame(self, frame: str) -> None:
        terms, annotations = self._terms, self._annotations()
        subject = self._read[_SUBJECTS.get(frame, "name")]()
        if subject[0] == "<":
            entity = "NamedIndividual" if frame == "Individual:" else frame[:-1]
            self._make(f"Declare{entity}", subject, annotations=annotations)
        else:
            self._writer.annotate(subject, annotations)
        while terms.token:
            if terms.token == "Annotations:":
                for predicate, value, inner in self._annotations():
                    self._writer.state(subject, predicate, value, inner)
            elif terms.token in _SECTIONS[frame]:
                kind, operand = _SECTIONS[frame][terms.advance()].split()
                for annotations in self._annotated():
                    pair = [subject, self._read[operand]()][:: -1 if kind[0] == "-" else 1]
                    self._make(kind.lstrip("-"), *pair, annotations=annotations)
            elif not self._other_section(frame, subject):
                return

    def _other_section(self, frame: str, subject: str) -> bool:
        terms, make, read = self._terms, self._make, self._read
        if frame == "Class:" and terms.accept("DisjointUnionOf:"):
            notes = self._annotations()
            make("DisjointUnion", subject, *self._several(read["class"], ","), annotations=notes)
        elif frame == "Class:" and terms.accept("HasKey:"):
            notes, keys = self._annotations(), [read["property"]()]
            while terms.accept(",") or terms.at_name():
                keys.append(read["property"]())
            make("HasKey", subject, *keys, annotations=notes)
        elif frame == "ObjectProperty:" and terms.accept("SubPropertyChain:"):
            for notes in self._annotated():
                chain = make("ObjectPropertyChain", *self._several(read["property"], "o"))
                make("SubPropertyChainOf", chain, subject, annotations=notes)
        elif frame in ("ObjectProperty:", "DataProperty:") and terms.accept("Characteristics:"):
            allowed = CHARACTERISTICS if frame == "ObjectProperty:" else ("Functional",)
            for notes in self._annotated():
                if terms.token not in allowed:
                    raise terms.unexpected(" or ".join(allowed))
                make(terms.advance() + frame[:-1], subject, annotations=notes)
        elif frame == "Individual:" and terms.accept("Facts:"):
            for notes in self._annotated():
                negative, role = "Negative" * terms.accept_operator("not"), read["property"]()
                value = self._object_of(role)
                sort = "Data" if value.startswith('"') else "Object"
                make(f"{negative}{sort}PropertyAssertion", role, subject, value, annotations=notes)
        else:
            return False
        return True

    def _object_of(self, role: str) -> str:
        """A literal or an individual, whose name may look like a literal, as ``007`` does."""
        terms = self._terms
        kind = self._expressions.kind_of_property(role)
        if kind == "Object" and terms.has_frame("Individual:"):
            return terms.individual()
        return terms.literal() if kind == "Data" else terms.value()

    def _several(self, read: Callable[[], str], separator: str) -> list[str]:
        """Two or more operands."""
        operands = [read()]
        self._terms.expect(separator)
        while len(operands) == 1 or self._terms.accept(separator):
            operands.append(read())
        return operands

    def _annotated(self) -> Iterator[Annotations]:
        """The annotations of each item of a list. The caller reads the item."""
        yield self._annotations()
        while self._terms.accept(","):
            yield self._annotations()

    def _annotations(self) -> Annotations:
        terms = self._terms
        if not terms.accept("Annotations:"):
            return ()
        return [
            Annotation(terms.name("an annotation property"), terms.value(), inner)
            for inner in self._annotated()
        ]

    def _rule(self) -> None:
        terms, annotations = self._terms, self._annotations()
        terms.document.prefixes.setdefault("swrlb", _BUILT_INS)  # the OWL API does not declare it
        body = self._make("Body", *self._atoms())
        terms.expect("->")
        self._make("DLSafeRule", body, self._make("Head", *self._atoms()), annotations=annotations)

    def _atoms(self) -> list[str]:
        terms = self._terms
        atoms = [self._atom()] if terms.token not in ("->", "") and terms.kind != "keyword" else []
        while terms.accept(","):
            atoms.append(self._atom())
        return atoms

    def _atom(self) -> str:
        terms, expressions = self._terms, self._expressions
        kind, predicate = "", []
        if terms.token in _EQUALITIES:
            kind = _EQUALITIES[terms.advance()]
        elif terms.token == "inverse":
            predicate = [expressions.property()]
        elif expressions.kind_of_expression() == "Data":
            kind, predicate = "DataRangeAtom", [expressions.data_range()]
        else:
            predicate = [expressions.description()]
        terms.expect("(")
        arguments = [self._argument()]
        while terms.accept(","):
            arguments.append(self._argument())
        kind = kind or self._kind_of_atom(predicate[0], arguments)
        if kind != "BuiltInAtom" and len(predicate + arguments) != 2 + ("Property" in kind):
            raise TokenError("this atom has too many or too few arguments")
        terms.expect(")")
        return self._make(kind, *predicate, *arguments)

    def _kind_of_atom(self, predicate: str, arguments: list[str]) -> str:
        if predicate.startswith(_BUILT_IN_STARTS) or len(arguments) > 2:
            return "BuiltInAtom"
        if len(arguments) == 1:
            return "ClassAtom"
        by_value = "Data" if arguments[1][0] == '"' else "Object"
        return f"{self._expressions.kind_of_property(predicate) or by_value}PropertyAtom"

    def _argument(self) -> str:
        terms = self._terms
        if not terms.accept("?"):
            return terms.value()
        if terms.kind == "word" and ":" not in terms.token:
            return self._make(
                "Variable", f"<urn:swrl:var#{tokens.percent_encoded(terms.advance())}>"
            )
        return self._make("Variable", terms.name("a variable"))
