"""The axioms of OWL 2 DL in a normal form over numbered concepts."""
