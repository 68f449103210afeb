"""Problems over integers to CNF and 2-QBF, and formulas to hard entailment problems."""

from typing import TYPE_CHECKING

from kgentail_kernel.joins import Table
from kgentail_kernel.late import late_names

if TYPE_CHECKING:
    from kgentail_encoders import dimacs
    from kgentail_encoders.encode import Names, encode_cnf, encode_qbf
    from kgentail_encoders.formula import Formula
    from kgentail_encoders.problem import Problem, Worlds
else:
    __getattr__ = late_names(
        __name__,
        {
            "dimacs": "dimacs",
            "Names": "encode",
            "encode_cnf": "encode",
            "encode_qbf": "encode",
            "Formula": "formula",
            "Problem": "problem",
            "Worlds": "problem",
        },
    )

__all__ = ["Formula", "Names", "Problem", "Table", "Worlds", "dimacs", "encode_cnf", "encode_qbf"]
