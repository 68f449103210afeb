"""What a verdict leaves behind for explanations and certificates."""

from collections.abc import Callable
from dataclasses import dataclass

from kgentail.decision import Evidence
from kgentail.logics.rdf.closure import Closure
from kgentail.logics.rdf.rkg.choices.analysis import CaseAnalysis
from kgentail.store.facts import Facts


@dataclass(frozen=True)
class InChase(Evidence):
    """The query matches in this chase."""

    closure: Closure


@dataclass(frozen=True)
class ByCases(Evidence):
    """The query matches in every world of this analysis."""

    analysis: CaseAnalysis


@dataclass(frozen=True)
class Countermodel(Evidence):
    """``facts()`` is a finite model without a match, built on demand."""

    facts: Callable[[], Facts]
