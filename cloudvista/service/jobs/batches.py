"""What batches have besides the jobs of any kind: continuing, opening folders, and previews."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from cachetools import LRUCache

from cloudvista.errors import ConflictError, InputError
from cloudvista.model.tours.planning import Tour
from cloudvista.operations.batches import BATCHES, Batch, continuing, end_of, planning_step
from cloudvista.operations.kind import Target
from cloudvista.runners.progress import Progress, holding
from cloudvista.schemas import (
    BatchOptions,
    ContinuationRequest,
    OpeningRequest,
    narrow,
    parse,
)
from cloudvista.schemas.base import DatasetWork
from cloudvista.service.jobs.datasets import DatasetJobs
from cloudvista.service.jobs.records import DatasetRecord, Record
from cloudvista.service.jobs.results import ResultJobs
from cloudvista.service.jobs.submission import Jobs, Submitted
from cloudvista.store.batches import MANIFEST, StoredBatch
from cloudvista.store.datasets import StoredDataset
from cloudvista.store.documents import identity


@dataclass
class _Plan:
    lock: threading.Lock = field(default_factory=threading.Lock)
    result: tuple[StoredDataset, Tour] | None = None


class BatchJobs(ResultJobs[StoredBatch]):
    def __init__(self, datasets: DatasetJobs, max_cells: int) -> None:
        super().__init__(BATCHES, datasets)
        self._max_cells = max_cells
        self._opened = LRUCache[tuple[str, datetime], StoredBatch](64)
        # A preview and the exact pass share one plan, so that they show the same views.
        self._plans = LRUCache[str, _Plan](2)
        self._caches = threading.Lock()

    def submit(self, request: DatasetWork) -> Submitted[Record[Batch]]:
        options = narrow(request, BatchOptions)
        return self._submit_tour(request.dataset, options, None, request.temporary)

    def continue_after(self, request: ContinuationRequest) -> Submitted[Record[Batch]]:
        earlier: Batch = self.records.usable(request.after).resource
        if earlier.dataset is None:
            raise ConflictError(
                "A batch that was opened from a folder has no dataset here to go on with. "
                "Register its table, and make a batch of that."
            )
        options = continuing(earlier.request, request.frames)
        return self._submit_tour(earlier.dataset, options, earlier.id, request.temporary)

    def open_folder(self, request: OpeningRequest) -> Submitted[Record[Batch]]:
        stored = self._read_folder(request.source)
        asked = {k: v for k, v in stored.manifest.request.items() if k in BatchOptions.model_fields}
        resource = Batch(
            id=_folder_id(stored),
            name=os.path.basename(stored.folder),
            status="done",
            progress=1.0,
            temporary=request.temporary,
            dataset=None,
            source=stored.folder,
            request=parse(BatchOptions, asked),
            **BATCHES.fields_when_done(stored),
        )
        return self._admit(Record(resource=resource))

    def stored(self, id: str) -> StoredBatch:
        batch: Batch = self.records.done(id).resource
        key = id, batch.created  # a batch that is deleted and made again has other files
        with self._caches:
            if batch.source is None and key in self._opened:
                return self._opened[key]
        # A user's folder may change at any time, so it is checked at each use.
        found = self._read_folder(batch.source) if batch.source else super().stored(id)
        if batch.source and _folder_id(found) != id:
            raise ConflictError(f"The batch in {batch.source} has been replaced. Open it again.")
        with self._caches:
            return self._opened.setdefault(key, found)

    def planned(self, batch: Batch, check: Callable[[], None]) -> tuple[StoredDataset, Tour]:
        """The batch's dataset and views, which need the sample only."""
        with self._caches:
            plan = self._plans.setdefault(batch.id, _Plan())
        with holding(plan.lock, check):
            if plan.result is None:
                plan.result = self._plan(batch, check)
            return plan.result

    def needs(self, record: Record[Batch]) -> list[tuple[Jobs[Any], str]]:
        needs = super().needs(record)
        if record.resource.after:
            needs.append((self, record.resource.after))
        return needs

    def forget(self, id: str) -> None:
        with self._caches:
            self._plans.pop(id, None)

    def _submit_tour(
        self, dataset: str, options: BatchOptions, after: str | None, temporary: bool
    ) -> Submitted[Record[Batch]]:
        self.datasets.records.usable(dataset)
        limit = self._max_cells // options.resolution**2
        if options.frames > limit:
            raise InputError(
                f"At this resolution a batch is limited to {limit:,} frames. "
                "Lower `frames` or `resolution`, or continue one batch with another."
            )
        id = identity("batch", dataset, after, options.model_dump())
        return self._submit(id, dataset, options, temporary=temporary, after=after)

    def _check_source(self, dataset: DatasetRecord, options: Any) -> None:
        """The record has the columns, so the source need not be read again."""
        expected, labelled = dataset.expected, bool(dataset.resource.request.label)
        options.check_table(expected.columns, labelled=labelled, fewest=expected.fewest)

    def _plan(self, batch: Batch, check: Callable[[], None]) -> tuple[StoredDataset, Tour]:
        if batch.dataset is None:
            raise ConflictError("A batch that was opened from a folder has no sample to preview.")
        dataset = self.datasets.stored(batch.dataset)
        if batch.after and self.records.find(batch.after) is None:
            raise ConflictError(
                "The batch that this one continues has been deleted, so there is no preview. "
                "Fetch the exact frames."
            )
        after = end_of(self.stored(batch.after)) if batch.after else None
        return dataset, dataset.plan(batch.request, after, check)

    def _make(self, record: Record[Batch], target: Target, progress: Progress) -> StoredBatch:
        batch = record.resource
        progress.part(planning_step(batch.request), 0, 0)
        dataset, tour = self.planned(batch, progress.check)
        return BATCHES.run(
            self.datasets.session, dataset, batch.request, target, progress, tour=tour
        )

    def _read_folder(self, source: str) -> StoredBatch:
        sources = self.datasets.sources
        folder = sources.permitted(source)
        sources.check(f"{folder}/{MANIFEST}")
        try:
            stored = StoredBatch(folder)
        except OSError as error:
            raise InputError(f"The batch cannot be read ({error}). Check `source`.") from None
        for path in stored.paths:
            sources.check(path)
        return stored


def _folder_id(stored: StoredBatch) -> str:
    return identity("folder", stored.folder, stored.paths)
