"""A script that solves the marshalled clauses on standard input with python-sat's CaDiCaL."""

import marshal
import sys


def main() -> int:
    """Print a model if there is one, and return the status that SAT solvers do."""
    import pysolvers

    solver = pysolvers.cadical195_new()
    for clause in marshal.loads(sys.stdin.buffer.read()):
        pysolvers.cadical195_add_cl(solver, clause)
    if not pysolvers.cadical195_solve(solver, [], 0):
        return 20
    print("v", *pysolvers.cadical195_model(solver) or ())
    return 10


if __name__ == "__main__":
    sys.exit(main())
