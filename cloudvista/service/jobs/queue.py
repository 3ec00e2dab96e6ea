"""The job queue: two lanes, of which one takes only small work."""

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
    disk_is_full,
    status_of,
)
from cloudvista.runners.progress import POLL_SECONDS, Progress
from cloudvista.runners.spark.runner import SparkRunner
from cloudvista.service.jobs.records import DatasetRecord, Record, Records

SMALL_SECONDS = 5.0
MAX_ATTEMPTS = 3
_STOP_SECONDS = 30.0

log = logging.getLogger("cloudvista")


@dataclass(eq=False)
class Job:
    records: Records[Any]
    record: Record[Any]
    run: Callable[[Progress], dict[str, Any]]  # returns what the finished resource gains
    needs: list[Record[Any]] = field(default_factory=list)  # must have ended first
    cancelled: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)
    withdrawn: bool = False  # cancelled by a caller, and not by the service's stopping

    def __str__(self) -> str:
        return f"{self.records.noun} {self.record.resource.id}"


class JobQueue:
    def __init__(
        self,
        spark: SparkRunner,
        max_waiting: int,
        ended: Callable[[Job, float], None],
        tidy: Callable[[str], str],
    ) -> None:
        """`ended` is told of each job that ran, and its seconds; `tidy` edits errors."""
        self.lock = threading.Condition()  # guards the queue and every change of status
        self._spark = spark
        self._max_waiting = max_waiting
        self._ended = ended
        self._tidy = tidy
        self._waiting: list[Job] = []
        self._running: list[Job] = []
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
            for job in self._running:
                job.cancelled.set()
            self.lock.notify_all()
        for lane in self._lanes:
            if lane.is_alive():
                lane.join(timeout=20)

    @property
    def sizes(self) -> dict[str, int]:
        return {"queued": len(self._waiting), "running": len(self._running)}

    def check_room(self) -> None:
        if len(self._waiting) >= self._max_waiting:
            raise BusyError(
                f"The queue is full: {len(self._waiting)} requests are waiting. Try again shortly."
            )

    def put(self, job: Job) -> None:
        with self.lock:
            self._waiting.append(job)
            self.lock.notify_all()

    def cancel(self, record: Record[Any]) -> None:
        """Cancel the record's job, if it has not ended, and give it some time to stop."""
        with self.lock:
            jobs = [job for job in [*self._waiting, *self._running] if job.record is record]
            for job in jobs:
                job.withdrawn = True
                job.cancelled.set()
                if job in self._waiting:
                    self._waiting.remove(job)
                    self._finish(job, status="cancelled")
        for job in jobs:
            job.finished.wait(_STOP_SECONDS)

    def _serve(self, limit: float) -> None:
        while job := self._take(limit):
            log.info("%s: started", job)
            began = time.monotonic()
            outcome = self._attempt(job)
            with self.lock:
                self._running.remove(job)
                if self._closing and outcome["status"] != "done" and not job.withdrawn:
                    self._finish(job, status="queued", progress=0.0)
                    return
                self._finish(job, **outcome)
            seconds = time.monotonic() - began
            why = f": {outcome['error']!r}" if "error" in outcome else ""
            log.info("%s: %s after %.1f s%s", job, outcome["status"], seconds, why)
            self._ended(job, seconds)

    def _take(self, limit: float) -> Job | None:
        with self.lock:
            while not self._closing:
                # A table can be profiled without Spark, so the small lane stays free for that.
                reserved = limit == SMALL_SECONDS and self._spark.starting
                for job in self._waiting:
                    if reserved and not isinstance(job.record, DatasetRecord):
                        continue
                    if job.record.seconds <= limit and all(n.resource.ended for n in job.needs):
                        self._waiting.remove(job)
                        self._running.append(job)
                        return job
                self.lock.wait(POLL_SECONDS if reserved else None)
        return None

    def _attempt(self, job: Job) -> dict[str, Any]:
        """Run the job, again if Spark died under it; return the resource's last changes."""

        def report(step: str, fraction: float) -> None:
            resource = job.record.resource
            if resource.status == "running":
                resource.step, resource.progress = step, max(resource.progress, round(fraction, 3))

        while job.record.attempts < MAX_ATTEMPTS:
            job.record.attempts += 1
            with self.lock:
                job.records.update(job.record, status="running", progress=0.0)
            self._spark.discard_if_dead()
            deaths = self._spark.deaths
            try:
                return {
                    **job.run(Progress(report, job.cancelled)),
                    "status": "done",
                    "progress": 1.0,
                }
            except Exception as error:
                if isinstance(error, CancelledError) or job.cancelled.is_set():
                    return {"status": "cancelled"}
                self._spark.discard_if_dead()
                if isinstance(error, InputError) or self._spark.deaths == deaths:
                    why = self._tidy(_explain(job, error))
                    return _failed(why, 507 if why == DISK_FULL else status_of(error))
                log.warning("%s: Spark died; starting it again", job)
        return _failed(
            f"Spark or the service died {MAX_ATTEMPTS} times during this work. It may need more "
            "memory; see spark.log in the workspace.",
            503,
        )

    def _finish(self, job: Job, **changes: Any) -> None:
        job.record.attempts = 0
        job.records.update(job.record, step=None, **changes)
        job.finished.set()
        self.lock.notify_all()


def _failed(error: str, status: int) -> dict[str, Any]:
    return {"status": "failed", "error": error, "error_status": status}


def _explain(job: Job, error: Exception) -> str:
    if isinstance(error, CloudVistaError):
        return str(error)
    if disk_is_full(error):
        return DISK_FULL
    if isinstance(error, OSError):
        return f"The storage failed ({error}). Check it, and try again."
    log.error("%s: unexpected failure", job, exc_info=error)
    return (
        f"An unexpected {type(error).__name__} stopped the work. The service's log has the details."
    )
