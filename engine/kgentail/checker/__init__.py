"""Checks certificates, sharing no reasoning with the engine that wrote them.

Read in this order: ``claim`` (what is to be proved), ``document`` (the file), ``rules`` and
``proofs`` (a yes), ``models`` and ``matches`` (a no), and ``drup`` (used by both). It is plain
Python over sets on purpose. docs/evidence.md describes the format.
"""

from kgentail.checker.claim import Claim, Rejected, require
from kgentail.checker.document import Certificate, parse, require_certificates
from kgentail.checker.models import check_countermodel
from kgentail.checker.proofs import check_proof
from kgentail.store.vocabulary import RESERVED

__all__ = ["Claim", "Rejected", "check", "parse", "require_certificates"]


def check(certificate: Certificate, claim: Claim) -> None:
    """Raise ``Rejected`` unless a parsed certificate proves its verdict on this claim."""
    semantics = certificate["semantics"]
    require(semantics == claim.semantics, f"it is for {semantics}, not {claim.semantics}")
    for part, digest in claim.digests().items():
        require(certificate[part] == digest, f"it belongs to another {part}")
    terms = certificate["terms"]
    require(tuple(terms[: len(RESERVED)]) == RESERVED, "its terms must open with the reserved ones")
    numbers = {text: number for number, text in enumerate(terms)}
    require(len(numbers) == len(terms), "it lists a term twice")
    if certificate["verdict"] == "entailed":
        check_proof(certificate, claim, numbers)
    else:
        check_countermodel(certificate, claim, numbers)
