"""Whether the neighbours that a context needs fit within its at-most restrictions."""

from typing import NamedTuple

from kgentail.logics.owl.horn.chase.contexts import Context
from kgentail.logics.owl.horn.tbox.rules import Rules
from kgentail_kernel.bitsets import bits, mask_of, united


class _Neighbours(NamedTuple):
    roles: int
    label: int
    amount: int = 1


def counted_fillers(rules: Rules, label: int, roles: int) -> int:
    """The concepts by which an object counts its neighbours along some roles."""
    return mask_of(
        limits[concept].filler
        for limits in (rules.at_most_one, rules.at_most_several)
        for concept in bits(label & limits.along(roles))
    )


def is_within_limits(rules: Rules, context: Context, parent: tuple[int, int] = (0, 0)) -> bool:
    """``parent`` is the roles towards the parent, and its label. No two objects are merged here.

    A link needs no objects of its own for as many as other neighbours provide, as in ≥2 r.A with
    ∃r.B where B ⊑ A.
    """
    label, loops = context.label, context.label & rules.roles.all
    given = [_Neighbours(*parent), _Neighbours(loops, label)]
    one, several = rules.at_most_one, rules.at_most_several
    if not label & one.along(parent[0] | loops) and not label & several.mask:
        return True  # The chase has merged the links that a ≤1 counts.
    roles = united(link.roles for link in context.links) | parent[0] | loops
    limits = [kind[each] for kind in (one, several) for each in bits(label & kind.along(roles))]
    counted = mask_of(limit.role for limit in limits)
    links = [link for link in context.links if link.roles & counted]
    links.sort(key=lambda link: (-link.roles.bit_count(), -link.child.label.bit_count()))
    for link in links:
        asked = rules.existentials[link.restriction]
        needs = link.seed if link.counted else rules.above[asked.filler]
        serving = (at for at in given if not link.roles & ~at.roles and not needs & ~at.label)
        missing = asked.amount - sum(each.amount for each in serving)
        given.append(_Neighbours(link.roles, link.child.label, max(missing, 0)))
    return all(
        sum(at.amount for at in given if at.roles >> limit.role & at.label >> limit.filler & 1)
        <= limit.amount
        for limit in limits
    )
