"""The Spark runner: one warm Spark that runs each pass as a vectorized mapPartitions."""

import functools
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from py4j.protocol import Py4JError
from pyspark import RDD, SparkContext
from pyspark.errors import PySparkException

from cloudvista.errors import EngineError
from cloudvista.passes.task_progress import Report
from cloudvista.runners.base import Result, Runner, Share, Value
from cloudvista.runners.progress import POLL_SECONDS, Progress
from cloudvista.runners.spark import failures, task_progress
from cloudvista.runners.spark.job_monitor import JobMonitor
from cloudvista.runners.spark.launch import start_spark
from cloudvista.runners.spark.lifetime import is_alive, own_spark
from cloudvista.runners.spark.options import is_local
from cloudvista.settings import Settings

# A task costs about 0.2 s before it does anything. On a cluster, waves of tasks this long even out
# slow machines.
_TASK_SECONDS = 2.0
# More waves would only add to the shuffle, which then would grow with the rows.
_MAX_WAVES = 4
_DIRECT_MERGES = 64  # up to this many results go straight to the driver
_EXECUTOR_SECONDS = 30.0
_SETTLE_SECONDS = 1.0


class SparkRunner(Runner):
    def __init__(
        self,
        settings: Settings,
        scratch: Path,
        context: SparkContext | None,
        log: Path,
        shared: bool,
    ) -> None:
        super().__init__(settings.partitions)
        self.starts = 0
        self.deaths = 0
        self._start_spark = functools.partial(start_spark, settings, log, scratch, shared=shared)
        self._given = context
        self._own: SparkContext | None = None
        self._stopping = ExitStack()  # stops our own context
        self._shared = shared
        self._starting = threading.Lock()
        self._closed = False
        self._has_executors = False
        self._monitor = JobMonitor(scratch)

    @property
    def context(self) -> SparkContext:
        """The one that was given, or else one that is running, or else a new one of our own."""
        with self._starting:
            if self._closed:
                raise EngineError("Spark has been stopped. Start a new session.")
            return self._running or self._launch()

    @property
    def local(self) -> bool:
        return is_local(str(self.context.master))

    @property
    def cores(self) -> int:
        return self.context.defaultParallelism

    @property
    def alive(self) -> bool:
        """Whether a Spark that we started, or were given, is ready."""
        context = self._given or self._own
        return context is not None and is_alive(context)

    @property
    def starting(self) -> bool:
        return self._own is None and self._starting.locked()

    def start(self, progress: Progress) -> None:
        if self._running is None:
            progress.part("Starting Spark", 0, 0)
        if not self.local and not self._has_executors:
            self._await_executors(progress)
            self._has_executors = not progress.cancelled.is_set()

    def discard_if_dead(self) -> None:
        """Forget a Spark of our own that has died, so that the next use starts a new one."""
        if self._own is None:
            return  # and do not wait for one that is starting
        with self._starting:
            if self._own is not None and not is_alive(self._own):
                self._stop()
                self.deaths += 1

    def close(self) -> None:
        self._closed = True
        self._monitor.close()
        with self._starting:
            self._stop()

    def map(
        self, task: Callable[[Share, Report], Result], shares: Sequence[Share], progress: Progress
    ) -> list[Result]:
        return self.run(self._results(task, shares).collect, progress)

    def reduce(
        self,
        task: Callable[[Share, Report], Result],
        merge: Callable[[Result, Result], Result],
        shares: Sequence[Share],
        progress: Progress,
    ) -> Result:
        if len(shares) <= _DIRECT_MERGES:
            return functools.reduce(merge, self.map(task, shares, progress))
        return self.run(lambda: self._results(task, shares).treeReduce(merge), progress)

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
        # Progress files are named by partition, so only the first stage writes them.
        def merge_partition(items: Iterable[tuple[int, Value]]) -> Iterator[Result]:
            return merge(items, lambda fraction: None)

        owned = self._map_partitions(task, shares).partitionBy(owners, owner)
        return self.run(owned.mapPartitions(failures.explained(merge_partition)).collect, progress)

    def run(self, action: Callable[[], Result], progress: Progress) -> Result:
        """Call a Spark `action`, following its tasks until it ends or is cancelled."""
        progress.check()
        context = self.context
        with self._monitor.following(context, progress) as folder:
            result = self._run(context, folder, action, progress)
        progress.report(1.0)
        return result

    @property
    def _running(self) -> SparkContext | None:
        return self._given or self._own or SparkContext._active_spark_context

    def _waves(self, seconds: float) -> int:
        if self.local:
            return 1
        return min(math.ceil(seconds / self.cores / _TASK_SECONDS), _MAX_WAVES)

    def _results(
        self, task: Callable[[Share, Report], Result], shares: Sequence[Share]
    ) -> "RDD[Result]":
        return self._map_partitions(lambda share, report: [task(share, report)], shares)

    def _map_partitions(
        self, task: Callable[[Share, Report], Iterable[Result]], shares: Sequence[Share]
    ) -> "RDD[Result]":
        """One partition per share. The task reads the share's rows itself."""

        def run_partition(partition: Iterable[Share]) -> Iterator[Result]:
            for share in partition:
                yield from task(share, task_progress.reporter())

        partitions = self.context.parallelize(shares, len(shares))
        return partitions.mapPartitions(failures.explained(run_partition))

    def _run(
        self, context: SparkContext, folder: Path, action: Callable[[], Result], progress: Progress
    ) -> Result:
        properties = {
            "spark.jobGroup.id": folder.name,
            "spark.job.description": f"CloudVista: {progress.step}",
            "spark.job.interruptOnCancel": "true",
            task_progress.FOLDER_PROPERTY: str(folder) if self.local else "",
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
            self._own = self._stopping.enter_context(own_spark(self._start_spark))
            self.starts += 1
            return self._own

        if self._shared:  # whatever killed the last JVM may catch the next as it starts
            with suppress(EngineError, Py4JError, OSError):
                return attempt()
        return attempt()

    def _stop(self) -> None:
        self._stopping.close()
        self._own = None
        self._has_executors = False

    def _await_executors(self, progress: Progress) -> None:
        """Tasks are sized by the cores, which a new application does not have yet."""

        def executors() -> int:
            return len(self.context._jsc.sc().statusTracker().getExecutorInfos()) - 1

        if executors() or self.context.getConf().get("spark.dynamicAllocation.enabled") == "true":
            return
        progress.part("Waiting for executors", 0, 0)
        seen, deadline = 0, time.monotonic() + _EXECUTOR_SECONDS
        while time.monotonic() < deadline and not progress.cancelled.wait(POLL_SECONDS):
            count = executors()
            if count != seen:
                seen, deadline = count, time.monotonic() + _SETTLE_SECONDS
