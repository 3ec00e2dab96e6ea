"""The frame pass: every frame of a tour from one read of the data, merged on the executors."""

import ctypes
import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain
from typing import Generic, TypeVar

import numpy as np
import pyarrow as pa

from cloudvista.errors import ConflictError
from cloudvista.model.frames import Frame
from cloudvista.model.kernel.buffers import release_buffers
from cloudvista.model.kernel.counting import count_tiles
from cloudvista.model.kernel.sparse_counts import assemble_frame
from cloudvista.model.kernel.tiles import Rows, tile_rows
from cloudvista.model.normalization import Normalization
from cloudvista.model.tours.planning import frame_entries
from cloudvista.model.views import View
from cloudvista.spark import failures
from cloudvista.spark.beacons import Beacon
from cloudvista.spark.engine import Engine, even_cuts
from cloudvista.spark.parcels import Merger, Parcel, pack
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.spark.shelf import Shelf
from cloudvista.spark.tile_cache import make_room, through_cache
from cloudvista.store import folders
from cloudvista.tables.profile.document import Profile
from cloudvista.tables.scan.blocks import Scan, read_blocks
from cloudvista.tables.scan.classes import class_codes
from cloudvista.tables.scan.selection import Selection
from cloudvista.tables.scan.splits import Split

Result = TypeVar("Result")
# What a merging task does with its frames. It is given its number and their indices too.
Finish = Callable[[int, range, Iterator[Frame]], Result]

# The most (cell, class) pairs that one merging task answers for. Each takes a byte or two.
_MERGE_ENTRIES = 2**26
_WRITING_FRAMES = 4  # room kept for the frame that is being written, which is not compressed
_CACHED_VALUES = 2**20  # fewer are decoded in a moment
_BIG_ENTRIES = 2**22
_ENTRIES_PER_SECOND = 2e7
_DRIVER_ENTRIES = 2**21  # so few are merged here sooner than Spark starts a second stage


@dataclass(frozen=True)
class FramePass(Generic[Result]):
    """All that the tasks need."""

    scan: Scan
    normalization: Normalization
    classes: list[str]
    rows: int
    views: list[View]
    resolution: int
    cuts: list[int]  # merging task i has frames cuts[i] to cuts[i + 1]
    finish: Finish[Result]
    folder: str | None
    tile_cache: str | None = None

    def count(self, shares: Iterable[list[Split]]) -> Iterator[tuple[int, Parcel]]:
        if self.folder:
            folders.check_visible(self.folder)
        self._make_room()
        splits = list(chain.from_iterable(shares))
        beacon = Beacon(sum(len(split.rows) for split in splits))
        blocks = tile_rows(self._rows(splits, beacon), self.normalization)
        if self.tile_cache:
            scaled = [np.asarray(part).tolist() for part in vars(self.normalization).values()]
            identity = self.scan, scaled, self.classes, splits
            blocks = through_cache(self.tile_cache, identity, blocks)
        with closing(Shelf()) as shelf:
            for partial in count_tiles(
                blocks, self.views, self.resolution, advance=beacon.advance, shelf=shelf
            ):
                for parcel in pack(partial.code, partial.layers):
                    yield partial.frame, parcel

    def owner(self, frame: int) -> int:
        return bisect_right(self.cuts, frame) - 1

    def merge(self, parcels: Iterable[tuple[int, Parcel]]) -> Iterator[Result]:
        self._make_room()
        merger, frame = Merger(self.resolution), None
        for frame, parcel in parcels:
            merger.add(frame, parcel)
        if frame is not None:
            task = self.owner(frame)
            indices = range(self.cuts[task], self.cuts[task + 1])
            yield self.finish(task, indices, (self._frame(index, merger) for index in indices))

    def _make_room(self) -> None:
        """Only big frames need the room, and mapping the pages again takes time."""
        if frame_entries(self.rows, len(self.classes), self.resolution) >= _BIG_ENTRIES:
            _release_memory()

    def _rows(self, splits: Iterable[Split], beacon: Beacon) -> Iterator[Rows]:
        selection = self.scan.selection
        for block in read_blocks(self.scan, splits):
            names = block.cells.names(selection.label)[block.usable] if selection.label else None
            rows = Rows(
                block.values(selection), class_codes(names, self.classes) if names else None
            )
            beacon.advance(len(block.cells) - len(rows))
            yield rows

    def _frame(self, index: int, merger: Merger) -> Frame:
        view, labelled = self.views[index], bool(self.classes)
        frame = assemble_frame(index, view, self.resolution, merger.take(index), labelled=labelled)
        if frame.rows != self.rows:
            raise miscounted(frame.rows, self.rows)
        return frame


def pass_seconds(rows: int, selection: Selection, frames: int) -> float:
    """A rough time on one core. It sizes tasks and picks queues, and never affects a result."""
    return (
        rows * (5 * len(selection.dimensions) + frames * (0.9 + 0.045 * len(selection.names))) / 1e9
    )


def count_frames(
    reading: Reading,
    profile: Profile,
    normalization: Normalization,
    views: list[View],
    resolution: int,
    finish: Finish[Result],
    progress: Progress,
    *,
    folder: str | None = None,
) -> list[Result]:
    """What `finish` returns in each merging task, in order. It may write to `folder`."""
    engine = reading.engine
    work = FramePass(
        scan=reading.scan,
        normalization=normalization,
        classes=list(profile.classes),
        rows=profile.rows,
        views=views,
        resolution=resolution,
        cuts=_merge_cuts(engine, profile, len(views), resolution),
        finish=finish,
        folder=folder,
        tile_cache=_tile_cache(reading, profile),
    )
    shares = reading.shares(pass_seconds(1, reading.selection, len(views)))
    parcels = engine.distribute(shares).mapPartitions(failures.explained(work.count))
    each = frame_entries(profile.rows // len(shares), len(profile.classes), resolution)
    if len(shares) * len(views) * each <= _DRIVER_ENTRIES:
        alone = replace(work, cuts=[0, len(views)])
        results = list(alone.merge(engine.run(parcels.collect, progress)))
    else:
        merged = parcels.partitionBy(len(work.cuts) - 1, work.owner)
        results = engine.run(merged.mapPartitions(failures.explained(work.merge)).collect, progress)
    if not results:
        raise miscounted(0, work.rows)
    return results


def miscounted(found: int, expected: int) -> ConflictError:
    return ConflictError(
        f"The source now has {found:,} usable rows, and had {expected:,} when it was registered. "
        "Register it again."
    )


def _tile_cache(reading: Reading, profile: Profile) -> str | None:
    engine = reading.engine
    if not engine.local or reading.table.rows * len(reading.selection.dimensions) < _CACHED_VALUES:
        return None
    needed = 4 * profile.rows * len(profile.columns)
    fits = make_room(engine.tiles, needed, engine.settings.max_tile_bytes)
    return str(engine.tiles) if fits else None


def _merge_cuts(engine: Engine, profile: Profile, frames: int, resolution: int) -> list[int]:
    """Enough merging tasks to bound the memory of each, and to use the cores."""
    entries = frame_entries(profile.rows, len(profile.classes), resolution)
    for_memory = math.ceil(frames / max(1, _MERGE_ENTRIES // entries - _WRITING_FRAMES))
    for_speed = engine.tasks_for(frames * entries / _ENTRIES_PER_SECOND)
    tasks = min(frames, max(for_memory, min(for_speed, engine.context.defaultParallelism)))
    return even_cuts(frames, tasks)


def _release_memory() -> None:
    """A worker is reused, and allocators keep what its last task freed unless they are asked."""
    release_buffers()
    pa.default_memory_pool().release_unused()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # glibc only
        trim(0)
