"""First-order rewriting of queries."""
