"""The OBO flat file format, versions 1.2 and 1.4, by its mapping to OWL 2.

fastobo, the library for it, refuses the released Sequence Ontology and cannot map the Relation
Ontology, so the format is read here. Where the specification (OBO Flat File Format 1.4 Syntax and
Semantics) is a draft, the names are the OWL API's, which the OBO Library's OWL files have.
"""
