"""The clauses and qualifiers that become annotations (sections 5.6 and 5.7)."""

from collections.abc import Callable
from functools import cache, partial

from kgentail.io.obo import syntax
from kgentail.io.obo.identifiers import Identifiers, tag_iri
from kgentail.io.obo.syntax import Qualifiers, Xref, unquoted
from kgentail.io.owl.triples import TRUE, Annotation, TripleWriter, literal
from kgentail.io.tokens import TokenError, quoted, tolerate
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import BUILT_IN_STARTS

Handler = Callable[[str, str], None]
"""Maps a clause, given the term of its stanza and its value."""

SCOPES = {scope.upper(): f"has{scope}Synonym" for scope in ("Exact", "Narrow", "Broad", "Related")}
_LOGICAL_QUALIFIERS = {
    *("cardinality", "minCardinality", "maxCardinality"),
    *("gci_relation", "gci_filler", "all_some", "all_only"),
}
_TEXTS = ("name", "comment", "namespace", "created_by", "creation_date")
_REASON, _TERMS_MERGED = "IAO:0000231", "IAO:0000227"
_FLAGS = (
    *("is_obsolete", "is_anonymous", "builtin", "is_metadata_tag", "is_class_level"),
    *("is_cyclic", "is_anti_symmetric"),
)


def flag(value: str) -> tuple[bool, Qualifiers]:
    """The value of a clause such as ``is_obsolete``."""
    [word], qualifiers = syntax.words(value, 1, 1)
    if word.lower() not in ("true", "false"):
        raise TokenError(f"expected true or false, found {quoted(word)}")
    return word.lower() == "true", qualifiers


class Annotator:
    """Writes annotations, and declares each entity when it is first used, as OWL 2 DL asks."""

    def __init__(
        self, writer: TripleWriter, identifiers: Identifiers, warn: Callable[[str], None]
    ) -> None:
        """``warn`` is told of each clause that looks logical, but is kept as an annotation."""
        self._writer, self._warn = writer, warn
        self.iri = cache(identifiers.iri)
        self.entity = cache(self._declared)
        self.tag = cache(self._tag)
        self.relations: dict[str, str] = {}
        """The kind of entity of each relation that has a stanza."""
        self.handlers: dict[str, Handler] = {
            **{tag: partial(self.text, tag) for tag in _TEXTS},
            **{tag: partial(self.flag, tag) for tag in _FLAGS},
            **{
                tag: partial(self.link, tag)
                for tag in ("subset", "replaced_by", "consider", "disjoint_over")
            },
            **{
                tag: partial(self._cited, tag)
                for tag in ("def", "expand_expression_to", "expand_assertion_to")
            },
            **dict.fromkeys(("xref", "xref_analog", "xref_unknown"), self._xref),
            **{f"{scope.lower()}_synonym": partial(self._synonym, scope) for scope in SCOPES},
            "synonym": partial(self._synonym, "RELATED"),
            "use_term": partial(self.link, "consider"),
            "property_value": self.property_value,
        }

    def relation(self, name: str, otherwise: str = "ObjectProperty") -> str:
        """The term of a relation, which is of the kind ``otherwise`` unless it has a stanza."""
        return self.entity(self.relations.get(self.iri(name), otherwise), name)

    def of_qualifiers(self, qualifiers: Qualifiers) -> list[Annotation]:
        return [
            Annotation(
                self.relation(key, "AnnotationProperty") if ":" in key else self.tag(key),
                spelling.literal(value),
            )
            for key, value in qualifiers
            if key not in _LOGICAL_QUALIFIERS
        ]

    def text(self, tag: str, subject: str, value: str) -> None:
        if syntax.is_plain(value):
            self._writer.terms += subject, self.tag(tag), spelling.literal(value.rstrip())
        else:
            string, qualifiers = syntax.text(value)
            self._state(subject, self.tag(tag), spelling.literal(string), qualifiers)

    def inert(self, tag: str, subject: str, value: str, where: str) -> None:
        """Keep a clause as text, because it has no logical meaning ``where`` it stands."""
        self._warn(f"the tag {quoted(tag)} {where}")
        self.text(tag, subject, value)

    def flag(self, tag: str, subject: str, value: str) -> None:
        truth, qualifiers = flag(value)
        boolean = TRUE if truth else TRUE.replace("true", "false")
        self._state(subject, self.tag(tag), boolean, qualifiers)

    def link(self, tag: str, subject: str, value: str) -> None:
        [name], qualifiers = syntax.words(value, 1, 1)
        self._state(subject, self.tag(tag), self.iri(name), qualifiers)

    def merged(self, kind: str, subject: str, value: str) -> None:
        """An ``alt_id``, which is the identifier of an entity that was merged into this one."""
        self.text("alt_id", subject, value)
        [name], _ = syntax.words(value, 1, 1)
        old, state = self.entity(kind, name), self._writer.state
        if old != subject:
            state(old, self.tag("is_obsolete"), TRUE)
            state(old, self.tag("replaced_by"), subject)
            state(old, self.entity("AnnotationProperty", _REASON), self.iri(_TERMS_MERGED))

    def _cited(self, tag: str, subject: str, value: str) -> None:
        if (plain := syntax.PLAIN_CITED.fullmatch(value)) and not plain[2]:
            self._plainly_cited(tag, subject, plain[1], plain[3])
            return
        string, between, xrefs, qualifiers = syntax.cited(value)
        if between:
            raise TokenError(f"expected [references], found {quoted(between[0])}")
        notes = self._sources(xrefs, qualifiers)
        self._writer.state(subject, self.tag(tag), spelling.literal(string), notes)

    def _synonym(self, scope: str, subject: str, value: str) -> None:
        if (plain := syntax.PLAIN_CITED.fullmatch(value)) and plain[2] in SCOPES:
            self._plainly_cited(SCOPES[plain[2]], subject, plain[1], plain[3])
            return
        string, between, xrefs, qualifiers = syntax.cited(value)
        if between and between[0] in SCOPES:
            scope = between.pop(0)
        if len(between) > 1:
            raise TokenError(f"expected one of {', '.join(SCOPES)}, found {quoted(between[0])}")
        notes = self._sources(xrefs, qualifiers)
        for kind in between:
            notes.append(Annotation(self.tag("hasSynonymType"), self.iri(kind)))
        self._writer.state(subject, self.tag(SCOPES[scope]), spelling.literal(string), notes)

    def _plainly_cited(self, tag: str, subject: str, string: str, listed: str) -> None:
        """Definitions and synonyms are half of a file, and nearly all have this form."""
        names = [name for name in map(str.strip, listed.split(",")) if name] if listed else ()
        notes = [Annotation(self.tag("xref"), spelling.literal(name), ()) for name in names]
        self._writer.state(subject, self.tag(tag), spelling.literal(string), notes)

    def _xref(self, subject: str, value: str) -> None:
        if syntax.is_plain(value):
            self.text("xref", subject, value)
        else:
            self._writer.state(subject, *self._reference(syntax.xref(value)))

    def property_value(self, subject: str, value: str, of_instance: bool = False) -> None:
        (name, written, *datatype), qualifiers = syntax.words(value, 2, 3)
        if datatype:
            term = literal(unquoted(written), self.iri(datatype[0])[1:-1])
        else:
            term = literal(unquoted(written)) if written[0] == '"' else self.iri(written)
        if name.startswith('"'):
            tolerate(f"the property {name} stands in quotes", "reads it without them")
            name = name[1:-1]
        role = self.relation(name, "AnnotationProperty")
        if self.relations.get(role) == "ObjectProperty" and (term[0] == '"' or not of_instance):
            # The triple would be an assertion, to which the relation's axioms would apply.
            self.inert("property_value", subject, value, "with a relation that is no metadata tag")
        else:
            self._state(subject, role, term, qualifiers)

    def _sources(self, xrefs: list[Xref], qualifiers: Qualifiers) -> list[Annotation]:
        notes = list(map(self._reference, xrefs))
        return notes + self.of_qualifiers(qualifiers) if qualifiers else notes

    def _reference(self, xref: Xref) -> Annotation:
        notes = self.of_qualifiers(xref.qualifiers) if xref.qualifiers else []
        if xref.label is not None:
            notes.append(Annotation(self.tag("name"), spelling.literal(xref.label)))
        return Annotation(self.tag("xref"), spelling.literal(xref.name), notes)

    def _state(self, subject: str, predicate: str, value: str, qualifiers: Qualifiers) -> None:
        notes = self.of_qualifiers(qualifiers) if qualifiers else ()
        self._writer.state(subject, predicate, value, notes)

    def _declared(self, kind: str, name: str) -> str:
        return self._declare(kind, self.iri(name))

    def _tag(self, tag: str) -> str:
        return self._declare("AnnotationProperty", tag_iri(tag))

    def _declare(self, kind: str, term: str) -> str:
        if not term.startswith(BUILT_IN_STARTS):
            self._writer.maker(f"Declare{kind}")((term,), ())
        return term
