"""Simplifications of a constraint network, before any clause is made."""
