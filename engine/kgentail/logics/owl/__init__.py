"""What the description logics share: OWL read from triples, and axioms in queries."""
