"""Running Local's work: in the caller's thread, or one job at a time in the background."""

import copy
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from cloudvista.errors import CancelledError, CloudVistaError
from cloudvista.library import feedback
from cloudvista.library.job import JobBacking, JobState
from cloudvista.runners.progress import Progress

Work = Callable[[Progress], Any]


@dataclass(eq=False)
class Record:
    """What Local remembers of a result. It holds no rows, and nothing that refers to the Local."""

    kind: str
    id: str
    folder: str
    dataset: str | None = None
    options: Any = None
    temporary: bool = True  # or else the folder is the user's own
    cancelled: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)
    _taken: threading.Lock = field(default_factory=threading.Lock)  # by `run`, or by a cancel
    # Kept apart, so that a late report from another thread cannot undo the end.
    _latest: JobState = field(default_factory=lambda: JobState("queued"))
    _final: JobState | None = None

    @property
    def state(self) -> JobState:
        return self._final or self._latest

    def run(self, work: Work, listener: feedback.Listener) -> Any:
        def report(step: str, fraction: float) -> None:
            if self._final is None:
                self._latest = JobState("running", max(fraction, self._latest.progress), step)
                listener(step, self._latest.progress)

        if not self._taken.acquire(blocking=False):
            raise CancelledError("The work was cancelled.")
        try:
            self._latest = JobState("running")
            result = work(Progress(report, self.cancelled))
            self._final = JobState("done", 1.0)
            return result
        except (CancelledError, KeyboardInterrupt):
            self._final = JobState("cancelled", self.state.progress)
            raise
        except BaseException as error:
            self._final = JobState("failed", self.state.progress, error=_without_traceback(error))
            raise
        finally:
            self.ended.set()

    def cancel(self) -> None:
        self.cancelled.set()
        if self._taken.acquire(blocking=False):
            self._final = JobState("cancelled")
            self.ended.set()
        self.ended.wait()


class LocalJob(JobBacking):
    """`wrap` makes the user's object, from what the work returned or else from the folder."""

    def __init__(self, record: Record, wrap: Callable[[Any], tuple[Any, list[str]]]) -> None:
        self._record = record
        self._wrap = wrap
        self._made: Any = None

    def run(self, work: Work, show_progress: bool) -> None:
        with feedback.progress_bar(show_progress) as listener:
            self._made = self._record.run(work, listener)

    def state(self, wait: float) -> JobState:
        self._record.ended.wait(wait)
        state = self._record.state
        return replace(state, error=_without_traceback(state.error)) if state.error else state

    def cancel(self) -> None:
        self._record.cancel()

    def result(self) -> tuple[Any, list[str]]:
        return self._wrap(self._made)


class Background:
    """Each job uses every core, so they take turns. The thread ends when none is left."""

    def __init__(self) -> None:
        self._jobs = deque[tuple[LocalJob, Work]]()
        self._lock = threading.Lock()

    def put(self, job: LocalJob, work: Work) -> None:
        with self._lock:
            self._jobs.append((job, work))
            if len(self._jobs) == 1:
                threading.Thread(target=self._serve, name="cloudvista-jobs", daemon=True).start()

    def _serve(self) -> None:
        while True:
            job, work = self._jobs[0]
            with suppress(Exception):  # the record has it, and `Job.result` raises it
                job.run(work, show_progress=False)
            with self._lock:
                self._jobs.popleft()
                if not self._jobs:
                    return


def _without_traceback(error: BaseException) -> BaseException:
    """A traceback would keep the work's arrays, and the Local itself, in memory."""
    if isinstance(error, CloudVistaError | OSError):
        return copy.copy(error)
    return error
