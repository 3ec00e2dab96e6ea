"""The Parquet files of a batch: one row, and one row group, per frame."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from cloudvista.model.frames import Frame
from cloudvista.model.views import View
from cloudvista.tables.sources import storage

SCHEMA = pa.schema(
    {
        "frame": pa.int32(),
        "resolution": pa.int32(),
        "alpha": pa.list_(pa.float64()),
        "theta": pa.list_(pa.float64()),
        "center": pa.list_(pa.float64()),
        "zoom": pa.float64(),
        "rows": pa.int64(),
        "out_of_area": pa.int64(),
        "cells": pa.list_(pa.int32()),
        "counts": pa.list_(pa.int64()),
        "classes": pa.list_(pa.int16()),
    }
)


def frame_writer(sink: Any) -> pq.ParquetWriter:
    return pq.ParquetWriter(
        sink,
        SCHEMA,
        compression="zstd",
        compression_level=-5,  # level 1 takes a sixth longer to write, and saves 4%
        use_dictionary=False,
        column_encoding={
            f"{name}.list.element": "DELTA_BINARY_PACKED" for name in ("cells", "counts", "classes")
        },
        write_statistics=["frame"],
        # Arrow's own pool keeps what it frees, which the largest frames cannot afford.
        memory_pool=pa.system_memory_pool(),
    )


def frame_row(frame: Frame) -> pa.Table:
    view = frame.view
    return pa.table(
        [
            [frame.index],
            [frame.resolution],
            *map(_as_list, (view.alpha, view.theta, view.center)),
            [view.zoom],
            [frame.rows],
            [frame.out_of_area],
            _as_list(frame.cells),
            _as_list(frame.counts),
            [None] if frame.classes is None else _as_list(frame.classes),
        ],
        schema=SCHEMA,
    )


def write_part(path: str, frames: Iterable[Frame]) -> None:
    with storage.publish(path) as file, frame_writer(file) as writer:
        for row in map(frame_row, frames):
            writer.write_table(row)
            del row  # or two frames would be in memory while the next is made


def read_part(path: str, places: Iterable[int]) -> Iterator[Frame]:
    """The frames at `places` within one file."""
    with storage.open_file(path) as file:
        parquet = pq.ParquetFile(file)
        for place in places:
            yield _frame(parquet.read_row_group(place, use_threads=False))


def _frame(stored: pa.Table) -> Frame:
    """A function of its own, so that a paused reader holds no frame."""
    row = {name: stored[name][0] for name in SCHEMA.names}
    alpha, theta, center, cells, counts = (
        row[name].values.to_numpy() for name in ("alpha", "theta", "center", "cells", "counts")
    )
    return Frame(
        index=row["frame"].as_py(),
        resolution=row["resolution"].as_py(),
        view=View(alpha, theta, row["zoom"].as_py(), center),
        rows=row["rows"].as_py(),
        out_of_area=row["out_of_area"].as_py(),
        cells=cells,
        counts=counts,
        classes=row["classes"].values.to_numpy() if row["classes"].is_valid else None,
    )


def _as_list(values: NDArray[Any]) -> pa.Array:
    """One list, which shares the memory of `values`."""
    kind, data = pa.from_numpy_dtype(values.dtype), pa.py_buffer(np.ascontiguousarray(values))
    items = pa.Array.from_buffers(kind, len(values), [None, data])
    offsets = pa.py_buffer(np.array([0, len(values)], np.int32))
    return pa.Array.from_buffers(pa.list_(kind), 1, [None, offsets], children=[items])
