"""A portfolio of solvers in child processes, of which the first to answer wins."""
