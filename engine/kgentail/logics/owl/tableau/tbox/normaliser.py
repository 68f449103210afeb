"""From class expressions to the clausal form, by absorption and by naming nested expressions.

An inclusion is read as one disjunction in negation normal form (NNF). *Absorption* moves to the
body each disjunct whose complement rules can derive, as in hypertableaux (Motik, Shearer and
Horrocks, JAIR 36, 2009). Each other disjunct gets a concept that implies it. So an object faces a
choice only where the ontology gives it one: ∃r.A ⊑ B ⊔ C becomes A ⊑ ∀r⁻.X and X ⊑ B ⊔ C.

What is outside OWL 2 DL is weakened to ⊤, and reported.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

from kgentail.logics.owl.horn.tbox.unfolding import RoleUnfolding
from kgentail.logics.owl.tableau.tbox.clausal_form import (
    OBJECT,
    TOP,
    VALUE,
    ClausalForm,
    Counting,
    Label,
)
from kgentail.logics.owl.tableau.tbox.data_ranges import DataRanges
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.owl.axioms import Opaque
from kgentail.owl.constructs import Construct
from kgentail.owl.expressions import (
    THING,
    All,
    And,
    AtLeast,
    AtMost,
    Datatype,
    Expression,
    HasSelf,
    Named,
    Not,
    OneOf,
    Or,
    Role,
    Some,
    disjuncts,
    negation,
    nnf_step,
)
from kgentail.runtime import check_deadline

_EAGERNESS: dict[type, int] = {All: 0, AtMost: 0, Not: 0, OneOf: 2, HasSelf: 3, Some: 4, AtLeast: 5}
"""The search tries the disjuncts in this order, as the later ones make larger models."""


class Normaliser:
    """Adds to a clausal form on behalf of ``origin``, and notes its ``refusals``.

    Once a search has begun, ``absorbing`` is off. Absorption adds rules that old concepts trigger,
    and the labels that the search has already completed would lack their consequences.
    """

    def __init__(self, form: ClausalForm, data: DataRanges) -> None:
        self.form, self.data = form, data
        self.origin = NO_AXIOM
        self.refusals: list[Construct | Opaque] = []
        self.absorbing = True
        self._implying: dict[Expression, int] = {THING: TOP}
        self._absorbed: dict[Expression, int | None] = {THING: TOP}
        self._deciding: dict[Expression, tuple[int, int]] = {}
        self._conjunctions: dict[Label, int] = {}
        self._unfolding = _ClausalUnfolding(form)

    def include(self, sub: Expression, sup: Expression) -> None:
        """Add sub ⊑ sup."""
        if isinstance(sub, Named) and isinstance(sup, Named | Some):
            self.require(frozenset([self.implying(sub)]), sup)  # Most inclusions, and no choice.
        elif isinstance(sub, Or):
            for operand in sub.operands:
                self.include(operand, sup)
        elif isinstance(sub, Some) and sub.filler == THING:
            self.require(frozenset(), All(sub.role.inverse, sup))
        elif isinstance(sup, And):
            for operand in sup.operands:
                self.include(sub, operand)
        elif sub == THING and isinstance(sup, All | AtMost):
            self.require(frozenset(), sup)
        else:
            sort = self.data.sort(sub) or self.data.sort(sup) or OBJECT
            self._add_disjunction(
                frozenset(), [*disjuncts(negation(sub)), *disjuncts(sup)], sort=sort
            )

    def separate(self, classes: Sequence[Expression]) -> None:
        """Make some classes pairwise disjoint."""
        concepts = [self.absorbed(each) for each in classes]
        if None in concepts or TOP in concepts or len(set(concepts)) < len(concepts):
            for pair in combinations(classes, 2):
                check_deadline()
                self.include(And(pair), Or(()))
        else:
            self.data.exclusive(
                [concept for concept in concepts if concept is not None], self.origin
            )

    def require(self, body: Label, head: Expression) -> None:
        """Add: whatever has the concepts of the body is in the head."""
        form = self.form
        match head := nnf_step(head):
            case And(operands):
                for operand in operands:
                    self.require(body, operand)
            case Named() | Datatype():
                form.imply(body, (self.implying(head),), self.origin)
            case All(role, filler):
                self.universal(self._all_of(body), role, self.implying(filler), self.origin)
            case HasSelf(role):
                form.links[self._all_of(body)].append((self._number(role), None, self.origin))
            case Not(OneOf((_, _, *_)) as several):
                for each in _singletons(several):
                    self.require(body, Not(each))
            case Not(HasSelf(role)):
                if self.is_simple(role):
                    rule = self._all_of(body), (), self.origin
                    form.loops[self._number(role) & ~1].append(rule)
            case Some(role, OneOf((member,))):
                link = self._number(role), self.data.nominal(member), self.origin
                form.links[self._all_of(body)].append(link)
            case Some(role, filler):
                self._add_at_least(self._all_of(body), 1, role, filler)
            case AtLeast(amount, role, filler):
                amount = amount if amount < 2 or self.is_simple(role) else 1
                self._add_at_least(self._all_of(body), amount, role, filler)
            case AtMost(amount, role, filler):
                if self.is_simple(role):
                    self._add_at_most(self._all_of(body), amount, role, filler)
            case _:
                self._add_disjunction(body, list(disjuncts(head)))

    def implying(self, expression: Expression) -> int:
        """A concept that only members of the expression have."""
        if (concept := self._concept(expression)) is not None:
            return concept
        if isinstance(expression, Datatype):
            return TOP
        if (concept := self._implying.get(expression)) is None:
            concept, refused = self.form.new_concept(), len(self.refusals)
            origin, self.origin = self.origin, NO_AXIOM
            self.require(frozenset([concept]), expression)
            self.origin = origin
            if refused == len(self.refusals):  # Or the next axiom would go unreported.
                self._implying[expression] = concept
        return concept

    def absorbed(self, expression: Expression) -> int | None:
        """Absorption: a concept that rules without a choice give to every member, if any."""
        if (concept := self._concept(expression)) is not None:
            return concept
        if expression not in self._absorbed and self.absorbing:
            self._absorbed[expression] = self._define(nnf_step(expression))
        return self._absorbed.get(expression)

    def recognising(self, expression: Expression) -> int:
        """A concept that every member of the expression has, if need be by a choice."""
        if (concept := self.absorbed(expression)) is None:
            concept, sort = self.form.new_concept(), self.data.sort(expression) or OBJECT
            self._add_disjunction(
                frozenset(), list(disjuncts(negation(expression))), (concept,), sort
            )
        return OBJECT if concept == TOP else concept

    def is_simple(self, role: Role) -> bool:
        """Whether no chain implies a role. If one does, that is a refusal."""
        if not (simple := self.form.roles.is_simple(self._number(role))):
            self.refusals.append(Construct.NON_SIMPLE_ROLE)
        return simple

    def _number(self, role: Role) -> int:
        return self.form.roles.number(role)

    def _concept(self, expression: Expression) -> int | None:
        match expression:
            case Named(name):
                if name not in self.form.classes:
                    self.form.classes[name] = self.form.new_concept()
                return self.form.classes[name]
            case OneOf((member,)):
                return self.data.nominal(member)
            case Datatype():
                if (concept := self.data.concept(expression)) is None:
                    self.refusals.append(Construct.FOREIGN_DATATYPE)
                return concept
        return None

    def _all_of(self, body: Label) -> int:
        """One concept for a conjunction."""
        if len(body := body - {TOP}) < 2:
            return next(iter(body), TOP)
        if body not in self._conjunctions:
            self._conjunctions[body] = self.form.new_concept()
            self.form.imply(body, (self._conjunctions[body],), NO_AXIOM)
        return self._conjunctions[body]

    def _add_disjunction(
        self,
        body: Label,
        options: list[Expression],
        concepts: tuple[int, ...] = (),
        sort: int = TOP,
    ) -> None:
        """Add body ⊑ options ⊔ concepts, after absorbing into the body the options that allow it.

        The option ¬A, for example, becomes A in the body. An empty body is replaced by the sort.
        """
        heads: list[Expression] = []
        for option in dict.fromkeys(options):
            test = self.absorbed(negation(option))
            if option == THING or (test is None and _is_negated_datatype(option)):
                return
            if test is None:
                heads += _singletons(option)
            else:
                body |= {test}
        body = body - {TOP} or frozenset([sort])
        if len(heads) == 1 and not concepts and not isinstance(heads[0], OneOf):
            self.require(body, heads[0])
        else:
            heads.sort(key=lambda head: _EAGERNESS.get(type(head), 1))
            choices = tuple(map(self.implying, heads))
            if self.absorbing and all(map(self.data.is_listed_value, heads)):
                choices = self.data.grouped(choices)
            self.form.imply(body, (*concepts, *choices), self.origin)

    def _define(self, expression: Expression) -> int | None:
        form = self.form
        match expression:
            case Named() | Datatype() | OneOf((_,)):
                return self._concept(expression)
            case OneOf():
                return self._define(Or(tuple(_singletons(expression))))
            case And(operands) | Or(operands):
                parts = [part for part in map(self.absorbed, operands) if part is not None]
                if len(parts) < len(operands):
                    return None
                if isinstance(expression, And):
                    return self._all_of(frozenset(parts))
                concept = form.new_concept()
                for part in parts:
                    form.imply(frozenset([part]), (concept,), NO_AXIOM)
                return TOP if TOP in parts else concept
            case HasSelf(role) if form.roles.is_simple(self._number(role)):
                form.loops[self._number(role) & ~1].append(
                    (TOP, (concept := form.new_concept(),), NO_AXIOM)
                )
                return concept
            case Some(role, filler) | AtLeast(1, role, filler):
                if (successor := self.absorbed(filler)) is not None:
                    self.universal(successor, role.inverse, concept := form.new_concept(), NO_AXIOM)
                    return concept
        return None

    def _add_at_least(self, trigger: int, amount: int, role: Role, filler: Expression) -> None:
        sort = self.data.sort_along(role, filler)
        number, concept = self._number(role), self.implying(filler)
        if sort == TOP:  # Nothing is known of the successor, so its sort is a choice.
            concept = self.form.new_concept()
            self.form.imply(frozenset([concept]), (VALUE, OBJECT), NO_AXIOM)
        self.form.add_at_least(Counting(trigger, amount, number, concept, sort, self.origin))

    def _add_at_most(self, trigger: int, amount: int, role: Role, filler: Expression) -> None:
        number = self._number(role)
        if (counted := self.absorbed(filler)) is None:
            # The choose rule: each neighbour is outside the filler, or else is counted.
            if filler not in self._deciding:
                deciding, counted = self.form.new_concept(), self.form.new_concept()
                origin, self.origin, refused = self.origin, NO_AXIOM, len(self.refusals)
                options = list(disjuncts(negation(filler)))
                self._add_disjunction(frozenset([deciding]), options, (counted,))
                self.origin = origin
                if refused == len(self.refusals):
                    self._deciding[filler] = deciding, counted
            else:
                deciding, counted = self._deciding[filler]
            self.form.restrict(trigger, number, deciding, self.origin)
        at_most = Counting(trigger, amount, number, counted, TOP, self.origin)
        self.form.add_at_most(at_most)

    def universal(self, trigger: int, role: Role, filler: int, origin: Origin) -> None:
        """Add trigger ⊑ ∀role.filler, where the role may be non-simple."""
        form, number = self.form, self._number(role)
        if form.roles.is_simple(number):
            form.restrict(trigger, number, filler, origin)
        elif trigger == TOP:
            form.imply(frozenset([self._unfolding.reached(number)]), (filler,), origin)
        elif filler != TOP:
            form.imply(frozenset([trigger]), (self._unfolding.universal(number, filler),), origin)


class _ClausalUnfolding(RoleUnfolding):
    def __init__(self, form: ClausalForm) -> None:
        super().__init__(form.roles, TOP)
        self._form = form

    def _new_concept(self) -> int:
        return self._form.new_concept()

    def _include(self, sub: int, sup: int, role: int) -> None:
        self._form.imply(frozenset([sub]), (sup,), Origin.of_automaton(role))

    def _restrict(self, sub: int, step: int, filler: int, role: int) -> None:
        self._form.restrict(sub, step, filler, Origin.of_automaton(role))


def _singletons(expression: Expression) -> Iterable[Expression]:
    """An enumeration as a disjunction, and anything else as it is."""
    if isinstance(expression, OneOf):
        return [OneOf((member,)) for member in expression.members]
    return [expression]


def _is_negated_datatype(expression: Expression) -> bool:
    return isinstance(expression, Not) and isinstance(expression.operand, Datatype)
