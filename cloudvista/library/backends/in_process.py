"""Datasets and their results, as Local keeps them in its temporary folder."""

import os
import shutil
import uuid
import weakref
from dataclasses import dataclass
from functools import partial
from typing import Any

from cloudvista.errors import ConflictError, InputError, NotFoundError
from cloudvista.library.backends.folder import BatchFolder, LabelingFolder
from cloudvista.library.backends.local_jobs import Background, LocalJob, Record, Work
from cloudvista.library.batch import Batch
from cloudvista.library.dataset import SUMMARIES, Dataset, DatasetBacking, Output
from cloudvista.library.documents import RankDict
from cloudvista.library.host import Backend
from cloudvista.library.job import Job
from cloudvista.library.summary import SummaryBacking
from cloudvista.model.tours.planning import Tour
from cloudvista.operations.batches import BATCHES, continuing, end_of
from cloudvista.operations.datasets import make_dataset, open_checked
from cloudvista.operations.kind import SummaryKind, Target
from cloudvista.operations.kinds import RESULT_KINDS
from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.runners.spark.options import is_local
from cloudvista.schemas import BatchOptions, ContinuationRequest, DatasetOptions, Request, parse
from cloudvista.schemas.datasets import drilled
from cloudvista.schemas.maps import Subset
from cloudvista.schemas.summaries import GroupSubset
from cloudvista.store.copies import copy_key
from cloudvista.store.datasets import StoredDataset, load_dataset
from cloudvista.store.documents import as_json
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.in_memory import is_spark_frame, save_table


class LocalBackend(Backend):
    """Every object that it hands out refers to it. It closes itself when the last has gone."""

    def __init__(self, session: LocalSession, progress: bool) -> None:
        self.session = session
        self.records: dict[tuple[str, str], Record] = {}  # by kind and id, oldest first
        # By dataset: the saved table or converted copy that it reads, which others may share.
        self._inputs: dict[str, set[str]] = {}
        self._loaded = weakref.WeakValueDictionary[str, _LocalDataset]()
        self._progress = progress
        self._background = Background()
        self._close = weakref.finalize(self, _close, session, self.records)

    def add(self, table: Any, options: DatasetOptions, wait: bool) -> Job[Dataset]:
        if isinstance(table, str | os.PathLike):
            return self.register(os.fspath(table), options, wait)
        self.check_open()
        folder = f"{self.session.scratch}/{_new_id()}"
        try:
            return self.register(self._save(table, folder), options, wait, saved={folder})
        except BaseException:
            storage.delete(folder)
            raise

    def register(
        self, source: str, options: DatasetOptions, wait: bool, saved: set[str] | None = None
    ) -> Job[Dataset]:
        self.check_open()
        opened, id = open_checked(source, options), _new_id()
        record = Record("datasets", id, f"{self.session.engine.scratch}/datasets/{id}")
        self._inputs[id] = set(saved or ())
        if opened.read_plan:
            copies = self.session.copies(opened.listing)
            self._inputs[id].add(f"{copies}/{copy_key(opened.listing, opened.read_plan.options)}")

        def work(progress: Progress) -> StoredDataset:
            dataset = make_dataset(self.session, opened, options, progress)
            dataset.save(record.folder)  # so that its sample need not stay in memory
            return dataset

        return self.start(record, work, wait)

    def job(self, kind: str, id: str) -> Job[Any]:
        self.check_open()
        record = self.records.get((kind, id))
        if record is None or not _is_there(record):
            noun = RESULT_KINDS[kind].noun
            raise NotFoundError(f"There is no {noun} {id!r}. It may have been deleted.")
        return self._job(record)[0]

    def unfinished(self, kind: str) -> list[Job[Any]]:
        return [self._job(record)[0] for record in self._of_kind(kind) if not record.state.ended]

    def finished(self, kind: str, dataset: str | None) -> list[Any]:
        return [
            self._wrap(record, None)[0]
            for record in self._of_kind(kind)
            if record.state.status == "done" and dataset in (None, record.dataset)
        ]

    def close(self) -> None:
        self._close()

    def check_open(self) -> None:
        if not self._close.alive:
            raise ConflictError("This Local has been closed. Make a new one, and its dataset too.")

    def start(self, record: Record, work: Work, wait: bool) -> Job[Any]:
        earlier = self.records.get((record.kind, record.id))  # one with the same `out`
        if earlier and not earlier.state.ended:
            raise ConflictError(
                f"Another job is writing {record.folder}. Wait for it, cancel it, or choose "
                "another `out`."
            )
        self.records.pop((record.kind, record.id), None)
        self.records[record.kind, record.id] = record
        job, backing = self._job(record)
        if wait:
            backing.run(work, self._progress)
        else:
            self._background.put(backing, work)
        return job

    def drill(self, id: str, options: DatasetOptions, source: str, wait: bool) -> Job[Dataset]:
        return self.register(source, options, wait, saved=self._inputs[id])

    def check_dataset(self, id: str) -> None:
        self.check_open()
        if ("datasets", id) not in self.records:
            raise NotFoundError(f"There is no dataset {id!r}. It has been deleted.")

    def delete_dataset(self, id: str, tiles: str) -> None:
        records = [one for one in list(self.records.values()) if id in (one.id, one.dataset)]
        for record in reversed(records):
            record.cancel()
            self.records.pop((record.kind, record.id), None)
            if record.temporary:
                storage.delete(record.folder)
        shutil.rmtree(self.session.engine.tiles / tiles, ignore_errors=True)
        inputs = self._inputs.pop(id, set())
        for other in self._of_kind("datasets"):
            if other.state.status not in ("failed", "cancelled"):
                inputs -= self._inputs[other.id]
        for folder in inputs:
            storage.delete(folder)

    def _of_kind(self, kind: str) -> list[Record]:
        records = reversed(list(self.records.values()))
        return [record for record in records if record.kind == kind and _is_there(record)]

    def _job(self, record: Record) -> tuple[Job[Any], LocalJob]:
        backing = LocalJob(record, partial(self._wrap, record))
        return Job(backing, record.kind, record.id, show_progress=self._progress), backing

    def _wrap(self, record: Record, made: Any) -> tuple[Any, list[str]]:
        if record.dataset:
            result = made or RESULT_KINDS[record.kind].open(record.folder)
            return self._dataset(record.dataset).wrap(record, result)
        backing = self._dataset(record.id, made)
        described = backing.stored.description
        name = os.path.basename(described.listing.source)
        dataset = Dataset(backing, record.id, name, as_json(described.profile))
        return dataset, described.profile.notices

    def _dataset(self, id: str, stored: StoredDataset | None = None) -> "_LocalDataset":
        backing = self._loaded.get(id)
        if backing is None:
            self.check_dataset(id)
            stored = stored or load_dataset(self.records["datasets", id].folder)
            backing = self._loaded[id] = _LocalDataset(self, id, stored)
        return backing

    def _save(self, table: Any, folder: str) -> str:
        if not is_spark_frame(table):
            storage.make_folder(folder)
            save_table(table, f"{folder}/table.parquet")
            return f"{folder}/table.parquet"
        master = table.sparkSession.conf.get("spark.master", "local")
        if self.session.engine.local and not is_local(master):
            raise InputError("That DataFrame lives on a cluster. Give Local its SparkSession.")
        # The one time that rows pass through the JVM, which alone can read Hive, Delta or JDBC.
        path = f"{folder}/table"
        url = path.replace("s3://", "s3a://", 1) if storage.is_url(path) else f"file:{path}"
        table.write.parquet(url)
        return path


@dataclass(eq=False)
class _LocalDataset(DatasetBacking):
    backend: LocalBackend
    id: str
    stored: StoredDataset

    def start(
        self, kind: str, options: Request, wait: bool, output: Output | None = None, **more: Any
    ) -> Job[Any]:
        """`more` is for the kind's own `run`."""
        self.backend.check_dataset(self.id)
        operation, session, id = RESULT_KINDS[kind], self.backend.session, _new_id()
        if output:
            target = operation.target(os.fspath(output.folder), overwrite=output.overwrite)
        else:
            target = Target(f"{session.scratch}/{id}")
        if not wait:
            operation.check(self.stored, options)
        if not isinstance(operation, SummaryKind):
            id = target.folder  # which `open_batch` and `open_labeling` take
        record = Record(kind, id, target.folder, self.id, options, temporary=not output)
        work = partial(operation.run, session, self.stored, options, target, **more)
        return self.backend.start(record, work, wait)

    def drill(self, subset: Subset | GroupSubset, wait: bool) -> Job[Dataset]:
        self.backend.check_dataset(self.id)
        described = self.stored.description
        options = drilled(described.options, subset)
        return self.backend.drill(self.id, options, described.listing.source, wait)

    def ranking(self) -> list[RankDict]:
        return list(map(as_json, self.stored.ranking()))

    def delete(self) -> None:
        self.backend.delete_dataset(self.id, self.stored.description.id)

    def wrap(self, record: Record, result: Any) -> tuple[Any, list[str]]:
        operation = RESULT_KINDS[record.kind]
        if isinstance(operation, SummaryKind):
            summary = as_json(operation.summary(result))
            backing = _LocalSummary(self, operation, record.folder, result)
            return SUMMARIES[record.kind](backing, record.id, summary), summary["notices"]
        if operation is BATCHES:
            more = partial(self._more, record.options, end_of(result))
            return BatchFolder(result, more=more, temporary=record.temporary).batch(), []
        folder = LabelingFolder(result, temporary=record.temporary, owner=self.backend)
        return folder.labeling(), result.summary.notices

    def _more(self, options: BatchOptions, end: Tour, frames: int, wait: bool) -> Job[Batch]:
        frames = parse(ContinuationRequest, {"after": "", "frames": frames}).frames
        return self.start("batches", continuing(options, frames), wait, after=end)


@dataclass
class _LocalSummary(SummaryBacking):
    dataset: _LocalDataset
    operation: SummaryKind[Any, Any]
    folder: str
    result: Any

    def picture(self, suffix: str) -> bytes:
        return self.operation.picture(self.result, self.dataset.stored, suffix)

    def drill(self, group: int, wait: bool) -> Job[Dataset]:
        subset = parse(GroupSubset, {"rule": self.result.rule, "group": group})
        return self.dataset.drill(subset, wait)

    def delete(self) -> None:
        storage.delete(self.folder)


def _is_there(record: Record) -> bool:
    """A result may have been deleted by its own `delete`, or as a folder of the user's."""
    if record.dataset and record.state.status == "done":
        return RESULT_KINDS[record.kind].is_stored(record.folder)
    return True


def _close(session: LocalSession, records: dict[tuple[str, str], Record]) -> None:
    for record in reversed(list(records.values())):
        record.cancel()
    records.clear()
    session.close()


def _new_id() -> str:
    return uuid.uuid4().hex[:12]
