"""FILE: the direct hierarchy by rustdl, with its default limits."""

import sys

import rustdl

found = rustdl.classify(sys.argv[1])
empty = set(found.unsatisfiable)
for name in found.classes:
    if name in empty:
        print(f"{name}\thttp://www.w3.org/2002/07/owl#Nothing")
    else:
        for other in (*found.direct_subsumers(name), *found.equivalent_classes(name)):
            print(f"{name}\t{other}")
if not found.complete:
    print("# says that it is incomplete")
