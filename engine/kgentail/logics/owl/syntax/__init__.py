"""OWL 2 axioms and expressions, read from triples."""
