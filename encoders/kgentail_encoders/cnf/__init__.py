"""From finite domains and tables to clauses, and the preprocessing of those."""
