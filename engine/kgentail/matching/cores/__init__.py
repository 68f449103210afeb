"""Homomorphisms from a graph into itself, and the least subgraph that one reaches: its core."""
