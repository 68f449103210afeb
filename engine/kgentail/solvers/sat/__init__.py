"""SAT solving with CaDiCaL."""
