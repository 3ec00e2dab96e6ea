"""The running service: what it owns, how it starts and stops, and how resources are deleted."""

import shutil
import threading
from collections.abc import Callable
from typing import Any

from threadpoolctl import threadpool_limits

from cloudvista.errors import ConflictError
from cloudvista.service.batches import Batches
from cloudvista.service.datasets import Datasets
from cloudvista.service.derived import Derived
from cloudvista.service.keeper import keep_warm
from cloudvista.service.labelings import Labelings
from cloudvista.service.metrics import Metrics
from cloudvista.service.queue import Work, WorkQueue
from cloudvista.service.records import Record
from cloudvista.service.sources import Sources, check_data_roots
from cloudvista.service.summaries import Bandings, Groupings
from cloudvista.service.workspace import Workspace
from cloudvista.settings import Settings
from cloudvista.spark.engine import Engine
from cloudvista.spark.launch import check_master

_STOP_SECONDS = 30.0


class Service:
    def __init__(self, settings: Settings, *, warm: bool = True) -> None:
        """Take the workspace. Nothing runs until `start`; unless `warm`, Spark waits for work."""
        check_master(settings.master)
        check_data_roots(settings)
        self._warm = warm
        self.settings = settings
        self.workspace = Workspace(settings.workspace, settings.results)
        self.workspace.recover()
        self.engine = Engine(
            settings,
            log=self.workspace.folder / "spark.log",
            shared=True,
            scratch=self.workspace.scratch,
        )
        self.sources = Sources(settings, self.workspace)
        self.queue = WorkQueue(self.engine, settings.max_queued, self._ended, self.sources.tidy)
        self.datasets = Datasets(self.workspace, self.sources, self.queue, self.engine)
        self.batches = Batches(self.datasets, settings.max_batch_cells)
        self.labelings = Labelings(self.datasets)
        self.groupings = Groupings(self.datasets)
        self.bands = Bandings(self.datasets)
        self.metrics = Metrics(self.queue, self.engine)
        self.closing = threading.Event()

    def start(self) -> None:
        """Start Spark, and take up the work that an earlier server left unfinished."""
        self.datasets.resume()
        for results in (self.batches, self.labelings, self.groupings, self.bands):
            results.resume()
        # With Spark on every core, BLAS threads here would mostly spin, waiting for each other.
        threadpool_limits(1, "blas")
        if self._warm:
            kept = self.engine, self.queue, self.closing
            threading.Thread(target=keep_warm, args=kept, name="spark-keeper", daemon=True).start()
        self.queue.start()

    def close(self) -> None:
        self.closing.set()
        self.queue.close()
        self.engine.close()
        self.workspace.close()

    def cancel(self, record: Record) -> None:
        if stopped := self.queue.cancel(record):
            stopped.wait(_STOP_SECONDS)

    def delete(self, results: Derived[Any], id: str) -> None:
        self._delete(lambda: [results.deletable(id)])

    def delete_dataset(self, id: str, *, cascade: bool) -> None:
        """Delete a dataset, its copy and its upload. The user's own files are never touched."""

        def doomed() -> list[Record]:
            record = self.workspace.datasets.get(id)
            derived = [r for kind in self.workspace.derived for r in kind]
            dependents = [r for r in derived if r.resource.dataset == id]
            if dependents and not cascade:
                ids = ", ".join(result.resource.id for result in dependents)
                raise ConflictError(
                    f"These results depend on the dataset: {ids}. "
                    "Delete them first, or set `cascade` to delete them with it."
                )
            return [*reversed(dependents), record]

        self._delete(doomed)
        shutil.rmtree(self.engine.tiles, ignore_errors=True)

    def _delete(self, doomed: Callable[[], list[Record]]) -> None:
        for record in doomed():
            self.cancel(record)
        with self.queue.lock:
            records = doomed()  # someone may have asked for more while the work was stopping
            if not all(record.resource.ended for record in records):
                raise ConflictError(
                    "The work has not stopped yet, or was just asked for again. Try again shortly."
                )
            for record in records:
                self.batches.forget(record.resource.id)
                for kind in self.workspace.kinds:
                    kind.remove(record.resource.id)
            self.datasets.sweep()

    def _ended(self, work: Work, seconds: float) -> None:
        self.metrics.work_ended(work.records.noun, work.record.resource.status, seconds)
