"""Work in a Python program that was started without waiting for it."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from cloudvista.errors import CancelledError
from cloudvista.library import feedback

Made = TypeVar("Made")

_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class JobState:
    status: Literal["queued", "running", "done", "failed", "cancelled"]
    progress: float = 0.0
    step: str | None = None
    error: BaseException | None = None

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class JobBacking(ABC):
    """Who does the work."""

    @abstractmethod
    def state(self, wait: float) -> JobState:
        """As it is once the work has ended, or after `wait` seconds."""

    @abstractmethod
    def cancel(self) -> None: ...

    @abstractmethod
    def result(self) -> tuple[Any, list[str]]:
        """The object for work that is done, and its notices."""


class Job(Generic[Made]):
    """What a verb returns if it is given `wait=False`.

        job = dataset.batch(frames=1000, wait=False)
        job.status, job.progress    # ("running", 0.4)
        batch = job.result()        # or job.cancel()

    `id` is that of the result, and `kind` says what it is: "datasets", "batches" and so on.
    """

    def __init__(self, backing: JobBacking, kind: str, id: str, *, show_progress: bool) -> None:
        self.kind = kind
        self.id = id
        self._backing = backing
        self._show_progress = show_progress
        self._result: Made | None = None

    def __repr__(self) -> str:
        state = self._backing.state(0)
        return f"<Job {self.kind} {self.id}: {state.status}, {state.progress:.0%}>"

    @property
    def status(self) -> Literal["queued", "running", "done", "failed", "cancelled"]:
        return self._backing.state(0).status

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return self._backing.state(0).progress

    def cancel(self) -> None:
        """Stop the work, and return when it has stopped. Work that has ended stays as it is."""
        self._backing.cancel()

    def result(self, timeout: float | None = None) -> Made:
        """Wait for the work, and return what it made or raise its error.

        After `timeout` seconds it raises TimeoutError. Neither that nor Ctrl-C stops the work.
        """
        if self._result is None:
            state = self._wait(math.inf if timeout is None else timeout)
            if state.status != "done":
                raise _error_of(state)
            self._result, notices = self._backing.result()
            feedback.print_notices(notices)
        return self._result

    def _wait(self, seconds: float) -> JobState:
        deadline = time.monotonic() + seconds
        state = self._backing.state(0)
        with feedback.progress_bar(self._show_progress and not state.ended) as report:
            while not state.ended:
                left = deadline - time.monotonic()
                if left <= 0:
                    raise TimeoutError(f"The work is still {state.status}. Wait for it again.")
                report(state.step or "Queued", state.progress)
                state = self._backing.state(min(left, _POLL_SECONDS))
        return state


def outcome(job: Job[Made], wait: bool) -> Made | Job[Made]:
    """What a verb returns."""
    return job.result() if wait else job


def _error_of(state: JobState) -> BaseException:
    return state.error or CancelledError("The work was cancelled. Ask again to start anew.")
