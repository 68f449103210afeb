"""Axioms in queries, reduced to what a theory can answer."""
