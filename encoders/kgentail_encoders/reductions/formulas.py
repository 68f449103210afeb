"""Boolean formulas as entailment problems. Clauses hold DIMACS literals.

All but the last reduction share one gadget. The graph lists the satisfying rows of a clause's
truth table, and in the query each clause is a variable that must land on one of them:

    :row01 :plus1of2 :false ; :minus1of2 :true ; :plus2of2 :true ; :minus2of2 :false .
    ?clause7 :plus1of2 ?v3 ; :minus2of2 ?v5 .                                 # v3 ∨ ¬v5

They differ in how a universal variable is handed to the choice of a model.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count, product

from kgentail_encoders.reductions.text import Entailment, entailment

SourceClause = Sequence[int]

_WIDEST = 5
"""Longer clauses are split, since a truth table doubles with each literal."""


def satisfiability(clauses: Iterable[SourceClause]) -> Entailment:
    """Entailed under ``simple`` iff the clauses are satisfiable."""
    return entailment("simple", *_truth_tables(clauses, {}))


def forall_exists_rkg(universal: Collection[int], clauses: Iterable[SourceClause]) -> Entailment:
    """Entailed under ``rkg`` iff ∀ universal ∃ the other variables: the clauses hold.

    Each universal variable has a copy of the example by which Delfino, Lenzerini and Poggi (DL
    2025) show that there is no universal model. Where the class ``a`` is empty it is a subclass
    of ``b``, and ``?x`` can be ``a``; where it has an instance, ``?x`` can be ``b``.
    """
    triples, atoms = _truth_tables(clauses, {v: f"?v{v}" for v in universal})
    for v in universal:
        triples += [
            f":a{v} :R{v} :b{v} ; a rdfs:Class ; :value :false",
            f":b{v} :R{v} :a{v} ; :value :true",
            f":t{v} a :b{v}",
        ]
        atoms += [f"?x{v} :R{v} ?y{v} ; rdfs:subClassOf :b{v} ; :value ?v{v}", f"?z{v} a ?y{v}"]
    return entailment("rkg", triples, atoms)


def forall_exists_dl_lite(
    universal: Collection[int], clauses: Iterable[SourceClause]
) -> Entailment:
    """Entailed under ``dl-lite`` iff ∀ universal ∃ the other variables: the clauses hold.

    After Cima, Croce, Lenzerini, Poggi and Toccacieli (DL 2019). A universal variable is a name.
    One branch for each takes the models where it equals neither truth value.
    """
    triples, atoms = _truth_tables(clauses, {v: f":c{v}" for v in universal})
    neither = ([f":c{v} owl:differentFrom :true , :false"] for v in universal)
    return entailment("dl-lite", [":true owl:differentFrom :false", *triples], *neither, atoms)


def forall_exists_inequalities(
    universal: Collection[int], clauses: Iterable[SourceClause]
) -> Entailment:
    """Entailed under ``dl-lite`` iff ∀ universal ∃ the others, by a union with two inequalities.

    A universal variable is a name. One branch takes every model in which some such name equals
    neither truth value, and the other reads the values off. No fewer will do: with at most one
    inequality in a branch there is never a choice of what to merge, and the problem is in NP.
    """
    triples, atoms = _truth_tables(clauses, {v: f"?v{v}" for v in universal})
    triples += [":true owl:differentFrom :false ; :value :true", ":false :value :false"]
    triples += [f":c{v} a :Variable" for v in universal]
    atoms += [f":c{v} :value ?v{v}" for v in universal]
    return entailment(
        "dl-lite", triples, ["?x a :Variable ; owl:differentFrom :true , :false"], atoms
    )


def forall_exists_negation(
    universal: Collection[int], clauses: Iterable[SourceClause]
) -> Entailment:
    """Entailed under ``dl-lite`` iff ∀ universal ∃ the others, by a union with two negated atoms.

    A universal variable has a name for each of its literals. One branch takes every model in which
    neither is chosen, and the other reads the value of a chosen one. Again no fewer will do.
    """
    triples, atoms = _truth_tables(clauses, {v: f"?v{v}" for v in universal})
    for v in universal:
        triples += [f":t{v} :opposite :f{v} ; :value{v} :true", f":f{v} :value{v} :false"]
        atoms.append(f"?x{v} a :Chosen ; :value{v} ?v{v}")
    neither = [
        "?x :opposite ?y",
        *(f"{end} a [ owl:complementOf :Chosen ]" for end in ("?x", "?y")),
    ]
    return entailment("dl-lite", triples, neither, atoms)


def unsatisfiability_rkg(clauses: Iterable[SourceClause]) -> Entailment:
    """Entailed under ``rkg`` iff the clauses are unsatisfiable. The query is always the same.

    A variable is a class, true where it has an instance, and the query looks for a clause whose
    three literals are false. Each literal names a class that must be empty for that, and one
    that must not. ``:Pad`` passes both tests, and fills the place that a literal has no use for.
    """
    short = list(_split(clauses, 3, ()))
    variables = sorted({abs(literal) for clause in short for literal in clause})
    triples = [":pad a :Pad", *(f":V{v} a rdfs:Class" for v in variables)]
    for number, clause in enumerate(short, 1):
        for place, literal in enumerate([*clause, 0, 0, 0][:3], 1):
            empty = f":V{literal}" if literal > 0 else ":Pad"
            inhabited = f":V{-literal}" if literal < 0 else ":Pad"
            triples.append(f":clause{number} :empty{place} {empty} ; :inhabited{place} {inhabited}")
    atoms = (
        f"?clause :empty{i} ?e{i} ; :inhabited{i} ?c{i} . "
        f"?e{i} rdfs:subClassOf :Pad . ?x{i} a ?c{i}"
        for i in (1, 2, 3)
    )
    return entailment("rkg", triples, atoms)


def _truth_tables(
    clauses: Iterable[SourceClause], terms: Mapping[int, str]
) -> tuple[list[str], list[str]]:
    """The triples and the atoms. A variable that has no term becomes a query variable."""
    short = list(_split(clauses, _WIDEST, terms))
    triples = []
    for width in sorted(set(map(len, short))):
        for row in filter(any, product((0, 1), repeat=width)):
            cells = (
                f":{sign}{place}of{width} {':true' if bit == wanted else ':false'}"
                for place, bit in enumerate(row, 1)
                for sign, wanted in (("plus", 1), ("minus", 0))
            )
            triples.append(f":row{''.join(map(str, row))} {' ; '.join(cells)}")
    atoms = []
    for number, clause in enumerate(short, 1):
        cells = (
            f":{'plus' if literal > 0 else 'minus'}{place}of{len(clause)} "
            + terms.get(abs(literal), f"?v{abs(literal)}")
            for place, literal in enumerate(clause, 1)
        )
        atoms.append(f"?clause{number} {' ; '.join(cells) or ':noLiteral :true'}")
    return triples, atoms


def _split(
    clauses: Iterable[SourceClause], width: int, taken: Iterable[int]
) -> Iterator[SourceClause]:
    """Clauses of at most ``width`` literals, chained by new existential variables."""
    listed = [list(dict.fromkeys(clause)) for clause in clauses]
    used = [*taken, *(abs(literal) for clause in listed for literal in clause)]
    links = count(max(used, default=0) + 1)
    for clause in listed:
        while len(clause) > width:
            link = next(links)
            yield [*clause[1 - width :], link]
            clause[1 - width :] = [-link]
        yield clause
