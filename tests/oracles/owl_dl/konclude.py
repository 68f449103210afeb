"""Konclude as the judge of class hierarchies and of the types of individuals."""

import subprocess
from xml.etree import ElementTree

from kgentail_kernel.graphs import adjacency, reach

OWL = "http://www.w3.org/2002/07/owl#"


def _axioms(task, path, folder):
    """Each axiom of Konclude's result, as its kind and its IRIs."""
    result = folder / f"{task}.owx"
    command = ["Konclude", task, "-w", "2", "-i", path, "-o", result]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    for axiom in ElementTree.parse(result).getroot():
        yield axiom.tag.rpartition("}")[2], [part.get("IRI") for part in axiom]


def hierarchy(path, folder):
    """The unsatisfiable classes, and the pairs of another class and a different one above it."""
    edges = []
    for kind, names in _axioms("classification", path, folder):
        if kind == "SubClassOf":
            edges.append(names)
        elif kind == "EquivalentClasses":
            edges += ((one, other) for one in names for other in names)
    parents = adjacency(edges)
    above = {name: reach([name], lambda each: parents.get(each, ())) for name in parents}
    empty = {name for name in above if OWL + "Nothing" in above[name] and not name.startswith(OWL)}
    pairs = {(name, upper) for name in above.keys() - empty for upper in above[name] - {name}}
    return empty, {pair for pair in pairs if not any(name.startswith(OWL) for name in pair)}


def types(path, folder):
    """The pairs of an individual and a class. Of equal individuals, only one is listed."""
    found = (names for kind, names in _axioms("realization", path, folder) if "ClassAss" in kind)
    return {(member, name) for name, member in found if not name.startswith(OWL)}
