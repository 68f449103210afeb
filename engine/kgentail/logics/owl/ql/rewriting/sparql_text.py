"""A rewriting as SPARQL 1.1."""

from collections.abc import Iterator, Sequence
from itertools import count

from kgentail.logics.owl.ql.rewriting.containment import ConjunctiveQuery
from kgentail.owl.ontology import Ontology
from kgentail.query import variables_of
from kgentail.store.vocabulary import PREFIXES, TYPE


class SparqlWriter:
    """Writes the rules of one query, whose variables are called ``names``."""

    def __init__(
        self, ontology: Ontology, names: Sequence[str], selected: Sequence[int], unlike: int
    ) -> None:
        self._graph, self._thing = ontology.graph, ontology.vocabulary.thing
        self._names, self._selected, self._unlike = names, selected, unlike
        self._prefixes: set[str] = set()

    def text(self, rules: Sequence[ConjunctiveQuery], unique_names: bool) -> str:
        """The whole query, a branch a line."""
        groups = [f"{{ {' '.join(self._parts(rule, unique_names))} }}" for rule in rules]
        columns = " ".join(self._names[~variable] for variable in self._selected)
        form = f"SELECT DISTINCT {columns} WHERE" if columns else "ASK"
        namespaces = PREFIXES | self._graph.prefixes
        lines = [f"PREFIX {prefix}: <{namespaces[prefix]}>" for prefix in sorted(self._prefixes)]
        body = "\n  UNION ".join(groups) or "FILTER(false)"
        return "\n".join([*lines, f"{form} {{", f"  {body}", "}"])

    def _constant(self, term: int) -> str:
        shown = self._graph.show(term)
        name = (
            shown.rpartition("^^")[2]
            if shown[0] == '"' and "^^" in shown.rpartition('"')[2]
            else shown
        )
        if name[0] not in '<"':
            self._prefixes.add(name.partition(":")[0])
        return shown

    def _parts(self, rule: ConjunctiveQuery, unique_names: bool) -> Iterator[str]:
        spare = (name for number in count(1) if (name := f"?v{number}") not in self._names)
        shown = {
            variable: self._names[~variable]
            if ~variable < len(self._names) and self._names[~variable][0] == "?"
            else next(spare)
            for variable in (*self._selected, *variables_of(rule.body))
        }

        def show(term: int) -> str:
            return shown[term] if term < 0 else self._constant(term)

        tests = [a for a in rule.body if a[1] == self._unlike or a[1:] == (TYPE, self._thing)]
        patterns = [atom for atom in rule.body if atom not in tests]
        for subject, predicate, value in patterns:
            yield f"{show(subject)} {'a' if predicate == TYPE else show(predicate)} {show(value)} ."
        for variable in variables_of(tests):
            if variable not in variables_of(patterns):
                own, verb, other = show(variable), next(spare), next(spare)
                as_object = f"{other} {verb} {own} FILTER({verb} != {show(TYPE)})"
                yield f"{{ {{ {own} {verb} {other} }} UNION {{ {as_object} }} }}"
        for left, predicate, right in tests:
            if predicate == TYPE:
                yield f"FILTER(!isLiteral({show(left)}))"
            else:
                kind = "!isBlank" if unique_names else "isLiteral"
                guards = [f"{kind}({show(end)})" for end in (left, right) if end < 0]
                differ = f"COALESCE({show(left)} != {show(right)}, true)"
                yield f"FILTER({' && '.join([*guards, differ])})"
        for variable, term in zip(self._selected, rule.head, strict=True):
            if term != variable:
                yield f"BIND({show(term)} AS {show(variable)})"
