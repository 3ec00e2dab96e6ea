"""Shortening the start of a process that is ours alone: a command, or a Spark worker.

None of this suits a user's own program, so the library never calls it.
"""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # from malloc.h


@contextmanager
def lasting_objects() -> Iterator[None]:
    """For imports. The garbage collector passes over all that exists when they end, so that it
    does not search those objects again and again, and once more at exit."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if enabled:
            gc.enable()


def load_arrow_without_pandas() -> None:
    """pyarrow imports pandas, if it is installed, to make its first array. We pass it no pandas
    object, so it is told once that there is none. Any later import of pandas works."""
    import pyarrow

    with _hidden("pandas"):
        pyarrow.array([])


def load_numba_without_scipy() -> None:
    """Before it compiles, numba imports SciPy for linear algebra, which our loops never use."""
    with _hidden("scipy"):
        import numba.np.arraymath  # noqa: F401


def keep_freed_memory() -> None:
    """glibc returns arrays of a few MiB to the system as they are freed, and each block of rows
    then waits for its pages to be mapped anew."""
    libc = ctypes.CDLL(None)
    if hasattr(libc, "gnu_get_libc_version"):
        libc.mallopt(_MMAP_THRESHOLD, 16 * 2**20)
        libc.mallopt(_TRIM_THRESHOLD, 64 * 2**20)


@contextmanager
def _hidden(package: str) -> Iterator[None]:
    """Meanwhile, `package` cannot be imported for the first time."""

    class Finder:
        def find_spec(self, name: str, path: object, target: object = None) -> None:
            if name == package:
                raise ModuleNotFoundError(name=name)

    finder = Finder()
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
