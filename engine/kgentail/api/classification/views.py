"""A taxonomy as a tree to read, a table, JSON, a picture, or triples."""

import json
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from kgentail.api.classification.taxonomy import Taxonomy, emptiness
from kgentail.logics.base import Logic
from kgentail.runtime import check_deadline
from kgentail.store.facts import stack, triple_rows, triples_of
from kgentail.store.labels import ReadableNames
from kgentail.store.relations.algebra import Composition, Pairs
from kgentail.store.terms import spelling
from kgentail.store.vocabulary import OWL, SUBCLASS
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.caching import cached_property
from kgentail_kernel.graphs import adjacency

if TYPE_CHECKING:
    from kgentail.api.classification.causes import Cause
    from kgentail.evidence.explanation import Wording

_INFERRED = "*"
_DEEPEST_INDENT = 40
_MOST_DRAWN = 300


class Views:
    """The ways to show one taxonomy."""

    def __init__(self, logic: Logic, taxonomy: Taxonomy) -> None:
        self._logic, self._graph, self._taxonomy = logic, logic.graph, taxonomy
        self._names = ReadableNames(logic.graph)

    @cached_property
    def _wording(self) -> "Wording":
        return self._logic.wording()

    def name(self, term: int) -> str:
        """A class in the user's prefixes, with its label if the name is opaque."""
        return self._names.of(term)

    @cached_property
    def titles(self) -> dict[int, list[str]]:
        """The names of each node's classes."""
        found = self._taxonomy
        groups = _listed(found.members)
        titles = {node: sorted(map(self.name, group), key=_order) for node, group in groups.items()}
        for node in found.nodes_of(found.universal).tolist():
            titles[node].append(self._graph.show(found.top))
        return titles

    @cached_property
    def children(self) -> dict[int | None, list[int]]:
        """The nodes below each node in reading order, and under None those at the top."""
        below: dict[int | None, list[int]] = {None: self._taxonomy.roots.tolist()}
        below.update(_listed(self._taxonomy.parents.inverse).items())
        return {
            node: sorted(nodes, key=lambda each: _order(self.titles[each][0]))
            for node, nodes in below.items()
        }

    @cached_property
    def inferred(self) -> set[tuple[int, int]]:
        """The pairs of a node and its parent that no ``rdfs:subClassOf`` triple states."""
        members = self._taxonomy.members
        stated = Composition(members, self._graph.triples.relation(SUBCLASS))
        stated_nodes = Pairs(*Composition(stated, members.inverse).pairs())
        lower, upper = self._taxonomy.parents.pairs()
        new = ~stated_nodes.contains(lower, upper)
        return set(zip(lower[new].tolist(), upper[new].tolist(), strict=True))

    def tree(self, causes: "Sequence[Cause] | None" = None) -> Iterator[str]:
        """Lines: the unsatisfiable classes, and then each class below its parents."""
        if len(empty := self._taxonomy.unsatisfiable):
            yield f"unsatisfiable classes: {len(empty):,}"
            names = (f"  {name}" for name in sorted(map(self.name, empty.tolist()), key=_order))
            yield from names if causes is None else self.explanation(causes)
            yield ""
        legend = f" ({_INFERRED} marks a class whose parent is inferred)" * bool(self.inferred)
        yield f"classes: {len(self._taxonomy.members):,}{legend}"
        pending = [(node, -1, 1) for node in reversed(self.children[None])]
        shown: set[int] = set()
        while pending:
            check_deadline()
            node, parent, depth = pending.pop()
            below = self.children.get(node, [])
            line = " = ".join(self.titles[node]) + f" {_INFERRED}" * (
                (node, parent) in self.inferred
            )
            indent = "  " * min(depth, _DEEPEST_INDENT) + f"[{depth}] " * (depth > _DEEPEST_INDENT)
            # A class with several parents lists its subclasses once, or the tree could be huge.
            yield indent + line + " (subclasses above)" * bool(below and node in shown)
            if node not in shown:
                shown.add(node)
                pending += ((each, node, depth + 1) for each in reversed(below))

    def explanation(self, causes: "Sequence[Cause]") -> Iterator[str]:
        """Lines: each unsatisfiable class with its axioms."""
        for cause in causes:
            needed = " and ".join(map(self.name, cause.needs))
            kind = f"depends on {needed}" if needed else "root cause"
            yield f"  {self.name(cause.name)} ({kind})"
            yield from (f"      {axiom}" for axiom in self._axioms(cause))

    def _axioms(self, cause: "Cause") -> list[str]:
        from kgentail.evidence.render.text import show_axioms

        return show_axioms(self._wording, cause.axioms, starts=[cause.name])

    def json(self, causes: "Sequence[Cause] | None" = None) -> str:
        """One JSON object, with full IRIs."""
        found = self._taxonomy
        above, equal = _listed(self._class_parents), _listed(self._equivalences)
        classes = found.members.objects().tolist()
        named = arrays.union(
            [found.members.objects(), found.unsatisfiable, arrays.ids([found.top])]
        )
        iri = dict(
            zip(
                named.tolist(), map(spelling.parse_iri, self._graph.terms.texts(named)), strict=True
            )
        )

        def iris(terms: Sequence[int]) -> list[str]:
            return sorted(iri[term] for term in terms)

        gap = {"reason": found.incompleteness, "open": iris(found.open.tolist())}
        content: dict[str, object] = {
            "complete": found.incompleteness is None,
            **(gap if found.incompleteness else {}),
            "unsatisfiable": iris(found.unsatisfiable.tolist()),
            "parents": dict(sorted((iri[each], iris(above.get(each, ()))) for each in classes)),
            "equivalents": dict(sorted((iri[each], iris(group)) for each, group in equal.items())),
        }
        if causes is not None:
            content["explanations"] = {
                iri[each.name]: {"depends_on": iris(each.needs), "axioms": self._axioms(each)}
                for each in causes
            }
        return json.dumps(content)

    def table(self) -> Iterator[str]:
        """Tab-separated lines of a class, a relation, another class, and whether that is stated."""
        yield "class\trelation\tother\tstated"
        rows, terms = self.triples(), self._graph.terms
        stated = arrays.member_rows(
            rows, self._graph.triples.scan(None, arrays.distinct(rows[:, 1]))
        )
        lower, relations, upper = (
            map(spelling.parse_iri, terms.texts(column)) for column in rows.T
        )
        short = (relation.partition("#")[2] for relation in relations)
        marks = np.where(stated, "yes", "no").tolist()
        yield from map("\t".join, zip(lower, short, upper, marks, strict=True))

    def triples(self) -> Ids:
        """The unsatisfiable classes, the direct subsumptions and the equivalences."""
        empty = (emptiness(self._logic, name) for name in self._taxonomy.unsatisfiable.tolist())
        equivalent = self._graph.terms.intern(f"<{OWL}equivalentClass>")
        (lower, upper), (one, other) = self._class_parents.pairs(), self._equivalences.pairs()
        parts = triples_of(lower, SUBCLASS, upper), triples_of(one, equivalent, other)
        return stack([triple_rows(filter(None, empty)), *parts])

    @cached_property
    def _class_parents(self) -> Pairs:
        members, parents = self._taxonomy.members, self._taxonomy.parents
        return Pairs(*Composition(members.inverse, Composition(parents, members)).pairs())

    @cached_property
    def _equivalences(self) -> Pairs:
        found = self._taxonomy
        one, other = Composition(found.members.inverse, found.members).pairs()
        tops = np.full_like(found.universal, found.top)
        return Pairs(
            np.append(one[one != other], found.universal), np.append(other[one != other], tops)
        )

    def picture(self, image_format: str) -> bytes:
        """The hierarchy from left to right. A large one is cut at the last level that fits."""
        from kgentail.evidence.render import dot

        drawn = dict.fromkeys(level := self.children[None][:_MOST_DRAWN])
        while level:
            below = chain.from_iterable(self.children.get(node, ()) for node in level)
            level = [node for node in dict.fromkeys(below) if node not in drawn]
            if len(drawn) + len(level) > _MOST_DRAWN:
                break
            drawn.update(dict.fromkeys(level))
        empty = self._taxonomy.unsatisfiable.tolist()
        caption = ["dashed: inferred"] * bool(self.inferred) + ["red: unsatisfiable"] * bool(empty)
        if hidden := len(self.titles) - len(drawn) + len(empty[_MOST_DRAWN:]):
            caption.append(f"{hidden:,} more classes are not shown")
        lines = [f"digraph classes {{\n{dot.STYLE}\nrankdir=LR nodesep=0.08 ranksep=0.5"]
        lines.append(f"edge [dir=back]\nlabel={dot.quoted(['; '.join(caption)], 200)}")
        failed = f'color="{dot.FAILED}", fontcolor="{dot.FAILED}"'
        lines += (
            f"n{term} [label={dot.quoted([self.name(term)])}, {failed}]"
            for term in empty[:_MOST_DRAWN]
        )
        for node in drawn:
            lines.append(f"n{node} [label={dot.quoted(self.titles[node])}]")
            for child in filter(drawn.__contains__, self.children.get(node, ())):
                look = f' [style=dashed, color="{dot.DERIVED}"]' * ((child, node) in self.inferred)
                lines.append(f"n{node} -> n{child}{look}")
        return dot.render([*lines, "}"], image_format)


def _listed(pairs: Pairs) -> dict[int, list[int]]:
    left, right = pairs.pairs()
    return adjacency(zip(left.tolist(), right.tolist(), strict=True))


def _order(name: str) -> tuple[str, str]:
    """Classes are sorted by their labels, where those are shown."""
    return (name.partition(' "')[2] or name).casefold(), name
