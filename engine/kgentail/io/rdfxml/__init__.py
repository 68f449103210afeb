"""RDF/XML, and the guarded XML parser that OWL/XML uses too."""
