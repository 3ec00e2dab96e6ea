"""The running service: what it owns, and how it starts and stops."""

import logging
import threading
from typing import Any

from threadpoolctl import threadpool_limits

from cloudvista.operations.kinds import RESULT_KINDS
from cloudvista.runners.engine import Engine
from cloudvista.runners.spark.options import check_master
from cloudvista.service.jobs.batches import BatchJobs
from cloudvista.service.jobs.datasets import DatasetJobs
from cloudvista.service.jobs.deletion import Deletion
from cloudvista.service.jobs.queue import Job, JobQueue
from cloudvista.service.jobs.results import ResultJobs
from cloudvista.service.jobs.spark_supervisor import supervise_spark
from cloudvista.service.jobs.submission import Jobs
from cloudvista.service.jobs.workspace import Workspace
from cloudvista.service.metrics import Metrics
from cloudvista.service.reader_processes import ReaderProcesses
from cloudvista.service.sources import Sources, check_data_roots
from cloudvista.settings import Settings

_EXPIRY_CHECKS = 10  # in the time that a temporary result lasts

log = logging.getLogger("cloudvista")


class Service:
    def __init__(self, settings: Settings, *, warm: bool = True) -> None:
        """Take the workspace. Nothing runs until `start`; unless `warm`, Spark waits for work."""
        check_master(settings.master)
        check_data_roots(settings)
        self._warm = warm
        self.settings = settings
        self.workspace = Workspace(settings.workspace, settings.results)
        self.workspace.recover()
        self._engine = Engine(
            settings.model_copy(update={"engine": "spark"}),
            log=self.workspace.folder / "spark.log",
            shared=True,
            scratch=self.workspace.scratch,
        )
        self.spark = self._engine.spark
        self.sources = Sources(settings, self.workspace)
        self.queue = JobQueue(self.spark, settings.max_queued, self._ended, self.sources.tidy)
        self._readers = ReaderProcesses()
        self.datasets = DatasetJobs(
            self.workspace, self.sources, self.queue, self._engine, self._readers
        )
        self.batches = BatchJobs(self.datasets, settings.max_batch_cells)
        self.results = {
            name: ResultJobs(kind, self.datasets) for name, kind in RESULT_KINDS.items()
        }
        self.results["batches"] = self.batches
        self.jobs: dict[str, Jobs[Any]] = {"datasets": self.datasets, **self.results}
        self.deletion = Deletion(list(self.jobs.values()), self.workspace, self.queue)
        self.metrics = Metrics(self.queue, self.spark)
        self.closing = threading.Event()
        self._expiry = threading.Thread(target=self._expire, name="expiry", daemon=True)

    def start(self) -> None:
        """Start Spark, and take up the work that an earlier server left unfinished."""
        for jobs in self.jobs.values():
            jobs.resume()
        # With Spark on every core, BLAS threads here would mostly spin, waiting for each other.
        threadpool_limits(1, "blas")
        if self._warm:
            self._readers.warm_up()
            watched = self.spark, self.queue, self.closing
            threading.Thread(target=supervise_spark, args=watched, daemon=True).start()
        self._expiry.start()
        self.queue.start()

    def close(self) -> None:
        self.closing.set()
        self.queue.close()
        self._readers.close()
        self._engine.close()
        if self._expiry.is_alive():
            self._expiry.join()
        self.workspace.close()

    def _expire(self) -> None:
        seconds = self.settings.temporary_seconds
        while not self.closing.wait(seconds / _EXPIRY_CHECKS):
            try:
                self.deletion.expire(seconds)
            except Exception:  # as when the storage is away; the next round tries again
                log.exception("Temporary results could not be deleted")

    def _ended(self, job: Job, seconds: float) -> None:
        self.metrics.work_ended(job.records.noun, job.record.resource.status, seconds)
