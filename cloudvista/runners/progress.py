"""How a piece of work reports how far it is, and learns that it should stop."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from cloudvista.errors import CancelledError

POLL_SECONDS = 0.1  # how often a runner reports, and looks for a cancel
MERGE_SHARE = 0.15  # of a shuffle's progress, for its second stage


@dataclass(frozen=True)
class Progress:
    """`listener` is told the step in hand and the fraction of the whole work that is done."""

    listener: Callable[[str, float], None] = lambda step, fraction: None
    cancelled: threading.Event = field(default_factory=threading.Event)
    step: str = ""
    start: float = 0.0
    width: float = 1.0

    def part(self, step: str, start: float, stop: float) -> "Progress":
        """Begin a step that takes this work from fraction `start` to `stop`."""
        self.check()
        part = replace(
            self,
            step=step,
            start=self.start + start * self.width,
            width=(stop - start) * self.width,
        )
        part.report(0.0)
        return part

    def report(self, fraction: float) -> None:
        self.listener(self.step, self.start + fraction * self.width)

    def check(self) -> None:
        if self.cancelled.is_set():
            raise CancelledError("The work was cancelled.")


@contextmanager
def holding(
    lock: "threading.Lock | threading.Semaphore", check: Callable[[], None]
) -> Iterator[None]:
    """Take a lock that other work may hold for long. `check` may raise to end the wait."""
    while not lock.acquire(timeout=POLL_SECONDS):
        check()
    try:
        yield
    finally:
        lock.release()
