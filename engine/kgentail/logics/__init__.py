"""The logics, each imported only when it is asked for."""

from importlib import import_module
from typing import TYPE_CHECKING

from kgentail.errors import Error

if TYPE_CHECKING:
    from kgentail.logics.base import Logic

SEMANTICS = {
    "rkg": "rdf.rkg.logic:Rkg",
    "simple": "simple:Simple",
    "rdf": "rdf.rdfs.logic:Rdf",
    "rdfs": "rdf.rdfs.logic:Rdfs",
    "defeasible": "rdf.defeasible.logic:Defeasible",
    "dl-lite": "owl.dl_lite.logic:DlLite",
    "hi-horn": "owl.hi_horn.logic:HiHorn",
}


def logic_named(semantics: str) -> "type[Logic]":
    """The class that implements a semantics."""
    if not isinstance(semantics, str) or semantics not in SEMANTICS:
        raise Error(f"unknown semantics '{semantics}'; choose from {', '.join(SEMANTICS)}")
    module, _, name = SEMANTICS[semantics].partition(":")
    logic: type[Logic] = getattr(import_module(f"{__name__}.{module}"), name)
    return logic
