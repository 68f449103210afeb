"""RDF and RDFS entailment with recognised datatypes, as RDF 1.1 Semantics defines them."""
