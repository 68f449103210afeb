"""Keys and rules over the concepts of a clausal form."""

from collections.abc import Sequence

from kgentail.logics.owl.horn.safe_rules.translation import RuleTranslator
from kgentail.logics.owl.tableau.tbox.normaliser import Normaliser
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM
from kgentail.owl.expressions import Expression, Role
from kgentail.owl.ontology import Ontology


class ClausalTranslator(RuleTranslator):
    """Adds what it makes to the form of a normaliser, on behalf of that normaliser's origin."""

    def __init__(self, ontology: Ontology, normaliser: Normaliser) -> None:
        super().__init__(ontology)
        self._normaliser, self._form = normaliser, normaliser.form

    def _new_concept(self) -> int:
        return self._form.new_concept()

    def _recognising(self, expression: Expression) -> int:
        return self._normaliser.recognising(expression)

    def _implying(self, expression: Expression) -> int:
        return self._normaliser.implying(expression)

    def _some(self, role: Role, concepts: Sequence[int]) -> int:
        neighbour, reached = self._new_concept(), self._new_concept()
        self._form.imply(frozenset(concepts), (neighbour,), NO_AXIOM)
        self._normaliser.universal(neighbour, role.inverse, reached, NO_AXIOM)
        return reached

    def _imply(self, concepts: Sequence[int], head: int) -> None:
        self._form.imply(frozenset(concepts), (head,), self._normaliser.origin)
