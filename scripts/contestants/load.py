"""FILE: load a graph, and print the number of its triples."""

import sys

from kgentail import Reasoner

for (count,) in Reasoner(sys.argv[1], "simple").query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"):
    print(count)
