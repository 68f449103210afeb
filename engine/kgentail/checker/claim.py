"""What a certificate is about: a graph, a semantics, and perhaps a query."""

import hashlib
from collections.abc import Iterable, Mapping

from kgentail.query import Atom, Branch, Query, variables_of
from kgentail.store.graph import Graph


class Rejected(Exception):
    """The certificate does not prove its verdict."""


def require(condition: object, otherwise: str) -> None:
    """Reject the certificate unless the condition holds."""
    if not condition:
        raise Rejected(otherwise)


class Claim:
    """The inputs as text, so that nothing depends on how a reader numbered them.

    A blank node of the graph is a name like any other. No query can mention one, so this changes
    no verdict. A branch's variables are -1, -2 and so on, in order of first appearance.

    Without a query the claim is about consistency. There are no branches then, and a graph is
    inconsistent exactly if it entails the union of none.
    """

    def __init__(self, graph: Graph, query: Query | None, semantics: str) -> None:
        self.semantics = semantics
        self.kind = "consistency" if query is None else "entailment"
        nodes = graph.triples.nodes
        text = dict(zip(nodes.tolist(), graph.terms.texts(nodes), strict=True))
        columns = (map(text.__getitem__, column.tolist()) for column in graph.triples.columns())
        self.triples = set(zip(*columns, strict=True))
        self.branches: list[list[list[str | int]]] = []
        if query is None:
            return
        for branch in query.branches:
            place = {variable: ~at for at, variable in enumerate(variables_of(branch))}
            self.branches.append(
                [[place.get(term) or graph.terms.text(term) for term in atom] for atom in branch]
            )

    def digests(self) -> dict[str, str]:
        """These tell a certificate for other inputs from a faulty one. No proof relies on them."""
        digests = {"graph": _digest(sorted(map(" ".join, self.triples)))}
        if self.kind == "entailment":
            patterns = (" ".join(str(t) for atom in each for t in atom) for each in self.branches)
            digests["query"] = _digest(patterns)
        return digests

    def facts(self, numbers: Mapping[str, int]) -> set[Atom]:
        """The graph's triples over a certificate's term numbers, as far as it lists their terms."""
        return {
            (numbers[s], numbers[p], numbers[o])
            for s, p, o in self.triples
            if s in numbers and p in numbers and o in numbers
        }

    def numbered(self, position: int, numbers: Mapping[str, int]) -> Branch:
        """A branch of the query, over a certificate's term numbers."""

        def number(term: str | int) -> int:
            if isinstance(term, int):
                return term
            require(term in numbers, f"it lacks the query's term {term}")
            return numbers[term]

        return tuple((number(s), number(p), number(o)) for s, p, o in self.branches[position])


def _digest(lines: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for line in lines:
        digest.update(f"{line}\n".encode(errors="surrogatepass"))
    return digest.hexdigest()
