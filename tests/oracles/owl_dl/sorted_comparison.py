"""The three OWL logics against HermiT, on claims about data values, by several routes.

Every verdict must be HermiT's, with any technique off and with unrelated axioms added. Only
``owl-dl`` must have one. No list of classes may hold a datatype.
"""

import warnings
from itertools import product

from kgentail import InputWarning, Reasoner, Verdict
from oracles.hi_horn.syntax import NAMESPACE, functional, spelled
from oracles.owl_dl.ontologies import CLASSES, DATA_ROLES
from oracles.owl_dl.sorted_ontologies import (
    DATATYPES,
    NEW_DATA_ROLE,
    UNRELATED,
    SortedOntology,
    declarations,
)

_CLAIMS = 6
_PREFIXES = f"PREFIX : <{NAMESPACE}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>"


def compare(seed, hermit, folder, tally, techniques=()):
    """What is wrong on one ontology. One route switches off one of the ``techniques``."""
    ontology = SortedOntology(seed)
    document = [*declarations(), *ontology.axioms]
    if not hermit.is_consistent(document):
        tally["without a model"] += 1
        return []
    claims = ontology.claims(_CLAIMS)
    denied = {repr(each): hermit.is_consistent([*document, *each.denial]) for each in claims}
    tally["no verdict from HermiT"] += sum(each is None for each in denied.values())
    judged = [
        (each.asked, not denied[repr(each)]) for each in claims if denied[repr(each)] is not None
    ]
    found = []
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        routes = list(_routes(ontology, document, folder, techniques))
        with_rows, _ = routes[seed % len(routes)]
        for route, reasoner in routes:
            faults = list(_wrong_verdicts(reasoner, judged, folder, tally))
            if route == with_rows:
                faults += _wrong_rows(reasoner)
            found += (f"seed {seed}, {route}: {fault}" for fault in faults)
    return found


def _routes(ontology, document, folder, techniques):
    plain, larger = folder / "plain.ofn", folder / "larger.ofn"
    plain.write_text(functional(document), encoding="utf-8")
    unrelated = ontology.random.sample(UNRELATED, 2)
    larger.write_text(functional([*document, *unrelated]), encoding="utf-8")
    logics = ["owl-dl", "dl-lite"]
    if "ObjectOneOf" not in repr(document):  # Under HiLog a nominal also bounds the class names.
        logics.append("hi-horn")
    for semantics in logics:
        yield semantics, Reasoner(plain, semantics)
    yield f"owl-dl with {unrelated}", Reasoner(larger, "owl-dl")
    if techniques:
        one = ontology.random.choice
        for semantics, name in (("owl-dl", "all"), (one(logics), one(techniques))):
            yield f"{semantics} without {name}", Reasoner(plain, semantics, disable=[name])


def _wrong_verdicts(reasoner, judged, folder, tally):
    for asked, holds in judged:
        if isinstance(asked, str):
            query = f"{_PREFIXES} ASK {{ {asked} }}"
        else:
            query = folder / "claim.ofn"
            conclusion = [*declarations((*DATA_ROLES, NEW_DATA_ROLE)), asked]
            query.write_text(functional(conclusion), encoding="utf-8")
        result = reasoner.entails(query, timeout=10)
        tally[f"{result.semantics}: {result.verdict.value}"] += 1
        if result.verdict is not Verdict.UNKNOWN:
            if bool(result) != holds:
                yield f"wrongly {result.verdict.value}: {asked}"
        elif result.semantics == "owl-dl":
            yield f"unknown ({result.reason}): {asked}"


def _wrong_rows(reasoner):
    """The rows of ranges must agree with the verdicts, and those of classes hold no datatype."""

    def rows(pattern):
        answers = reasoner.query(f"{_PREFIXES} SELECT ?x ?y {{ {pattern} }}", timeout=10)
        return spelled(answers), answers.reason is None

    for row in rows("?x rdfs:subClassOf ?y")[0]:
        if not set(row).isdisjoint(DATATYPES):
            yield f"a datatype is listed as a class: {row}"
    ranges, is_complete = rows(f"VALUES ?x {{ {' '.join(DATA_ROLES)} }} ?x rdfs:range ?y")
    for role, name in product(DATA_ROLES, (CLASSES[0], DATATYPES[0])):
        verdict = reasoner.entails(f"{_PREFIXES} ASK {{ {role} rdfs:range {name} }}").verdict
        is_row = (role, name) in ranges
        if verdict is (Verdict.NOT_ENTAILED if is_row else Verdict.ENTAILED) and (
            is_row or is_complete
        ):
            yield f"the rows disagree that {role} rdfs:range {name} is {verdict.value}"
