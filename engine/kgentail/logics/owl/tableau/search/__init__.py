"""The search for a model or a refutation."""
