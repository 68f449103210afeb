"""The direct semantics: the Horn chase and the tableau, as the techniques of one theory."""
