"""Sizing and running the frame pass."""

import math
from dataclasses import replace
from itertools import chain

from cloudvista.model.tours.planning import frame_entries
from cloudvista.model.views import View
from cloudvista.operations.steps.reading import Reading
from cloudvista.passes.frames import Finish, FramePass, Result, miscounted
from cloudvista.passes.tile_cache import make_room
from cloudvista.runners.base import Runner, even_cuts
from cloudvista.runners.progress import Progress
from cloudvista.store.datasets import Description
from cloudvista.tables.scan.selection import Selection

# The most (cell, class) pairs that one merging task answers for. Each takes a byte or two.
_MERGE_ENTRIES = 2**26
_WRITING_FRAMES = 4  # room kept for the frame that is being written, which is not compressed
# On one machine, grids of so many cells over all tasks are sent sooner than they are compressed.
_UNCOMPRESSED_CELLS = 2**26
_CACHED_VALUES = 2**20  # fewer are decoded in a moment
_ENTRIES_PER_SECOND = 2e7
_DRIVER_ENTRIES = 2**21  # so few are merged here sooner than Spark starts a second stage


def pass_seconds(rows: int, selection: Selection, frames: int) -> float:
    """A rough time on one core. It sizes tasks and picks queues, and never affects a result."""
    reading = 5 * len(selection.dimensions)
    counting = frames * (0.9 + 0.045 * len(selection.names))
    return rows * (reading + counting) / 1e9


def count_frames(
    reading: Reading,
    described: Description,
    model: str,
    views: list[View],
    resolution: int,
    finish: Finish[Result],
    progress: Progress,
    *,
    folder: str | None = None,
) -> list[Result]:
    """What `finish` returns in each merging task, in order. It may write to `folder`."""
    profile, frames = described.profile, len(views)
    runner, shares = reading.divide(pass_seconds(1, reading.selection, frames), progress)
    entries = frame_entries(profile.rows, len(profile.classes), resolution)
    cells = len(shares) * frames * max(len(profile.classes), 1) * resolution**2
    work = FramePass(
        scan=reading.scan,
        normalization=described.normalization.for_model(model),
        classes=list(profile.classes),
        rows=profile.rows,
        views=views,
        resolution=resolution,
        cuts=_merge_cuts(runner, frames, entries),
        finish=finish,
        folder=folder,
        tile_cache=_tile_cache(reading, described),
        compress=not reading.engine.local or cells > _UNCOMPRESSED_CELLS,
    )
    per_share = frame_entries(profile.rows // len(shares), len(profile.classes), resolution)
    if len(shares) * frames * per_share <= _DRIVER_ENTRIES:
        counts = chain.from_iterable(runner.map(work.count_all, shares, progress))
        alone = replace(work, cuts=[0, frames])
        results = list(alone.merge(counts, lambda fraction: progress.check()))
    else:
        results = runner.shuffle(
            work.count, work.merge, shares, progress, owner=work.owner, owners=len(work.cuts) - 1
        )
    if not results:
        raise miscounted(0, work.rows)
    return results


def _tile_cache(reading: Reading, described: Description) -> str | None:
    engine, profile = reading.engine, described.profile
    if not engine.local or reading.table.rows * len(reading.selection.dimensions) < _CACHED_VALUES:
        return None
    folder, needed = engine.tiles / described.id, 4 * profile.rows * len(profile.columns)
    return str(folder) if make_room(folder, needed, engine.settings.max_tile_bytes) else None


def _merge_cuts(runner: Runner, frames: int, entries: int) -> list[int]:
    """Enough merging tasks to bound the memory of each, and to use the cores."""
    for_memory = math.ceil(frames / max(1, _MERGE_ENTRIES // entries - _WRITING_FRAMES))
    for_speed = runner.tasks_for(frames * entries / _ENTRIES_PER_SECOND)
    if for_speed > 1:
        for_speed = min(for_speed, runner.cores)
    return even_cuts(frames, min(frames, max(for_memory, for_speed)))
