"""The one SPARQL front end, for every logic.

Unions of patterns go to the logic whole, and the operators above them work on its certain answers.
"""

from typing import TYPE_CHECKING

from kgentail_kernel.late import late_names

if TYPE_CHECKING:
    from kgentail.sparql.syntax.source import QuerySource, read_sparql
    from kgentail.sparql.verdicts import decide, read_query
else:
    __getattr__ = late_names(
        __name__,
        {
            "QuerySource": "syntax.source",
            "read_sparql": "syntax.source",
            "decide": "verdicts",
            "read_query": "verdicts",
        },
    )

__all__ = ["QuerySource", "decide", "read_query", "read_sparql"]
