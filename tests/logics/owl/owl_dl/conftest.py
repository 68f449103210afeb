"""Ontologies in functional syntax, which is the shortest way to write them."""

import pytest

import support
from kgentail import Reasoner
from oracles.hi_horn.syntax import NAMESPACE, spelled


class Asker:
    def __init__(self, path, **options):
        self.reasoner = Reasoner(path, "owl-dl", **options)

    def result(self, pattern, **options):
        return self.reasoner.entails(f"{support.PREFIXES} ASK {{ {pattern} }}", **options)

    def holds(self, pattern):
        """Raises if the verdict is unknown."""
        return bool(self.result(pattern, timeout=60))

    def rows(self, selected, pattern):
        answers = self.reasoner.query(f"{support.PREFIXES} SELECT {selected} {{ {pattern} }}")
        assert answers.reason is None
        return {" ".join(row) for row in spelled(answers)}

    def consistent(self):
        return self.reasoner.consistent(timeout=60)


@pytest.fixture
def ontology(tmp_path):
    def load(axioms, **options):
        path = tmp_path / "ontology.ofn"
        path.write_text(f"Prefix(:=<{NAMESPACE}>) Ontology({axioms})", encoding="utf-8")
        return Asker(path, **options)

    return load
