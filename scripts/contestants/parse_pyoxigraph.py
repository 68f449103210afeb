"""FILE: a bare loop over pyoxigraph's parser, which keeps nothing, and prints the count."""

import sys

import pyoxigraph

count = 0
for _ in pyoxigraph.parse(path=sys.argv[1]):
    count += 1
print(count)
