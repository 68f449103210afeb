"""Pre-models: their parts, their check, and their facts."""
