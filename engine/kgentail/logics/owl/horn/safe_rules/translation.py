"""From keys and rules as they are written to patterns over concepts, or to axioms.

A rule whose body is a tree, and whose head has only classes, is *rolled up* into axioms, and then
needs no instances. With a concept N that just the names have, A(x) ∧ r(x, y) → B(y) becomes
N ⊓ ∃r⁻.(N ⊓ A) ⊑ B.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

from kgentail.owl.axioms import HasKey, Opaque, Rule, RuleAtom
from kgentail.owl.expressions import NOTHING, Expression, Role, edge
from kgentail.owl.ontology import Ontology
from kgentail.owl.sorts import MemberSort
from kgentail.query import Atom, variables_of
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays
from kgentail_kernel.graphs import reach
from kgentail_kernel.techniques import Technique, take

if TYPE_CHECKING:
    from kgentail.functions.swrl import BuiltIn

MEMBER, PARTNER = ~0, ~1
"""The two variables of a key that it makes equal."""


class Rank(IntEnum):
    """How well a node is named. A variable ranges over the nodes of some rank or above."""

    NONE = 0
    COMPARED = 1
    """A value that the ontology does not state, and that only keys look at."""
    OPEN_LITERAL = 2
    LITERAL = 3
    INDIVIDUAL = 4


class BuiltInCall(NamedTuple):
    """A built-in on some variables. If it ``binds`` the first, no other atom has done so."""

    built_in: "BuiltIn"
    arguments: tuple[int, ...]
    binds: bool


class SafeRule(NamedTuple):
    """Triple patterns on variables, with concepts for classes, and then calls in their order."""

    body: tuple[Atom, ...]
    head: tuple[Atom, ...]
    ranks: dict[int, Rank]
    """The range of each variable that no call binds."""
    constants: dict[int, int]
    """The variables that only stand for a term, and those terms."""
    calls: tuple[BuiltInCall, ...] = ()
    is_key: bool = False

    @property
    def made(self) -> list[int]:
        """The variables of the head that a call binds."""
        return [each for each in variables_of(self.head) if each not in self.ranks]


class Untranslatable(Exception):
    """A rule is outside what an engine reads."""

    def __init__(self, fault: str) -> None:
        self.construct = Opaque(f"a rule with {fault}")


class RuleTranslator(ABC):
    """A subclass makes the concepts, in its own normal form. They are not negative."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._vocabulary = ontology, ontology.vocabulary
        self.named: int | None = None
        """If a rule is rolled up, the concept to give to each name in the range of rules."""

    @abstractmethod
    def _new_concept(self) -> int:
        """A concept of which nothing is known yet."""

    @abstractmethod
    def _recognising(self, expression: Expression) -> int:
        """A concept that every member of the expression has."""

    @abstractmethod
    def _implying(self, expression: Expression) -> int:
        """A concept that only members of the expression have."""

    @abstractmethod
    def _some(self, role: Role, concepts: Sequence[int]) -> int:
        """A concept that whatever has a neighbour with all of some concepts has."""

    @abstractmethod
    def _imply(self, concepts: Sequence[int], head: int) -> None:
        """Add: whatever has all of some concepts has another."""

    def translated(self, statement: HasKey | Rule) -> SafeRule:
        """The patterns of a key or a rule."""
        return self._key(statement) if isinstance(statement, HasKey) else self._safe_rule(statement)

    def roll_up(self, rule: SafeRule) -> bool:
        """Add a rule as axioms if that can be done, and say whether it was."""
        if not (self._is_tree(rule) and take(Technique.RULE_ROLLING)):
            return False
        for variable, _, concept in rule.head:
            self._imply(self._rolled_up(variable, rule.body), concept)
        return True

    def _is_tree(self, rule: SafeRule) -> bool:
        edges = [atom for atom in rule.body if atom[1] != TYPE]
        equalities = self._vocabulary.same_as, self._vocabulary.different_from
        if rule.calls or rule.constants or not (rule.body and rule.head):
            return False
        if any(atom[1] in equalities for atom in edges):
            return False
        if len(edges) != len(rule.ranks) - 1 or any(atom[1] != TYPE for atom in rule.head):
            return False
        joined = reach([~0], lambda at: variables_of([atom for atom in edges if at in atom[::2]]))
        return len(joined) == len(rule.ranks)

    def _rolled_up(self, variable: int, atoms: Sequence[Atom]) -> list[int]:
        """The concepts that a name has if it can stand for a variable of a tree."""
        self.named = self._new_concept() if self.named is None else self.named
        concepts, others = [self.named], [atom for atom in atoms if variable not in atom[::2]]
        for subject, predicate, value in (atom for atom in atoms if variable in atom[::2]):
            if predicate == TYPE:
                concepts.append(value)
            else:
                role = Role(predicate, inverted=variable == value)
                below = self._rolled_up(subject if role.inverted else value, others)
                concepts.append(self._some(role, below))
        return concepts

    def _key(self, key: HasKey) -> SafeRule:
        concept, body = self._recognising(key.of), []
        for member in (MEMBER, PARTNER):
            body.append((member, TYPE, concept))
            body += (edge(role, member, ~number) for number, role in enumerate(key.roles, 2))
        ranks = dict.fromkeys(variables_of(body), Rank.COMPARED)
        ranks[MEMBER] = ranks[PARTNER] = Rank.INDIVIDUAL
        same = MEMBER, self._vocabulary.same_as, PARTNER
        return SafeRule(tuple(body), (same,), ranks, {}, is_key=True)

    def _safe_rule(self, rule: Rule) -> SafeRule:
        terms = dict.fromkeys(term for atom in (*rule.body, *rule.head) for term in atom.arguments)
        variables = {term: ~number for number, term in enumerate(terms)}
        constants = {variables[term]: term for term in terms if isinstance(term, int)}

        def patterns(atoms: Sequence[RuleAtom], concept: Callable[[Expression], int]) -> list[Atom]:
            plain = (atom for atom in atoms if not isinstance(atom.predicate, str))
            return [self._pattern(atom, variables, concept) for atom in plain]

        if any(isinstance(atom.predicate, str) for atom in rule.head):
            raise Untranslatable("a built-in in its head")
        body, head = patterns(rule.body, self._recognising), patterns(rule.head, self._implying)
        calls = self._calls(rule, variables, body)
        ranks = dict.fromkeys(variables.values(), Rank.INDIVIDUAL)
        for atom in (*rule.body, *rule.head):
            values = map(variables.__getitem__, self._possible_values(atom))
            ranks.update(dict.fromkeys(values, Rank.OPEN_LITERAL))
        ranks.update(dict.fromkeys(constants, Rank.NONE))
        for call in (each for each in calls if each.binds):
            del ranks[call.arguments[0]]
        if ranks and not head:
            head.append((next(iter(ranks)), TYPE, self._implying(NOTHING)))
        return SafeRule(tuple(body), tuple(head), ranks, constants, calls)

    def _pattern(
        self, atom: RuleAtom, variables: dict[int | str, int], concept: Callable[[Expression], int]
    ) -> Atom:
        ends, vocabulary = [variables[term] for term in atom.arguments], self._vocabulary
        match atom.predicate:
            case bool(same):
                return ends[0], vocabulary.same_as if same else vocabulary.different_from, ends[1]
            case Role():
                return edge(atom.predicate, *ends)
            case of:
                assert not isinstance(of, str)
                return ends[0], TYPE, concept(of)

    def _possible_values(self, atom: RuleAtom) -> Sequence[int | str]:
        """The arguments of an atom that may stand for data values."""
        match atom.predicate:
            case bool():
                return ()
            case str():
                return atom.arguments
            case Role(_, inverted):
                return atom.arguments[:1] if inverted else atom.arguments[1:]
            case of:
                is_range = self._ontology.sorts.of(of, self._is_literal) is MemberSort.VALUE
                return atom.arguments if is_range else ()

    def _is_literal(self, term: int) -> bool:
        return bool(self._ontology.graph.terms.kinds(arrays.ids([term]))[0] == LITERAL)

    def _objects(self, rule: Rule) -> set[int | str]:
        """The arguments that stand for individuals."""
        found: set[int | str] = set()
        for atom in (*rule.body, *rule.head):
            values, role = self._possible_values(atom), atom.predicate
            if isinstance(role, Role) and self._ontology.sorts.along(role) is MemberSort.OBJECT:
                values = ()
            found.update(term for term in atom.arguments if term not in values)
            found.update(t for t in values if isinstance(t, int) and not self._is_literal(t))
        return found

    def _calls(
        self, rule: Rule, variables: dict[int | str, int], body: Sequence[Atom]
    ) -> tuple[BuiltInCall, ...]:
        """The built-ins of a rule, in an order in which each has its inputs."""
        pending = [atom for atom in rule.body if isinstance(atom.predicate, str)]
        if not pending:
            return ()
        from kgentail.functions.swrl import BUILT_INS

        objects, calls = self._objects(rule), []
        bound = {number for term, number in variables.items() if isinstance(term, int)}
        bound.update(variables_of([atom for atom in body if atom[1] in self._ontology.roles]))
        while pending:
            for atom in pending:
                built_in = BUILT_INS[name := str(atom.predicate)]
                arguments = tuple(variables[term] for term in atom.arguments)
                if not objects.isdisjoint(atom.arguments):
                    raise Untranslatable(f"the built-in {name} on an individual")
                if bound.issuperset(arguments[1:] if built_in.has_result else arguments):
                    break
            else:
                raise Untranslatable(f"an input of the built-in {name} that no atom binds")
            if (binds := arguments[0] not in bound) and arguments[0] in variables_of(body):
                raise Untranslatable(f"a data range on the result of the built-in {name}")
            calls.append(BuiltInCall(built_in, arguments, binds))
            bound.add(arguments[0])
            pending.remove(atom)
        return tuple(calls)
