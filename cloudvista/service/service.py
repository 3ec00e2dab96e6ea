"""The running service: what it owns, how it starts and stops, and how resources are deleted."""

import logging
import threading
from contextlib import suppress

from cloudvista.errors import CloudVistaError, ConflictError
from cloudvista.service.batches import Batches
from cloudvista.service.datasets import Datasets
from cloudvista.service.metrics import Metrics
from cloudvista.service.queue import Work, WorkQueue
from cloudvista.service.records import Record
from cloudvista.service.sources import Sources
from cloudvista.service.workspace import Workspace
from cloudvista.settings import Settings
from cloudvista.spark.engine import Engine
from cloudvista.spark.launch import check_master
from cloudvista.spark.warming import warm_up

_CHECK_SECONDS = 1.0
_RETRY_SECONDS = 30.0
_STOP_SECONDS = 30.0

log = logging.getLogger("cloudvista")


class Service:
    def __init__(self, settings: Settings) -> None:
        """Take the workspace. Nothing runs until `start`."""
        check_master(settings.master)
        self.settings = settings
        self.workspace = Workspace(settings.workspace, settings.results)
        self.workspace.recover()
        self.engine = Engine(settings, log=self.workspace.folder / "spark.log", shared=True)
        self.sources = Sources(settings, self.workspace)
        self.queue = WorkQueue(self.engine, settings.max_queued, self._ended, self.sources.tidy)
        self.datasets = Datasets(self.workspace, self.sources, self.queue, self.engine)
        self.batches = Batches(self.datasets, settings.max_batch_cells)
        self.metrics = Metrics(self.queue, self.engine)
        self.closing = threading.Event()
        self._keeper = threading.Thread(target=self._keep_warm, name="spark-keeper", daemon=True)

    def start(self) -> None:
        """Start Spark, and take up the work that an earlier server left unfinished."""
        self.datasets.resume()
        self.batches.resume()
        self._keeper.start()
        self.queue.start()

    def close(self) -> None:
        self.closing.set()
        self.queue.close()
        self.engine.close()
        self.workspace.close()

    def cancel(self, record: Record) -> None:
        if stopped := self.queue.cancel(record):
            stopped.wait(_STOP_SECONDS)

    def delete_batch(self, id: str) -> None:
        record = self.workspace.batches.get(id)
        waiting = [r.resource for r in self.workspace.batches if not r.resource.ended]
        if later := [batch.id for batch in waiting if batch.after == id]:
            raise ConflictError(
                f"Batch {', '.join(later)} continues this one and is not done. Wait for it, or "
                "cancel it first."
            )
        self._delete([record])

    def delete_dataset(self, id: str, *, cascade: bool) -> None:
        """Delete a dataset, its copy and its upload. The user's own files are never touched."""
        record = self.workspace.datasets.get(id)
        dependents = [r for r in self.workspace.batches if r.resource.dataset == id]
        if dependents and not cascade:
            ids = ", ".join(batch.resource.id for batch in dependents)
            raise ConflictError(
                f"These batches depend on the dataset: {ids}. "
                "Delete them first, or set `cascade` to delete them with it."
            )
        self._delete([*reversed(dependents), record])

    def _delete(self, records: list[Record]) -> None:
        for record in records:
            self.cancel(record)
        with self.queue.lock:
            if not all(record.resource.ended for record in records):
                raise ConflictError("The work has not stopped yet. Try again shortly.")
            for record in records:
                self.batches.forget(record.resource.id)
                self.workspace.batches.remove(record.resource.id)
                self.workspace.datasets.remove(record.resource.id)
            self.datasets.sweep()

    def _ended(self, work: Work, seconds: float) -> None:
        self.metrics.work_ended(work.records.noun, work.record.resource.status, seconds)

    def _keep_warm(self) -> None:
        pause = 0.0
        while not self.closing.wait(pause):
            pause = _CHECK_SECONDS
            if self.engine.alive:
                continue
            try:
                self.engine.discard_if_dead()
                log.info("Spark is ready on %s", self.engine.context.master)
            except CloudVistaError as error:
                if not self.closing.is_set():
                    log.error("%s", error)
                pause = _RETRY_SECONDS
                continue
            if not any(self.queue.sizes.values()):
                with suppress(Exception):  # real work will report what is wrong
                    warm_up(self.engine, self.closing)
