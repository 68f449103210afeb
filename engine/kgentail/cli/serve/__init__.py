"""``kgentail serve``: a read-only SPARQL endpoint, and a page on which to use it.

``app`` speaks HTTP and checks each request. ``workers`` runs it in a process that can be killed,
where ``answers`` does the reasoning.
"""

import os
import socket
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial

from kgentail.cli import options
from kgentail.cli.terminal import Status, warn
from kgentail.errors import Error, missing_extra
from kgentail.runtime import log

_SECONDS = 30.0


def add_arguments(parser: ArgumentParser) -> None:
    options.add_graphs(parser)
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="ADDRESS", help="to listen on (default: 127.0.0.1)"
    )
    parser.add_argument(
        "--port", type=_port, default=8000, metavar="N", help="0 picks a free one (default: 8000)"
    )
    options.add_semantics(parser)
    options.add_running(parser, each_request=_SECONDS)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65_535:
        raise ArgumentTypeError(f"'{text}' is not a port from 0 to 65535")
    return int(text)


def run(arguments: Namespace) -> Status:
    try:
        import uvicorn

        from kgentail.cli.serve.app import MOST_BYTES, application
    except ImportError:
        raise missing_extra("serve", "serve") from None
    from kgentail.cli.serve import answers
    from kgentail.cli.serve.workers import Workers

    if not hasattr(os, "fork"):
        raise Error("serve needs a POSIX system, on which it can stop one request among many")
    with _listening(arguments.host, arguments.port) as listener:
        logic = options.open_logic(arguments.files, arguments)
        if clash := answers.prepare(logic):
            warn(f"the graph is inconsistent, and so entails everything: {clash}")
        handle = partial(answers.respond, logic)
        with Workers(handle, closing=[listener]) as workers:
            address, port = listener.getsockname()[:2]
            print(f"http://{f'[{address}]' if ':' in address else address}:{port}/", flush=True)
            if not arguments.quiet:
                print("The SPARQL endpoint is /sparql. Ctrl-C stops it.", file=sys.stderr)
            log.info("each request has %g s", arguments.request_seconds)
            app = application(workers, logic.semantics, arguments.host, arguments.request_seconds)
            config = uvicorn.Config(
                app,
                log_config=None,
                log_level="critical",
                lifespan="off",
                http="h11",
                h11_max_incomplete_event_size=2 * MOST_BYTES,
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=1,
            )
            uvicorn.Server(config).run([listener])
    return Status.YES


def _listening(host: str, port: int) -> socket.socket:
    """The socket is taken before the graph is read, so that a busy port is known at once."""
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, UnicodeError) as failure:
        cause = (
            os.strerror(failure.errno) if type(failure) is OSError and failure.errno else failure
        )
        raise Error(f"cannot listen on {host}, port {port}: {cause}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
