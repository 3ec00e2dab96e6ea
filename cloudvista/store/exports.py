"""A stored batch in the forms that leave CloudVista: stream, pictures, one Parquet file."""

from collections.abc import Iterator
from operator import methodcaller
from typing import Any

from cloudvista.clusters.maps.trees import blank_map
from cloudvista.errors import InputError
from cloudvista.model.frames import Frame, check_coarser
from cloudvista.model.quality import as_series, measure_frame
from cloudvista.render import images
from cloudvista.render.frame_stream import StreamHeader, encode_stream
from cloudvista.schemas import AnimationOptions, PictureOptions
from cloudvista.schemas.labelings import MapOptions
from cloudvista.schemas.maps import ClusterMap
from cloudvista.store.batches import StoredBatch
from cloudvista.store.frame_files import frame_row, frame_writer
from cloudvista.store.pipes import Pipe


def frame_range(frames: int, start: int, stop: int | None, stride: int = 1) -> range:
    """Frames `start` to `stop`, which may lie past the end as in a slice."""
    if start > frames or (stop is not None and stop < start):
        raise InputError(
            f"`start` cannot be {start}. The batch has {frames} frames, and `start` may pass "
            "neither that nor `stop`."
        )
    return range(frames)[start:stop:stride]


def checked_resolution(stored: int, wanted: int | None) -> int:
    check_coarser(wanted or stored, stored)
    return wanted or stored


def as_stream(batch: StoredBatch, indices: range, resolution: int) -> Iterator[list[bytes]]:
    manifest = batch.manifest
    header = StreamHeader(
        len(indices),
        resolution,
        manifest.normalization.columns,
        manifest.label,
        manifest.classes,
        manifest.class_rows,
        batch.curve(resolution),
    )
    return encode_stream(header, _frames(batch, indices, resolution))


def as_quality(batch: StoredBatch, indices: range) -> dict[str, Any]:
    qualities = list(map(measure_frame, batch.frames(indices)))
    return as_series(qualities, labelled=batch.manifest.label is not None)


def as_map(batch: StoredBatch, index: int, options: MapOptions) -> ClusterMap:
    """A ClusterMap on one frame, whose cells are then exactly the frame's."""
    frame = batch.frame(index)
    blank = blank_map(batch.manifest.normalization, frame.view, frame.resolution)
    if not options.suggest:
        return blank
    from cloudvista.clusters.maps.suggestions import suggest_regions  # loads the compiler

    return blank.model_copy(update={"regions": suggest_regions(frame.dense(), options.clusters)})


def as_png(batch: StoredBatch, index: int, options: PictureOptions) -> bytes:
    resolution = checked_resolution(batch.manifest.resolution, options.resolution)
    frame = batch.frame(index).coarsened(resolution)
    return images.encode_png(images.picture(frame, batch.curve(resolution), options))


def as_animation(
    batch: StoredBatch, kind: images.AnimationFormat, options: AnimationOptions
) -> bytes:
    resolution = checked_resolution(batch.manifest.resolution, options.resolution)
    indices = frame_range(batch.manifest.frames, options.start, options.stop)
    images.check_animation(len(indices), resolution)
    curve = batch.curve(resolution)
    pictures = (
        images.picture(frame, curve, options) for frame in _frames(batch, indices, resolution)
    )
    return images.encode_animation(pictures, kind, options)


def as_parquet_file(batch: StoredBatch) -> Iterator[bytes]:
    """All frames as one file, made a frame at a time."""
    sink = Pipe()
    with frame_writer(sink) as writer:
        for frame in batch.frames(range(batch.manifest.frames)):
            writer.write_table(frame_row(frame))
            yield sink.take()
    yield sink.take()


def _frames(batch: StoredBatch, indices: range, resolution: int) -> Iterator[Frame]:
    # Unlike a generator, map keeps no frame while a slow reader is waited for.
    return map(methodcaller("coarsened", resolution), batch.frames(indices))
