"""Choosing the runner for each pass. Neither Java nor pyspark is touched unless Spark is chosen."""

import shutil
import sys
import tempfile
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from cloudvista.errors import EngineError
from cloudvista.passes.frames import release_memory
from cloudvista.runners.base import Runner
from cloudvista.runners.embedded import EmbeddedRunner
from cloudvista.runners.progress import Progress
from cloudvista.runners.spark.options import (
    check_master,
    is_local,
    master_is_chosen,
    spark_options,
    under_spark_submit,
)
from cloudvista.settings import Settings

if TYPE_CHECKING:
    from pyspark import SparkContext

    from cloudvista.runners.spark.runner import SparkRunner

# With `auto`, a pass that would take one core this long gets a Spark. Starting one is then a small
# part of the wait, and its workers are processes, which survive a crash and share no GIL.
SPARK_FROM_SECONDS = 60.0


class Engine:
    """Both runners, each started when it is first needed, and their temporary files."""

    def __init__(
        self,
        settings: Settings,
        context: "SparkContext | None" = None,
        *,
        log: Path | None = None,
        shared: bool = False,
        scratch: Path | None = None,
    ) -> None:
        """A `context` is borrowed, and neither reconfigured nor stopped.

        Spark's output goes to `log`. A `shared` Spark runs a small job beside a huge one.
        """
        check_master(settings.master)
        self.settings = settings
        self.scratch = Path(tempfile.mkdtemp(prefix="cloudvista-", dir=scratch))
        self.tiles = self.scratch / "tiles"
        self.closed = False
        self._embedded = EmbeddedRunner(settings.partitions, self.scratch)
        self._spark: SparkRunner | None = None
        self._context, self._shared = context, shared
        self._log = log or self.scratch / "spark.log"
        self._lock = threading.Lock()

    @property
    def name(self) -> Literal["embedded", "spark"]:
        """Spark, if any pass has needed it."""
        return "spark" if self._spark else "embedded"

    @property
    def local(self) -> bool:
        """Whether tasks run on this machine, and so see its files."""
        if not self._needs_spark(0.0):
            return True
        if self._context or _spark_is_running() or under_spark_submit():
            return self.spark.local
        return is_local(spark_options(self.settings)["spark.master"])

    @property
    def spark(self) -> "SparkRunner":
        from cloudvista.runners.spark.runner import SparkRunner

        with self._lock:
            if self.closed:
                raise EngineError("Spark has been stopped. Start a new session.")
            if self._spark is None:
                self._spark = SparkRunner(
                    self.settings, self.scratch, self._context, self._log, self._shared
                )
            return self._spark

    def runner(self, seconds: float, progress: Progress) -> Runner:
        """The runner for a pass that one core would do in about `seconds`, ready for its tasks."""
        if not self._needs_spark(seconds):
            return self._embedded
        self.spark.start(progress)
        return self.spark

    def start(self, progress: Progress) -> None:
        """Start Spark now if every pass will need it."""
        self.runner(0.0, progress)

    def close(self) -> None:
        with self._lock:
            self.closed = True
        if self._spark:
            self._spark.close()
        release_memory()
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _needs_spark(self, seconds: float) -> bool:
        if self.settings.engine != "auto":
            return self.settings.engine == "spark"
        if self._context or _spark_is_running() or under_spark_submit():
            return True
        return master_is_chosen(self.settings) or seconds >= SPARK_FROM_SECONDS


def _spark_is_running() -> bool:
    context_class = getattr(sys.modules.get("pyspark"), "SparkContext", None)
    return context_class is not None and context_class._active_spark_context is not None
