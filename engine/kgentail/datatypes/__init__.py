"""The datatypes of RDF 1.1 and OWL 2: what literals denote, and how value spaces overlap.

A datatype is named by its full IRI, and must be in ``KNOWN``.
"""

from kgentail.datatypes.spaces import disjoint, regions, subset
from kgentail.datatypes.table import KNOWN, OF_RDF, Value, contains, value_of

__all__ = ["KNOWN", "OF_RDF", "Value", "contains", "disjoint", "regions", "subset", "value_of"]
