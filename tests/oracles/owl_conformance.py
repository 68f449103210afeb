"""The W3C's OWL 2 conformance tests, run from their manifest under one of the OWL logics."""

from dataclasses import dataclass
from functools import cache
from xml.etree import ElementTree

import support
from kgentail import Reasoner, UndecidedError, Verdict

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_TEST = "{http://www.w3.org/2007/OWL/testOntology#}"
_SYNTAXES = {"rdfXml": "rdf", "fs": "ofn"}
_MISSPELT = ("New-Feature-Rational-002", "New-Feature-Rational-003")
"""Their RDF/XML ends a list in ``rdf:`` for ``rdf:nil``. The functional syntax is normative too."""


@dataclass
class Case:
    """``documents`` maps Premise, Conclusion or NonConclusion to a file suffix and a text."""

    name: str
    kinds: set
    profiles: set
    species: set
    documents: dict
    imports: list
    is_approved: bool


def approved(*profiles):
    """The approved cases of the direct semantics that are in any of these profiles."""
    found = [case for case in _direct() if case.is_approved]
    return [case for case in found if not profiles or case.profiles & set(profiles)]


def unapproved():
    """The other cases of the direct semantics: proposed, for extra credit, or without a status."""
    return [case for case in _direct() if not case.is_approved]


@cache
def _direct():
    root = ElementTree.parse(support.data("owl2-tests") / "all.rdf").getroot()

    def links(element, tag):
        return [child.get(f"{_RDF}resource") for child in element.findall(tag)]

    def names(element, tag):
        return {link.rpartition("#")[2] for link in links(element, tag)}

    def document(element, role):
        found = (
            (suffix, element.findtext(f"{_TEST}{key}{role}Ontology"))
            for key, suffix in _SYNTAXES.items()
            if key == "fs" or element.findtext(f"{_TEST}identifier") not in _MISSPELT
        )
        return next((pair for pair in found if pair[1]), None)

    imported = {
        element.get(f"{_RDF}about"): found
        for element in root.iter()
        if (found := document(element, "Input"))
    }
    return [
        Case(
            element.findtext(f"{_TEST}identifier"),
            names(element, f"{_RDF}type"),
            names(element, f"{_TEST}profile"),
            names(element, f"{_TEST}species"),
            {
                role: found
                for role in ("Premise", "Conclusion", "NonConclusion")
                if (found := document(element, role))
            },
            [imported[link] for link in links(element, f"{_TEST}importedOntology")],
            "Approved" in names(element, f"{_TEST}status"),
        )
        for element in root.iter(f"{_TEST}TestCase")
        if "DIRECT" in names(element, f"{_TEST}semantics")
    ]


def run(case, semantics, folder, timeout=30):
    """ "right", "wrong" or "unknown", and for the last two a remark."""

    def save(stem, suffix, text):
        path = folder / f"{stem}.{suffix}"
        path.write_text(text.strip(), encoding="utf-8")
        return path

    paths = {role: save(role, *document) for role, document in case.documents.items()}
    imports = [save(f"import{number}", *document) for number, document in enumerate(case.imports)]
    reasoner = Reasoner([paths.pop("Premise"), *imports], semantics)
    incompleteness = None
    try:
        if reasoner.consistent(timeout=timeout) == ("InconsistencyTest" in case.kinds):
            return "wrong", "consistency"
    except UndecidedError as reason:
        incompleteness = str(reason)
    for role, path in paths.items():
        result = reasoner.entails(path, timeout=timeout)
        if result.verdict is Verdict.UNKNOWN:
            incompleteness = result.reason
        elif bool(result) != (role == "Conclusion"):
            return "wrong", role
    return ("unknown", incompleteness) if incompleteness else ("right", None)
