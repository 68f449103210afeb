"""Processes that answer requests, so that one which overruns can be killed while the others go on.

A *zygote* is forked once the graph is read, before the server has a thread or a connection. It
forks each worker in turn, so a worker starts at once, shares the graph's memory, and inherits
nothing of the server. A worker is kept for later requests, with all that it has worked out. When
the server ends, in whatever way, the zygote sees its socket close and kills them all.
"""

import asyncio
import gc
import os
import pickle
import signal
import socket
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn, Self

import psutil

from kgentail.cli.serve.messages import Reply, Request, unknown
from kgentail.runtime import log

Handler = Callable[[Request, float], Reply]
"""Answers a request within some seconds, or soon after."""

MOST_WORKERS = 32
"""So many requests run at once. More wait, and the wait counts against their time."""

_GRACE = 1.0
"""The seconds past its limit in which a worker may still stop in good order."""

_NUMBER = struct.Struct("!Q")


@dataclass(frozen=True)
class _Worker:
    process: int
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.process, signal.SIGKILL)
        self.writer.close()


class Workers:
    """A pool that grows on demand. ``closing`` holds the sockets that no worker may keep open."""

    def __init__(self, handler: Handler, closing: Sequence[socket.socket]) -> None:
        self._idle: list[_Worker] = []
        self._room = asyncio.Semaphore(MOST_WORKERS)
        self._control, theirs = socket.socketpair()
        gc.freeze()  # A collection would touch, and so copy, the pages that the processes share.
        self._zygote = os.fork()
        if not self._zygote:
            _as_child(lambda: _zygote(theirs, handler), [*closing, self._control])
        theirs.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._control.close()
        with suppress(ChildProcessError):
            os.waitpid(self._zygote, 0)

    async def ask(self, request: Request, seconds: float) -> Reply:
        """A worker's reply. If this is cancelled, or time runs out, the worker is killed."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + seconds
        try:
            async with asyncio.timeout_at(deadline + _GRACE), self._room:
                worker = await self._take()
                try:
                    worker.writer.write(_framed((request, max(deadline - loop.time(), 0))))
                    (length,) = _NUMBER.unpack(await worker.reader.readexactly(_NUMBER.size))
                    reply: Reply = pickle.loads(await worker.reader.readexactly(length))
                except BaseException:
                    worker.kill()
                    raise
                self._idle.append(worker)
                return reply
        except TimeoutError:
            return unknown(f"timed out after {seconds:g} s")
        except (asyncio.IncompleteReadError, ConnectionError):
            return unknown("the process that answered it ended, perhaps for lack of memory")

    async def _take(self) -> _Worker:
        while self._idle:
            if not (worker := self._idle.pop()).reader.at_eof():
                return worker
            worker.writer.close()
        ours, theirs = socket.socketpair()
        with theirs:
            socket.send_fds(self._control, [b"w"], [theirs.fileno()])
        reader, writer = await asyncio.open_unix_connection(sock=ours, limit=1 << 22)
        (process,) = _NUMBER.unpack(await reader.readexactly(_NUMBER.size))
        log.info("started worker %d", process)
        return _Worker(process, reader, writer)


def _framed(message: object) -> bytes:
    data = pickle.dumps(message)
    return _NUMBER.pack(len(data)) + data


def _as_child(work: Callable[[], None], closing: Sequence[socket.socket]) -> NoReturn:
    """Run in a forked process, which must never return into its parent's stack."""
    try:
        for each in closing:
            each.close()
        work()
    finally:
        os._exit(0)


def _zygote(control: socket.socket, handler: Handler) -> None:
    os.setsid()  # Ctrl-C is for the server alone, and the workers form one group.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        while descriptors := socket.recv_fds(control, 1, 1)[1]:
            # If no process can be had, closing the socket tells the server.
            with socket.socket(fileno=descriptors[0]) as channel, suppress(OSError):
                if not os.fork():
                    _as_child(lambda: _work(channel, handler), [control])
    finally:
        os.killpg(0, signal.SIGKILL)


def _work(channel: socket.socket, handler: Handler) -> None:
    import resource

    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    channel.set_inheritable(False)
    # One query may ask for a huge table. It then gets "out of memory", and the machine lives on.
    most = psutil.Process().memory_info().vms + psutil.virtual_memory().total // 2
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
    channel.sendall(_NUMBER.pack(os.getpid()))
    with channel.makefile("rb") as incoming:
        while head := incoming.read(_NUMBER.size):
            request, seconds = pickle.loads(incoming.read(_NUMBER.unpack(head)[0]))
            channel.sendall(_framed(handler(request, seconds)))
            gc.collect()  # The command collects seldom, which suits one question but not many.
