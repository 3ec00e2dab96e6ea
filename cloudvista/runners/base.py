"""What a runner offers to operations."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from cloudvista.passes.task_progress import Report
from cloudvista.runners.progress import Progress

Share = TypeVar("Share")
Value = TypeVar("Value")
Result = TypeVar("Result")

_SHORTEST_TASK_SECONDS = 0.05


class Runner(ABC):
    """Runs one task per share. Each method reports its progress, and ends early if cancelled.

    Tasks, shares and results must be picklable, and a task may be run more than once.
    """

    def __init__(self, partitions: int | None) -> None:
        self._partitions = partitions

    @property
    @abstractmethod
    def cores(self) -> int: ...

    def tasks_for(self, seconds: float) -> int:
        """How many tasks should share work that one core would do in about `seconds`."""
        if self._partitions:
            return self._partitions
        worthwhile = math.ceil(seconds / _SHORTEST_TASK_SECONDS)
        return min(worthwhile, self.cores * self._waves(seconds)) if worthwhile > 1 else 1

    @abstractmethod
    def map(
        self, task: Callable[[Share, Report], Result], shares: Sequence[Share], progress: Progress
    ) -> list[Result]:
        """The result of each share, in order."""

    @abstractmethod
    def reduce(
        self,
        task: Callable[[Share, Report], Result],
        merge: Callable[[Result, Result], Result],
        shares: Sequence[Share],
        progress: Progress,
    ) -> Result:
        """The results of all shares, merged in any order."""

    @abstractmethod
    def shuffle(
        self,
        task: Callable[[Share, Report], Iterator[tuple[int, Value]]],
        merge: Callable[[Iterable[tuple[int, Value]], Report], Iterator[Result]],
        shares: Sequence[Share],
        progress: Progress,
        *,
        owner: Callable[[int], int],
        owners: int,
    ) -> list[Result]:
        """Each (key, value) that a task yields goes to the `merge` of its key's `owner`.

        Returns what the merges yield, in the order of their owners.
        """

    def _waves(self, seconds: float) -> int:
        """Tasks per core. One keeps the shuffle smallest."""
        return 1


def even_cuts(items: int, tasks: int) -> list[int]:
    """Task i takes the items from cuts[i] to cuts[i + 1]."""
    return [items * task // tasks for task in range(tasks + 1)]
