"""Parquet copies of sources in other formats, kept so that each converts once."""

import hashlib
import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass

from cloudvista.errors import InputError
from cloudvista.schemas import ReadOptions
from cloudvista.store import folders
from cloudvista.store.documents import read_document, write_document
from cloudvista.tables.readers.base import READERS_VERSION
from cloudvista.tables.schema.type_inference import TypeCounts
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import Listing, SourceFile
from cloudvista.tables.text.numbers import NumberFormat

FORMAT_VERSION = READERS_VERSION  # part of each copy's key
_RECORD = "_copy.json"
_IN_USE_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Copy:
    parts: list[tuple[str, int]]  # (file name, index of the source file), in the order of the rows
    numbers: NumberFormat
    census: dict[str, TypeCounts]
    verbatim: list[str]
    malformed_rows: int
    blank_rows: int
    notices: list[str]

    def write(self, folder: str) -> None:
        write_document(f"{folder}/{_RECORD}", self, FORMAT_VERSION)

    def files(self, folder: str, source: Listing) -> list[SourceFile]:
        """The parts, each with the key=value folders of the file that it was made from."""
        stored = {entry.name: entry for entry in folders.entries(folder)}
        found = [(stored[name], source.files[index]) for name, index in self.parts]
        return [SourceFile(e.path, e.size, e.modified_ns, origin.partition) for e, origin in found]


def copy_key(source: Listing, options: ReadOptions, version: int = FORMAT_VERSION) -> str:
    identity = [version, source.fingerprint, options.model_dump(exclude_defaults=True)]
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:24]


def find_copy(folder: str) -> Copy | None:
    """The copy in `folder`, if it is there and whole."""
    if not storage.is_file(f"{folder}/{_RECORD}"):
        return None
    try:
        copy = read_document(f"{folder}/{_RECORD}", Copy, FORMAT_VERSION)
    except InputError:
        return None
    with suppress(OSError):
        os.utime(f"{folder}/{_RECORD}")  # marks it as lately used
    stored = {entry.name for entry in folders.entries(folder)}
    return copy if all(name in stored for name, _ in copy.parts) else None


def trim_copies(parent: str, max_bytes: int) -> None:
    """Delete the copies unused for longest. Those used in the last day may be in use, and stay."""
    found = (
        storage.find(f"{entry.path}/{_RECORD}")
        for entry in folders.entries(parent)
        if not entry.is_file
    )
    for record in sorted(filter(None, found), key=lambda record: -record.modified_ns):
        folder = os.path.dirname(record.path)
        max_bytes -= sum(part.size for part in folders.entries(folder))
        if max_bytes < 0 and record.modified_ns / 1e9 < time.time() - _IN_USE_SECONDS:
            storage.delete(folder)
