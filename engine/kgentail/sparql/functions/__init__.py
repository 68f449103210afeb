"""SPARQL's expressions, operators and functions."""
