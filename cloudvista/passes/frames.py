"""The frame pass: every frame of a tour from one read of the data, merged frame by frame."""

import ctypes
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Generic, TypeVar

import pyarrow as pa

from cloudvista.errors import ConflictError
from cloudvista.model.frames import Frame
from cloudvista.model.kernel.buffers import release_buffers
from cloudvista.model.kernel.counting import block_rows, count_tiles
from cloudvista.model.kernel.sparse_counts import assemble_frame
from cloudvista.model.kernel.tiles import MAX_BLOCK_ROWS, Rows, tile_rows
from cloudvista.model.normalization import Normalization
from cloudvista.model.quality import Quality, measure_frame
from cloudvista.model.tours.planning import frame_entries
from cloudvista.model.views import View
from cloudvista.passes.shuffle import Merger, PackedCounts, pack
from cloudvista.passes.spill import SpilledCounts
from cloudvista.passes.task_progress import Report, TaskProgress
from cloudvista.passes.tile_cache import through_cache
from cloudvista.store import folders
from cloudvista.store.batches import Part
from cloudvista.store.frame_files import write_part
from cloudvista.tables.scan.blocks import Scan, read_blocks
from cloudvista.tables.scan.classes import class_codes
from cloudvista.tables.scan.splits import Split

Result = TypeVar("Result")
# What a merging task does with its frames. It is given its number and their indices too.
Finish = Callable[[int, range, Iterator[Frame]], Result]

_BIG_ENTRIES = 2**22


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
    folder: str | None  # that `finish` writes to
    tile_cache: str | None
    compress: bool  # the counts, on their way to the merge

    def count(self, splits: list[Split], report: Report) -> Iterator[tuple[int, PackedCounts]]:
        """The counts of one share, each with the number of its frame."""
        if self.folder:
            folders.check_visible(self.folder)
        self._make_room()
        progress = TaskProgress(report, sum(len(split.rows) for split in splits))
        blocks = tile_rows(self._rows(splits, progress), self.normalization, self._block_rows)
        if self.tile_cache:
            identity = self.scan, self.normalization, self.classes, splits
            blocks = through_cache(self.tile_cache, identity, blocks)
        with closing(SpilledCounts()) as spilled:
            for partial in count_tiles(
                blocks, self.views, self.resolution, advance=progress.advance, spill=spilled
            ):
                for packed in pack(partial.code, partial.planes, compress=self.compress):
                    yield partial.frame, packed

    def count_all(self, splits: list[Split], report: Report) -> list[tuple[int, PackedCounts]]:
        return list(self.count(splits, report))

    def owner(self, frame: int) -> int:
        return bisect_right(self.cuts, frame) - 1

    def merge(self, counts: Iterable[tuple[int, PackedCounts]], report: Report) -> Iterator[Result]:
        """What `finish` makes of one owner's frames, unless they have no counts at all."""
        self._make_room()
        merger, frame = Merger(self.resolution), None
        for frame, packed in counts:
            merger.add(frame, packed)
        if frame is not None:
            task = self.owner(frame)
            indices = range(self.cuts[task], self.cuts[task + 1])
            followed = TaskProgress(report, len(indices)).follow(indices, lambda index: 1)
            yield self.finish(task, indices, (self._frame(index, merger) for index in followed))

    @property
    def _block_rows(self) -> int:
        if self.tile_cache:  # kept tiles serve any tour
            return MAX_BLOCK_ROWS
        columns = len(self.normalization.lower)
        return block_rows(columns, len(self.views), len(self.classes), self.resolution)

    def _make_room(self) -> None:
        """Only big frames need the room, and mapping the pages again takes time."""
        if frame_entries(self.rows, len(self.classes), self.resolution) >= _BIG_ENTRIES:
            release_memory()

    def _rows(self, splits: Iterable[Split], progress: TaskProgress) -> Iterator[Rows]:
        selection = self.scan.selection
        for block in read_blocks(self.scan, splits):
            names = block.cells.names(selection.label)[block.usable] if selection.label else None
            codes = class_codes(names, self.classes) if names else None
            rows = Rows(block.values(selection), codes)
            progress.advance(len(block.cells) - len(rows))
            yield rows

    def _frame(self, index: int, merger: Merger) -> Frame:
        view, labelled = self.views[index], bool(self.classes)
        frame = assemble_frame(index, view, self.resolution, merger.take(index), labelled=labelled)
        if frame.rows != self.rows:
            raise miscounted(frame.rows, self.rows)
        return frame


def write_frames(folder: str, run: str, task: int, indices: range, frames: Iterator[Frame]) -> Part:
    """`run` tells this batch's files from those of one that it replaces."""
    # Every attempt publishes the same bytes under one name, so a late one adds nothing.
    name = f"part-{task:05}-{run}.parquet"
    write_part(f"{folder}/{name}", frames)
    return Part(name, indices.start, indices.stop)


def measure_frames(task: int, indices: range, frames: Iterator[Frame]) -> list[Quality]:
    return list(map(measure_frame, frames))


def miscounted(found: int, expected: int) -> ConflictError:
    return ConflictError(
        f"The source now has {found:,} usable rows, and had {expected:,} when it was registered. "
        "Register it again."
    )


def release_memory() -> None:
    """A worker is reused, and allocators keep what its last task freed unless they are asked."""
    release_buffers()
    pa.default_memory_pool().release_unused()
    libc = ctypes.CDLL(None)
    if hasattr(libc, "malloc_trim"):  # glibc only
        libc.malloc_trim(0)
