"""Tiles kept in files from one batch to the next, so that a table is decoded once.

This is done on one machine only, since on a cluster a task seldom runs where its last one did.
Each dataset has a folder. The files last as long as the engine, so they need no format version.
"""

import hashlib
import mmap
import os
import pickle
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from cloudvista.model.kernel.tiles import Tiled

_TRAILER = 8  # bytes that hold the place of the index


def make_room(folder: Path, needed: int, limit: int) -> bool:
    """Make a dataset's `folder`, and delete any dataset's files that were unused for longest until
    `needed` more bytes fit within `limit`."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if 2 * needed > limit or 4 * needed > shutil.disk_usage(folder).free:
            return False
        files = {file: file.stat() for file in folder.parent.glob("*/*")}
        for file in sorted(files, key=lambda file: -files[file].st_mtime):
            needed += files[file].st_size
            if needed > limit:
                file.unlink()
        return True
    return False


def through_cache(folder: str, identity: object, blocks: Iterable[Tiled]) -> Iterator[Tiled]:
    """`blocks`, or else what they were the last time that `identity` had the same repr."""
    path = f"{folder}/{hashlib.sha256(repr(identity).encode(errors='replace')).hexdigest()}"
    try:
        file = open(path, "rb")  # noqa: SIM115 (once open, it may be deleted without harm)
    except OSError:
        return _writing(path, blocks)
    os.utime(file.fileno())
    return _reading(file)


def _reading(file: BinaryIO) -> Iterator[Tiled]:
    with file:
        file.seek(-_TRAILER, os.SEEK_END)
        file.seek(int.from_bytes(file.read()))
        for offset, shape, members, last in pickle.load(file):
            # A private mapping, since a read-only array would have the kernel compiled again.
            size = 4 * int(np.prod(shape))
            mapped = mmap.mmap(file.fileno(), size, access=mmap.ACCESS_COPY, offset=offset)
            yield Tiled(np.frombuffer(mapped, np.float32).reshape(shape), members, last)


def _writing(path: str, blocks: Iterable[Tiled]) -> Iterator[Tiled]:
    """A full disk only means that nothing is kept."""
    draft, index, whole = f"{path}.{uuid.uuid4().hex}", list[object](), True
    try:
        for block in blocks:
            try:
                with open(draft, "r+b" if index else "wb") as file:
                    end = file.seek(0, os.SEEK_END)
                    offset = file.seek(end + -end % mmap.ALLOCATIONGRANULARITY)
                    file.write(block.tiles.data if whole else b"")
                    index.append((offset, block.tiles.shape, block.members, block.last))
                    if block.last:
                        file.write(pickle.dumps(index) + file.tell().to_bytes(_TRAILER))
                if block.last and whole:
                    os.replace(draft, path)
            except OSError:
                whole = False
            yield block
    finally:
        with suppress(OSError):
            os.unlink(draft)
