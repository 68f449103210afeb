"""Manchester syntax (OWL 2 Manchester Syntax, second edition, sections 2 and 4)."""
