"""The operators and functions of XPath on single values, for SPARQL and for the rules of SWRL."""
