"""A knowledge base in a few lines.

In its Turtle, and in queries, ``some(R, C)``, ``only(R, C)``, ``min(N, R, C)``, ``max(N, R, C)``,
``self(R)``, ``inv(R)``, ``not(C)``, ``and(C, …)``, ``or(C, …)`` and ``one(a, …)`` are spelled out.
"""

import re

import pytest

import support
from kgentail import Reasoner

_FORMS = {
    "some": "[ owl:onProperty {} ; owl:someValuesFrom {} ]",
    "only": "[ owl:onProperty {} ; owl:allValuesFrom {} ]",
    "min": "[ owl:minQualifiedCardinality {} ; owl:onProperty {} ; owl:onClass {} ]",
    "max": "[ owl:maxQualifiedCardinality {} ; owl:onProperty {} ; owl:onClass {} ]",
    "self": "[ owl:onProperty {} ; owl:hasSelf true ]",
    "inv": "[ owl:inverseOf {} ]",
    "not": "[ owl:complementOf {} ]",
    "and": "[ owl:intersectionOf ‹ {all} › ]",
    "or": "[ owl:unionOf ‹ {all} › ]",
    "one": "[ owl:oneOf ‹ {all} › ]",
}
_CALL = re.compile(rf"\b({'|'.join(_FORMS)})\(([^()]*)\)")


def _spell(text):
    def call(found):
        parts = found[2].split(", ")
        return _FORMS[found[1]].format(*parts, all=" ".join(parts))

    while _CALL.search(text):
        text = _CALL.sub(call, text)
    return text.replace("‹", "(").replace("›", ")").replace("⊑", "rdfs:subClassOf")


class Base:
    def __init__(self, folder, text, **options):
        xsd = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
        path = support.write(folder, "graph.ttl", xsd + _spell(text))
        self.reasoner = Reasoner(path, "hi-horn", **options)
        self.consistent = self.reasoner.consistent
        self.inspect = self.reasoner.inspect

    def verdict(self, pattern):
        return self.reasoner.entails(f"ASK {{ {_spell(pattern)} }}", timeout=120).verdict.value

    def entails(self, pattern):
        assert self.consistent(), "an inconsistent graph entails everything"
        return {"entailed": True, "not entailed": False}[self.verdict(pattern)]

    def rows(self, variables, pattern):
        """Each row as local names with spaces between them."""
        found = self.reasoner.query(f"SELECT {variables} {{ {_spell(pattern)} }}", timeout=120)
        assert found.complete
        return sorted(" ".join(re.sub(r".*[/#]", "", term) for term in row) for row in found)


@pytest.fixture
def base(tmp_path):
    return lambda text, **options: Base(tmp_path, text, **options)
