"""The frame pass: every frame of a tour from one read of the data, merged on the executors."""

import ctypes
import math
import uuid
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass
from itertools import chain

import pyarrow as pa

from cloudvista.errors import ConflictError
from cloudvista.model import counting
from cloudvista.model.frames import Frame, assemble
from cloudvista.model.normalization import MODEL_RANGES, Normalization
from cloudvista.model.planning import Tour, check_size, frame_entries, plan_tour
from cloudvista.model.tiles import Rows
from cloudvista.model.views import View
from cloudvista.requests import BatchOptions
from cloudvista.spark import failures
from cloudvista.spark.beacons import Beacon
from cloudvista.spark.convert import as_parquet
from cloudvista.spark.engine import Engine
from cloudvista.spark.parcels import Merger, Parcel, pack
from cloudvista.spark.progress import Progress
from cloudvista.spark.shelf import Shelf
from cloudvista.store import folders
from cloudvista.store.batches import Manifest, Part
from cloudvista.store.datasets import Description, StoredDataset
from cloudvista.store.parts import write_part
from cloudvista.tables.blocks import Scan, read_blocks
from cloudvista.tables.classes import class_codes
from cloudvista.tables.files import Listing
from cloudvista.tables.profile import Profile
from cloudvista.tables.selection import Selection
from cloudvista.tables.source import open_source
from cloudvista.tables.splits import Split, cost_in_rows, plan_splits
from cloudvista.tables.table import Table

# The most (cell, class) pairs that one merging task answers for. Each takes a byte or two.
_MERGE_ENTRIES = 2**26
_WRITING_FRAMES = 4  # room kept for the frame that is being written, which is not compressed
_BIG_ENTRIES = 2**22
_ENTRIES_PER_SECOND = 2e7


@dataclass(frozen=True)
class FramePass:
    """All that the tasks need."""

    scan: Scan
    normalization: Normalization
    classes: list[str]
    rows: int
    views: list[View]
    resolution: int
    cuts: list[int]  # merging task i writes frames cuts[i] to cuts[i + 1]
    folder: str
    run: str  # tells this batch's files from those of one that it replaces

    def count(self, shares: Iterable[list[Split]]) -> Iterator[tuple[int, Parcel]]:
        folders.check_visible(self.folder)
        self._make_room()
        splits = list(chain.from_iterable(shares))
        beacon = Beacon(sum(len(split.rows) for split in splits))
        with closing(Shelf()) as shelf:
            for partial in counting.count_rows(
                self._rows(splits, beacon),
                self.normalization,
                self.views,
                self.resolution,
                advance=beacon.advance,
                shelf=shelf,
            ):
                for parcel in pack(partial.code, partial.counts):
                    yield partial.frame, parcel

    def owner(self, frame: int) -> int:
        return bisect_right(self.cuts, frame) - 1

    def write(self, parcels: Iterable[tuple[int, Parcel]]) -> Iterator[Part]:
        self._make_room()
        merger, frame = Merger(self.resolution), None
        for frame, parcel in parcels:
            merger.add(frame, parcel)
        if frame is not None:
            task = self.owner(frame)
            # Every attempt publishes the same bytes under one name, so a late one adds nothing.
            name = f"part-{task:05}-{self.run}.parquet"
            part = Part(name, self.cuts[task], self.cuts[task + 1])
            frames = (self._frame(index, merger) for index in range(part.start, part.stop))
            write_part(f"{self.folder}/{name}", frames)
            yield part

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
        frame = assemble(index, view, self.resolution, merger.take(index), labelled=labelled)
        if frame.rows != self.rows:
            raise _miscounted(frame.rows, self.rows)
        return frame


def check_batch(options: BatchOptions, profile: Profile) -> None:
    options.check_alpha(profile.columns)
    check_size(
        options, rows=profile.rows, columns=len(profile.columns), classes=len(profile.classes)
    )


def pass_seconds(rows: int, selection: Selection, frames: int) -> float:
    """A rough time on one core. It sizes tasks and picks queues, and never affects a result."""
    return (
        rows * (5 * len(selection.dimensions) + frames * (0.9 + 0.045 * len(selection.names))) / 1e9
    )


def make_batch(
    engine: Engine,
    dataset: StoredDataset,
    files: Listing,
    options: BatchOptions,
    *,
    copies: str,
    target: str,
    replace: bool = False,
    tour: Tour | None = None,
    progress: Progress,
) -> Manifest:
    """Write the batch to `target`. `files` are the dataset's source as it is now.

    The `tour` is planned here unless it is given.
    """
    described = dataset.description
    check_batch(options, described.profile)
    files.check_same(described.listing)
    engine.start(progress)
    if (table := described.table) is None or files.files != described.listing.files:
        source = open_source(files, described.options.reading)
        table = as_parquet(engine, source, copies, progress.part("Reading the table", 0, 0)).table
    normalization = described.normalization(options.model)
    progress.part("Fitting the zoom", 0, 0.05)
    tour = tour or plan_tour(options, dataset.sample, normalization)

    with folders.draft_of(target, replace=replace) as draft:
        work = FramePass(
            scan=Scan(table.fields, table.numbers, described.selection),
            normalization=normalization,
            classes=list(described.profile.classes),
            rows=described.profile.rows,
            views=tour.views,
            resolution=options.resolution,
            cuts=_merge_cuts(engine, described.profile, options),
            folder=draft,
            run=uuid.uuid4().hex[:12],
        )
        parts = _run(engine, table, work, progress.part("Counting the frames", 0.05, 1))
        progress.check()
        folders.keep_only(draft, {part.name for part in parts})
        manifest = _manifest(described, options, tour, parts)
        manifest.write(draft)
    return manifest


def _run(engine: Engine, table: Table, work: FramePass, progress: Progress) -> list[Part]:
    tasks = engine.tasks_for(
        pass_seconds(cost_in_rows(table), work.scan.selection, len(work.views))
    )
    shares = plan_splits(table, max(tasks, math.ceil(1.25 * table.rows / counting.MAX_ROWS)))
    written = (
        engine.distribute(shares)
        .mapPartitions(failures.explained(work.count))
        .partitionBy(len(work.cuts) - 1, work.owner)
        .mapPartitions(failures.explained(work.write))
    )
    parts = engine.run(written.collect, progress)
    if not parts:
        raise _miscounted(0, work.rows)
    return parts


def _merge_cuts(engine: Engine, profile: Profile, options: BatchOptions) -> list[int]:
    """Enough merging tasks to bound the memory of each, and to use the cores."""
    entries = frame_entries(profile.rows, len(profile.classes), options.resolution)
    for_memory = math.ceil(options.frames / max(1, _MERGE_ENTRIES // entries - _WRITING_FRAMES))
    for_speed = engine.tasks_for(options.frames * entries / _ENTRIES_PER_SECOND)
    tasks = min(options.frames, max(for_memory, min(for_speed, engine.context.defaultParallelism)))
    return [options.frames * task // tasks for task in range(tasks + 1)]


def _manifest(
    described: Description, options: BatchOptions, tour: Tour, parts: list[Part]
) -> Manifest:
    profile, selection = described.profile, described.selection
    reduced = [column.name for column in selection.dimensions]
    return Manifest(
        frames=options.frames,
        resolution=options.resolution,
        rows=profile.rows,
        columns=profile.columns,
        lower=described.lower,
        upper=described.upper,
        fill=described.fill,
        value_range=MODEL_RANGES[options.model],
        first_step=tour.first_step,
        label=profile.label,
        classes=list(profile.classes) if profile.label else None,
        class_rows=list(profile.classes.values()) if profile.label else None,
        reduction={"columns": reduced, **asdict(selection.reduction)}
        if selection.reduction
        else None,
        notices=profile.notices,
        request={
            "source": described.listing.upload or described.listing.source,
            **described.options.model_dump(mode="json"),
            **options.model_dump(mode="json"),
        },
        parts=parts,
    )


def _release_memory() -> None:
    """A worker is reused, and allocators keep what its last task freed unless they are asked."""
    pa.default_memory_pool().release_unused()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # glibc only
        trim(0)


def _miscounted(found: int, expected: int) -> ConflictError:
    return ConflictError(
        f"The source now has {found:,} usable rows, and had {expected:,} when it was registered. "
        "Register it again."
    )
