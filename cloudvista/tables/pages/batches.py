"""A Parquet file's rows in batches: usual columns of floats by our decoder, the rest by pyarrow.

pyarrow spells out two levels for every value, and copies it three times. For floats that hardly
compress, that is most of the time of a pass.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import repeat

import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.tables.pages.columns import FloatColumn, UnusualPage, Workspace
from cloudvista.tables.sources import storage

# With fewer, compiling, or our Python for each chunk and batch, would outweigh the gain.
MIN_VALUES = 2**24
MIN_RUN_VALUES = 2**15


def read_batches(
    parquet: pq.ParquetFile, path: str, size: int, groups: list[int], leaves: list[int], rows: int
) -> Iterator[pa.RecordBatch]:
    """What pyarrow's `iter_batches` gives. The caller will take about `rows` of them."""
    columns = {} if storage.is_url(path) else _float_columns(parquet, size, groups, leaves, rows)
    done = 0
    if columns:
        with suppress(UnusualPage), open(path, "rb", buffering=0) as file:
            for batch in _mixed(parquet, Workspace(file), size, groups, leaves, columns):
                done += len(batch)
                yield batch
            return
    while done and done >= parquet.metadata.row_group(groups[0]).num_rows:
        done -= parquet.metadata.row_group(groups[0]).num_rows
        groups = groups[1:]
    for batch in parquet.reader.iter_batches(size, groups, leaves, use_threads=False):
        if done < len(batch):
            yield batch.slice(done) if done else batch
        done = max(done - len(batch), 0)


def _float_columns(
    parquet: pq.ParquetFile, size: int, groups: list[int], leaves: list[int], rows: int
) -> dict[int, FloatColumn]:
    """By their leaf."""
    abouts, schema = [parquet.metadata.row_group(group) for group in groups], parquet.schema_arrow
    total = sum(about.num_rows for about in abouts)
    run, paths = min(size, total // len(groups)), parquet.reader.column_paths
    widths = {leaf: abouts[0].column(leaf).num_values // abouts[0].num_rows for leaf in leaves}
    long = [leaf for leaf in leaves if run * widths[leaf] >= MIN_RUN_VALUES]
    if rows * sum(widths[leaf] for leaf in long) < MIN_VALUES or sys.byteorder != "little":
        return {}
    if max(Counter(schema.names).values()) > 1:
        return {}
    found = {
        leaf: FloatColumn.of(
            schema.field(paths[leaf][0]).type, parquet.schema.column(leaf), abouts, leaf
        )
        for leaf in long
    }
    return {leaf: column for leaf, column in found.items() if column}


def _mixed(
    parquet: pq.ParquetFile,
    space: Workspace,
    size: int,
    groups: list[int],
    leaves: list[int],
    columns: dict[int, FloatColumn],
) -> Iterator[pa.RecordBatch]:
    paths = parquet.reader.column_paths
    names = list(dict.fromkeys(paths[leaf][0] for leaf in leaves))
    left = sum(parquet.metadata.row_group(group).num_rows for group in groups)
    others = [leaf for leaf in leaves if leaf not in columns]
    theirs = parquet.reader.iter_batches(size, groups, others, use_threads=False)
    for batch in theirs if others else repeat(None, -(-left // size)):
        rows = min(size, left) if batch is None else len(batch)
        arrays = {} if batch is None else dict(zip(batch.schema.names, batch.columns, strict=True))
        arrays |= {paths[leaf][0]: column.read(rows, space) for leaf, column in columns.items()}
        yield pa.record_batch([arrays[name] for name in names], names=names)
        left -= rows
