"""Finite recipes for models: their parts, their check, and their facts."""
