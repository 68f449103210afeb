"""Checks certificates, sharing no reasoning with the engine that wrote them.

It is plain Python over sets on purpose. docs/checker.md gives the format, the order in which to
read these modules, and why each rule is sound.
"""

from kgentail.checker import defeasible, models, proofs, rdfs
from kgentail.checker.claim import Claim, Rejected, require
from kgentail.checker.document import Certificate, parse, require_certificates
from kgentail.checker.rules import RULES, Calculus
from kgentail.store.vocabulary import RESERVED

__all__ = ["Claim", "Rejected", "calculus_of", "check", "parse", "require_certificates"]


def check(certificate: Certificate, claim: Claim) -> None:
    """Raise ``Rejected`` unless a parsed certificate proves its verdict on this claim."""
    semantics = certificate["semantics"]
    require(semantics == claim.semantics, f"it is for {semantics}, not {claim.semantics}")
    require(certificate["claim"] == claim.kind, f"it is about {certificate['claim']}")
    for part, digest in claim.digests().items():
        require(certificate[part] == digest, f"it belongs to another {part}")
    calculus = calculus_of(certificate)
    match certificate["evidence"]:
        case "strategy":
            proofs.check_strategy(certificate, claim, calculus)
        case "cases":
            proofs.check_cases(certificate, claim, calculus)
        case "model":
            models.check_countermodel(certificate, claim, calculus)
        case "clash":
            rdfs.check_clash(certificate, claim, calculus)
        case "ranked match":
            defeasible.check_match(certificate, claim, calculus.numbers)
        case "ranking":
            blocks = defeasible.closure(certificate, claim, calculus.numbers)
            models.check_no_match(certificate, claim, calculus.numbers, blocks)
        case other:
            raise Rejected(f"its evidence is of the unknown kind {other!r:.40}")


def calculus_of(certificate: Certificate) -> Calculus:
    """What a certificate's terms denote, and the rules of its semantics."""
    terms, semantics = certificate["terms"], certificate["semantics"]
    require(tuple(terms[: len(RESERVED)]) == RESERVED, "its terms must open with the reserved ones")
    numbers = {text: number for number, text in enumerate(terms)}
    require(len(numbers) == len(terms), "it lists a term twice")
    if semantics in ("rdf", "rdfs"):
        datatypes = certificate["options"].get("datatypes", [])
        return rdfs.RdfCalculus(semantics, datatypes, numbers, len(terms))
    return Calculus(numbers, RULES if semantics == "rkg" else {})
