"""From identifiers and tags to IRIs (sections 5.8 and 5.9)."""

import re

from kgentail.io import tokens
from kgentail.io.imports import OBO
from kgentail.io.obo.syntax import unescaped
from kgentail.io.owl.triples import STANDARD_PREFIXES
from kgentail.io.tokens import TokenError, quoted
from kgentail.store.vocabulary import OWL, RDFS

OBO_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"
_URL = re.compile(rf"{tokens.SCHEME}//|urn:|mailto:|file:")

_USUAL = re.compile(r"([A-Z][A-Za-z0-9]*+):([0-9]++)")

_RENAMED = {
    "name": f"{RDFS}label",
    "comment": f"{RDFS}comment",
    "remark": f"{RDFS}comment",
    "seeAlso": f"{RDFS}seeAlso",
    "is_obsolete": f"{OWL}deprecated",
    "def": f"{OBO}IAO_0000115",
    "expand_expression_to": f"{OBO}IAO_0000424",
    "expand_assertion_to": f"{OBO}IAO_0000425",
    "is_anti_symmetric": f"{OBO}IAO_0000427",
    "replaced_by": f"{OBO}IAO_0100001",
    "format-version": f"{OBO_IN_OWL}hasOBOFormatVersion",
    "namespace": f"{OBO_IN_OWL}hasOBONamespace",
    "alt_id": f"{OBO_IN_OWL}hasAlternativeId",
    "subset": f"{OBO_IN_OWL}inSubset",
    "xref": f"{OBO_IN_OWL}hasDbXref",
}


def tag_iri(tag: str) -> str:
    """The annotation property that a tag stands for, as a text."""
    return f"<{_RENAMED.get(tag) or tokens.absolute(OBO_IN_OWL + tag, None)}>"


class Identifiers:
    """The identifiers of one document."""

    def __init__(self, ontology: str) -> None:
        self.spaces = STANDARD_PREFIXES | {"oboInOwl": OBO_IN_OWL}
        """The prefixes that are not expanded by the OBO Library's rule."""
        self.shorthands: dict[str, str] = {}
        """For a relation with a bare name, the identifier that its ``xref`` gives it."""
        self.library_prefixes: dict[str, str] = {}
        """Those that were expanded by the rule."""
        self._local = f"{ontology if is_url(ontology) else OBO + (ontology or 'TEMP')}#"

    def iri(self, written: str) -> str:
        """The text of the IRI of an identifier."""
        if (usual := _USUAL.fullmatch(written)) and usual[1] not in self.spaces:
            self.library_prefixes[usual[1]] = f"{OBO}{usual[1]}_"
            return f"<{OBO}{usual[1]}_{usual[2]}>"
        if written.startswith('"'):
            raise TokenError(f"expected an identifier, found {quoted(written)}")
        name = unescaped(self.shorthands.get(written, written))
        prefix, colon, local = name.partition(":")
        if is_url(name):
            iri = name
        elif not colon:
            iri = (RDFS if name in ("seeAlso", "isDefinedBy") else self._local) + name
        elif prefix in self.spaces:
            iri = self.spaces[prefix] + local
        else:
            self.library_prefixes[prefix] = f"{OBO}{prefix}_"
            iri = f"{OBO}{prefix}{'#_' if '_' in local else '_'}{local}"
        return f"<{tokens.absolute(tokens.percent_encoded(iri), None)}>"

    def note_xrefs(self, relation: str, xrefs: list[str]) -> None:
        """Let a relation with a bare name stand for its reference: to BFO or RO if there is one."""

        def rank(xref: str) -> tuple[bool, bool]:
            prefix = xref.partition(":")[0]
            return prefix not in ("BFO", "RO"), prefix not in self.spaces

        if ":" not in relation and (usable := [xref for xref in xrefs if ":" in xref]):
            self.shorthands[relation] = min(usable, key=rank)


def is_url(name: str) -> bool:
    """Whether an identifier is an IRI as it stands."""
    return bool(_URL.match(name))
