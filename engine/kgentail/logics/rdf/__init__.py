"""The logics of the RDFS vocabulary, and the closure that they share."""
