"""Whether metamodelling can matter: only an equality carries over from individuals to classes."""

from kgentail.owl.axioms import Different, HasKey, SubRole, Unrelated
from kgentail.owl.expressions import AtLeast, AtMost, OneOf
from kgentail.owl.locality import LocalityModules
from kgentail.owl.ontology import Ontology
from kgentail.owl.signature import parts
from kgentail_kernel import arrays
from kgentail_kernel.graphs import adjacency, reach


def may_equate_names(ontology: Ontology, claims: Ontology) -> bool:
    """False if no class or role can equal another name, even once a claim is denied.

    Two names are merged by ``owl:sameAs``, a nominal or a key, or by counting along a role that
    joins names. Only individuals can be merged so, unless a nominal bears on all things.
    """
    both = ontology.including(claims.axioms, claims.assertions)
    used = list(parts(statement for axiom in both.axioms for statement in axiom.statements))
    inclusions = (each for each in used if isinstance(each, SubRole))
    above = adjacency((role.name, each.sup.name) for each in inclusions for role in each.chain)
    asserted = both.assertions.predicates.tolist()
    asserted += (each.role.name for each in used if isinstance(each, Unrelated))
    joining = reach(asserted, lambda role: above.get(role, ()))
    if joining.isdisjoint(both.vocabulary.group("owl:sameAs owl:differentFrom")) and not any(
        isinstance(each, OneOf | HasKey | Different)
        or (isinstance(each, AtLeast | AtMost) and each.role.name in joining)
        for each in used
    ):
        return False
    names = arrays.union([both.all_classes, both.roles])
    is_punned = bool(arrays.member(both.individuals, names).any())
    return is_punned or LocalityModules(both, has_metamodelling=True).may_merge_any
