"""The service's folder, which one server holds at a time, and the place for its results."""

import fcntl
import os
import shutil
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cloudvista.errors import ConflictError, InputError
from cloudvista.operations.datasets import DATASETS
from cloudvista.operations.kind import Kind
from cloudvista.operations.kinds import RESULT_KINDS
from cloudvista.runners.progress import POLL_SECONDS
from cloudvista.service.jobs.records import DatasetRecord, Kept, Record, Records
from cloudvista.store.documents import read_document, write_document
from cloudvista.tables.sources import storage

FORMAT_VERSION = 1
_MARKER = "_workspace.json"
_FOLDERS = ("records", "uploads", "copies", DATASETS.plural, *RESULT_KINDS, "scratch")


@dataclass(frozen=True)
class _Marker:
    id: str  # names this workspace's own folder under `results`
    results: str | None


class Workspace:
    def __init__(self, folder: Path, results: str | None = None) -> None:
        self.folder = folder.expanduser().resolve()
        self._sweeping = threading.Condition()
        self._deleting: set[str] = set()
        self._arriving: list[str] = []  # uploads in use by a request that has no record yet
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = os.open(self.folder, os.O_RDONLY)
        except OSError as error:
            raise InputError(
                f"{folder} cannot be used ({error.strerror}). Choose another `workspace`."
            ) from None
        try:
            marker = self._claim(results and storage.absolute(results))
            root = f"{marker.results}/{marker.id}" if marker.results else str(self.folder)
            self.uploads, self.copies = f"{root}/uploads", f"{root}/copies"
            self.scratch = self.folder / "scratch"
            self.datasets = self._records(DATASETS, DatasetRecord, root)
            self.results: dict[str, Records[Record[Any]]] = {
                name: self._records(kind, Record[kind.resource], root)  # type: ignore[name-defined]
                for name, kind in RESULT_KINDS.items()
            }
            self._kinds: list[Records[Any]] = [self.datasets, *self.results.values()]
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        os.close(self._lock)

    def owns(self, path: Path) -> bool:
        """Whether a resolved `path` lies where the service writes and deletes."""
        return any(path.is_relative_to(self.folder / name) for name in _FOLDERS)

    def sweep(self) -> None:
        """Delete what no record needs, apart from the drafts of running work.

        No lock is held while the storage is slow. Instead, whoever comes to need a path that is
        being deleted waits for that in `await_deletion`.
        """
        stored = [entry for folder in self._parents() for entry in storage.list_folder(folder)]
        with self._sweeping:
            doomed = {entry.path for entry in stored if not entry.name.startswith(".")}
            doomed -= self._needed() | self._deleting
            self._deleting |= doomed
        try:
            for path in doomed:
                with suppress(OSError):
                    storage.delete(path)
        finally:
            with self._sweeping:
                self._deleting -= doomed
                self._sweeping.notify_all()

    def await_deletion(self, paths: list[str], check: Callable[[], None] = lambda: None) -> None:
        """Once this returns, no sweep touches `paths` while a record needs them."""
        with self._sweeping:
            while self._deleting.intersection(paths):
                check()
                self._sweeping.wait(POLL_SECONDS)

    @contextmanager
    def keeping_upload(self, id: str) -> Iterator[None]:
        """Keep an upload that has no record yet. If it has none afterwards either, it goes."""
        path = f"{self.uploads}/{id}"
        with self._sweeping:
            self._arriving.append(path)
        try:
            self.await_deletion([path])
            yield
        finally:
            with self._sweeping:
                self._arriving.remove(path)
            self.sweep()

    def recover(self) -> None:
        """Delete what a killed server left half written. No work may be running."""
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(exist_ok=True)
        for folder in [*self._parents(), *map(str, self.folder.glob("records/*"))]:
            for entry in storage.list_folder(folder):
                if entry.name.startswith("."):
                    with suppress(OSError):
                        storage.delete(entry.path)
        self.sweep()

    def _records(self, kind: Kind, model: type[Kept], root: str) -> Records[Kept]:
        folder = self.folder / "records" / kind.plural
        return Records(folder, f"{root}/{kind.plural}", model, kind.noun)

    def _parents(self) -> list[str]:
        return [self.uploads, self.copies, *(records.results for records in self._kinds)]

    def _needed(self) -> set[str]:
        needed = set(self._arriving)
        for records in self._kinds:
            needed |= {records.folder(record.resource.id) for record in records}
        for dataset in self.datasets:
            upload = os.path.dirname(dataset.listing.upload or "").removeprefix("upload:")
            needed |= {f"{self.uploads}/{upload}", f"{self.copies}/{dataset.copy}"}
        return needed

    def _claim(self, results: str | None) -> _Marker:
        try:
            # The system drops the lock when its process ends, however it ends.
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ConflictError(
                f"Another CloudVista server is already using {self.folder}. Stop it, or choose "
                "another `workspace`."
            ) from None
        path = self.folder / _MARKER
        if not path.exists():
            # The service deletes what it does not know in these folders, so they must be its own.
            taken = [name for name in _FOLDERS if (self.folder / name).exists()]
            if taken:
                raise ConflictError(
                    f"{self.folder} is not a CloudVista workspace, yet holds {taken[0]!r}. Choose "
                    "an empty folder as the `workspace`."
                )
            write_document(str(path), _Marker(uuid.uuid4().hex[:12], results), FORMAT_VERSION)
        marker = read_document(str(path), _Marker, FORMAT_VERSION)
        if marker.results != results:
            raise ConflictError(
                f"{self.folder} keeps its results in {marker.results or 'itself'}. Set `results` "
                "as it was, or choose another `workspace`."
            )
        return marker
