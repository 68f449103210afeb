"""Proofs by cases in the checker's rules, for explanations and certificates."""
