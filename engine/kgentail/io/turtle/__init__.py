"""Turtle and TriG."""
