"""The text of a query that rdflib has prepared. No other module reads rdflib's private fields."""

from collections.abc import Mapping
from typing import Any

from kgentail.errors import Error


def is_prepared(query: object) -> bool:
    """Whether this is rdflib's ``Query``, told without importing its SPARQL engine."""
    return hasattr(query, "algebra") and hasattr(query, "prologue")


def source_of(query: Any) -> tuple[str, Mapping[str, object], str | None]:
    """SPARQL text, and the prefixes and the base under which to read it."""
    match getattr(query, "_original_args", None):
        case (str(text), Mapping() | None as namespaces, str() | None as base):
            return text, namespaces or {}, base
    return _written_anew(query), {}, None


def _written_anew(query: Any) -> str:
    """rdflib's public way from algebra to text gets some queries wrong, so it is read back."""
    from rdflib.plugins.sparql import prepareQuery
    from rdflib.plugins.sparql.algebra import translateAlgebra
    from rdflib.plugins.sparql.parserutils import CompValue
    from rdflib.plugins.sparql.sparql import Query

    def copied(part: Any) -> Any:
        """The translation changes the algebra that it is given."""
        if isinstance(part, CompValue):
            return CompValue(part.name, **{key: copied(value) for key, value in part.items()})
        return [*map(copied, part)] if isinstance(part, list) else part

    refusal = Error("rdflib cannot give back the text of this prepared query; pass the text itself")
    try:
        text = translateAlgebra(Query(query.prologue, copied(query.algebra)))
        faithful = prepareQuery(text).algebra == query.algebra
    except Exception as failure:  # rdflib and pyparsing have no one class for their errors
        raise refusal from failure
    if not faithful:
        raise refusal
    return text
