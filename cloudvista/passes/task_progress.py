"""How a task says how far it is, and is stopped."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

# A runner gives one to each task, which calls it often with the fraction that it has done.
# It may raise, to end a task that has been cancelled.
Report = Callable[[float], None]


class TaskProgress:
    """Reports how much of a task's `total` is done."""

    def __init__(self, report: Report, total: float) -> None:
        self._report = report
        self._total = max(total, 1.0)
        self._done = 0.0

    def advance(self, amount: float = 0.0) -> None:
        self._done += amount
        self._report(min(self._done / self._total, 1.0))

    def follow(self, items: Iterable[Item], size: Callable[[Item], float]) -> Iterator[Item]:
        for item in items:
            yield item
            self.advance(size(item))
