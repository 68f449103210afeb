"""The chase of RDFS-like rules in bulk, shared by ``rkg``, ``rdfs`` and ``defeasible``."""

from kgentail.logics.rdf.closure.direct_types import DirectTypes
from kgentail.logics.rdf.closure.rules import RuleSet, chase
from kgentail.logics.rdf.closure.view import Closure

__all__ = ["Closure", "DirectTypes", "RuleSet", "chase"]
