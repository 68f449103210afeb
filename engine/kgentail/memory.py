"""How much memory this process holds and may hold: the measurements behind the limit ``memory``.

Memory is what is resident, summed over the process and its descendants, and sampled. A cap on the
address space would bind the whole program that calls us, and count much that is never used.
"""

import gc
import os
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from kgentail_kernel import thresholds

MEGABYTE = 1 << 20


@dataclass
class _Residue:
    """What an earlier stop has left in the process. Freed objects often stay resident."""

    size: int = 0
    is_stale: bool = False


_residue = _Residue()


class Gauge:
    """Holds one run to a limit. ``due`` is the time of the next sample."""

    def __init__(self, megabytes: float) -> None:
        limit = megabytes * MEGABYTE
        self.due = 0.0
        self._headroom = limit * thresholds.MEMORY_HEADROOM_SHARE
        self._is_winding_down = self._has_headroom = False
        if _residue.is_stale:
            gc.collect()
            _trim()
            _residue.size, _residue.is_stale = resident(), False
        # A small question must still fit on top of the residue, but stops must not add up.
        self._ceiling = max(limit, min(_residue.size, limit + self._headroom) + self._headroom)

    def wind_down(self) -> None:
        """Allow a little more than is held at the next sample, to hand over what is proved."""
        self._is_winding_down = True

    def has_room(self, wanted: int = 0) -> bool:
        """Take a sample: whether so many bytes more would stay within the limit."""
        started = time.monotonic()
        held = resident()
        if held + wanted > self._ceiling:
            _trim()
            held = resident()
        if self._is_winding_down and not self._has_headroom:
            self._ceiling, self._has_headroom = max(self._ceiling, held) + self._headroom, True
        pause = (time.monotonic() - started) / thresholds.MEMORY_SAMPLING_SHARE
        pause = min(max(pause, thresholds.MEMORY_SAMPLE_SECONDS), thresholds.MEMORY_BLIND_SECONDS)
        self.due = time.monotonic() + pause
        if held + wanted > self._ceiling:
            _residue.is_stale = True
            return False
        return True


def resident() -> int:
    """The bytes that this process and its descendants hold."""
    try:
        return _resident_pages(os.getpid()) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return _resident_without_proc()


def _resident_pages(process: int) -> int:
    """Linux tells this in microseconds, which is less than psutil takes to be imported."""
    pages = int(_words(f"/proc/{process}/statm")[1])
    for thread in os.listdir(f"/proc/{process}/task"):
        with suppress(OSError):  # A thread or a child may end at any time.
            for child in _words(f"/proc/{process}/task/{thread}/children"):
                with suppress(OSError, IndexError):
                    pages += _resident_pages(int(child))
    return pages


def _resident_without_proc() -> int:
    import psutil

    own = psutil.Process()
    total: int = own.memory_info().rss
    for child in own.children(recursive=True):
        with suppress(psutil.Error):
            total += child.memory_info().rss
    return total


def _words(path: str | Path) -> list[bytes]:
    with open(path, "rb", buffering=0) as stream:
        return stream.read().split()


def _trim() -> None:
    """Have glibc give back the pages that it keeps for later allocations."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).malloc_trim(0)


def default_limit(root: Path = Path("/")) -> int:
    """The command's limit in megabytes: a share of what the machine or our cgroup has."""
    if hasattr(os, "sysconf"):
        machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    else:
        import psutil

        machine = psutil.virtual_memory().total
    least = min([machine, *_cgroup_limits(root)])
    return int(least * thresholds.MEMORY_DEFAULT_SHARE / MEGABYTE)


def _cgroup_limits(root: Path) -> list[int]:
    """The limits of our cgroup and of those above it. A container sees only the upper ones."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return []
    limits = []
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers:
            mount, name = root / "sys/fs/cgroup", "memory.max"
        elif "memory" in controllers.split(","):
            mount, name = root / "sys/fs/cgroup/memory", "memory.limit_in_bytes"
        else:
            continue
        group = PurePosixPath(path.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError, IndexError):  # "max" stands for no limit.
                limits.append(int(_words(mount / folder / name)[0]))
    return limits
