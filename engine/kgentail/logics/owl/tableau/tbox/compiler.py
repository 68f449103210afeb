"""A whole ontology compiled: its clausal form, assertions on classes, keys and rules."""

from collections.abc import Sequence
from itertools import permutations

from kgentail.logics.owl.horn.safe_rules.names import MadeValues
from kgentail.logics.owl.horn.safe_rules.translation import SafeRule, Untranslatable
from kgentail.logics.owl.tableau.tbox.clausal_form import OBJECT, ClausalForm
from kgentail.logics.owl.tableau.tbox.data_ranges import DataRanges
from kgentail.logics.owl.tableau.tbox.normaliser import Normaliser
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.logics.owl.tableau.tbox.safe_rules import ClausalTranslator
from kgentail.owl import axioms as owl
from kgentail.owl.constructs import Construct
from kgentail.owl.expressions import All, Expression, Named, Not, OneOf, Role, Some
from kgentail.owl.irregular_chains import chain_instances
from kgentail.owl.ontology import Ontology
from kgentail.owl.rbox import RBox
from kgentail.runtime import check_deadline, log, phase
from kgentail_kernel import arrays
from kgentail_kernel.arrays import Ids


def uses_universal_role(ontology: Ontology) -> bool:
    """Whether an axiom speaks of ``owl:topObjectProperty``."""
    return any(isinstance(s, owl.Universal) for axiom in ontology.axioms for s in axiom.statements)


class CompiledOntology:
    """``universal`` asks for the universal role even if no axiom uses it.

    That role is a step to a *hub*, to which every object has an edge, and a step back. The rules
    range over the ``stated`` literals, which lack any that a question has added to the ontology,
    and over those that they have ``made``, which the ontology must mention.
    """

    def __init__(
        self,
        ontology: Ontology,
        universal: bool = False,
        stated: Ids | None = None,
        made: MadeValues | None = None,
    ) -> None:
        self.ontology = ontology
        stated = ontology.literals if stated is None else stated
        self.made = MadeValues(ontology, stated) if made is None else made
        self.made_literals = arrays.ids(sorted(self.made.generations))
        self.stated = arrays.union([stated, self.made_literals])
        self.members: list[tuple[int, int, Origin]] = []
        """A node, and a concept that it has."""
        self.different: list[tuple[Sequence[int], Origin]] = []
        self.rules: list[SafeRule] = []
        """The keys, and the rules that are not rolled up."""
        self.rule_origins: list[Origin] = []
        self.unsupported: list[owl.Unsupported] = []
        self.hub: int | None = None
        with phase("normalise"):
            self._compile(universal)
        log.info("owl-dl: %d axioms make %d concepts", len(ontology.axioms), self.form.size)

    def _compile(self, universal: bool) -> None:
        ontology = self.ontology
        vocabulary = ontology.vocabulary
        self.to_hub = Role(vocabulary["owl:topObjectProperty"])
        self._to_flag = Role(vocabulary["owl:topDataProperty"])
        """Leads from data values to an object, so it must not be taken for the universal role."""
        own = self.to_hub.name, self._to_flag.name
        names = list(dict.fromkeys([*ontology.roles.tolist(), *own]))
        form = self.form = ClausalForm(RBox(names, ontology.parts.of(owl.SubRole)))
        self._instances = chain_instances(form.roles, ontology)
        self.data = DataRanges(form, ontology)
        normaliser = self.normaliser = Normaliser(form, self.data)
        self.translator = ClausalTranslator(ontology, normaliser)
        form.classes[vocabulary.thing] = OBJECT
        form.imply(frozenset([normaliser.implying(Named(vocabulary.nothing))]), (), NO_AXIOM)
        for name in ontology.classes.tolist():
            normaliser.implying(Named(name))
        if universal or uses_universal_role(ontology):
            self.hub = self.data.new_node()
            normaliser.require(frozenset([OBJECT]), Some(self.to_hub, OneOf((self.hub,))))
        for position, axiom in enumerate(ontology.axioms):
            normaliser.origin = Origin.of_axiom(position)
            check_deadline()
            for statement in axiom.statements:
                self._add(statement, normaliser.origin)
            self.unsupported += (owl.Unsupported(axiom, why) for why in normaliser.refusals[:1])
            normaliser.refusals.clear()
        normaliser.origin, normaliser.absorbing = NO_AXIOM, False
        self.data.finish(compared=any(rule.is_key for rule in self.rules))
        self.unwitnessed_value = self._flag(self.data.unexplored) if self.data.unexplored else None
        """The fact that a model has a value which may not exist. The search tries to avoid it."""

    @property
    def lacks_values(self) -> bool:
        """Whether rules have made values since the ontology was compiled."""
        return len(self.made) > len(self.made_literals)

    def _flag(self, concepts: Sequence[int]) -> tuple[int, int]:
        """A new node, and a concept that it has if anything has one of some concepts."""
        form, role = self.form, self.form.roles.number(self._to_flag)
        node, flag = self.data.new_node(), form.new_concept()
        for concept in concepts:
            form.links[concept].append((role, self.data.nominal(node), NO_AXIOM))
            form.restrict(concept, role, flag, NO_AXIOM)
        return node, flag

    def helpers(self) -> list[int]:
        """The objects that only serve the clausal form. Any object can take their part."""
        nodes = [] if self.hub is None else [self.hub]
        if self.unwitnessed_value:
            nodes.append(self.unwitnessed_value[0])
        return nodes

    def everywhere(self, expression: Expression) -> Expression:
        """The class that has the hub if every object is in the expression."""
        return All(self.to_hub.inverse, expression)

    def _add(self, statement: owl.Statement, origin: Origin) -> None:
        normaliser, roles = self.normaliser, self.form.roles
        match statement:
            case owl.SubClass(sub, sup):
                normaliser.include(sub, sup)
            case owl.DisjointClasses(classes):
                normaliser.separate(classes)
            case owl.SubRole((role,), sup):
                pair = roles.number(role), roles.number(sup)
                self.form.inclusion_origins[pair] = origin
                self.form.inclusion_origins[pair[0] ^ 1, pair[1] ^ 1] = origin
            case owl.SubRole():
                if statement in roles.irregular:
                    normaliser.refusals.append(Construct.IRREGULAR_CHAIN)
                    for instance in self._instances[statement]:
                        self._add(instance, origin)
            case owl.DisjointRoles(disjoint):
                simple = [roles.number(role) for role in disjoint if normaliser.is_simple(role)]
                for one, other in permutations(simple, 2):
                    self.form.disjoint_roles[one].append((other, origin))
                    self.form.disjoint_roles[one ^ 1].append((other ^ 1, origin))
            case owl.Member(individual, of):
                self.members.append((individual, normaliser.implying(of), origin))
            case owl.Unrelated(subject, role, target):
                self._add(owl.Member(subject, All(role, Not(OneOf((target,))))), origin)
            case owl.Different(individuals):
                self.different.append((individuals, origin))
            case owl.HasKey() | owl.Rule():
                self._add_rule(statement, origin)
            case owl.Universal(_, _, statements):
                for each in statements:
                    self._add(each, origin)
            case owl.Opaque():
                normaliser.refusals.append(statement)

    def _add_rule(self, statement: owl.HasKey | owl.Rule, origin: Origin) -> None:
        try:
            rule = self.translator.translated(statement)
        except Untranslatable as failure:
            self.normaliser.refusals.append(failure.construct)
            return
        if not (self.normaliser.refusals or self.translator.roll_up(rule)):
            self.rules.append(rule)
            self.rule_origins.append(origin)
