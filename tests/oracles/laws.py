"""The laws of answers, checked on queries that are cut from a graph's own triples.

1. What is written is an answer.
2. No pattern is dropped.
3. Rows and verdicts agree, not selecting a variable loses no match, and the closure has the rows.
4. One fact is one row.

The judge of what is written is a backtracking search here, and values are compared by rdflib.
"""

import random
import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import islice

import numpy as np
from rdflib.util import from_n3

from kgentail.errors import Error
from kgentail.logics.base import Feature, Options, logic_named
from kgentail.query import Query, substitute, variables_of
from kgentail.runtime import Expired, running
from kgentail.store.triples import Triples
from kgentail.store.vocabulary import OWL, TYPE, XSD
from kgentail.verdict import Verdict

POOLS = {
    "T": [":a", ":b", ":c", "_:x"],
    "C": [":A", ":B", ":C", ":D"],
    "R": [":p", ":q", ":r"],
    "U": [":u", ":v"],
    "V": ["5", "5.0", '"05"^^xsd:integer', "7", '"five"', "true"],
    "N": ["5", "5.0", '"05"^^xsd:integer', "7"],
    "D": ["xsd:integer", "xsd:decimal", "xsd:boolean", "rdfs:Literal"],
    "K": [
        f"owl:{kind}Property" for kind in ("Functional", "Transitive", "Symmetric", "Irreflexive")
    ],
    "E": [
        *["C"] * 4,
        "owl:Thing",
        *["[ a owl:Restriction ; owl:onProperty R ; owl:someValuesFrom E ]"] * 2,
        "[ owl:onProperty [ owl:inverseOf R ] ; owl:someValuesFrom owl:Thing ]",
        "[ owl:onProperty R ; owl:allValuesFrom C ]",
        "[ owl:onProperty R ; owl:hasValue T ]",
        "[ owl:onProperty U ; owl:hasValue N ]",
        "[ owl:onProperty U ; owl:someValuesFrom D ]",
        "[ owl:onProperty R ; owl:minCardinality 1 ]",
        "[ a owl:Class ; owl:intersectionOf ( C E ) ]",
        "[ owl:unionOf ( C C ) ]",
        "[ owl:complementOf C ]",
    ],
}
SHAPES = [
    *["T R T", "T a C", "T U N", "C rdfs:subClassOf C", "C rdfs:subClassOf E"] * 2,
    "T U V",
    "T a E",
    "T owl:sameAs T",
    "T owl:differentFrom T",
    "C owl:equivalentClass E",
    "C owl:disjointWith C",
    "C a owl:Class ; rdfs:label V",
    "R rdfs:subPropertyOf R",
    "U rdfs:subPropertyOf U",
    "R owl:inverseOf R",
    "R rdfs:domain C",
    "R rdfs:range E",
    "U rdfs:range D",
    "U a owl:DatatypeProperty",
    "R a K",
    "R owl:propertyChainAxiom ( R R )",
    "T :list ( T T )",
    ":note a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:comment . C :note V",
    "[] a owl:AllDisjointClasses ; owl:members ( :A :B :C )",
    "[] a owl:AllDifferent ; owl:members ( :a :b )",
    "[] a owl:Axiom ; owl:annotatedSource C ; rdfs:comment V",
]


def random_turtle(rng):
    """A small ontology with data, which needs the usual prefixes."""

    def fill(shape):
        return " ".join(fill(rng.choice(POOLS[w])) if w in POOLS else w for w in shape.split())

    lines = (fill(rng.choice(SHAPES)) + " ." for _ in range(rng.randint(3, 9)))
    return "\n".join([f"@prefix xsd: <{XSD}> .", *lines])


def thinned(graph, rng, amount):
    """The graph without some of its triples, so that axioms are left in pieces."""
    rows = graph.triples.scan()
    kept = rng.sample(range(len(rows)), max(1, len(rows) - amount))
    return replace(graph, triples=Triples(rows[kept]))


class Judge:
    """Holds one logic to the laws. ``tally`` counts what was checked, and what had to be passed."""

    def __init__(self, graph, semantics, timeout=None, **options):
        self.graph, self.semantics, self.timeout = graph, semantics, timeout
        self.logic = logic_named(semantics)(graph, Options(**options))
        self.is_owl = Feature.OWL in self.logic.features
        self.triples = list(map(tuple, graph.triples.scan().tolist()))
        self.about, self.slots = defaultdict(list), defaultdict(list)
        for triple in self.triples:
            for place, term in enumerate(triple):
                self.about[term, place].append(triple)
                self.slots[None if place == 1 else triple[1], place].append(term)
        self.fresh = graph.terms.intern("<urn:fresh>")
        self.tally = Counter()
        self._closure = None

    def is_usable(self):
        """Whether the graph is read, and is consistent."""
        try:
            return self.logic.consistency().clash is None
        except Error:
            return False

    def _is_blank(self, term):
        return self.graph.terms.text(term)[0] == "_"

    def piece(self, rng):
        """Connected triples; as often as not, all that hangs on their blank nodes."""
        found, whole = [rng.choice(self.triples)], rng.random() < 0.6
        for _ in range(rng.choice((0, 0, 1, 2))):
            term = rng.choice(rng.choice(found)[::2])
            found.append(rng.choice(self.about[term, 0] + self.about[term, 2]))
        for triple in found:
            for node in filter(self._is_blank, triple[::2]) if whole and len(found) < 14 else ():
                found += (t for t in self.about[node, 0] + self.about[node, 2] if t not in found)
        return list(dict.fromkeys(found))

    def question(self, rng):
        """A piece with variables for most blank nodes and a few other terms; and those selected."""
        piece = self.piece(rng)
        terms = list(dict.fromkeys(term for triple in piece for term in triple))
        names = [term for term in terms if not self._is_blank(term)]
        chosen = rng.sample(names, min(len(names), rng.choice((0, 1, 1, 2, 2))))
        blanks = [term for term in terms if self._is_blank(term) and rng.random() < 0.95]
        variables = {term: ~number for number, term in enumerate(chosen + blanks)}
        selected = [
            variables[t] for t in variables if rng.random() < (0.7 if t in chosen else 0.15)
        ]
        atoms = substitute(piece, variables)
        if self.semantics == "hi-horn":  # An unselected predicate is a role, by its definition.
            selected += {p for _, p, _ in atoms if p < 0}.difference(selected)
        differs = self.graph.terms.intern(f"<{OWL}differentFrom>")
        unequal = variables_of(atom for atom in atoms if atom[1] == differs)
        return atoms, [*selected, *set(unequal).difference(selected)], {*unequal}

    def written(self, atoms, values):
        """The matches of the atoms in the triples as they stand."""
        if not atoms:
            yield values
            return
        bound = substitute(atoms, values)
        options = [
            min(
                (self.about[t, n] for n, t in enumerate(a) if t >= 0), key=len, default=self.triples
            )
            for a in bound
        ]
        first = min(range(len(atoms)), key=lambda n: len(options[n]))
        for triple in options[first]:
            more = dict(values)
            pairs = zip(bound[first], triple, strict=True)
            if all((more.setdefault(t, u) if t < 0 else t) == u for t, u in pairs):
                yield from self.written(atoms[:first] + atoms[first + 1 :], more)

    def _query(self, atoms):
        lowest = min(0, *(term for atom in atoms for term in atom))
        return Query((tuple(atoms),), tuple(f"?v{n}" for n in range(-lowest)))

    def _rows(self, atoms, selected):
        if not selected:
            verdict = self._ask(atoms)
            return {()} if verdict is Verdict.ENTAILED else set(), verdict is not Verdict.UNKNOWN
        answers = self.logic.answers(self._query(atoms), selected)
        rows = set(map(tuple, answers.rows.tolist()))
        assert len(rows) == len(answers.rows), "law 4: a row comes twice"
        return rows, answers.incompleteness is None

    def _ask(self, atoms):
        return self.logic.decide(self._query(atoms)).verdict

    def _value(self, term):
        text = self.graph.terms.text(term)
        if text[0] != '"' or text[-1] != ">":
            return term
        value = from_n3(text).toPython()
        return "value", isinstance(value, bool), value

    def _values(self, row):
        return tuple(map(self._value, row))

    def show(self, atoms):
        words = ([self.graph.show(t) if t >= 0 else f"?v{~t}" for t in atom] for atom in atoms)
        return " . ".join(map(" ".join, words))

    def check(self, rng):
        """One question. An ``AssertionError`` names the law that is broken."""
        atoms, selected, needed = self.question(rng)
        try:
            with running(self.timeout), self.graph.terms.new_scratch().entered():
                self._check(rng, atoms, selected, needed)
            self.tally["questions"] += 1
        except Expired:
            self.tally["timed out"] += 1
        except Exception as failure:
            if isinstance(failure, Error) and re.search("exceeds the limit|refused", str(failure)):
                self.tally["refused"] += 1
                return
            head = " ".join(f"?v{~variable}" for variable in selected)
            failure.add_note(f"{self.semantics}: SELECT {head} {{ {self.show(atoms)} }}")
            raise

    def _check(self, rng, atoms, selected, needed):
        rows, complete = self._rows(atoms, selected)
        self.tally["incomplete"] += not complete
        matches = list(islice(self.written(atoms, {}), 200))
        written = {tuple(match[variable] for variable in selected) for match in matches}
        assert written <= rows, f"law 1: lacks {self.show(written - rows)}"
        self.tally["with entailed rows"] += len(matches) < 200 and rows > written

        place = rng.randrange(len(atoms))
        broken = [*atoms, (atoms[place][0], self.fresh, atoms[place][2])]
        if not self._is_document(atoms):
            assert not self._rows(broken, selected)[0], "law 2: an impossible pattern is dropped"

        for row in rng.sample(sorted(rows), min(len(rows), 3)) if selected else ():
            verdict = self._ask(substitute(atoms, dict(zip(selected, row, strict=True))))
            assert verdict is Verdict.ENTAILED, f"law 3: the row {self.show([row])} is {verdict}"
        if complete and selected:
            self._check_other_tuples(rng, atoms, selected, rows)
        optional = [v for v in selected if v not in needed and not self._stays_selected(v, atoms)]
        if optional:
            place = selected.index(rng.choice(optional))
            fewer, _ = self._rows(atoms, selected[:place] + selected[place + 1 :])
            lost = {row[:place] + row[place + 1 :] for row in rows} - fewer
            lost = {row for row in lost if self._values(row) not in set(map(self._values, fewer))}
            assert not lost, f"law 3: without ?v{~selected[place]}, {self.show(lost)} is lost"
        if len(atoms) == 1 and set(selected) == set(variables_of(atoms)):
            self._check_facts(
                [substitute(atoms, dict(zip(selected, r, strict=True)))[0] for r in rows]
            )

    def _is_document(self, atoms):
        header = TYPE, self.graph.terms.intern(f"<{OWL}Ontology>")
        return self.is_owl and not variables_of(atoms) and any(a[1:] == header for a in atoms)

    def _stays_selected(self, variable, atoms):
        return self.semantics == "hi-horn" and any(atom[1] == variable for atom in atoms)

    def _check_other_tuples(self, rng, atoms, selected, rows):
        """A row with another term that the graph has in such a place is a row, or not entailed."""
        if self.semantics in ("rdf", "rdfs") and len(selected) < len(variables_of(atoms)):
            return  # In the W3C's regime an unselected variable is a term too.
        listed = set(map(self._values, rows))
        for _ in range(4):
            values = dict(zip(selected, rng.choice(sorted(rows)), strict=True))
            variable = rng.choice(selected)
            atom = rng.choice([atom for atom in atoms if variable in atom])
            place = atom.index(variable)
            slot = self.slots[None if place == 1 else values.get(atom[1], atom[1]), place]
            values[variable] = rng.choice(slot or [values[variable]])
            if self._values(values.values()) not in listed:
                bound = substitute(atoms, values)
                self.tally["other tuples"] += 1
                assert self._ask(bound) is not Verdict.ENTAILED or self._is_exempt(bound), (
                    f"law 3: {self.show([values.values()])} is entailed, and is no row"
                )

    def _is_exempt(self, atoms):
        """In OWL a variable keeps to its sort, so what holds of any name at all may be no row."""
        terms = {term for atom in atoms for term in atom[::2] if term >= 0}
        if self.semantics in ("rdf", "rdfs"):
            return any(self.graph.terms.text(s)[0] == '"' for s, _, _ in atoms)
        renamed = [substitute(atoms, {term: self.fresh}) for term in terms]
        for n, (s, p, o) in enumerate(atoms):
            others = ((self.fresh, p, o), (s, p, self.fresh), (self.fresh, p, self.fresh))
            renamed += ([*atoms[:n], other, *atoms[n + 1 :]] for other in others)
        return self.is_owl and (
            self._is_document(atoms) or any(self._ask(each) is Verdict.ENTAILED for each in renamed)
        )

    def _check_facts(self, facts):
        stated, spellings = set(self.triples), defaultdict(list)
        for fact in facts:
            if self.graph.terms.text(fact[0])[0] != '"' and fact[1] != self._same_as():
                spellings[fact[:2], self._value(fact[2])].append(fact)
        for group in spellings.values():
            assert len(group) == 1 or stated.issuperset(group), f"law 4: {self.show(group)}"
        if len(self.triples) < 200:
            self._closure = self._closure or self.logic.closure(tautologies=True)
            closure = set(map(self._values, self._closure.rows.tolist()))
            missing = [fact for fact in facts if self._values(fact) not in closure]
            missing = [fact for fact in missing if fact[0] in self.graph.triples.nodes]
            missing = [fact for fact in missing if not self._is_exempt([fact])]
            assert not missing or self._closure.incompleteness, (
                f"law 3: the closure lacks {self.show(missing)}"
            )

    def _same_as(self):
        return self.graph.terms.intern(f"<{OWL}sameAs>")


def check_random_graph(semantics, seed, load, questions=6, **options):
    """Hold a semantics to the laws on one small graph, which ``load`` makes from Turtle."""
    rng = random.Random(seed)
    text = random_turtle(rng)
    graph = load(text)
    if seed % 3 == 0:
        graph = thinned(graph, rng, 2)
    judge = Judge(graph, semantics, ignore_unsupported=seed % 2 == 0 or seed % 3 == 0, **options)
    try:
        judge.logic.inspect()
        for _ in range(questions if judge.is_usable() else 0):
            judge.check(rng)
    except Exception as failure:
        failure.add_note(f"seed {seed}: {judge.show(np.array(judge.triples).tolist())}")
        raise
    return judge.tally
