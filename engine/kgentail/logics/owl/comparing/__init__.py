"""Which parts of one ontology another entails, for ``diff`` and ``lean``."""
