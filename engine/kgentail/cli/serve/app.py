"""The query operation of the SPARQL 1.1 Protocol, the page, and the checks on every request."""

import asyncio
import ipaddress
import socket
from collections.abc import Awaitable, Callable
from html import escape
from importlib.resources import files
from urllib.parse import parse_qsl, urlsplit

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import Response
from starlette.routing import Route

from kgentail.cli.serve.description import service_description
from kgentail.cli.serve.messages import Reply, Request, refusal
from kgentail.cli.serve.workers import Workers
from kgentail.runtime import log

_View = Callable[[HttpRequest], Awaitable[Reply]]

_HEADERS = {
    # Even if a user's text reached the page as markup, it could neither run nor send anything.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Vary": "Accept",
}
_FILES = {"/": "page.html", "/page.js": "page.js", "/page.css": "page.css"}
_MEDIA_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css"}
MOST_BYTES = 1_000_000
"""The size of a request's body, and of the parameters in its URL."""
_TOO_LARGE = f"the request has more than {MOST_BYTES:,} bytes"
_READ_ONLY = "this endpoint is read-only, and takes no update"


def application(workers: Workers, semantics: str, host: str, seconds: float) -> Starlette:
    """The web application. ``host`` is what it listens on, and ``seconds`` each request's time."""
    site = _Site(workers, semantics, host, seconds)
    routes = [Route(path, site.checked(site.file)) for path in _FILES]
    routes += [
        Route("/sparql", site.checked(site.sparql), methods=["GET", "POST"]),
        Route("/page/answer", site.checked(site.page_answer), methods=["POST"]),
        Route("/page/hierarchy", site.checked(site.hierarchy)),
    ]
    app = Starlette(routes=routes)
    app.router.redirect_slashes = False  # It would redirect to any host that a request names.
    return app


class _Site:
    def __init__(self, workers: Workers, semantics: str, host: str, seconds: float) -> None:
        self._workers, self._semantics, self._seconds = workers, semantics, seconds
        self._names = {"localhost", host.lower()}
        self._is_public = not _is_loopback(host)
        if self._is_public:
            self._names.add(socket.gethostname().lower())

    def checked(self, view: _View) -> Callable[[HttpRequest], Awaitable[Response]]:
        """The view, behind the checks on who is asking."""

        async def endpoint(request: HttpRequest) -> Response:
            try:
                self._check_origin(request)
                reply = await view(request)
            except HTTPException as failure:
                reply = refusal(failure.status_code, failure.detail)
            except ClientDisconnect:
                reply = refusal(400, "the client has gone")
            log.info("%s %s: %d", request.method, request.scope["path"], reply.status)
            return Response(reply.body, reply.status, _HEADERS | reply.headers, reply.media_type)

        return endpoint

    def _check_origin(self, request: HttpRequest) -> None:
        """Refuse what a page of another site can make a browser send."""
        authority = request.headers.get("host", "")
        try:
            parts = urlsplit(f"//{authority}")
            name, _ = parts.hostname or "", parts.port
        except ValueError:
            raise HTTPException(400, "the Host header is malformed") from None
        # Another site can point a name of its own at this machine, but it cannot be an address.
        is_ours = (
            name in self._names or _is_loopback(name) or (self._is_public and _is_address(name))
        )
        if not is_ours or parts.netloc != authority or "@" in authority:
            raise HTTPException(403, "the Host header does not name this server")
        if request.headers.get("origin", f"http://{authority}") != f"http://{authority}" or (
            request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
            and request.scope["path"] != "/"
        ):
            raise HTTPException(403, "requests from pages of another origin are not allowed")

    async def file(self, request: HttpRequest) -> Reply:
        name = _FILES[request.scope["path"]]
        content = files(__package__).joinpath(name).read_text("utf-8")
        content = content.replace("{semantics}", escape(self._semantics))
        return Reply(200, content.encode(), _MEDIA_TYPES[name.partition(".")[2]])

    async def sparql(self, request: HttpRequest) -> Reply:
        fields = self._fields(request.scope["query_string"])
        accept = request.headers.get("accept", "")
        if request.method == "POST":
            kind, _, parameters = request.headers.get("content-type", "").lower().partition(";")
            charset = parameters.partition("charset=")[2].partition(";")[0].strip('" ')
            if kind.strip() == "application/sparql-update":
                raise HTTPException(400, _READ_ONLY)
            if charset not in ("", "utf-8", "utf8"):
                raise HTTPException(415, "a query must be in UTF-8")
            if kind.strip() == "application/x-www-form-urlencoded":
                fields += self._fields(await self._body(request))
            elif kind.strip() == "application/sparql-query":
                fields.append(("query", _decoded(await self._body(request))))
            else:
                expected = "application/sparql-query or application/x-www-form-urlencoded"
                raise HTTPException(415, f"send a query as {expected}")
        elif not fields:
            return service_description(_endpoint(request), self._semantics, accept)

        def values(name: str) -> tuple[str, ...]:
            return tuple(value for key, value in fields if key == name)

        if values("update"):
            raise HTTPException(400, _READ_ONLY)
        if len(values("query")) != 1:
            raise HTTPException(400, "give exactly one parameter 'query'")
        graphs = (tuple(filter(None, values(f"{each}-graph-uri"))) for each in ("default", "named"))
        asked = Request("sparql", values("query")[0], _endpoint(request), accept, *graphs)
        return await self._ask(request, asked)

    async def page_answer(self, request: HttpRequest) -> Reply:
        text = _decoded(await self._body(request))
        return await self._ask(request, Request("page", text, _endpoint(request)))

    async def hierarchy(self, request: HttpRequest) -> Reply:
        return await self._ask(request, Request("hierarchy"))

    async def _ask(self, request: HttpRequest, asked: Request) -> Reply:
        """A worker's reply. The work is stopped if the client goes away."""

        async def departure() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass

        work = asyncio.ensure_future(self._workers.ask(asked, self._seconds))
        gone = asyncio.ensure_future(departure())
        try:
            await asyncio.wait([work, gone], return_when=asyncio.FIRST_COMPLETED)
            if not work.done():
                raise ClientDisconnect
            return work.result()
        finally:
            work.cancel()
            gone.cancel()

    async def _body(self, request: HttpRequest) -> bytes:
        body = bytearray()
        try:
            async with asyncio.timeout(max(self._seconds, 5)):
                async for piece in request.stream():
                    body += piece
                    if len(body) > MOST_BYTES:
                        raise HTTPException(413, _TOO_LARGE)
        except TimeoutError:
            raise HTTPException(408, "the request took too long to arrive") from None
        return bytes(body)

    def _fields(self, encoded: bytes) -> list[tuple[str, str]]:
        if len(encoded) > MOST_BYTES:
            raise HTTPException(414, _TOO_LARGE)
        try:
            return parse_qsl(_decoded(encoded), keep_blank_values=True, errors="strict")
        except UnicodeError:
            raise HTTPException(400, "a parameter is not valid UTF-8") from None


def _endpoint(request: HttpRequest) -> str:
    return f"http://{request.headers['host']}/sparql"


def _decoded(data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        raise HTTPException(400, "the request is not valid UTF-8") from None


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _is_loopback(name: str) -> bool:
    return name == "localhost" or (_is_address(name) and ipaddress.ip_address(name).is_loopback)
