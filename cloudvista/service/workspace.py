"""The service's folder, which one server holds at a time."""

import fcntl
import os
import shutil
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from cloudvista.errors import ConflictError, InputError
from cloudvista.service.records import BatchRecord, DatasetRecord, Records
from cloudvista.store.documents import read_document, write_document

FORMAT_VERSION = 1
_MARKER = "_workspace.json"


@dataclass(frozen=True)
class _Marker:
    pass


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.expanduser().resolve()
        self.uploads, self.copies = self.folder / "uploads", self.folder / "copies"
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = os.open(self.folder, os.O_RDONLY)
        except OSError as error:
            raise InputError(f"{folder} cannot be used ({error.strerror}). Choose another `workspace`.") from None
        try:
            self._claim()
            self.datasets = Records(self.folder / "datasets", DatasetRecord, "dataset")
            self.batches = Records(self.folder / "batches", BatchRecord, "batch")
            self.uploads.mkdir(exist_ok=True)
            self.copies.mkdir(exist_ok=True)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        os.close(self._lock)

    def sweep(self, pinned: Collection[str] = (), *, drafts: bool = False) -> None:
        """Delete what no record needs. `drafts` may go only while no work is running."""
        uploads = {os.path.dirname(record.listing.upload or "") for record in self.datasets}
        needed = {
            self.uploads: {name.removeprefix("upload:") for name in uploads} | set(pinned),
            self.copies: {record.copy for record in self.datasets},
            self.folder / "datasets": {record.resource.id for record in self.datasets},
            self.folder / "batches": {record.resource.id for record in self.batches},
        }
        for folder, names in needed.items():
            for path in folder.iterdir():
                if drafts if path.name.startswith(".") else path.stem not in names:
                    shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()

    def _claim(self) -> None:
        try:
            # The system drops the lock when its process ends, however it ends.
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ConflictError(
                f"Another CloudVista server is already using {self.folder}. Stop it, or choose "
                "another `workspace`."
            ) from None
        marker = self.folder / _MARKER
        if marker.exists():
            read_document(str(marker), _Marker, FORMAT_VERSION)
            return
        # The service deletes what it does not know in these folders, so they must be its own.
        for name in ("uploads", "copies", "datasets", "batches"):
            if (self.folder / name).exists():
                raise ConflictError(
                    f"{self.folder} is not a CloudVista workspace, yet holds {name!r}. Choose an "
                    "empty folder as the `workspace`."
                )
        write_document(str(marker), _Marker(), FORMAT_VERSION)
