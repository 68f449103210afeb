"""From a branch and conditional facts to a network of conditional tables."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from kgentail.cases.ctables import Block, Cases, Conditional
from kgentail.matching import atoms
from kgentail.matching.atoms import Shape
from kgentail.matching.pruning import Constraint, Domains, NoMatch, Pruner, State
from kgentail.query import Atom, Branch
from kgentail.runtime import check_deadline
from kgentail.store.facts import triples_of
from kgentail.store.relations.algebra import Among
from kgentail_encoders.problem import ALWAYS
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids
from kgentail_kernel.joins import Table

_HUB = 3
"""The column of the variable that stands between a block's subjects and its objects."""

Piece = tuple[tuple[int, ...], Ids, Ids | None]
"""A table whose variables are still positions among an atom's variables."""


def ground(
    cases: Cases, branch: Branch, domains: Domains, spare_variables: Iterator[int]
) -> list[Table] | None:
    """A network with a solution in just the worlds where the branch matches; None if in none.

    The variables that have domains stay in the network.
    """

    def is_certain(atom: Atom) -> bool:
        return atom[1] >= 0 and atom[1] not in cases.uncertain_predicates

    pruner = Pruner(cases.possible, branch, domains)
    try:
        pruner.prune()
        pruner.cut_ears(domains, is_certain)
    except NoMatch:
        return None
    degree = Counter(variable for constraint in pruner.core for variable in constraint.variables)
    degree.update(list(domains))
    network = [Table((each,), pruner.values(each)[:, np.newaxis]) for each in domains]
    made: dict[tuple[Shape, State, tuple[bool, ...]], list[Piece]] = {}
    for constraint in pruner.core:
        shared = tuple([degree[variable] > 1 for variable in constraint.variables])
        key = constraint.shape, pruner.state(constraint), shared
        if key not in made:
            check_deadline()
            among = [candidates.values for candidates in key[1]]
            made[key] = _pieces(cases, constraint.shape, among, shared)
        network += _tables(constraint, made[key], spare_variables)
    return network


def _tables(constraint: Constraint, pieces: list[Piece], spare: Iterator[int]) -> Iterator[Table]:
    names = dict(enumerate(constraint.variables))
    if len(pieces) > 1:
        names[_HUB] = next(spare)
    for columns, rows, conditions in pieces:
        yield Table(tuple([names[column] for column in columns]), rows, conditions)


def _pieces(
    cases: Cases, shape: Shape, domains: Sequence[Among], shared: Sequence[bool]
) -> list[Piece]:
    """The tables of one atom, over its shared variables."""
    kept = [column for column, needed in enumerate(shared) if needed]
    if shape[1] >= 0 and shape[1] not in cases.uncertain_predicates:
        return [(tuple(range(len(domains))), atoms.rows(cases.certain, shape, domains), None)]
    subjects, predicates, objects = atoms.restrictions(shape, domains)
    if shape[0] == shape[2] < 0 and 0 not in kept:
        kept.insert(0, 0)  # a block's two sides must agree on it
    parts = [_certain(cases, shape, domains, kept)]
    parts.append(_fitted(shape, cases.scan(subjects, predicates, objects), kept))
    wide = []
    for block in cases.blocks:
        if predicates is None or block.predicate in predicates:
            cut = Block(
                block.subjects.among(subjects), block.predicate, block.objects.among(objects)
            )
            if (listed := _listed(cut)) is not None:
                parts.append(_fitted(shape, listed, kept))
            else:
                wide.append(cut)
    plain = _joined(parts)
    if not wide:
        return [_piece(tuple(kept), plain)]
    return _through_hubs(shape, kept, plain, wide)


def _certain(cases: Cases, shape: Shape, domains: Sequence[Among], kept: list[int]) -> Conditional:
    if len(kept) > 1:
        rows = atoms.rows(cases.certain, shape, domains)
        rows = rows if len(kept) == len(domains) else arrays.distinct_rows(rows[:, kept])
    elif (found := atoms.supported(cases.certain, shape, domains)) is None:
        rows = np.empty((0, len(kept)), np.int64)
    else:
        rows = found[kept[0]][:, np.newaxis] if kept else np.empty((1, 0), np.int64)
    return _always(rows)


def _listed(block: Block) -> Conditional | None:
    """The block's triples, if they are few and each needs just one literal."""
    left, right = block.subjects, block.objects
    if len(left) * len(right) > 2 * (len(left) + len(right)) + 64:
        return None
    first = left.conditions.repeat(len(right))
    second = np.tile(right.conditions, len(left))
    if ((first != ALWAYS) & (second != ALWAYS) & (first != second)).any():
        return None
    subjects, objects = left.values.repeat(len(right)), np.tile(right.values, len(left))
    conditions = np.where(first == ALWAYS, second, first)
    return Conditional(triples_of(subjects, block.predicate, objects), conditions)


def _through_hubs(
    shape: Shape, kept: list[int], plain: Conditional, blocks: list[Block]
) -> list[Piece]:
    """Two tables of linear size in place of one of quadratic size.

    A new variable says which block supplies the fact, or else which subject a plain row has.
    One table ties it to the subject, and the other to the predicate and the object.
    """
    subject = [column for column in kept if ~column == shape[0]]
    others = [column for column in kept if ~column in shape[1:]]
    hubs = len(blocks) + (plain.values[:, 0] if subject else np.zeros(len(plain), np.int64))
    front = np.column_stack([plain.values[:, : len(subject)], hubs])
    back = np.column_stack([plain.values[:, [kept.index(column) for column in others]], hubs])
    fronts, backs = [_always(front)], [Conditional(back, plain.conditions)]
    for hub, block in enumerate(blocks):
        left, right = block.subjects, block.objects
        if shape[0] == shape[1] < 0:
            left = left.where(left.values == block.predicate)
        if shape[2] == shape[1] < 0:
            right = right.where(right.values == block.predicate)
        starts = triples_of(left.values, block.predicate, hub)
        fronts.append(Conditional(starts[:, [0, 2] if subject else [2]], left.conditions))
        ends = triples_of(hub, block.predicate, right.values)
        positions = [shape.index(~column, 1) for column in others]
        backs.append(Conditional(ends[:, [*positions, 0]], right.conditions))
    return [_piece((*subject, _HUB), _joined(fronts)), _piece((*others, _HUB), _joined(backs))]


def _fitted(shape: Shape, triples: Conditional, kept: list[int]) -> Conditional:
    values, agree = atoms.fitting(shape, triples.values)
    return Conditional(values[:, kept], triples.conditions).where(agree)


def _always(rows: Ids) -> Conditional:
    return Conditional(rows, np.full(len(rows), ALWAYS))


def _joined(parts: list[Conditional]) -> Conditional:
    values = np.concatenate([part.values for part in parts])
    return Conditional(values, np.concatenate([part.conditions for part in parts]))


def _piece(columns: tuple[int, ...], found: Conditional) -> Piece:
    """The rows without repeats, and without conditions on those that always hold."""
    always = found.conditions == ALWAYS
    certain = arrays.distinct_rows(found.values[always])
    rest = found.where(~always)
    if len(rest):
        rest = rest.where(~arrays.member_rows(rest.values, certain))
    if not len(rest):
        return columns, certain, None
    least = rest.conditions.min()
    tagged = arrays.distinct_rows(np.column_stack([rest.values, rest.conditions - least]))
    whole = _joined([_always(certain), Conditional(tagged[:, :-1], tagged[:, -1] + least)])
    return columns, whole.values, whole.conditions
