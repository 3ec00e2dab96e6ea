"""How many threads to use: ours, and those of BLAS and OpenMP."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

_lock = threading.Lock()
_limits: list[Any] = []
_users = 0


def usable_cores(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The cores that this process may run on, within a container's quota.

    joblib knows this too, but importing it would be a twentieth of a small command's time.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for names in ["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]:  # v2, v1
        with suppress(OSError, ValueError):  # with no quota, v2 says "max" and v1 says -1
            words = " ".join((cgroup / name).read_text() for name in names).split()
            quota, period = map(int, words)
            if quota > 0:
                return min(cores or 1, math.ceil(quota / period))
    return cores or 1


@contextmanager
def single_threaded() -> Iterator[None]:
    """Keep BLAS and OpenMP to one thread, where their rounding would differ with the threads.

    The limit is the whole process's, so it is lifted only when its last user leaves.
    """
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
