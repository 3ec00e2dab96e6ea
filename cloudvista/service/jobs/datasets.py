"""Registering and uploading datasets."""

import os
import shutil
import threading
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, BinaryIO
from weakref import WeakValueDictionary

from cloudvista.errors import InputError
from cloudvista.operations.datasets import Dataset, make_dataset
from cloudvista.operations.isolated import first_look, save_dataset
from cloudvista.operations.session import Session
from cloudvista.runners.engine import Engine
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions, DatasetRequest, ReadOptions, narrow, parse
from cloudvista.schemas.datasets import drilled
from cloudvista.schemas.maps import Subset
from cloudvista.schemas.summaries import GroupSubset
from cloudvista.service.jobs.queue import JobQueue
from cloudvista.service.jobs.records import DatasetRecord
from cloudvista.service.jobs.submission import Jobs, Submitted
from cloudvista.service.jobs.workspace import Workspace
from cloudvista.service.reader_processes import ReaderProcesses
from cloudvista.service.sources import Sources, upload_id, upload_source
from cloudvista.store.copies import copy_key
from cloudvista.store.datasets import StoredDataset, dataset_id, load_dataset, load_description
from cloudvista.tables.profile.document import Profile
from cloudvista.tables.readers.source import Source
from cloudvista.tables.sources.files import Listing

_BYTES_PER_SECOND = 30e6
_WITHOUT_SPARK_SECONDS = 30.0  # on one core. Such a table is done about when Spark has started


class DatasetWithProfile(Dataset):
    profile: Profile | None = None


class ServiceSession(Session):
    """It reads only what the service may, and keeps its copies in the workspace."""

    def __init__(
        self, engine: Engine, sources: Sources, workspace: Workspace, readers: ReaderProcesses
    ) -> None:
        super().__init__(engine)
        self.readers = readers
        self._sources = sources
        self._workspace = workspace

    def list_files(self, source: str) -> Listing:
        return self._sources.list(source)

    def copies(self, files: Listing) -> str:
        return self._workspace.copies

    def open_source(self, files: Listing, options: ReadOptions) -> Source:
        return self.readers.call(partial(first_look, files, options), files.source, Progress())


class DatasetJobs(Jobs[DatasetRecord]):
    def __init__(
        self,
        workspace: Workspace,
        sources: Sources,
        queue: JobQueue,
        engine: Engine,
        readers: ReaderProcesses,
    ) -> None:
        super().__init__(workspace.datasets, workspace, queue)
        self.sources = sources
        self.session = ServiceSession(engine, sources, workspace, readers)
        self._saving = WeakValueDictionary[str, threading.Lock]()
        # A dataset that is deleted and made again has another time of creation.
        self._load = lru_cache(2)(lambda id, created: load_dataset(self.records.folder(id)))

    def submit(
        self, request: DatasetRequest, parent: str | None = None
    ) -> Submitted[DatasetRecord]:
        """Queue the dataset, unless the same one is already there. Bad input is refused now."""
        options = narrow(request, DatasetOptions)
        listing = self.sources.list(request.source)
        source, id = listing.upload or listing.source, dataset_id(listing, options)
        known = self._known(id, temporary=request.temporary)
        if known:
            return known
        record = DatasetRecord(
            resource=Dataset(
                id=id,
                name=os.path.basename(listing.source),
                temporary=request.temporary,
                parent=parent or self._parent(source, options),
                request=request.model_copy(update={"source": source}),
            ),
            seconds=sum(file.size for file in listing.files) / _BYTES_PER_SECOND,
            listing=listing,
            copy=copy_key(listing, options.reading),
            expected=self.session.open_source(listing, options.reading).expect(options),
        )
        return self._admit(record)

    def drill(
        self, id: str, subset: Subset | GroupSubset, *, temporary: bool
    ) -> Submitted[DatasetRecord]:
        parent = self.usable(id).resource.request
        fields = dict(drilled(parent, subset), source=parent.source, temporary=temporary)
        return self.submit(parse(DatasetRequest, fields), id)

    def upload(
        self, name: str, content: BinaryIO, fields: Mapping[str, Any]
    ) -> Submitted[DatasetRecord]:
        if "source" in fields:
            raise InputError("An upload has no `source`. Send either a file or a `source`.")
        source = upload_source(name, content)
        request = parse(DatasetRequest, {**fields, "source": source})
        with self.queue.lock:
            saving = self._saving.setdefault(source, threading.Lock())
        with self.workspace.keeping_upload(upload_id(source)):
            with saving:  # a second copy would replace the file while the first is being read
                self.sources.keep(source, content)
            return self.submit(request)

    def with_profile(self, record: DatasetRecord) -> DatasetWithProfile:
        dataset = record.resource
        done = dataset.status == "done"
        profile = load_description(self.records.folder(dataset.id)).profile if done else None
        return DatasetWithProfile(**dict(dataset), profile=profile)

    def usable(self, id: str) -> DatasetRecord:
        """A dataset that work may be asked of."""
        record = self.records.usable(id)
        self.session.current_files(record.listing)
        return record

    def stored(self, id: str) -> StoredDataset:
        return self._load(id, self.records.done(id).resource.created)

    def forget(self, id: str) -> None:
        shutil.rmtree(self.session.engine.tiles / id, ignore_errors=True)

    def _parent(self, source: str, options: DatasetOptions) -> str | None:
        """The newest dataset of the rows that the last of `within` picks from."""
        if not options.within:
            return None
        for record in reversed(list(self.records)):
            asked = record.resource.request
            if (asked.source, asked.within) == (source, options.within[:-1]):
                return record.resource.id
        return None

    def _run(self, record: DatasetRecord, progress: Progress) -> dict[str, Any]:
        folder = self.records.folder(record.resource.id)
        options, session = narrow(record.resource.request, DatasetOptions), self.session
        # An older release may have queued it, with the key of its own readers.
        record.copy = copy_key(record.listing, options.reading)
        copies = self.workspace.copies
        self.workspace.await_deletion([folder, f"{copies}/{record.copy}"], progress.check)
        files = session.current_files(record.listing)
        if record.seconds < _WITHOUT_SPARK_SECONDS and not session.engine.spark.alive:
            places = copies, self.workspace.scratch, folder
            work = partial(save_dataset, session.engine.settings, files, options, *places)
            profile = session.readers.call(work, files.source, progress)
        else:
            source = session.open_source(files, options.reading)
            dataset = make_dataset(session, source, options, progress)
            progress.check()
            dataset.save(folder)
            profile = dataset.description.profile
        return {"rows": profile.rows, "columns": profile.columns, "label": profile.label}
