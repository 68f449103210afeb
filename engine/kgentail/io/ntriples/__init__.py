"""N-Triples and N-Quads."""
