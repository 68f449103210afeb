"""From SPARQL text to algebra."""
