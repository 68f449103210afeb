"""Rewritings have the minimal sizes that Pérez-Urbina, Horrocks and Motik report (ISWC 2009)."""

import csv
import re

import pytest

import support
from kgentail.io.loader import load_graph
from kgentail.logics.base import Options
from kgentail.logics.owl.dl_lite import DlLite
from kgentail.sparql import read_query


def published_query(folder, ontology, number):
    sections = re.split(r"^// (?=[A-Z0-9/]+$)", (folder / "queries.txt").read_text(), flags=re.M)
    section = next(part for part in sections if ontology in part.split()[0].split("/"))
    section = section.replace("Dependant", "Dependent")  # as the ontology spells it
    return re.findall(r"Q\((.*?)\) <- (.*)", section)[number - 1]


def as_sparql(head, body, logic):
    names = logic.graph.terms.texts(logic.ontology.classes) + logic.graph.terms.texts(
        logic.ontology.roles
    )
    iris = {re.split("[#/]", name)[-1][:-1]: name for name in names}
    atoms = [
        f"{left} {iris[name]} {right}" if right else f"{left} a {iris[name]}"
        for name, left, right in re.findall(r"([\w-]+)\((\?\d)(?:,(\?\d))?\)", body)
    ]
    return f"SELECT {head.replace(',', ' ')} {{ {' . '.join(atoms)} }}"


QUERIES = [(name, n) for name in ("V", "P1", "P5", "S", "U", "A", "UX") for n in range(1, 6)]
QUERIES += [(name, n) for name in ("P5X", "AX") for n in range(1, 5)]


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(("ontology", "number"), QUERIES)
def test_minimal_size(ontology, number):
    folder = support.data("requiem")
    with open(folder / "rewriting-sizes.tsv") as table:
        sizes = {
            (row["ontology"], row["query"]): row["RSC"]
            for row in csv.DictReader(table, delimiter="\t")
        }
    logic = DlLite(load_graph(folder / f"{ontology}.owl"), Options())
    query = as_sparql(*published_query(folder, ontology, number), logic)
    text, incompleteness = logic.rewrite(*read_query(query, logic.graph))
    assert incompleteness is None
    assert str(text.count("UNION") + 1) == sizes[ontology, f"Q{number}"]
