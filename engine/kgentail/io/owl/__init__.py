"""OWL functional syntax, OWL/XML and Manchester syntax."""
