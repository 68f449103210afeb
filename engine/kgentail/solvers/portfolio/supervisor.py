"""A script that runs a command for as long as a pipe stays open: ``supervisor.py PIPE COMMAND...``

Only the parent holds the other end, and the system closes it however the parent ends, by SIGKILL
too. The script leads a process group of its own, and ends the output with a line that
holds the command's status: a parent that ignores SIGCHLD cannot learn it in any other way.
"""

import _thread
import os
import signal
import sys


def supervise(pipe: int, command: list[str]) -> int:
    """Run the command, and return its status as a shell would."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    solver = os.posix_spawn(command[0], command, os.environ)
    abandoned = []

    def watch() -> None:
        os.read(pipe, 1)
        abandoned.append(True)
        os.kill(solver, signal.SIGKILL)

    _thread.start_new_thread(watch, ())
    # The solver is reaped here first, since a container may have nobody to reap an orphan.
    status = os.waitstatus_to_exitcode(os.waitpid(solver, 0)[1])
    if abandoned:
        os.killpg(0, signal.SIGKILL)
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    os.write(1, b"\nexit status %d" % supervise(int(sys.argv[1]), sys.argv[2:]))
