"""The benchmarks' data: a seeded mixture of eight Gaussian clusters."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

CLUSTERS = 8
BLOCK_ROWS = 500_000


def mixture(
    rows: int, columns: int, block_rows: int = BLOCK_ROWS
) -> Iterator[tuple[NDArray[np.float32], NDArray[np.int64]]]:
    """Blocks of shape (columns, rows), nearly all in [-1, 1], with each row's cluster."""
    random = np.random.default_rng(0)
    centers = random.uniform(-0.6, 0.6, (columns, CLUSTERS)).astype(np.float32)
    for start in range(0, rows, block_rows):
        codes = random.integers(CLUSTERS, size=min(block_rows, rows - start))
        noise = random.standard_normal((columns, len(codes)), np.float32)
        yield centers[:, codes] + np.float32(0.08) * noise, codes


def write_mixture(path: Path, rows: int, columns: int, *, narrow: bool = False) -> Path:
    """Parquet with the columns x0, x1, … as float32, or as int8 if `narrow`, and a text `kind`."""
    kinds = [f"k{code}" for code in range(CLUSTERS)]
    names = [f"x{place}" for place in range(columns)]
    types = dict.fromkeys(names, pa.int8() if narrow else pa.float32())
    schema = pa.schema(types | {"kind": pa.dictionary(pa.int8(), pa.string())})
    with pq.ParquetWriter(path, schema, use_dictionary=narrow or ["kind"]) as writer:
        for values, codes in mixture(rows, columns):
            stored = np.clip(values * 110, -127, 127).astype(np.int8) if narrow else values
            kind = pa.DictionaryArray.from_arrays(codes.astype(np.int8), kinds)
            writer.write_table(pa.table([*stored, kind], schema=schema))
    return path


def write_embeddings(path: Path, rows: int, columns: int) -> Path:
    """Parquet with one list column of float32, as pyarrow writes it by default."""
    with pq.ParquetWriter(path, pa.schema({"embedding": pa.list_(pa.float32())})) as writer:
        for values, _ in mixture(rows, columns, block_rows=50_000):
            offsets = np.arange(values.shape[1] + 1, dtype=np.int32) * columns
            vectors = pa.ListArray.from_arrays(offsets, values.T.ravel())
            writer.write_table(pa.table({"embedding": vectors}))
    return path
