"""Measurements as Markdown, and the comparisons that the goals are about."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter

from harness import Measurement, Row

_LIMITS = ("timeout", "memout")


def by(key: str, measurements: Iterable[Measurement]) -> dict[str, list[Measurement]]:
    groups = defaultdict(list)
    for made in measurements:
        groups[getattr(made, key)].append(made)
    return groups


def is_ours(made: Measurement) -> bool:
    return made.contestant.startswith("kgentail")


def markdown(header: list[str], rows: Iterable[list[str]]) -> Iterator[str]:
    for cells in (header, ["---"] * len(header), *rows):
        yield "| " + " | ".join(cells) + " |"


def section(row: Row, measurements: list[Measurement]) -> str:
    contestants = by("contestant", measurements)
    rows = []
    for case, runs in by("case", measurements).items():
        cells = {made.contestant: _cell(made) for made in runs}
        answer = next((made.answer for made in runs if made.answer), "")
        rows.append([case, answer.partition(", sum")[0], *(cells.get(c, "") for c in contestants)])
    scale = "" if measurements[0].scale == 1 else f" (at scale {measurements[0].scale:g})"
    parts = [
        [f"### {row.title}{scale}"],
        [f"Goal: {row.goal}. A cell holds wall seconds / CPU seconds / peak MB."],
        markdown(["Case", "Answer", *contestants], rows),
        row.summary(measurements),
        (f"- **{fault}**" for fault in faults(measurements)),
    ]
    return "".join(f"{text}\n\n" for text in map("\n".join, parts) if text)


def _cell(made: Measurement) -> str:
    if made.failure:
        return f"{made.failure} at {made.seconds:.0f} s" if made.failure in _LIMITS else "failed"
    costs = f"{made.seconds:.2f} / {made.cpu_seconds:.2f} / {made.peak_megabytes:.0f}"
    return "; ".join([costs, *made.notes])


def faults(measurements: list[Measurement]) -> Iterator[str]:
    """Disagreements, and failures other than reaching a limit."""
    for case, runs in by("case", measurements).items():
        claims = {"expected": runs[0].expected} | {made.contestant: made.answer for made in runs}
        if len(set(claims.values()) - {None, ""}) > 1:
            yield f"The answers to '{case}' disagree: {claims}"
        for made in runs:
            if made.failure and made.failure not in _LIMITS:
                yield f"{made.contestant} failed on '{case}': {made.failure}"


def speed_ups(measurements: list[Measurement]) -> Iterator[str]:
    """Each of our runs against the fastest peer on its case."""
    for case, runs in by("case", measurements).items():
        peers = [r for r in runs if not is_ours(r) and r.failure in (None, "timeout")]
        for ours in (made for made in runs if peers and is_ours(made) and made.answer):
            best = min(peers, key=attrgetter("seconds"))
            ratio = f"{'over ' if best.failure else ''}{best.seconds / ours.seconds:.1f}"
            yield f"- {case}: {ours.contestant} is {ratio} times as fast as {best.contestant}."


def scores(measurements: list[Measurement]) -> Iterator[str]:
    """Solved counts and PAR-2: the mean time, with twice the limit for a case that is unsolved."""
    rows = []
    for contestant, runs in by("contestant", measurements).items():
        total = sum(made.seconds if made.answer else 2 * made.time_limit for made in runs)
        solved = sum(bool(made.answer) for made in runs)
        rows.append([contestant, f"{solved} of {len(runs)}", f"{total / len(runs):.2f}"])
    return markdown(["Contestant", "Solved", "PAR-2"], rows)
