"""The axioms behind a refutation, from the clauses that its conflicts and cores were made of.

The question is put once more, to a search that gets nothing from the chase, so that every clause
still knows its axiom. That narrows a large ontology to little more than a justification.
"""

from collections.abc import Iterable, Iterator

from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.owl.axioms import Axiom, SubRole, Universal
from kgentail_kernel.graphs import adjacency, reach


def used_axioms(sessions: Iterable[Session]) -> list[Axiom]:
    """The axioms that have had a part in a conflict of some bare sessions."""
    return list({axiom: None for session in sessions for axiom in _used(session)})


def _used(session: Session) -> Iterator[Axiom]:
    axioms, roles = session.compiled.ontology.axioms, session.compiled.form.roles
    if not session.chased.is_consistent:
        yield from axioms
        return
    origins = sorted(session.search.lemmas.theorems.origins)
    yield from (axioms[origin.axiom] for origin in origins if origin.axiom is not None)
    inclusions = adjacency(
        (statement.sup.name, (statement, axiom))
        for axiom in axioms
        for outer in axiom.statements
        for statement in (outer.statements if isinstance(outer, Universal) else [outer])
        if isinstance(statement, SubRole)
    )
    walked = reach(
        (roles.names[each.automaton >> 1] for each in origins if each.automaton is not None),
        lambda name: (role.name for each, _ in inclusions.get(name, ()) for role in each.chain),
    )
    yield from (axiom for name in sorted(walked) for _, axiom in inclusions.get(name, ()))
