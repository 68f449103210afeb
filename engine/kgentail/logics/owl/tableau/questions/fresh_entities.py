"""The individuals, literals and datatypes of a query that its ontology does not mention.

Mostly a branch with one of them plainly cannot hold. Otherwise the ontology is extended by them.
"""

from collections.abc import Iterable, Iterator

from kgentail.errors import UndecidedError
from kgentail.logics.owl.tableau.questions.premises import Premises
from kgentail.logics.owl.tableau.questions.session import Session
from kgentail.logics.owl.tableau.tbox.clausal_form import OBJECT, TOP
from kgentail.owl.axioms import HasKey, Rule, SubClass
from kgentail.owl.expressions import Datatype
from kgentail.owl.ontology import Ontology
from kgentail.query import Atom, Branch, Query, substitute
from kgentail.store.terms.dictionary import LITERAL
from kgentail.store.vocabulary import TYPE
from kgentail_kernel import arrays


def within(premises: Premises, query: Query) -> Query | None:
    """The query in the session's own terms, or None if it needs an ``introduced`` ontology."""
    session, nodes = premises.session, premises.nodes
    ontology, form, branches = session.compiled.ontology, session.compiled.form, []
    objects = {term for term, node in nodes.items() if session.chased.sort(node) == OBJECT}
    is_datatype = ontology.vocabulary.is_datatype
    possible = (
        branch
        for branch in query.branches
        if not any(p == TYPE and s in objects and is_datatype(o) for s, p, o in branch)
    )
    query = Query(tuple(possible), query.names)
    if any(each not in form.classes for each in _datatypes(ontology, query)):
        return None
    for branch in query.branches:
        branch = _with_known_spellings(session, branch)
        strange = [
            (atom, term)
            for atom, term in _objects(branch)
            if term not in nodes and not session.knows(term)
        ]
        logical = [
            (atom, term)
            for atom, term in strange
            if atom[1] not in session.naming.annotation_roles or atom[1] in ontology.roles
        ]
        if not all(_is_inert(session, atom, term) for atom, term in logical):
            return None
        if any(p == TYPE or term not in ontology.annotations.nodes for (_, p, _), term in strange):
            branch = ((~len(query.names), TYPE, ontology.vocabulary.nothing),)
        branches.append(substitute(branch, nodes))
    return Query(tuple(branches), query.names)


def introduced(ontology: Ontology, query: Query) -> Ontology:
    """The ontology with all the objects and datatypes of a query, of which it says nothing new."""
    datatypes = list(_datatypes(ontology, query))
    terms = {term for branch in query.branches for _, term in _objects(branch)}
    return mentioning(ontology, sorted(terms), datatypes)


def mentioning(ontology: Ontology, terms: Iterable[int], datatypes: Iterable[int] = ()) -> Ontology:
    """The ontology with more objects and datatypes, of which it says nothing new."""
    return ontology.extended(
        [SubClass(Datatype(each), Datatype(each)) for each in datatypes],
        [(term, ontology.vocabulary.same_as, term) for term in terms],
    )


def scarce_literals(session: Session) -> list[int]:
    """One literal for each value that may be forced, and that only a facet or the like spells."""
    ontology, data = session.compiled.ontology, session.compiled.data
    if not session.compiled.form.values_sought:
        return []
    terms, value_of = ontology.graph.terms, ontology.values.value
    others = arrays.difference(ontology.graph.triples.nodes, ontology.literals)
    others = others[terms.kinds(others) == LITERAL]
    others = arrays.union([others[terms.typed(others)], others[others == terms.find('""')]])
    # The last spelling of a value wins, and that of a facet is better than that of a count.
    listed = sorted(others.tolist(), key=lambda each: "nonNegative" not in terms.text(each))
    found = {
        value: literal
        for literal in listed
        if (value := value_of(literal)) and value.space != "ill-typed" and data.is_scarce(literal)
    }
    used = set(map(value_of, ontology.literals.tolist())) if found else set()
    return sorted(literal for value, literal in found.items() if value not in used)


def _datatypes(ontology: Ontology, query: Query) -> Iterator[int]:
    for _, predicate, name in (atom for branch in query.branches for atom in branch):
        if predicate == TYPE and ontology.vocabulary.is_datatype(name):
            if not ontology.values.knows(name):
                raise UndecidedError("the query names a datatype whose values are not known")
            yield name


def _objects(branch: Branch) -> Iterator[tuple[Atom, int]]:
    for atom in branch:
        ends = atom[:1] if atom[1] == TYPE else atom[::2]
        yield from ((atom, term) for term in ends if term >= 0)


def _with_known_spellings(session: Session, branch: Branch) -> Branch:
    """The branch with each new literal of a role replaced by the ontology's for the same value."""
    ontology, names = session.compiled.ontology, session.chased.names

    def respelled(atom: Atom) -> Atom:
        text, value = ontology.graph.terms.text, atom[2]
        if (
            atom[1] in ontology.roles
            and value >= 0
            and value not in names
            and text(value)[0] == '"'
        ):
            equal = ontology.values.representatives(arrays.ids([value])).item()
            return substitute([atom], {value: equal} if equal in names else {})[0]
        return atom

    return tuple(map(respelled, branch))


def _is_inert(session: Session, atom: Atom, term: int) -> bool:
    """Whether every model can be extended by a term, so that it has no part in an atom."""
    ontology, form = session.compiled.ontology, session.compiled.form
    if atom[1] in ontology.vocabulary.group("owl:sameAs owl:differentFrom"):
        return False
    if ontology.graph.terms.text(term)[0] == '"':
        if any(rule.made for rule in session.compiled.rules):
            return False
        return atom[1] >= 0 and atom[1] != TYPE and not session.compiled.data.is_scarce(term)
    everywhere = (form.implications, form.at_least_by_trigger, form.links)
    is_free = not any(index.get(each) for index in everywhere for each in (TOP, OBJECT))
    is_thing = atom[1] == TYPE and (atom[2] < 0 or atom[2] == ontology.vocabulary.thing)
    return is_free and not is_thing and not ontology.parts.of(HasKey, Rule)
