"""Rows about hard problems: colouring, quasigroups, and forall-exists formulas."""

from collections.abc import Iterator
from itertools import combinations, product
from pathlib import Path
from random import Random

from harness import DATA, Measurement, Row, Setting, Trial, entails, kgentail, script, table
from report import by, is_ours, scores

_VERDICTS = {"true": "entailed", "false": "not entailed"}


def colouring(setting: Setting) -> Iterator[Trial]:
    cases: list[tuple[Path, int, str | None]] = []
    for row in setting.some(table(DATA / "colouring" / "expected.tsv")):
        path, least = DATA / "colouring" / row["file"], int(row["chromatic_number"])
        cases += [(path, least, "entailed"), (path, least - 1, "not entailed")]
    # Random graphs stop being 3-colourable at about 2.35 edges a vertex.
    for seed, full in enumerate(setting.some([300, 300, 350, 350, 400, 400, 450, 450])):
        vertices, random, edges = setting.size(full), Random(seed), set()
        while len(edges) < 2.35 * vertices:
            edges.add(tuple(sorted(random.sample(range(1, vertices + 1), 2))))
        lines = [f"p edge {vertices} {len(edges)}", *(f"e {a} {b}" for a, b in sorted(edges))]
        cases.append((setting.write(f"random-{vertices}-{seed}.col", lines), 3, None))
    for path, colours, answer in cases:
        (folder,) = setting.generate("colouring", "--file", path, "--colours", colours)
        for contestant, command in {
            "kgentail": entails("simple", folder),
            "clingo": script("colouring", "clingo", path, colours),
            "CaDiCaL": script("colouring", "cadical", path, colours),
        }.items():
            yield Trial(f"{path.stem}, {colours} colours", contestant, command, answer)


def quasigroups(setting: Setting) -> Iterator[Trial]:
    order = setting.size(30, 5)
    values = range(1, order + 1)
    graph = setting.write(
        "graph.nt", (f"<v:{a}> <v:differs> <v:{b}> ." for a in values for b in values if a != b)
    )
    # Completion is hardest where about 1.6 * order ** 1.55 cells are holes.
    for seed, factor in enumerate(setting.some([1.6, 1.6, 1.6, 1.7, 1.7, 1.7, 2.0, 2.0])):
        random = Random(seed)
        rows = _latin_square(order, random)
        holes = round(factor * order**1.55)
        for row, column in random.sample(list(product(range(order), repeat=2)), holes):
            rows[row][column] = 0
        cells = [
            [f"<v:{v}>" if v else f"?c{r}_{c}" for c, v in enumerate(row)]
            for r, row in enumerate(rows)
        ]
        pairs = (
            pair for line in (*cells, *zip(*cells, strict=True)) for pair in combinations(line, 2)
        )
        atoms = (f"{a} <v:differs> {b} ." for a, b in pairs if "?" in a + b)
        query = setting.write(f"{seed}.rq", ["ASK {", *atoms, "}"])
        square = setting.write(f"{seed}.txt", (" ".join(map(str, row)) for row in rows))
        case = f"order {order}, {holes} holes, seed {seed}"
        yield Trial(case, "kgentail", kgentail("entails", "-s", "simple", graph, query), "entailed")
        yield Trial(case, "CaDiCaL", script("quasigroup", square), "entailed")


def _latin_square(order: int, random: Random) -> list[list[int]]:
    """Each row is a random perfect matching of the columns with the values that they still lack."""
    lacking = [set(range(1, order + 1)) for _ in range(order)]
    column_of: dict[int, int] = {}

    def augment(column: int, seen: set[int]) -> bool:
        for value in random.sample(sorted(lacking[column]), len(lacking[column])):
            if value not in seen:
                seen.add(value)
                if value not in column_of or augment(column_of[value], seen):
                    column_of[value] = column
                    return True
        return False

    rows = []
    for _ in range(order):
        column_of.clear()
        for column in random.sample(range(order), order):
            augment(column, set())
        for value, column in column_of.items():
            lacking[column].remove(value)
        rows.append(sorted(column_of, key=column_of.__getitem__))
    return rows


def qbf(setting: Setting) -> Iterator[Trial]:
    rows = setting.some(table(DATA / "qbf" / "expected.tsv"))
    cases = [(DATA / "qbf" / row["file"], _VERDICTS[row["stated"]]) for row in rows]
    sizes = [(size, size, ratio) for size in (40, 50, 60) for ratio in (5.0, 5.5)]
    cases += [(_chen_interian(setting, *size), None) for size in setting.some(sizes)]
    for path, answer in cases:
        (folder,) = setting.generate("forall-exists", "--file", path)
        command = entails("rkg", folder, "--solver", setting.solver)
        yield Trial(path.stem, f"kgentail {setting.solver}", command, answer)
        command = script("source_formula", "solve", setting.solver, path)
        yield Trial(path.stem, f"{setting.solver} on the source", command, answer)


def _chen_interian(setting: Setting, universal: int, existential: int, ratio: float) -> Path:
    path = setting.folder / f"random-{universal}-{existential}-{ratio}.qdimacs"
    setting.run(script("source_formula", "write", universal, existential, ratio, path))
    return path


def overhead(measurements: list[Measurement]) -> Iterator[str]:
    yield from scores(measurements)
    solved, kept, within = 0, 0, 0
    for runs in by("case", measurements).values():
        sources = {made.contestant.split()[0]: made for made in runs if not is_ours(made)}
        for ours in filter(is_ours, runs):
            if (source := sources.get(ours.contestant.split()[1])) and source.answer:
                solved += 1
                kept += bool(ours.answer)
                within += bool(ours.answer) and ours.seconds <= 3 * source.seconds + 1
    yield (
        f"\nOf the {solved} formulas solved at the source, {kept} are solved as entailment, "
        f"and {within} within 3 times the time plus 1 s."
    )


def universals(setting: Setting) -> Iterator[Trial]:
    for semantics, universal in (("rkg", 40), ("dl-lite", 10)):
        size = ["--universal", setting.size(universal, 2), "--existential", setting.size(40)]
        options = ["--semantics", semantics, *size, "--ratio", "4,5,7", "--seed", "1..2"]
        for folder in setting.some(setting.generate("forall-exists", *options)):
            yield Trial(folder.name.partition(",")[2], "kgentail", entails(semantics, folder))


ROWS = {
    "colouring": Row(
        "Colouring as entailment",
        "more solved than either peer, and a lower PAR-2",
        colouring,
        20,
        scores,
    ),
    "quasigroups": Row(
        "Quasigroup completion as entailment",
        "within twice CaDiCaL plus 1 s",
        quasigroups,
        20,
        scores,
    ),
    "qbf": Row(
        "Forall-exists formulas as RKG entailment",
        "nine in ten of what the solver solves at the source, in 3 times its time plus 1 s",
        qbf,
        20,
        overhead,
    ),
    "universals": Row("Too many worlds to visit", "seconds each", universals, 20),
}
