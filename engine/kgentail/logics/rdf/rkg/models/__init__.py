"""Finite models, which are the grounds of every "not entailed"."""
