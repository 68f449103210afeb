"""Property paths with ``*``, ``+``, ``?`` or ``!``, over the entailed triples between terms."""
