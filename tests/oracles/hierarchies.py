"""The pairs of a classification, as the public corpus counts them."""

from kgentail_kernel.graphs import reach


def pairs_of(report):
    """Each satisfiable class with each other class above it, from the JSON of ``classify``."""
    steps = {
        name: [*parents, *report["equivalents"].get(name, ())]
        for name, parents in report["parents"].items()
    }
    return {
        (name, other)
        for name in steps
        for other in reach([name], lambda each: steps.get(each, ()))
        if other != name and other in steps
    }
