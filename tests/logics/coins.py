"""A whole logic with choices, in one module outside the package.

Under ``-s coins``, whatever is a ``:Coin`` is a ``:Head`` or a ``:Tail``. Run as a script, this is
the ``kgentail`` command with that semantics added.
"""

import sys

import numpy as np

from kgentail.cases import cegar, tabled
from kgentail.cases.certain_rows import certain_rows
from kgentail.cases.ctables import Cases
from kgentail.cli import main
from kgentail.decision import Decision
from kgentail.logics.base import Logic
from kgentail.matching import Matcher
from kgentail.store.facts import stack, triples_of
from kgentail.store.terms.scratch import lasting
from kgentail.store.vocabulary import TYPE
from kgentail_encoders import Worlds


class Coins(Logic, semantics="coins"):
    @lasting
    def cases(self):
        names = (f"<http://example.org/{name}>" for name in ("Coin", "Head", "Tail"))
        coin, head, tail = map(self.graph.terms.intern, names)
        coins = self.graph.triples.relation(TYPE).subjects(np.array([coin]))
        worlds = Worlds()
        heads = [worlds.new_choice(f"{self.graph.show(each)} shows heads") for each in coins]
        rows = stack([triples_of(coins, TYPE, head), triples_of(coins, TYPE, tail)])
        conditions = np.array([*heads, *(-choice for choice in heads)], np.int64)
        return Cases(self.graph.triples, worlds, rows, conditions)

    def decide(self, query):
        found = cegar.decide(tabled.ExactCases(self.cases, self.options.solver), query)
        return Decision(found.verdict, f"2-qbf ({found.solver})", found.reason)

    def answers(self, query, selected):
        lower, upper = (
            Matcher(facts).select_any(query, selected, self.graph.triples.nodes)
            for facts in (self.cases.certain, self.cases.possible)
        )
        abstraction = tabled.ExactCases(self.cases, self.options.solver)
        return certain_rows(abstraction, query, selected, lower, upper)

    def problem(self, query):
        return tabled.problem(self.cases, query)


if __name__ == "__main__":
    sys.exit(main())
