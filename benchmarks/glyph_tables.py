"""A table like the Fake Clover of the group-glyphs paper, at any size."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

COLUMNS = [f"x{place}" for place in range(7)]
OUTLIERS = 7
_BLOCK_ROWS = 500_000


def clover(rows: int, seed: int = 0) -> Iterator[tuple[NDArray[np.float64], NDArray[np.int64]]]:
    """Blocks of shape (rows, 7), with each row's class: 0 to 5, or 6 for the last seven rows.

    Three leaves lie in a plane, some 50 deviations apart. Each is two normal clusters, 10
    deviations apart and across that plane. Each outlier is a cluster's centre, moved 60 deviations
    along one column.
    """
    random = np.random.default_rng(seed)
    # Waves over the columns are at right angles to each other, and spread evenly over them all.
    turns = 2 * np.pi * np.arange(7) / 7
    waves = np.sqrt(2 / 7) * np.array([f(n * turns) for n in (1, 2) for f in (np.cos, np.sin)])
    leaves = np.repeat([[30, 0], [-15, 26], [-15, -26]], 2, axis=0) @ waves[:2]
    centers = leaves + np.tile([5, -5], 3)[:, None] * waves[[2, 2, 3, 3, 2, 2]]
    for start in range(0, rows - OUTLIERS, _BLOCK_ROWS):
        codes = np.arange(start, min(start + _BLOCK_ROWS, rows - OUTLIERS)) % 6
        yield centers[codes] + random.standard_normal((len(codes), 7)), codes
    moved = centers[np.arange(OUTLIERS) % 6]
    yield moved + 60 * np.diag(np.where(moved.diagonal() < 0, -1, 1)), np.full(OUTLIERS, 6)


def write_clover(path: Path, rows: int) -> Path:
    schema = pa.schema(dict.fromkeys(COLUMNS, pa.float32()))
    with pq.ParquetWriter(path, schema, use_dictionary=False) as writer:
        for values, _ in clover(rows):
            writer.write_table(pa.table(list(values.T.astype(np.float32, "C")), schema=schema))
    return path
