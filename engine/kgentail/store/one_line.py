"""The triples of an axiom as one line of Turtle, with blank nodes and lists nested."""

from collections.abc import Sequence

from kgentail.query import Atom
from kgentail.store.graph import Graph
from kgentail.store.vocabulary import TYPE

_NESTED_NODES = 50
"""Blank nodes past this many are left out, which bounds both the line and the recursion."""

_IMPLIED_TYPES = ("owl:Restriction", "owl:Class", "rdf:List", "rdfs:Datatype")


def show_triples(triples: Sequence[Atom], graph: Graph) -> str:
    """The first triple, with the others nested in it."""
    about: dict[int, list[tuple[str, int]]] = {}
    for subject, predicate, value in triples[1:]:
        if predicate != TYPE or graph.show(value) not in _IMPLIED_TYPES:
            verb = "a" if predicate == TYPE else graph.show(predicate)
            about.setdefault(subject, []).append((verb, value))
    budget = iter(range(_NESTED_NODES))

    def properties(node: int) -> list[str]:
        return [f"{verb} {show(value)}" for verb, value in about.get(node, ())]

    def show(node: int) -> str:
        if node not in about or not graph.show(node).startswith("_"):
            return graph.show(node)
        if next(budget, None) is None:
            return "[ ... ]"
        items: list[str] = []
        while (cell := dict(about.get(node, ()))).keys() == {"rdf:first", "rdf:rest"}:
            if len(items) == _NESTED_NODES:
                items.append("...")
                break
            items.append(show(cell["rdf:first"]))
            node = cell["rdf:rest"]
        return f"( {' '.join(items)} )" if items else f"[ {' ; '.join(properties(node))} ]"

    subject, predicate, value = triples[0]
    main = f"{'a' if predicate == TYPE else graph.show(predicate)} {show(value)}"
    if not graph.show(subject).startswith("_"):
        return f"{graph.show(subject)} {' ; '.join([main, *properties(subject)])}"
    if predicate == TYPE and subject in about:
        return f"[ {' ; '.join([main, *properties(subject)])} ]"
    return f"{show(subject)} {main}"
