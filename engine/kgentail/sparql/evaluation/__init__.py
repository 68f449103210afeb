"""SPARQL's operators, over a logic's certain answers."""
