"""What passes between the server and a worker."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Request:
    """A query for the ``sparql`` endpoint or for the ``page``, or a call for the ``hierarchy``."""

    kind: Literal["sparql", "page", "hierarchy"]
    text: str = ""
    base: str = ""
    accept: str = ""
    default_graphs: tuple[str, ...] = ()
    named_graphs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reply:
    """An HTTP response."""

    status: int
    body: bytes
    media_type: str = "text/plain"
    headers: dict[str, str] = field(default_factory=dict)


def refusal(status: int, reason: str) -> Reply:
    """A response that says in plain text why there is no answer."""
    return Reply(status, f"{reason}\n".encode(errors="backslashreplace"))


def unknown(reason: str) -> Reply:
    """No verdict. This is an error status, so that no client can take it for a no."""
    return Reply(503, refusal(503, f"unknown: {reason}").body, headers=incomplete(reason))


def incomplete(reason: str | None) -> dict[str, str]:
    """The header which says that rows may be missing, if they may."""
    return {} if reason is None else {"Kgentail-Incomplete": header_text(reason)}


def header_text(text: str) -> str:
    """One short line of ASCII, whatever a user's text has put into it."""
    return text[:1_000].encode("unicode_escape").decode().strip()
