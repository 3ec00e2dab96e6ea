"""Parquet copies of sources in other formats, kept so that each converts once."""

import hashlib
import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass

from cloudvista.errors import InputError
from cloudvista.requests import ReadOptions
from cloudvista.store import folders
from cloudvista.store.documents import exists, read_document, write_document
from cloudvista.tables.census import Census
from cloudvista.tables.files import Listing, SourceFile
from cloudvista.tables.numbers import NumberFormat
from cloudvista.tables.table import Outline, Table, open_table
from cloudvista.tables.text.layout import empty_table

# Part of each copy's key, so raise it whenever a reader's result changes.
FORMAT_VERSION = 1
_RECORD = "_copy.json"
_IN_USE_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Copy:
    parts: list[tuple[str, int]]  # (file name, index of the source file), in the order of the rows
    numbers: NumberFormat
    census: dict[str, Census]
    verbatim: list[str]
    malformed_rows: int
    notices: list[str]

    def write(self, folder: str) -> None:
        write_document(f"{folder}/{_RECORD}", self, FORMAT_VERSION)

    def open(self, folder: str, source: Listing) -> tuple[Table, Outline]:
        stored = {info.base_name: info for info in folders.entries(folder)}
        files, origins = [], []
        for name, index in self.parts:
            info, origin = stored[name], source.files[index]
            files.append(SourceFile(info.path, info.size, info.mtime_ns, origin.partition))
            origins.append(origin.path)
        if not files:
            raise empty_table(source.source)
        return open_table(files, self.numbers, origins=origins, census=self.census, verbatim=self.verbatim)


def copy_key(source: Listing, options: ReadOptions) -> str:
    identity = [FORMAT_VERSION, source.fingerprint, options.model_dump(exclude_defaults=True)]
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:24]


def find_copy(folder: str) -> Copy | None:
    """The copy in `folder`, if it is there and whole."""
    if not exists(f"{folder}/{_RECORD}"):
        return None
    try:
        copy = read_document(f"{folder}/{_RECORD}", Copy, FORMAT_VERSION)
    except InputError:
        return None
    with suppress(OSError):
        os.utime(folder)  # marks it as lately used
    return copy if all(exists(f"{folder}/{name}") for name, _ in copy.parts) else None


def trim_copies(parent: str, most_bytes: int) -> None:
    """Delete the copies unused for longest. Those used in the last day may be in use, and stay."""
    for info in sorted(folders.entries(parent), key=lambda info: info.mtime_ns, reverse=True):
        if exists(f"{info.path}/{_RECORD}"):
            most_bytes -= sum(part.size or 0 for part in folders.entries(info.path))
            if most_bytes < 0 and info.mtime_ns / 1e9 < time.time() - _IN_USE_SECONDS:
                folders.remove(info.path)
