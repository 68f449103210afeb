"""The logics. Each is imported only when it is asked for, and is used only through ``base``."""

SEMANTICS = {
    "rkg": "kgentail.logics.rdf.rkg.logic",
    "simple": "kgentail.logics.simple",
    "rdf": "kgentail.logics.rdf.rdfs.logic",
    "rdfs": "kgentail.logics.rdf.rdfs.logic",
    "defeasible": "kgentail.logics.rdf.defeasible.logic",
    "lexicographic": "kgentail.logics.rdf.defeasible.logic",
    "dl-lite": "kgentail.logics.owl.dl_lite",
    "hi-horn": "kgentail.logics.owl.hi_horn",
    "owl-dl": "kgentail.logics.owl.owl_dl",
}
"""The module that defines each semantics. A logic from outside adds itself when it is imported."""
