"""Array and graph primitives, each written once. They need only NumPy, and know nothing of RDF."""
