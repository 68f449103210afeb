"""Problems over integers to CNF and 2-QBF, and formulas to hard entailment problems."""

from kgentail_encoders import dimacs
from kgentail_encoders.encode import Names, encode_cnf, encode_qbf
from kgentail_encoders.formula import Formula
from kgentail_encoders.problem import Problem, Worlds
from kgentail_kernel.joins import Table

__all__ = ["Formula", "Names", "Problem", "Table", "Worlds", "dimacs", "encode_cnf", "encode_qbf"]
