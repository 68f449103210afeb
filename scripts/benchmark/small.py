"""Rows about small questions, where starting up is most of the work."""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from harness import DATA, ROOT, Measurement, Row, Setting, Trial, entails, kgentail, script, table

_RDFLIB, _NUMPY = "import rdflib", "import numpy"


def startup(setting: Setting) -> Iterator[Trial]:
    repeats = setting.size(15, 1)
    for case, command in (
        ("the paper's example", entails("rkg", ROOT / "instances" / "rkg-paper")),
        ("--help", kgentail("--help")),
    ):
        yield Trial(case, "kgentail", command, read=lambda _: "done", repeats=repeats)
        peer = [sys.executable, "-c", _RDFLIB]
        yield Trial(case, _RDFLIB, peer, read=lambda _: "done", repeats=repeats)
    case, peer = "an ontology of twenty classes", [sys.executable, "-c", _NUMPY]
    command = kgentail("classify", setting.write("twenty.ofn", _twenty_classes()))
    yield Trial(case, "kgentail", command, read=lambda _: "done", repeats=repeats)
    yield Trial(case, _NUMPY, peer, read=lambda _: "done", repeats=repeats)


def _twenty_classes() -> Iterator[str]:
    yield "Prefix(:=<http://example.org/>) Ontology(EquivalentClasses(:C1 ObjectUnionOf(:C2 :C3))"
    for n in range(1, 20):
        yield f"SubClassOf(:C{n} :C{n // 2}) SubClassOf(:C{n} ObjectSomeValuesFrom(:p :C{n // 3}))"
    yield ")"


def multiples(measurements: list[Measurement]) -> Iterator[str]:
    peers = {made.case: made for made in measurements if made.contestant in (_RDFLIB, _NUMPY)}
    for made in measurements:
        if (peer := peers.get(made.case)) and made is not peer and made.answer:
            ratio = made.cpu_seconds / peer.cpu_seconds
            yield f"- {made.case}: {ratio:.2f} times the CPU time of `{peer.contestant}`."


def cases(setting: Setting) -> Iterator[Trial]:
    folder = ROOT / "tests" / "cases"
    lines = setting.some((folder / "rkg.jsonl").read_text().splitlines())
    files = setting.write("cases.jsonl", lines), folder / "prefixes.txt"
    for contestant in ("kgentail", "eprover"):
        command = script("small_cases", contestant, *files)
        yield Trial(f"{len(lines)} cases", contestant, command, "0 wrong")


def copied_cases(setting: Setting) -> Iterator[Trial]:
    folder = ROOT / "tests" / "cases"
    for semantics in ("rkg", "hi-horn"):
        lines = setting.some((folder / f"{semantics}.jsonl").read_text().splitlines())
        files = setting.write(f"{semantics}.jsonl", lines), folder / "prefixes.txt"
        command = script("copied_cases", *files, 60)
        yield Trial(f"{len(lines)} cases of {semantics}", "kgentail", command, "0 wrong")


def rewriting(setting: Setting) -> Iterator[Trial]:
    def branches(lines: Iterable[str]) -> str:
        return f"{1 + sum(line.count('UNION') for line in lines)} branches"

    folder, bodies = DATA / "requiem", {}
    text = (folder / "queries.txt").read_text().replace("Dependant", "Dependent")  # as V spells it
    for block in text.split("--\n// ")[1:]:
        for name in block.split()[0].split("/"):
            bodies[name] = re.findall(r"Q\((.*?)\) <- (.*)", block)
    published = table(folder / "rewriting-sizes.tsv")
    for row in setting.some([row for row in published if not row["ontology"].endswith("X")]):
        ontology = folder / f"{row['ontology']}.owl"
        head, body = bodies[row["ontology"]][int(row["query"][1:]) - 1]
        command = kgentail("rewrite", ontology, "-q", _sparql(ontology, head, body))
        case = f"{row['ontology']} {row['query']}"
        yield Trial(case, "kgentail", command, f"{row['RSC']} branches", branches)


def _sparql(ontology: Path, head: str, body: str) -> str:
    """A query in Datalog over local names, such as ``Person(?0), hasStock(?0,?1)``."""
    import pyoxigraph

    triples = pyoxigraph.parse(path=ontology, format=pyoxigraph.RdfFormat.RDF_XML, lenient=True)
    iris = {re.split("[#/]", term.value)[-1]: term for each in triples for term in each.triple}
    atoms = (
        f"{left} {iris[name]} {right}" if right else f"{left} a {iris[name]}"
        for name, left, right in re.findall(r"([\w-]+)\((\?\d),?(\?\d)?\)", body)
    )
    return f"SELECT {head.replace(',', ' ')} {{ {' . '.join(atoms)} }}"


def defeasible(setting: Setting) -> Iterator[Trial]:
    sizes = "--classes", setting.size(50_000), "--defaults", setting.size(20_000), "--ranks", 10
    (folder,) = setting.generate("ranked", *sizes)
    answer = json.loads((folder / "manifest.json").read_text())["answer"]
    yield Trial(
        "ranking and one query", "kgentail", entails("defeasible", folder), answer, repeats=3
    )
    command = script("further_queries", folder / "graph.ttl", setting.size(50_000))
    yield Trial("ranking and 1,000 queries", "kgentail", command)


ROWS = {
    "startup": Row(
        "Starting up",
        "at most 4 times the import of rdflib, --help at most once, "
        "and a small ontology at most 2.5 times the import of NumPy",
        startup,
        20,
        multiples,
    ),
    "cases": Row(
        "Small cases through the API", "a lower median time than E, and none undecided", cases, 600
    ),
    "copied-cases": Row(
        "Small cases, copied 60 times with some names shared", "no cliff", copied_cases, 900
    ),
    "rewriting": Row(
        "Minimal DL-Lite rewritings", "the published sizes, in 2 s each", rewriting, 20
    ),
    "defeasible": Row(
        "50,000 classes with 20,000 defaults in 10 ranks",
        "5 s and 500 MB, then about a millisecond a query",
        defeasible,
        60,
    ),
}
