"""An explanation in plain words."""

from collections.abc import Iterable, Iterator, Sequence

from kgentail.evidence.explanation import Explanation, Panel, Support, Wording, cut
from kgentail.evidence.render.manchester import in_reading_order, sentences
from kgentail.io.output import printable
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
    unmatched = [tuple(panel.unmatched)] if names.as_owl else [(a,) for a in panel.unmatched]
    yield from _indented(show_axioms(names, unmatched, MOST_FACTS))
    yield from show_axioms(names, panel.axioms, starts=panel.subjects)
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


def show_axioms(
    names: Wording, sources: Sequence[Branch], most: int = _MOST_AXIOMS, starts: Iterable[int] = ()
) -> list[str]:
    """A line for each of the first few triples or axioms. OWL's are read from ``starts`` on."""
    if names.as_owl:
        found = in_reading_order(sentences(names, sources), starts)
        return cut(map(str, found[:most]), len(found) - most)
    shown = (" . ".join(map(names.triple, each)) for each in sources[:most])
    return cut(shown, len(sources) - most)


def _indented(lines: Iterable[str], depth: int = 1) -> Iterator[str]:
    return (_STEP * depth + line for line in lines)
