"""Progress from inside a task, and a prompt end to a task that nobody waits for.

In local mode a pass is one task per core, which keeps the shuffle smallest, and Spark's count of
finished tasks then says nothing until the end. So each task leaves its fraction in a small file.
"""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from pyspark import TaskContext

FOLDER_PROPERTY = "cloudvista.beacons"
_SECONDS = 0.1

Item = TypeVar("Item")


class Beacon:
    """Reports how much of a task's `total` is done. On a cluster it does nothing."""

    def __init__(self, total: float) -> None:
        task = TaskContext.get()
        folder = task and task.getLocalProperty(FOLDER_PROPERTY)
        self._path = f"{folder}/{task.partitionId()}" if task and folder else None
        self._total, self._done, self._due = max(total, 1.0), 0.0, 0.0
        if self._path:
            _start_lookout()

    def advance(self, amount: float) -> None:
        self._done += amount
        if self._path and time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS
            # One byte, written in place, is never seen half done.
            with (
                suppress(OSError),
                open(os.open(self._path, os.O_WRONLY | os.O_CREAT), "wb") as file,
            ):
                file.write(bytes([int(255 * min(self._done / self._total, 1.0))]))

    def follow(self, items: Iterable[Item], size: Callable[[Item], float]) -> Iterator[Item]:
        for item in items:
            yield item
            self.advance(size(item))


@cache
def _start_lookout() -> None:
    threading.Thread(target=_look_out, name="lookout", daemon=True).start()


def _look_out() -> None:
    """End this worker if it is running a task of ours whose job has ended, as by a cancel.

    Spark would kill it too, but looks only every two seconds.
    """
    while True:
        time.sleep(_SECONDS)
        task = TaskContext.get()
        folder = task and task.getLocalProperty(FOLDER_PROPERTY)
        if folder and not os.path.isdir(folder) and TaskContext.get() is task:
            os._exit(1)


def tasks_done(folder: Path) -> float:
    """The sum of the fractions that the tasks have reported."""
    return sum(sum(path.read_bytes()) for path in folder.iterdir()) / 255
