"""The work queue: two lanes, of which one takes only small work."""

import errno
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from cloudvista.errors import (
    DISK_FULL,
    BusyError,
    CancelledError,
    CloudVistaError,
    InputError,
    status_of,
)
from cloudvista.service.records import Record, Records
from cloudvista.spark.engine import Engine
from cloudvista.spark.progress import Progress

SMALL_SECONDS = 5.0
MAX_ATTEMPTS = 3

log = logging.getLogger("cloudvista")


@dataclass(eq=False)
class Work:
    records: Records[Any]
    record: Record
    run: Callable[[Progress], dict[str, Any]]  # returns what the finished resource gains
    needs: list[Record] = field(default_factory=list)  # must have ended first
    cancelled: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)
    withdrawn: bool = False  # cancelled by a caller, and not by the service's stopping

    def __str__(self) -> str:
        return f"{self.records.noun} {self.record.resource.id}"


class WorkQueue:
    def __init__(
        self,
        engine: Engine,
        most_waiting: int,
        ended: Callable[[Work, float], None],
        tidy: Callable[[str], str],
    ) -> None:
        """`ended` is told of each piece of work that ran, and its seconds; `tidy` edits errors."""
        self.lock = threading.Condition()  # guards the queue and every change of status
        self._engine = engine
        self._most_waiting = most_waiting
        self._ended = ended
        self._tidy = tidy
        self._waiting: list[Work] = []
        self._running: list[Work] = []
        self._closing = False
        self._lanes = [
            threading.Thread(target=self._serve, args=[limit], name=name, daemon=True)
            for name, limit in [("any-work", float("inf")), ("small-work", SMALL_SECONDS)]
        ]

    def start(self) -> None:
        for lane in self._lanes:
            lane.start()

    def close(self) -> None:
        """Stop running work. It stays recorded as queued, so that a restart takes it up."""
        with self.lock:
            self._closing = True
            for work in self._running:
                work.cancelled.set()
            self.lock.notify_all()
        for lane in self._lanes:
            if lane.is_alive():
                lane.join(timeout=20)

    @property
    def sizes(self) -> dict[str, int]:
        return {"queued": len(self._waiting), "running": len(self._running)}

    def check_room(self) -> None:
        if len(self._waiting) >= self._most_waiting:
            raise BusyError(
                f"The queue is full: {len(self._waiting)} requests are waiting. Try again shortly."
            )

    def put(self, work: Work) -> None:
        with self.lock:
            self._waiting.append(work)
            self.lock.notify_all()

    def cancel(self, record: Record) -> threading.Event | None:
        """Cancel the record's work, if it has not ended. The event is set once it has stopped."""
        with self.lock:
            for work in [*self._waiting, *self._running]:
                if work.record is record:
                    work.withdrawn = True
                    work.cancelled.set()
                    if work in self._waiting:
                        self._waiting.remove(work)
                        self._finish(work, status="cancelled")
                    return work.finished
        return None

    def _serve(self, limit: float) -> None:
        while work := self._take(limit):
            log.info("%s: started", work)
            began = time.monotonic()
            outcome = self._attempt(work)
            with self.lock:
                self._running.remove(work)
                if self._closing and outcome["status"] != "done" and not work.withdrawn:
                    self._finish(work, status="queued", progress=0.0)
                    return
                self._finish(work, **outcome)
            seconds = time.monotonic() - began
            why = f": {outcome['error']!r}" if "error" in outcome else ""
            log.info("%s: %s after %.1f s%s", work, outcome["status"], seconds, why)
            self._ended(work, seconds)

    def _take(self, limit: float) -> Work | None:
        with self.lock:
            while not self._closing:
                for work in self._waiting:
                    if work.record.seconds <= limit and all(n.resource.ended for n in work.needs):
                        self._waiting.remove(work)
                        self._running.append(work)
                        return work
                self.lock.wait()
        return None

    def _attempt(self, work: Work) -> dict[str, Any]:
        """Run the work, again if Spark died under it; return the resource's last changes."""

        def report(step: str, fraction: float) -> None:
            resource = work.record.resource
            if resource.status == "running":
                resource.step, resource.progress = step, max(resource.progress, round(fraction, 3))

        while work.record.attempts < MAX_ATTEMPTS:
            work.record.attempts += 1
            with self.lock:
                work.records.update(work.record, status="running", progress=0.0)
            self._engine.discard_if_dead()
            deaths = self._engine.deaths
            try:
                return {
                    **work.run(Progress(report, work.cancelled)),
                    "status": "done",
                    "progress": 1.0,
                }
            except Exception as error:
                if isinstance(error, CancelledError) or work.cancelled.is_set():
                    return {"status": "cancelled"}
                self._engine.discard_if_dead()
                if isinstance(error, InputError) or self._engine.deaths == deaths:
                    why = self._tidy(_explain(work, error))
                    return _failed(why, 507 if why == DISK_FULL else status_of(error))
                log.warning("%s: Spark died; starting it again", work)
        return _failed(
            f"Spark or the service died {MAX_ATTEMPTS} times during this work. It may need more "
            "memory; see spark.log in the workspace.",
            503,
        )

    def _finish(self, work: Work, **changes: Any) -> None:
        work.record.attempts = 0
        work.records.update(work.record, step=None, **changes)
        work.finished.set()
        self.lock.notify_all()


def disk_is_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def _failed(error: str, status: int) -> dict[str, Any]:
    return {"status": "failed", "error": error, "error_status": status}


def _explain(work: Work, error: Exception) -> str:
    if isinstance(error, CloudVistaError):
        return str(error)
    if disk_is_full(error):
        return DISK_FULL
    if isinstance(error, OSError):
        return f"The storage failed ({error}). Check it, and try again."
    log.error("%s: unexpected failure", work, exc_info=error)
    return (
        f"An unexpected {type(error).__name__} stopped the work. The service's log has the details."
    )
