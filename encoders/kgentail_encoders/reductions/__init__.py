"""Hard problems as entailment problems: each reduction gives a graph and a query, as text.

>>> from kgentail_encoders.reductions import colouring
>>> triangle = colouring([(1, 2), (2, 3), (1, 3)], colours=2)
>>> triangle.semantics, triangle.query.count(":edge")
('simple', 3)
"""

from kgentail_encoders.reductions.formulas import (
    forall_exists_dl_lite,
    forall_exists_inequalities,
    forall_exists_negation,
    forall_exists_rkg,
    satisfiability,
    unsatisfiability_rkg,
)
from kgentail_encoders.reductions.graphs import clique, colouring, homomorphism
from kgentail_encoders.reductions.sources import (
    chen_interian,
    random_cnf,
    random_graph,
    random_k_tree,
)
from kgentail_encoders.reductions.text import Entailment

__all__ = [
    "Entailment",
    "chen_interian",
    "clique",
    "colouring",
    "forall_exists_dl_lite",
    "forall_exists_inequalities",
    "forall_exists_negation",
    "forall_exists_rkg",
    "homomorphism",
    "random_cnf",
    "random_graph",
    "random_k_tree",
    "satisfiability",
    "unsatisfiability_rkg",
]
