"""2-QBF solving."""
