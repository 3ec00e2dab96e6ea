"""Other ways to make density frames, each in the best form that we know.

All start with one float32 matrix product per block of rows, into memory that is already mapped,
with the normalization folded into its weights.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import boost_histogram
import datashader
import fast_histogram
import numpy as np
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from cloudvista.model.normalization import Normalization
from cloudvista.model.views import View

Floats = NDArray[np.float32]
Window = tuple[tuple[float, float], tuple[float, float]]
# Counts points into a grid of shape (R, R), bottom row first.
Binner = Callable[[Floats, Floats, Window, int], NDArray[Any]]


def by_datashader(x: Floats, y: Floats, window: Window, size: int) -> NDArray[Any]:
    points = pandas.DataFrame({"x": x, "y": y}, copy=False)
    return datashader.Canvas(size, size, *window).points(points, "x", "y").data


def by_fast_histogram(x: Floats, y: Floats, window: Window, size: int) -> NDArray[Any]:
    return fast_histogram.histogram2d(y, x, size, window[::-1])


def by_boost_histogram(x: Floats, y: Floats, window: Window, size: int) -> NDArray[Any]:
    axes = [
        boost_histogram.axis.Regular(size, *ends, underflow=False, overflow=False)
        for ends in window
    ]
    histogram = boost_histogram.Histogram(*axes, storage=boost_histogram.storage.Int64())
    return histogram.fill(x, y).view().T


BINNERS = {
    "datashader": by_datashader,
    "fast-histogram": by_fast_histogram,
    "boost-histogram": by_boost_histogram,
}


@dataclass(frozen=True)
class Peer:
    weights: Floats  # (2 * frames, columns)
    windows: list[Window]
    resolution: int
    binner: Binner = by_datashader

    @classmethod
    def of(cls, views: Sequence[View], scale: Normalization, resolution: int) -> "Peer":
        half_lower, stretch, start, _ = scale.rules().T
        slope, offset = stretch / 2, start - half_lower * stretch
        middles = [(view.center - offset @ view.axes, 1 / view.zoom) for view in views]
        return cls(
            np.concatenate([view.axes.T * slope for view in views]).astype(np.float32),
            [((x - half, x + half), (y - half, y + half)) for (x, y), half in middles],
            resolution,
        )

    def room(self, rows: int) -> Floats:
        return np.ones(len(self.weights) * rows, np.float32)

    def count(self, blocks: Iterator[Floats], room: Floats) -> NDArray[np.uint32]:
        """Frames of shape (frames, R, R), top row first, from blocks of shape (columns, rows)."""
        frames = np.zeros((len(self.windows), self.resolution, self.resolution), np.uint32)
        for block in blocks:
            points = room[: len(self.weights) * block.shape[1]].reshape(len(self.weights), -1)
            np.matmul(self.weights, block, out=points)
            pairs = points.reshape(len(frames), 2, -1)
            for frame, window, (x, y) in zip(frames, self.windows, pairs, strict=True):
                np.add(frame, self.binner(x, y, window, self.resolution), frame, casting="unsafe")
        return frames[:, ::-1]


class Threaded:
    """A peer that reads a Parquet file on some threads, `groups` row groups at a time."""

    def __init__(
        self, peer: Peer, path: Path, columns: list[str], threads: int, groups: int
    ) -> None:
        self._peer, self._path, self._columns, self._groups = peer, path, columns, groups
        about = pq.read_metadata(path)
        self._shares = np.array_split(np.arange(about.num_row_groups), threads)
        rows = groups * about.row_group(0).num_rows
        self._rooms = [
            (np.ones((len(columns), rows), np.float32), peer.room(rows)) for _ in self._shares
        ]

    def __call__(self) -> NDArray[np.uint32]:
        with ThreadPoolExecutor(len(self._shares)) as pool:
            first, *others = pool.map(self._count, self._shares, self._rooms)
        return sum(others, first)

    def _count(self, share: NDArray[np.intp], rooms: tuple[Floats, Floats]) -> NDArray[np.uint32]:
        file = pq.ParquetFile(self._path, memory_map=True)
        tables = (
            file.read_row_groups(
                share[at : at + self._groups].tolist(), self._columns, use_threads=False
            )
            for at in range(0, len(share), self._groups)
        )
        return self._peer.count((_stacked(table, rooms[0]) for table in tables), rooms[1])


def on_spark(
    spark: Any, peer: Peer, path: Path, columns: list[str], rows: int
) -> NDArray[np.uint32]:
    """`mapInArrow` hands each task batches of `rows`, and the driver adds up the tasks' frames."""

    def task(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        block = np.empty((len(columns), rows), np.float32)
        blocks = (_stacked(pa.table(batch), block) for batch in batches)
        frames = peer.count(blocks, np.empty(len(peer.weights) * rows, np.float32))
        yield pa.record_batch({"frames": [pa.compress(frames.tobytes(), "lz4", asbytes=True)]})

    spark.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", rows)
    spark.conf.set("spark.sql.execution.arrow.maxBytesPerBatch", 2**30)
    table = spark.read.parquet(str(path)).select(*columns)
    table = table.coalesce(spark.sparkContext.defaultParallelism)
    shape = len(peer.windows), peer.resolution, peer.resolution
    parts = [
        np.frombuffer(pa.decompress(row.frames, 4 * int(np.prod(shape)), "lz4"), np.uint32)
        for row in table.mapInArrow(task, "frames binary").collect()
    ]
    return np.sum(parts, axis=0).reshape(shape)


def check_agreement(name: str, theirs: NDArray[Any], ours: NDArray[np.int64]) -> None:
    """Rounding moves a few rows to the next cell. More than that means another computation."""
    if (moved := np.abs(theirs.astype(np.int64) - ours).sum() / 2 / ours.sum()) > 1e-3:
        raise SystemExit(f"{name} disagrees on {moved:.2%} of the rows.")


def _stacked(table: pa.Table, room: Floats) -> Floats:
    block = room[:, : len(table)]
    for row, column in zip(block, table.columns, strict=True):
        np.concatenate([chunk.to_numpy() for chunk in column.chunks], out=row)
    return block
