"""Keeping BLAS and OpenMP to one thread, where their rounding would differ with the threads."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

_lock = threading.Lock()
_limits: list[Any] = []
_users = 0


@contextmanager
def single_threaded() -> Iterator[None]:
    """The limit is the whole process's, so it is lifted only when its last user leaves."""
    global _users
    with _lock:
        _limits.append(threadpool_limits(1))  # anew each time: more libraries may have loaded
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            while _limits and not _users:
                _limits.pop().restore_original_limits()
