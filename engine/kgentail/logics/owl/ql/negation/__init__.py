"""Inequalities on existential variables and negated atoms, by cases over the named objects."""
