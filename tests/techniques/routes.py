"""Asking one question along several routes. A question is a function that loads its own graph."""

from kgentail import Reasoner, Verdict
from kgentail.runtime import running
from kgentail.settings import Settings
from kgentail_kernel import thresholds
from support import CASES, PREFIXES, write
from thresholds.low import LOW

RECORDED = sorted(path.stem for path in CASES.glob("*.jsonl"))


def turn_down(monkeypatch, values=LOW):
    for name, value in values.items():
        monkeypatch.setattr(thresholds, name, value)


def asked(question, disable=()):
    """The answer, and the names of the techniques that ran."""
    with running(120, settings=Settings.checked(disable=disable)) as run:
        answer = question()
    return answer, [technique.value for technique in run.techniques]


def same_on_every_route(question, checked=()):
    """The default answer and route, after checking with each technique of it off, and all.

    To switch off a technique that did not run would only repeat the default run.
    """
    expected, route = asked(question)
    for name in [each for each in [*route, "all"] if each not in checked]:
        answer, taken = asked(question, name)
        assert answer == expected, f"with {name} off"
        assert not taken if name == "all" else name not in taken
    return expected, route


def load(folder, text, semantics, **options):
    return Reasoner(write(folder, "graph.ttl", text), semantics, **options)


def answer(reasoner, query):
    """The verdict of an ASK, or the sorted rows of a SELECT and whether they are complete."""
    if "SELECT" not in query:
        return reasoner.entails(PREFIXES + query).verdict
    found = reasoner.query(PREFIXES + query)
    return sorted(tuple(term and term.n3() for term in row) for row in found), found.complete


def recorded_verdict(case):
    return Verdict.ENTAILED if case["entailed"] else Verdict.NOT_ENTAILED
