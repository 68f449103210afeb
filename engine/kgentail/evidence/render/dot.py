"""An explanation as a picture: for each panel the query, part of the graph, and their match."""

import os
import re
import shutil
import subprocess
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from kgentail import runtime
from kgentail.errors import Error
from kgentail.evidence.explanation import Explanation, Panel, Wording, shorten
from kgentail.evidence.proof import stated
from kgentail.evidence.render.manchester import Phrase, Sentence, in_reading_order, sentences
from kgentail.io.output import PathLike, printable
from kgentail.query import Atom, Branch, substitute
from kgentail.store.vocabulary import TYPE
from kgentail_kernel.caching import cached_property

_FORMATS = ("svg", "png", "dot")
_MOST_EDGES = 16
_MOST_BRANCHES = 4
_MOST_ARROWS = 8
_LONGEST_LABEL = 44
_LONGEST_NOTE = 300
_WIDTH = 60

_QUERY, _MATCH, DERIVED, FAILED = "#1d4f91", "#d9730d", "#18794e", "#c62a2f"
_STATED, _MENTION, _NOTE = "#333333", "#a8a8a8", "#fffbe8"
_FILLS = ("#ffe2b8", "#cfeccf", "#e6d7f7", "#fbd5df", "#fff5ad", "#c6ecee", "#e3d5c5", "#d5dcf7")
STYLE = """graph [fontname=Helvetica, fontsize=13, labelloc=t, nodesep=0.3, ranksep=0.25, pad=0.1]
node [fontname=Helvetica, fontsize=12, shape=box, style="rounded,filled", fillcolor=white,
    height=0.3, width=0.4]
edge [fontname=Helvetica, fontsize=11, arrowsize=0.7]"""

_ESCAPES = str.maketrans(
    {"\\": "\\\\", '"': '\\"', "&": "&amp;", "\ufffe": "\\\\uFFFE", "\uffff": "\\\\uFFFF"}
)


def format_of(path: PathLike) -> str:
    """The format that a file's name asks for. Raises ``Error`` if it cannot be written."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in _FORMATS:
        raise Error(f"{os.fspath(path)}: a picture's name must end in .svg, .png or .dot")
    if suffix != "dot" and not can_render():
        raise Error(f"a .{suffix} picture needs Graphviz's dot on the PATH; a .dot file does not")
    return suffix


def can_render() -> bool:
    """Whether Graphviz is installed."""
    return shutil.which("dot") is not None


def draw(explanation: Explanation, title: str, image_format: str) -> bytes:
    """The content of a picture's file."""
    return render(_document(explanation, title), image_format)


def render(lines: Iterable[str], image_format: str) -> bytes:
    """The content of a picture's file, from its lines in the language of Graphviz."""
    source = "\n".join([*lines, ""]).encode()
    if image_format == "dot":
        return source
    command = ["dot", f"-T{image_format}", *(["-Gdpi=120"] if image_format == "png" else [])]
    try:
        done = subprocess.run(
            command, input=source, capture_output=True, timeout=runtime.remaining()
        )
    except subprocess.TimeoutExpired:
        raise runtime.Expired("timed out in Graphviz") from None
    if done.returncode:
        raise Error(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def _document(explanation: Explanation, title: str) -> Iterator[str]:
    opening = re.sub(":$", ".", "\n".join(explanation.opening)).split("\n")
    prose = [title, *filter(None, map(str.strip, (*opening, *explanation.closing)))]
    yield f"digraph evidence {{\n{STYLE}\nlabel={quoted(prose, 2 * _WIDTH)}"
    if any(len(panel.branch) > _MOST_EDGES for panel in explanation.panels):
        yield "rankdir=LR"  # labels are wide, so many edges fit better one above the other
    for number, panel in enumerate(explanation.panels):
        kind = _OwlPanel if explanation.names.as_owl else _Panel
        yield from kind(explanation.names, panel, f"p{number}").lines()
    yield "}"


class _Panel:
    """The query above the graph. A variable has the colour of the node that it lands on."""

    def __init__(self, names: Wording, panel: Panel, name: str) -> None:
        self._names, self._panel, self._name = names, panel, name
        branches = [[*panel.unmatched, *panel.branch], *panel.union]
        asked = [list(dict.fromkeys(branch)) for branch in branches if branch]
        self._branches = [branch[:_MOST_EDGES] for branch in asked[:_MOST_BRANCHES]]
        shown = [atom for branch in self._branches for atom in branch]
        matched = substitute(shown, panel.match) if panel.match or panel.supports else ()
        supports = [each for each in panel.supports if each.fact in matched or not shown]
        sources = [*panel.axioms, *(source for each in supports for source in each.sources)]
        facts = [fact for fact in matched if min(fact) >= 0] + [each.fact for each in supports]
        facts = list(dict.fromkeys(chain(facts, *sources, panel.context)))
        self._facts = facts[: 2 * _MOST_EDGES]
        self._hidden = sum(map(len, asked)) - len(shown) + len(facts) - len(self._facts)
        self._match = {x: panel.match[x] for x in _ends(shown) if x in panel.match}
        self._fills = dict(zip(dict.fromkeys(self._match.values()), _FILLS, strict=False))

    def lines(self) -> Iterator[str]:
        panel = self._panel
        # The tree is not drawn, so each panel must make sense without its neighbours.
        heading = [
            re.sub("^(If|Otherwise) ", "and " if depth else "If ", condition)
            for depth, condition in enumerate(panel.conditions)
        ]
        heading += panel.remarks[: -1 if panel.unmatched else None]
        heading += [f"({self._hidden:,} edges not shown)"] if self._hidden else []
        yield f"subgraph cluster_{self._name} {{"
        yield f'label={quoted(heading)}; style=rounded; color="#999999"'
        for number, branch in enumerate(self._branches):
            title = f"query, branch {number + 1}" if len(panel.union) > 1 else "query"
            title += " (red: no match)" if panel.unmatched else ""
            yield from self._box(f"q{number}", title, "#eaf1fb", self._query(f"q{number}", branch))
        if self._facts or panel.merged:
            derived = not self._stated.keys() >= set(self._facts)
            title = "graph (dashed: not stated)" if derived else "graph"
            yield from self._box("g", title, "#f3f3f0", self._graph())
        if len(self._match) <= _MOST_ARROWS:
            yield from self._arrows()
        yield "}"

    def _arrows(self) -> Iterator[str]:
        """The match. Long arrows keep the graph below the query, and so out of their way."""
        look = f'color="{_MATCH}", style=dotted, penwidth=1.6, arrowsize=0.6, minlen=3'
        for variable, term in self._match.items():
            yield f"{self._id('q0', variable)} -> {self._id('g', term)} [{look}]"

    @cached_property
    def _stated(self) -> Mapping[Atom, object]:
        return stated(self._names.graph.triples, self._facts)

    def _box(self, side: str, title: str, colour: str, content: Iterable[str]) -> Iterator[str]:
        yield f"subgraph cluster_{self._name}{side} {{"
        yield f'label="{title}"; fontsize=10; labeljust=l; style="rounded,filled"; color="{colour}"'
        yield f"labelloc={'b' if side == 'g' else 't'}"
        yield from content
        yield "}"

    def _query(self, side: str, branch: list[Atom]) -> Iterator[str]:
        for term in dict.fromkeys(_ends(branch)):
            crowded = len(self._match) > _MOST_ARROWS and term in self._match
            value = [f"= {self._label(self._match[term])}"] if crowded else []
            yield self._node(side, term, self._match.get(term), value)
        for atom in branch:
            yield self._edge(side, atom, FAILED if atom in self._panel.unmatched else _QUERY)

    def _graph(self) -> Iterator[str]:
        groups = self._panel.merged[:_MOST_EDGES]
        for term in dict.fromkeys(chain(_ends(self._facts), *groups)):
            yield self._node("g", term, term, ["(empty)"] if term in self._panel.empty else [])
        for fact in self._facts:
            look = (_STATED, "solid") if fact in self._stated else (DERIVED, "dashed")
            yield self._edge("g", fact, *look)
        for one, other in chain.from_iterable(map(pairwise, groups)):
            colours = f'color="{FAILED}", fontcolor="{FAILED}"'
            ends = f"{self._id('g', one)} -> {self._id('g', other)}"
            yield f'{ends} [label=" merged ", dir=none, style=bold, {colours}]'

    def _node(self, side: str, term: int, value: int | None, notes: list[str]) -> str:
        fill = "white" if value is None else self._fills.get(value, "white")
        label, shape = quoted([self._label(term), *notes]), "ellipse" if term < 0 else "box"
        return f'{self._id(side, term)} [label={label}, shape={shape}, fillcolor="{fill}"]'

    def _edge(self, side: str, triple: Atom, colour: str, style: str = "solid") -> str:
        subject, predicate, obj = triple
        label = shorten(self._verb(triple), _LONGEST_LABEL)
        if predicate in self._panel.match:
            label += f" = {self._label(self._panel.match[predicate])}"
        ends = f"{self._id(side, subject)} -> {self._id(side, obj)}"
        look = f'color="{colour}", fontcolor="{colour}", style={style}, weight=4'
        return f"{ends} [label={quoted([f' {label} '])}, {look}]"

    def _verb(self, triple: Atom) -> str:
        return self._names.predicate(triple[1])

    def _id(self, side: str, term: int) -> str:
        return f'"{self._name}{side} {term}"'

    def _label(self, term: int) -> str:
        return shorten(self._names.term(term), _LONGEST_LABEL)


class _OwlPanel(_Panel):
    """An axiom is one edge. An expression is one note, with thin lines to the names in it."""

    def __init__(self, names: Wording, panel: Panel, name: str) -> None:
        self._verbs: dict[Atom, str] = {}
        self._expressions: dict[int, Phrase] = {}
        self._given: dict[Atom, None] = {}
        self._nodes: dict[str, int] = {}

        def edges(axioms: Iterable[Sequence[Atom]], *, given: bool = False) -> Branch:
            found = in_reading_order(sentences(names, axioms), panel.subjects)
            drawn = tuple(map(self._as_edge, found))
            self._given.update(dict.fromkeys(drawn if given else ()))
            return drawn

        folded = replace(
            panel,
            branch=edges([panel.branch]),
            union=[edges([branch]) for branch in panel.union],
            unmatched=edges([panel.unmatched]),
            axioms=[edges(panel.axioms, given=True)],
            context=edges([panel.context], given=True),
        )
        super().__init__(names, folded, name)

    def _as_edge(self, sentence: Sentence) -> Atom:
        subject, value = map(self._as_node, (sentence.subject, sentence.object))
        edge = subject, sentence.triple[1], value
        self._verbs[edge] = sentence.verb
        return edge

    def _as_node(self, phrase: Phrase) -> int:
        """An expression that several axioms spell is drawn once."""
        if phrase.is_name:
            return phrase.node
        key = f"{phrase.node < 0} {phrase.text}" if phrase.names else str(phrase.node)
        self._expressions[node := self._nodes.setdefault(key, phrase.node)] = phrase
        return node

    @cached_property
    def _stated(self) -> Mapping[Atom, object]:
        return {**stated(self._names.graph.triples, self._facts), **self._given}

    def _graph(self) -> Iterator[str]:
        yield from super()._graph()
        drawn = dict.fromkeys(_ends(self._facts))
        for node in filter(self._expressions.__contains__, drawn):
            for name in filter(drawn.__contains__, dict.fromkeys(self._expressions[node].names)):
                ends = f"{self._id('g', node)} -> {self._id('g', name)}"
                yield f'{ends} [dir=none, color="{_MENTION}", penwidth=0.7]'

    def _node(self, side: str, term: int, value: int | None, notes: list[str]) -> str:
        if term not in self._expressions:
            return super()._node(side, term, value, notes)
        label = quoted([shorten(self._expressions[term].text, _LONGEST_NOTE)], _LONGEST_LABEL)
        return (
            f'{self._id(side, term)} [label={label}, shape=note, style=filled, fillcolor="{_NOTE}"]'
        )

    def _verb(self, triple: Atom) -> str:
        return self._verbs.get(triple, "Type" if triple[1] == TYPE else super()._verb(triple))


def _ends(triples: Iterable[Atom]) -> list[int]:
    return [term for subject, _, obj in triples for term in (subject, obj)]


def quoted(lines: Iterable[str], width: int = _WIDTH) -> str:
    """A label that Graphviz reads as text alone: it has escapes, and expands HTML's entities."""
    wrapped = (
        part
        for line in lines
        for part in (textwrap.wrap(line, width) if len(line) > width else [line])
    )
    return '"' + "\\n".join(printable(line).translate(_ESCAPES) for line in wrapped) + '"'
