"""Making a batch: the frame pass, with each merging task writing its own frames."""

import uuid
from collections.abc import Iterator
from functools import partial

from cloudvista.model.frames import Frame
from cloudvista.model.tours.planning import Tour
from cloudvista.schemas import BatchOptions
from cloudvista.spark.counts import count_frames
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.store import folders
from cloudvista.store.batches import Manifest, Part
from cloudvista.store.datasets import Description, request_of
from cloudvista.store.frame_files import write_part


def planning_step(options: BatchOptions) -> str:
    return "Searching for a view" if options.tour == "guided" else "Fitting the zoom"


def make_batch(
    reading: Reading,
    described: Description,
    options: BatchOptions,
    tour: Tour,
    *,
    target: str,
    replace: bool = False,
    progress: Progress,
) -> Manifest:
    with folders.draft_of(target, replace=replace) as draft:
        parts = count_frames(
            reading,
            described.profile,
            described.normalization(options.model),
            tour.views,
            options.resolution,
            partial(_write, draft, uuid.uuid4().hex[:12]),
            progress.part("Counting the frames", 0.05, 1),
            folder=draft,
        )
        progress.check()
        folders.keep_only(draft, {part.name for part in parts})
        manifest = _manifest(described, options, tour, parts)
        manifest.write(draft)
    return manifest


def _write(folder: str, run: str, task: int, indices: range, frames: Iterator[Frame]) -> Part:
    """`run` tells this batch's files from those of one that it replaces."""
    # Every attempt publishes the same bytes under one name, so a late one adds nothing.
    name = f"part-{task:05}-{run}.parquet"
    write_part(f"{folder}/{name}", frames)
    return Part(name, indices.start, indices.stop)


def _manifest(
    described: Description, options: BatchOptions, tour: Tour, parts: list[Part]
) -> Manifest:
    profile = described.profile
    return Manifest(
        frames=options.frames,
        resolution=options.resolution,
        rows=profile.rows,
        **vars(described.scale(options.model)),
        first_step=tour.first_step,
        label=profile.label,
        classes=list(profile.classes) if profile.label else None,
        class_rows=list(profile.classes.values()) if profile.label else None,
        notices=profile.notices,
        request=request_of(described.listing, described.options, options),
        parts=parts,
    )
