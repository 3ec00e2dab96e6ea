"""The service's folder, which one server holds at a time, and the place for its results."""

import fcntl
import os
import shutil
import uuid
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cloudvista.errors import ConflictError, InputError
from cloudvista.service.records import (
    BandsRecord,
    BatchRecord,
    DatasetRecord,
    GroupingRecord,
    LabelingRecord,
    Records,
)
from cloudvista.store.documents import read_document, write_document
from cloudvista.tables.sources import storage

FORMAT_VERSION = 1
_MARKER = "_workspace.json"
_RESULTS = ("datasets", "batches", "labelings", "groupings", "bands")
_FOLDERS = ("records", "uploads", "copies", *_RESULTS, "scratch")


@dataclass(frozen=True)
class _Marker:
    id: str  # names this workspace's own folder under `results`
    results: str | None


class Workspace:
    def __init__(self, folder: Path, results: str | None = None) -> None:
        self.folder = folder.expanduser().resolve()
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
            records = self.folder / "records"
            self.datasets = Records(
                records / "datasets", f"{root}/datasets", DatasetRecord, "dataset"
            )
            self.batches = Records(records / "batches", f"{root}/batches", BatchRecord, "batch")
            self.labelings = Records(
                records / "labelings", f"{root}/labelings", LabelingRecord, "labeling"
            )
            self.groupings = Records(
                records / "groupings", f"{root}/groupings", GroupingRecord, "grouping"
            )
            self.bands = Records(records / "bands", f"{root}/bands", BandsRecord, "set of bands")
            # The kinds that are made from a dataset.
            self.derived: list[Records[Any]] = [
                self.batches,
                self.labelings,
                self.groupings,
                self.bands,
            ]
            self.kinds: list[Records[Any]] = [self.datasets, *self.derived]
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        os.close(self._lock)

    def owns(self, path: Path) -> bool:
        """Whether a resolved `path` lies where the service writes and deletes."""
        return any(path.is_relative_to(self.folder / name) for name in _FOLDERS)

    def sweep(self, pinned: Collection[str] = ()) -> None:
        """Delete what no record needs, apart from the drafts of running work."""
        uploads = {os.path.dirname(record.listing.upload or "") for record in self.datasets}
        needed = {
            self.uploads: {name.removeprefix("upload:") for name in uploads} | set(pinned),
            self.copies: {record.copy for record in self.datasets},
            **{kind.results: {record.resource.id for record in kind} for kind in self.kinds},
        }
        for folder, names in needed.items():
            for entry in storage.list_folder(folder):
                if entry.name not in names and not entry.name.startswith("."):
                    with suppress(OSError):
                        storage.delete(entry.path)

    def recover(self) -> None:
        """Delete what a killed server left half written. No work may be running."""
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(exist_ok=True)
        folders = [self.uploads, self.copies, *(kind.results for kind in self.kinds)]
        for folder in [*folders, *map(str, self.folder.glob("records/*"))]:
            for entry in storage.list_folder(folder):
                if entry.name.startswith("."):
                    with suppress(OSError):
                        storage.delete(entry.path)
        self.sweep()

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
            if taken := [name for name in _FOLDERS if (self.folder / name).exists()]:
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
