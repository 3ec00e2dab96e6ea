"""Making, continuing and opening batches."""

import threading
from collections.abc import Callable
from datetime import datetime
from typing import Any

from cachetools import LRUCache

from cloudvista.errors import ConflictError, InputError
from cloudvista.model.tours.planning import Tour
from cloudvista.schemas import (
    BatchOptions,
    BatchRequest,
    ContinuationRequest,
    OpeningRequest,
    narrow,
)
from cloudvista.service.datasets import Datasets
from cloudvista.service.derived import Derived
from cloudvista.service.openings import as_resource, finished_fields, folder_id, read_folder
from cloudvista.service.records import BatchRecord, DatasetRecord, Records
from cloudvista.service.resources import Batch
from cloudvista.service.works import Submitted, identity
from cloudvista.spark.counts import pass_seconds
from cloudvista.spark.frames import make_batch, planning_step
from cloudvista.spark.progress import Progress
from cloudvista.store.batches import MANIFEST, StoredBatch
from cloudvista.store.datasets import StoredDataset, check_batch, load_description
from cloudvista.tables.sources import storage

_SECONDS_PER_FRAME = 0.004  # fitting, merging and writing, whatever the rows
_SEARCH_SECONDS = 5.0


class Batches(Derived[BatchRecord]):
    def __init__(self, datasets: Datasets, most_cells: int) -> None:
        super().__init__(datasets, datasets.workspace.batches)
        self._most_cells = most_cells
        self._opened = LRUCache[tuple[str, datetime], StoredBatch](64)
        # A preview and the exact pass share one plan, so that they show the same views.
        self._plans = LRUCache[str, "_Plan"](2)
        self._caches = threading.Lock()

    def submit(
        self, request: BatchRequest | ContinuationRequest | OpeningRequest
    ) -> Submitted[BatchRecord]:
        """Queue the batch, unless the same one is already there. Bad input is refused now."""
        if isinstance(request, OpeningRequest):
            stored = read_folder(self._datasets.sources, request.source)
            return self._admit(BatchRecord(resource=as_resource(stored)))
        if isinstance(request, BatchRequest):
            return self._submit(request.dataset, narrow(request, BatchOptions), None)
        earlier = self.records.usable(request.after).resource
        if earlier.dataset is None:
            raise ConflictError(
                "A batch that was opened from a folder has no dataset here to go on with. "
                "Register its table, and make a batch of that."
            )
        earlier.request.check_continues()
        options = earlier.request.model_copy(update={"frames": request.frames})
        return self._submit(earlier.dataset, options, earlier.id)

    def stored(self, id: str) -> StoredBatch:
        batch = self.records.done(id).resource
        key = id, batch.created  # a batch that is deleted and made again has other files
        with self._caches:
            if batch.source is None and key in self._opened:
                return self._opened[key]
        # A user's folder may change at any time, so it is checked at each use.
        folder, sources = batch.source, self._datasets.sources
        found = read_folder(sources, folder) if folder else StoredBatch(self.records.result(id))
        if folder and folder_id(found) != id:
            raise ConflictError(f"The batch in {folder} has been replaced. Open it again.")
        with self._caches:
            return self._opened.setdefault(key, found)

    def planned(
        self, record: BatchRecord, check: Callable[[], None] = lambda: None
    ) -> tuple[StoredDataset, Tour]:
        """The batch's dataset and views, which need the sample only."""
        with self._caches:
            plan = self._plans.setdefault(record.resource.id, _Plan())
        with plan.lock:
            if plan.result is None:
                plan.result = self._plan(record.resource, check)
            return plan.result

    def deletable(self, id: str) -> BatchRecord:
        waiting = [record.resource for record in self.records if not record.resource.ended]
        if later := [batch.id for batch in waiting if batch.after == id]:
            raise ConflictError(
                f"Batch {', '.join(later)} continues this one and is not done. Wait for it, "
                "or cancel it first."
            )
        return super().deletable(id)

    def forget(self, id: str) -> None:
        with self._caches:
            self._plans.pop(id, None)

    def _submit(
        self, dataset_id: str, options: BatchOptions, after: str | None
    ) -> Submitted[BatchRecord]:
        dataset = self._datasets.usable(dataset_id)
        id = identity("batch", dataset_id, after, options.model_dump())
        if options.frames > (most := self._most_cells // options.resolution**2):
            raise InputError(
                f"At this resolution a batch is limited to {most:,} frames. "
                "Lower `frames` or `resolution`, or continue one batch with another."
            )
        if known := self._known(id):
            return known
        resource = Batch(
            id=id, name=dataset.resource.name, dataset=dataset_id, after=after, request=options
        )
        return self._admit(
            BatchRecord(resource=resource, seconds=self._check_and_cost(dataset, options))
        )

    def _check_and_cost(self, dataset: DatasetRecord, options: BatchOptions) -> float:
        overhead = options.frames * _SECONDS_PER_FRAME + _SEARCH_SECONDS * (
            options.tour == "guided"
        )
        if dataset.resource.status != "done":
            expected, labelled = dataset.expected, bool(dataset.resource.request.label)
            options.check_table(expected.columns, labelled=labelled, fewest=expected.fewest)
            return overhead + dataset.seconds * max(1.0, options.frames / 100)
        described = load_description(self._datasets.records.result(dataset.resource.id))
        check_batch(options, described.profile)
        return overhead + pass_seconds(
            described.profile.input_rows, described.selection, options.frames
        )

    def _needs(self, record: BatchRecord) -> list[tuple[Records[Any], str]]:
        after = record.resource.after
        return super()._needs(record) + ([(self.records, after)] if after else [])

    def _plan(self, batch: Batch, check: Callable[[], None]) -> tuple[StoredDataset, Tour]:
        if batch.dataset is None:
            raise ConflictError("A batch that was opened from a folder has no sample to preview.")
        dataset = self._datasets.stored(batch.dataset)
        after = None
        if batch.after:
            if self.records.find(batch.after) is None:
                raise ConflictError(
                    "The batch that this one continues has been deleted, so there is no preview. "
                    "Fetch the exact frames."
                )
            earlier = self.stored(batch.after)
            last = earlier.manifest.frames - 1
            after = Tour([earlier.frame(last).view], earlier.manifest.first_step + last)
        return dataset, dataset.plan(batch.request, after, check)

    def _make(self, record: BatchRecord, progress: Progress) -> dict[str, Any]:
        batch, target = record.resource, self.records.result(record.resource.id)
        if storage.is_file(f"{target}/{MANIFEST}"):  # published just before a crash
            return finished_fields(StoredBatch(target).manifest)
        progress.part(planning_step(batch.request), 0, 0)
        dataset, tour = self.planned(record, progress.check)
        reading = self._datasets.open(batch.dataset or "", progress)
        manifest = make_batch(
            reading, dataset.description, batch.request, tour, target=target, progress=progress
        )
        return finished_fields(manifest)


class _Plan:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.result: tuple[StoredDataset, Tour] | None = None
