"""Long tests are marked ``slow``. They run only under CI, or with ``--slow``.

With ``slow(but_every=n)``, the first of every n cases of a parametrised test always runs.
"""

import os
import signal
from collections import defaultdict
from itertools import count


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="run the long tests too")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow(but_every): a long test, for CI and --slow")
    # A shell ignores Ctrl-C in background jobs, which the processes of our tests would inherit.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(config, items):
    if config.getoption("--slow") or os.environ.get("CI") == "true":
        return
    numbers = defaultdict(count)

    def is_quick(item):
        steps = [mark.kwargs.get("but_every") for mark in item.iter_markers("slow")]
        return all(steps) and all(next(numbers[item.function]) % step == 0 for step in steps)

    quick = {item: is_quick(item) for item in items}
    config.hook.pytest_deselected(items=[item for item in items if not quick[item]])
    items[:] = filter(quick.get, items)
