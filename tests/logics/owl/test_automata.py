"""A reduced automaton accepts the walks that the chains derive."""

from functools import cache
from itertools import product
from random import Random

from kgentail.owl.automata import END, START
from kgentail.owl.axioms import SubRole
from kgentail.owl.expressions import Role
from kgentail.owl.rbox import RBox
from kgentail_kernel.graphs import reach
from kgentail_kernel.techniques import Technique, switched_off

NAMES = range(4)


def inclusions(random):
    for _ in range(random.randint(8, 16)):
        top = Role(random.choice(NAMES[1:]))
        low, other = (Role(random.randrange(top.name), random.random() < 0.3) for _ in range(2))
        chains = [(low,), (low,), (top, top), (top, low), (low, top), (low, other)]
        yield SubRole(random.choice(chains), top)


def accepts(roles, automaton, walk):
    def closed(states):
        return reach(states, lambda state: (q for p, q in automaton.jumps if p == state))

    states = closed([START])
    for edge in walk:
        steps = (step for step in automaton.steps if roles.above[edge] >> step[1] & 1)
        states = closed(after for before, _, after in steps if before in states)
    return END in states


def deriving(roles, stated):
    """For a walk, the roles between its ends, by parsing it with the chains as a grammar."""
    chains = [[roles.number(role) for role in (*each.chain, each.sup)] for each in stated]
    chains = [each for each in chains if len(each) == 3]
    chains += [[second ^ 1, first ^ 1, top ^ 1] for first, second, top in chains]

    @cache
    def derived(walk):
        found = roles.above[walk[0]] if len(walk) == 1 else 0
        for cut, (first, second, top) in product(range(1, len(walk)), chains):
            if derived(walk[:cut]) >> first & derived(walk[cut:]) >> second & 1:
                found |= roles.above[top]
        return found

    return derived


def test_the_same_walks_in_fewer_steps():
    saved = 0
    for seed in range(60):
        random = Random(seed)
        stated = list(inclusions(random))
        roles, top = RBox(NAMES, stated), 2 * NAMES[-1] + seed % 2
        automaton, derived = roles.automaton(top), deriving(roles, stated)
        with switched_off([Technique.AUTOMATON_REDUCTION]):
            plain = RBox(NAMES, stated).automaton(top)
        saved += len(plain.steps) - len(automaton.steps)
        for _ in range(100):
            walk = tuple(role for _, role, _ in random.choices(plain.steps, k=random.randint(1, 4)))
            assert accepts(roles, automaton, walk) == bool(derived(walk) >> top & 1), (seed, walk)
    assert saved > 30
