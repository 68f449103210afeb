"""What users ask, put to the search as assumptions and clauses."""
