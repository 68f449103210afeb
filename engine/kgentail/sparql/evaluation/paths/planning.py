"""The place of paths in a group: after the joins that can tell them where to start."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from kgentail.query import Branch
from kgentail.sparql.algebra import (
    UNBOUND,
    Bind,
    Call,
    CompoundPath,
    Element,
    InlineData,
    PathLink,
    PathPattern,
    Pattern,
    Side,
    ValueExpression,
    Variables,
)
from kgentail.sparql.evaluation.bags import Bag
from kgentail.store.relations.algebra import restrict
from kgentail.store.terms.dictionary import IRI, Terms
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids

Known = Mapping[int, Ids]
"""For some variables a set of terms: a later join drops each row that has another term there."""


def narrowed(known: Known, table: Bag, variables: Variables) -> Known:
    """What is known of some variables in a part that will be joined with this table too."""
    found = dict(known)
    for variable in variables.intersection(table.columns):
        values = table.column(variable)
        if (values != UNBOUND).all():
            found[variable] = restrict(arrays.distinct(values), known.get(variable))
    return found


def filtered(known: Known, filters: Sequence[ValueExpression], terms: Terms) -> Known:
    """What is known under filters such as ``?x = :a`` and ``?x IN (:a, :b)``."""
    found = dict(known)
    for condition in filters:
        if not (isinstance(condition, Call) and condition.name in ("=", "SAMETERM", "IN")):
            continue
        plain = [argument for argument in condition.arguments if isinstance(argument, int)]
        if len(plain) == len(condition.arguments):
            variable, *options = plain if condition.name == "IN" else sorted(plain)
            names = arrays.distinct(arrays.ids(options))
            # Literals can be equal without being the same term.
            if variable < 0 <= min(options, default=0) and (terms.kinds(names) == IRI).all():
                found[variable] = restrict(names, found.get(variable))
    return found


def planned(steps: Sequence[Element], needed: Variables, counted: bool) -> list[Element]:
    """The steps, with each run of joins in the order of their need for known terms."""
    uses = Counter(variable for step in steps for variable in step.mentions)
    ordered: list[Element] = []
    joins: list[Element] = []
    for step in [*steps, None]:
        if step is not None and not isinstance(step, Bind | Side):
            joins.append(step)
            continue
        if not counted and any(isinstance(each, PathPattern) for each in joins):
            selected = needed.union(variable for variable in uses if uses[variable] > 1)
            inside = Counter(variable for each in joins for variable in each.mentions)
            private = {v for v in inside if inside[v] == uses[v] and v not in needed}
            joins = _with_longer_paths(joins, private, selected)
        ordered += sorted(joins, key=_need)
        ordered += [step] if step else []
        joins = []
    return ordered


def _need(step: Element) -> int:
    if isinstance(step, PathPattern):
        return 2 if max(step.start, step.end) < 0 else 1
    return 0 if isinstance(step, Pattern | InlineData) else 1


def next_path(steps: list[Element], place: int, bound: Collection[int]) -> Element:
    """Of the paths that follow one another from ``place``, move one with a bound end there."""
    for other in range(place, len(steps)):
        step = steps[other]
        if not isinstance(step, PathPattern):
            break
        if any(end >= 0 or end in bound for end in (step.start, step.end)):
            steps[place], steps[other] = step, steps[place]
            break
    return steps[place]


def _with_longer_paths(
    joins: list[Element], private: set[int], selected: Variables
) -> list[Element]:
    """``?x a ?c . ?c :p* :C`` as ``?x a/:p* :C``, so that the pairs of ?x and ?c are not listed.

    A ``private`` variable stands only in these joins, and is not needed outside them.
    """
    joins = list(joins)
    for shared in sorted(private):
        holders = [place for place, step in enumerate(joins) if shared in step.mentions]
        holders.sort(key=lambda place: _need(joins[place]))
        match [joins[place] for place in holders]:
            case [Pattern(branches=[branch]), PathPattern() as path] if path.start != path.end:
                joins[holders[0]], joins[holders[1]] = _moved(branch, path, shared, selected)
    return joins


def _moved(
    branch: Branch, path: PathPattern, shared: int, selected: Variables
) -> tuple[Pattern, PathPattern]:
    """Move the one atom that holds a variable into the path that ends in that variable."""
    (subject, predicate, value), *others = (atom for atom in branch if shared in atom)
    far = value if subject == shared else subject
    # The new end of the path will count as selected, so it must be so already.
    if others or predicate < 0 or far == shared or (far < 0 and far not in selected):
        return Pattern((branch,)), path
    rest = Pattern((tuple(atom for atom in branch if shared not in atom),))
    if shared == path.start:
        steps = [PathLink(predicate, inverse=subject == shared), path.path]
        return rest, PathPattern(far, CompoundPath("/", steps), path.end)
    steps = [path.path, PathLink(predicate, inverse=value == shared)]
    return rest, PathPattern(path.start, CompoundPath("/", steps), far)
