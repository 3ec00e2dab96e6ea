"""Registering datasets."""

import os
import threading
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, BinaryIO
from weakref import WeakValueDictionary

from cloudvista.schemas import DatasetOptions, DatasetRequest, narrow, parse
from cloudvista.schemas.datasets import drilled
from cloudvista.schemas.maps import Subset
from cloudvista.schemas.summaries import GroupSubset
from cloudvista.service.queue import WorkQueue
from cloudvista.service.records import DatasetRecord
from cloudvista.service.resources import Dataset, DatasetWithProfile
from cloudvista.service.sources import Sources, upload_id, upload_source
from cloudvista.service.works import Submitted, Works, identity
from cloudvista.service.workspace import Workspace
from cloudvista.spark.engine import Engine
from cloudvista.spark.profile import make_dataset
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading, open_dataset
from cloudvista.store.copies import copy_key
from cloudvista.store.datasets import StoredDataset, load_dataset, load_description
from cloudvista.tables.readers.source import open_source
from cloudvista.tables.sources.files import Listing

_BYTES_PER_SECOND = 30e6


class Datasets(Works[DatasetRecord]):
    def __init__(
        self, workspace: Workspace, sources: Sources, queue: WorkQueue, engine: Engine
    ) -> None:
        super().__init__(workspace.datasets, queue)
        self.workspace = workspace
        self.sources = sources
        self.engine = engine
        self._pinned = Counter[str]()  # uploads in use by a request that has no record yet
        self._keeping = WeakValueDictionary[str, threading.Lock]()
        # A dataset that is deleted and made again has another time of creation.
        self._load = lru_cache(2)(lambda id, created: load_dataset(self.records.result(id)))

    def submit(
        self, request: DatasetRequest, parent: str | None = None
    ) -> Submitted[DatasetRecord]:
        """Queue the dataset, unless the same one is already there. Bad input is refused now."""
        options = narrow(request, DatasetOptions)
        listing = self.sources.list(request.source)
        # A folder and its only file list the same today, but may not tomorrow.
        source = listing.upload or listing.source
        id = identity(
            "dataset", source, listing.fingerprint, options.model_dump(exclude_defaults=True)
        )
        if known := self._known(id):
            return known
        record = DatasetRecord(
            resource=Dataset(
                id=id,
                name=os.path.basename(listing.source),
                parent=parent or self._parent(source, options),
                request=request.model_copy(update={"source": source}),
            ),
            seconds=sum(file.size for file in listing.files) / _BYTES_PER_SECOND,
            listing=listing,
            copy=copy_key(listing, options.reading),
            expected=open_source(listing, options.reading).expect(options),
        )
        return self._admit(record)

    def drill(self, id: str, subset: Subset | GroupSubset) -> Submitted[DatasetRecord]:
        fields = drilled(self.usable(id).resource.request, subset)
        return self.submit(parse(DatasetRequest, fields), id)

    def upload(
        self, name: str, content: BinaryIO, fields: Mapping[str, Any]
    ) -> Submitted[DatasetRecord]:
        options = parse(DatasetOptions, fields)
        source = upload_source(name, content)
        pin = Counter([upload_id(source)])
        with self.queue.lock:
            self._pinned += pin
            keeping = self._keeping.setdefault(source, threading.Lock())
        try:
            with keeping:  # a second copy would replace the file while the first is being read
                self.sources.keep(source, content)
            return self.submit(DatasetRequest(source=source, **dict(options)))
        finally:
            with self.queue.lock:
                self._pinned -= pin
                self.sweep()

    def sweep(self) -> None:
        self.workspace.sweep(self._pinned)

    def with_profile(self, record: DatasetRecord) -> DatasetWithProfile:
        dataset = record.resource
        done = dataset.status == "done"
        profile = load_description(self.records.result(dataset.id)).profile if done else None
        return DatasetWithProfile(**dict(dataset), profile=profile)

    def usable(self, id: str) -> DatasetRecord:
        """A dataset that work may be asked of."""
        self.check_source(record := self.records.usable(id))
        return record

    def stored(self, id: str) -> StoredDataset:
        return self._load(id, self.records.done(id).resource.created)

    def open(self, id: str, progress: Progress) -> Reading:
        described, files = self.stored(id).description, self.check_source(self.records.get(id))
        return open_dataset(self.engine, described, files, self.workspace.copies, progress)

    def check_source(self, record: DatasetRecord) -> Listing:
        """The dataset's files, if they are still as they were and may still be read."""
        listing = self.sources.list(record.resource.request.source)
        listing.check_same(record.listing)
        return listing

    def _parent(self, source: str, options: DatasetOptions) -> str | None:
        """The newest dataset of the rows that the last of `within` picks from."""
        for record in reversed(list(self.records)) if options.within else ():
            asked = record.resource.request
            if (asked.source, asked.within) == (source, options.within[:-1]):
                return record.resource.id
        return None

    def _make(self, record: DatasetRecord, progress: Progress) -> dict[str, Any]:
        options = narrow(record.resource.request, DatasetOptions)
        source = open_source(self.check_source(record), options.reading)
        dataset = make_dataset(self.engine, source, options, self.workspace.copies, progress)
        progress.check()
        dataset.save(self.records.result(record.resource.id))
        profile = dataset.description.profile
        return {"rows": profile.rows, "columns": profile.columns, "label": profile.label}
