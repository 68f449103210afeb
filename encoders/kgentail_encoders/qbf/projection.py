"""Choices that no branch reads, and whose rules forbid nothing.

Where the choices are equalities, most are there only to keep the others transitive. Resolving
them away one by one would list all cycles. Instead each is made true just where a rule over the
read choices forces it. If those values plainly satisfy all the other rules, then every setting of
the read choices extends to a world, and the rules can go.
"""

from collections import defaultdict
from itertools import product
from math import prod

from kgentail_encoders.formula import Clause
from kgentail_encoders.meter import Meter
from kgentail_kernel import thresholds
from kgentail_kernel.techniques import Technique, take


def project_choices(rules: list[Clause], read: set[int], meter: Meter) -> list[Clause]:
    """The rules over the read choices alone, if the others add nothing; else all the rules."""
    seen = read | {-each for each in read}
    kept: list[Clause] = []
    others: list[Clause] = []
    reasons: defaultdict[int, list[frozenset[int]]] = defaultdict(list)
    for rule in rules:
        hidden = [each for each in rule if each not in seen]
        if len(hidden) == 1 and hidden[0] > 0:
            reasons[hidden[0]].append(frozenset(-each for each in rule if each in seen))
        else:
            (others if hidden else kept).append(rule)
    if len(kept) == len(rules) or not take(Technique.CHOICE_PROJECTION):
        return rules
    for rule in others:
        meter.tick()
        # The ways in which the rule's premises can hold, and those in which its conclusion does.
        premises = [
            [frozenset([-each])] if each in seen else reasons[-each]
            for each in rule
            if each in seen or each < 0
        ]
        enough = [way for each in rule if each > 0 and each not in seen for way in reasons[each]]
        if prod(map(len, premises)) > thresholds.PROJECTION_RESOLVENTS:
            return rules
        for case in product(*premises):
            true = frozenset().union(*case)
            if not any(map(true.issuperset, enough)) and len(set(map(abs, true))) == len(true):
                return rules
    return kept
