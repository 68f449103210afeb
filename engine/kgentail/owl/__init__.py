"""The structural model of OWL 2: axioms and expressions, their signature, and their triples."""
