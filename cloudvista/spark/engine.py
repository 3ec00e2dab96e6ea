"""One warm Spark, started when first needed, that runs jobs with progress and cancellation."""

import math
import re
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self, TypeVar

from py4j.protocol import Py4JError
from pyspark import RDD, SparkContext
from pyspark.errors import PySparkException

from cloudvista.errors import EngineError
from cloudvista.settings import Settings
from cloudvista.spark import beacons, failures
from cloudvista.spark.launch import check_master, start_spark
from cloudvista.spark.liveness import forget_dead_jvm, is_alive, quieten, stop_spark
from cloudvista.spark.progress import Progress
from cloudvista.spark.watcher import POLL_SECONDS, Watcher

Item = TypeVar("Item")
Result = TypeVar("Result")

# A task costs about 0.2 s before it does anything. On a cluster, waves of tasks this long even out
# slow machines.
_TASK_SECONDS = 2.0
# More waves would only add to the shuffle, which then would grow with the rows.
_MAX_WAVES = 4
_EXECUTOR_SECONDS = 30.0
_SETTLE_SECONDS = 1.0


class Engine:
    def __init__(
        self,
        settings: Settings,
        *,
        log: Path | None = None,
        context: SparkContext | None = None,
        shared: bool = False,
        scratch: Path | None = None,
    ) -> None:
        """Given a `context`, the engine borrows it, and neither reconfigures nor stops it."""
        check_master(settings.master)
        self.settings = settings
        self.scratch = Path(tempfile.mkdtemp(prefix="cloudvista-", dir=scratch))
        self.tiles = self.scratch / "tiles"
        self._log = log or self.scratch / "spark.log"
        self._context = context
        self.starts = 0
        self.deaths = 0
        self._owned = False
        self._shared = shared
        self._starting = threading.Lock()
        self.closed = False
        self._watcher = Watcher(self.scratch)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def context(self) -> SparkContext:
        with self._starting:
            if self.closed:
                raise EngineError("Spark has been stopped. Start a new session.")
            if self._context is None:
                self._context = SparkContext._active_spark_context
            if self._context is None:
                self._context = self._launch()
                self._owned = True
                self.starts += 1
            return self._context

    def start(self, progress: Progress) -> None:
        if self._context is None:
            progress.part("Starting Spark", 0, 0)
        if not self.local:
            self._await_executors(progress)

    @property
    def alive(self) -> bool:
        return (context := self._context) is not None and is_alive(context)

    def discard_if_dead(self) -> None:
        """Forget a Spark of our own that has died, so that the next use starts a new one."""
        with self._starting:
            if self._context is not None and self._owned and not is_alive(self._context):
                stop_spark(self._context)
                self._context = None
                self.deaths += 1

    def close(self) -> None:
        self.closed = True
        self._watcher.close()
        with self._starting:
            if self._context is not None and self._owned:
                stop_spark(self._context)
            self._context = None
        shutil.rmtree(self.scratch, ignore_errors=True)

    @property
    def local(self) -> bool:
        return bool(re.fullmatch(r"local(\[.*\])?", str(self.context.master)))

    def tasks_for(self, seconds: float) -> int:
        """How many tasks should share work that one core would do in about `seconds`."""
        if self.settings.partitions:
            return self.settings.partitions
        cores = self.context.defaultParallelism
        waves = 1 if self.local else min(math.ceil(seconds / cores / _TASK_SECONDS), _MAX_WAVES)
        return max(1, min(cores * waves, math.ceil(seconds / 0.05)))

    def distribute(self, items: Sequence[Item]) -> "RDD[Item]":
        """One partition per item."""
        return self.context.parallelize(items, len(items))

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], progress: Progress
    ) -> list[Result]:
        """`function` of each item, one task each, in order."""
        results = self.distribute(items).mapPartitions(
            failures.explained(lambda some: map(function, some))
        )
        return self.run(results.collect, progress)

    def run(self, action: Callable[[], Result], progress: Progress) -> Result:
        """Call a Spark `action`, following its tasks until it ends or is cancelled."""
        progress.check()
        with self._watcher.following(context := self.context, progress) as folder:
            result = self._run(context, folder, action, progress)
        progress.report(1.0)
        return result

    def _run(
        self, context: SparkContext, folder: Path, action: Callable[[], Result], progress: Progress
    ) -> Result:
        properties = {
            "spark.jobGroup.id": folder.name,
            "spark.job.description": f"CloudVista: {progress.step}",
            "spark.job.interruptOnCancel": "true",
            beacons.FOLDER_PROPERTY: str(folder) if self.local else "",
        }
        if self._shared:
            properties["spark.scheduler.pool"] = threading.current_thread().name
        before = {name: context.getLocalProperty(name) for name in properties}
        for name, value in properties.items():
            context.setLocalProperty(name, value)
        try:
            result = action()
            if not is_alive(context):  # PySpark takes a broken connection for the results' end
                raise EngineError("Spark stopped during the work. Try again.")
        except (KeyboardInterrupt, Py4JError, PySparkException) as error:
            if failures.is_interrupt(error):
                self._cancel(context, folder.name)  # or it would run on
                raise KeyboardInterrupt from None
            progress.check()
            raise failures.unpack(str(error)) from None
        finally:
            with suppress(Py4JError, OSError):
                for name, earlier in before.items():
                    context.setLocalProperty(name, earlier)  # type: ignore[arg-type]
        return result

    def _cancel(self, context: SparkContext, group: str) -> None:
        for _ in range(2):  # the first call may only find that the interrupt broke the connection
            with suppress(Py4JError, OSError):
                context.cancelJobGroup(group)
                return

    def _launch(self) -> SparkContext:
        def attempt() -> SparkContext:
            forget_dead_jvm()
            context = start_spark(self.settings, self._log, self.scratch, shared=self._shared)
            quieten(context)
            return context

        if self._shared:  # whatever killed the last JVM may catch the next as it starts
            with suppress(EngineError, Py4JError, OSError):
                return attempt()
        return attempt()

    def _await_executors(self, progress: Progress) -> None:
        """Tasks are sized by the cores, which a new application does not have yet."""

        def executors() -> int:
            return len(self.context._jsc.sc().statusTracker().getExecutorInfos()) - 1

        if executors() or self.context.getConf().get("spark.dynamicAllocation.enabled") == "true":
            return
        progress.part("Waiting for executors", 0, 0)
        seen, deadline = 0, time.monotonic() + _EXECUTOR_SECONDS
        while time.monotonic() < deadline and not progress.cancelled.wait(POLL_SECONDS):
            if (count := executors()) != seen:
                seen, deadline = count, time.monotonic() + _SETTLE_SECONDS


def even_cuts(items: int, tasks: int) -> list[int]:
    """Task i takes the items from cuts[i] to cuts[i + 1]."""
    return [items * task // tasks for task in range(tasks + 1)]
