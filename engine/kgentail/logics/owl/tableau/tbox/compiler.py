"""A whole ontology compiled: its clausal form, assertions on classes, keys and rules."""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from kgentail.logics.owl.tableau.tbox.clausal_form import OBJECT, VALUE, ClausalForm
from kgentail.logics.owl.tableau.tbox.data_ranges import DataRanges
from kgentail.logics.owl.tableau.tbox.normaliser import Normaliser
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.owl import axioms as owl
from kgentail.owl.constructs import Construct
from kgentail.owl.expressions import All, Expression, Named, Not, OneOf, Role, Some, edge
from kgentail.owl.ontology import Ontology
from kgentail.owl.rbox import RBox
from kgentail.query import Atom
from kgentail.runtime import check_deadline, log, phase
from kgentail.store.vocabulary import TYPE
from kgentail_kernel.arrays import Ids


class SafeRule(NamedTuple):
    """Triple patterns, with concepts for classes. Variables range over names and data values."""

    body: tuple[Atom, ...]
    head: tuple[Atom, ...]
    origin: Origin
    is_key: bool = False
    """A key also compares values that no literal names."""
    values: frozenset[int] = frozenset()
    """The terms that a data range is said of."""


def uses_universal_role(ontology: Ontology) -> bool:
    """Whether an axiom speaks of ``owl:topObjectProperty``."""
    return any(isinstance(s, owl.Universal) for axiom in ontology.axioms for s in axiom.statements)


class CompiledOntology:
    """``universal`` asks for the universal role even if no axiom uses it.

    That role is a step to a *hub*, to which every object has an edge, and a step back. The rules
    range over the ``stated`` literals, which lack any that a question has added to the ontology.
    """

    def __init__(
        self, ontology: Ontology, universal: bool = False, stated: Ids | None = None
    ) -> None:
        self.ontology = ontology
        self.stated = ontology.literals if stated is None else stated
        self.members: list[tuple[int, int, Origin]] = []
        """A node, and a concept that it has."""
        self.different: list[tuple[Sequence[int], Origin]] = []
        self.rules: list[SafeRule] = []
        self.unsupported: list[owl.Unsupported] = []
        self.hub: int | None = None
        with phase("normalise"):
            self._compile(universal)
        log.info("owl-dl: %d axioms make %d concepts", len(ontology.axioms), self.form.size)

    def _compile(self, universal: bool) -> None:
        ontology = self.ontology
        vocabulary = ontology.vocabulary
        said = [statement for axiom in ontology.axioms for statement in axiom.statements]
        self.to_hub = Role(vocabulary["owl:topObjectProperty"])
        self._to_flag = Role(vocabulary["owl:topDataProperty"])
        """Leads from data values to an object, so it must not be taken for the universal role."""
        own = self.to_hub.name, self._to_flag.name
        names = list(dict.fromkeys([*ontology.roles.tolist(), *own]))
        form = self.form = ClausalForm(RBox(names, (s for s in said if isinstance(s, owl.SubRole))))
        self.data = DataRanges(form, ontology)
        normaliser = self.normaliser = Normaliser(form, self.data)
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
            case owl.HasKey(of, keys):
                sharing = tuple(self._sharing(normaliser.recognising(of), keys))
                same = ~0, self.ontology.vocabulary.same_as, ~1
                self.rules.append(SafeRule(sharing, (same,), origin, is_key=True))
            case owl.Rule(_, _, body, head):
                self._add_rule(body, head, origin)
            case owl.Universal(_, _, statements):
                for each in statements:
                    self._add(each, origin)
            case owl.Opaque():
                normaliser.refusals.append(statement)

    def _add_rule(
        self, body: Sequence[owl.RuleAtom], head: Sequence[owl.RuleAtom], origin: Origin
    ) -> None:
        normaliser, vocabulary = self.normaliser, self.ontology.vocabulary
        variables: dict[str, int] = {}
        values: set[int] = set()

        def pattern(atom: owl.RuleAtom, name: Callable[[Expression], int]) -> Atom:
            ends = [
                variables.setdefault(each, ~len(variables)) if isinstance(each, str) else each
                for each in atom.arguments
            ]
            match atom.predicate:
                case bool(same):
                    return (
                        ends[0],
                        vocabulary.same_as if same else vocabulary.different_from,
                        ends[1],
                    )
                case Role():
                    return edge(atom.predicate, *ends)
                case of:
                    values.update(ends if self.data.sort(of) == VALUE else ())
                    return ends[0], TYPE, name(of)

        premises = tuple(pattern(atom, normaliser.recognising) for atom in body)
        conclusions = tuple(pattern(atom, normaliser.implying) for atom in head)
        if not normaliser.refusals:
            self.rules.append(SafeRule(premises, conclusions, origin, values=frozenset(values)))

    def _sharing(self, concept: int, keys: Sequence[Role]) -> Iterator[Atom]:
        for member in (~0, ~1):
            yield member, TYPE, concept
            for number, role in enumerate(keys, 2):
                yield edge(role, member, ~number)
