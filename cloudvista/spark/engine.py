"""One warm Spark, started when first needed, that runs jobs with progress and cancellation."""

import math
import shutil
import tempfile
import threading
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self, TypeVar

from py4j.protocol import Py4JError
from pyspark import RDD, SparkContext
from pyspark.errors import PySparkException

from cloudvista.settings import Settings
from cloudvista.spark import failures
from cloudvista.spark.launch import check_master, start_spark
from cloudvista.spark.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

# A task costs about 0.2 s before it does anything, so it should have a few seconds of work.
_TASK_SECONDS = 2.0
# More waves would only add to the shuffle, which then would grow with the rows.
_MOST_WAVES = 16
_POLL_SECONDS = 0.1
_LAST_STAGE_SHARE = 0.15
_JOB_PROPERTIES = ("spark.jobGroup.id", "spark.job.description", "spark.job.interruptOnCancel")


class Engine:
    def __init__(
        self, settings: Settings, *, log: Path | None = None, context: SparkContext | None = None
    ) -> None:
        """Given a `context`, the engine borrows it, and neither reconfigures nor stops it."""
        check_master(settings.master)
        self.settings = settings
        self.scratch = Path(tempfile.mkdtemp(prefix="cloudvista-"))
        self._log = log or self.scratch / "spark.log"
        self._context = context
        self._owned = False
        self._starting = threading.Lock()
        self._closed = threading.Event()
        self._jobs: dict[str, Progress] = {}
        # One thread for all jobs, because py4j keeps a connection for each thread that calls it.
        self._watcher = threading.Thread(target=self._watch, name="spark-progress", daemon=True)
        self._watcher.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def context(self) -> SparkContext:
        with self._starting:
            if self._context is None:
                self._context = SparkContext._active_spark_context
            if self._context is None:
                self._context = start_spark(self.settings, self._log, self.scratch)
                self._owned = True
            return self._context

    def start(self, progress: Progress) -> None:
        if self._context is None:
            progress.part("Starting Spark", 0, 0)
        _ = self.context

    def close(self) -> None:
        self._closed.set()
        self._watcher.join()
        with self._starting:
            if self._context is not None and self._owned:
                with suppress(Py4JError, OSError):
                    self._context.stop()
            self._context = None
        shutil.rmtree(self.scratch, ignore_errors=True)

    def tasks_for(self, seconds: float) -> int:
        """How many tasks should share work that one core would do in about `seconds`."""
        if self.settings.partitions:
            return self.settings.partitions
        cores = self.context.defaultParallelism
        waves = min(math.ceil(seconds / cores / _TASK_SECONDS), _MOST_WAVES)
        return max(1, min(cores * waves, math.ceil(seconds / 0.05)))

    def distribute(self, items: Sequence[Item]) -> "RDD[Item]":
        """One partition per item."""
        return self.context.parallelize(items, len(items))

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], progress: Progress
    ) -> list[Result]:
        """`function` of each item, one task each, in order."""
        results = self.distribute(items).mapPartitions(failures.explained(lambda some: map(function, some)))
        return self.run(results.collect, progress)

    def run(self, action: Callable[[], Result], progress: Progress) -> Result:
        """Call a Spark `action`, following its tasks until it ends or is cancelled."""
        progress.check()
        context, group = self.context, uuid.uuid4().hex
        before = {name: context.getLocalProperty(name) for name in _JOB_PROPERTIES}
        context.setJobGroup(group, f"CloudVista: {progress.step}", interruptOnCancel=True)
        self._jobs[group] = progress
        try:
            result = action()
        except (Py4JError, PySparkException) as error:
            progress.check()
            raise failures.unpack(str(error)) from None
        finally:
            del self._jobs[group]
            with suppress(Py4JError, OSError):
                context.cancelJobGroup(group)  # after an interrupt, it would run on
                for name, value in before.items():
                    context.setLocalProperty(name, value)  # type: ignore[arg-type]
        progress.report(1.0)
        return result

    def _watch(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            for group, progress in list(self._jobs.items()):
                with suppress(Py4JError, OSError):
                    if progress.cancelled.is_set():
                        self.context.cancelJobGroup(group)
                    elif (fraction := self._fraction(group)) and group in self._jobs:
                        progress.report(fraction)

    def _fraction(self, group: str) -> float:
        tracker = self.context.statusTracker()
        jobs = filter(None, map(tracker.getJobInfo, tracker.getJobIdsForGroup(group)))
        stages = map(tracker.getStageInfo, sorted(stage for job in jobs for stage in job.stageIds))
        done = [s.numCompletedTasks / s.numTasks if s and s.numTasks else 0.0 for s in stages]
        if len(done) < 2:
            return sum(done)
        return done[0] * (1 - _LAST_STAGE_SHARE) + done[-1] * _LAST_STAGE_SHARE
