"""An explanation in plain words."""

from collections.abc import Iterable, Iterator, Sequence

from kgentail.evidence.explanation import Explanation, Panel, Support, Wording, cut
from kgentail.io.output import printable
from kgentail.io.turtle.one_line import show_triples
from kgentail.query import Branch, variables_of

MOST_FACTS = 12
_MOST_VARIABLES = 12
_MOST_SOURCES = 12
_MOST_AXIOMS = 40
_STEP = "    "


def write(explanation: Explanation) -> str:
    """The whole explanation."""
    lines = list(explanation.opening)
    above: tuple[str, ...] = ()
    for panel in explanation.panels:
        for depth, condition in enumerate(panel.conditions):
            if panel.conditions[: depth + 1] != above[: depth + 1]:
                lines.append(f"{_STEP * depth}{condition}:")
        above = panel.conditions
        depth = len(above) or (0 if panel.remarks else 1)
        lines += _indented(_panel(explanation.names, panel), depth)
    return printable("\n".join([*lines, *explanation.closing]))


def _panel(names: Wording, panel: Panel) -> Iterator[str]:
    yield from panel.remarks
    unmatched = [(atom,) for atom in panel.unmatched]
    yield from _indented(show_axioms(names, unmatched, MOST_FACTS))
    yield from show_axioms(names, panel.axioms, _MOST_AXIOMS)
    if variables := [each for each in variables_of(panel.branch) if each in panel.match]:
        values = (f"{names.term(x)} = {names.term(panel.match[x])}" for x in variables)
        shown = ", ".join(cut(list(values)[:_MOST_VARIABLES], len(variables) - _MOST_VARIABLES))
        yield f"which give the match {shown}" if panel.axioms else shown
    supports = panel.supports
    if len(supports) > MOST_FACTS:
        supports = sorted(supports, key=lambda support: support.stated)
    for support in supports[:MOST_FACTS]:
        yield from _support(names, support)
    yield from cut([], len(supports) - MOST_FACTS)


def _support(names: Wording, support: Support) -> Iterator[str]:
    fact = names.triple(support.fact)
    if support.stated:
        yield f"{fact} is stated"
    elif not support.sources:
        yield f"{fact} holds {'in this case' if support.by_case else 'in any graph'}"
    else:
        yield f"{fact} follows {'in this case ' if support.by_case else ''}from"
        yield from _indented(show_axioms(names, support.sources, _MOST_SOURCES))


def show_axioms(names: Wording, sources: Sequence[Branch], most: int = _MOST_AXIOMS) -> list[str]:
    """A line for each of the first few triples or axioms."""
    shown = (
        names.triple(each[0]) if len(each) == 1 else show_triples(each, names.graph)
        for each in sources[:most]
    )
    return cut(shown, len(sources) - most)


def _indented(lines: Iterable[str], depth: int = 1) -> Iterator[str]:
    return (_STEP * depth + line for line in lines)
