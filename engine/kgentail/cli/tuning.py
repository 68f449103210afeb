"""Settings of the whole process. The command owns its process; the API leaves them alone."""

import atexit
import gc
import os
from contextlib import suppress
from importlib.machinery import PathFinder


def tune_process() -> None:
    """Call this before NumPy is imported."""
    # We make clauses and atoms by the million, and next to no cycles to collect.
    gc.set_threshold(2_000_000)
    # Nor need the last collection free them one by one, just before the process ends.
    atexit.register(gc.freeze)
    # We do no linear algebra, and NumPy starts faster without a pool of threads for it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Sorting is our main operation. NumPy's AVX-512 sort rests on an instruction that AMD's Zen 4
    # emulates, which makes it several times slower there than the AVX2 sort.
    if _is_zen_4() and "NPY_ENABLE_CPU_FEATURES" not in os.environ and _is_numpys_own_wheel():
        os.environ.setdefault("NPY_DISABLE_CPU_FEATURES", "X86_V4")


def _is_numpys_own_wheel() -> bool:
    """Whether AVX-512 is optional. Another build may require it, and would then refuse to start.

    NumPy tells its baseline only once it is imported, which is too late. The wheels that it
    publishes run on any processor, and are known by the OpenBLAS that lies beside them.
    """
    package = PathFinder.find_spec("numpy")
    if package and package.origin:
        with suppress(OSError):
            bundled = os.listdir(f"{os.path.dirname(package.origin)}.libs")
            return any(name.startswith("libscipy_openblas") for name in bundled)
    return False


def _is_zen_4() -> bool:
    with suppress(OSError), open("/proc/cpuinfo", "rb") as stream:
        first = stream.read(256)
        return b"AuthenticAMD" in first and b"cpu family\t: 25\n" in first
    return False
