"""A table as every pass reads it: Parquet files, the user's own or converted from theirs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.errors import InputError
from cloudvista.tables.limits import HEAD_ROWS, check_width
from cloudvista.tables.names import align, listing, unique_names
from cloudvista.tables.pages.batches import read_batches
from cloudvista.tables.schema.columns import Column, describe
from cloudvista.tables.schema.type_inference import TypeCounts, retype
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import SourceFile
from cloudvista.tables.text.numbers import NumberFormat

FEW_FILES = 64  # the driver reads no more footers than this

_BATCH_ROWS = 65_536
_LONG_BATCH_ROWS, _LONG_BATCH_BYTES = 2**19, 2**26  # for rows that are so small
_BATCH_VALUES = 2**23
_LEAF_VALUES = 2**21  # of one list column: it decodes quicker into memory that is in the cache
_HEAD_BYTES = 2**26


@dataclass(frozen=True)
class TableFile:
    file: SourceFile
    row_groups: list[int]  # rows in each
    origin: str  # the user's file that it was made from, or its own path

    @property
    def rows(self) -> int:
        return sum(self.row_groups)


@dataclass(frozen=True)
class Table:
    files: list[TableFile]
    fields: list[str]  # the top-level columns of all the files, matched by name
    numbers: NumberFormat

    @property
    def rows(self) -> int:
        return sum(part.rows for part in self.files)


@dataclass(frozen=True)
class TableSchema:
    """What is known of a table before a pass over it."""

    columns: list[Column]
    head: list[pa.Table]  # the first rows, in blocks that may differ in their types
    numbers: NumberFormat
    lacking: dict[str, str]  # for a field that some file lacks, the first such file


@dataclass(frozen=True)
class Footer:
    schema: pa.Schema
    row_groups: list[int]


def read_footers(files: Sequence[SourceFile]) -> list[Footer]:
    with ThreadPoolExecutor(8) as pool:
        footers = list(pool.map(_footer, files))
    # Files mostly share one schema, and pickle sends one object once.
    shared: dict[pa.Schema, pa.Schema] = {}
    return [Footer(shared.setdefault(f.schema, f.schema), f.row_groups) for f in footers]


def open_table(
    files: Sequence[SourceFile],
    footers: Sequence[Footer],
    numbers: NumberFormat,
    *,
    origins: Sequence[str] = (),
    type_counts: Mapping[str, TypeCounts] | None = None,
    verbatim: Sequence[str] = (),
) -> tuple[Table, TableSchema]:
    """Match the columns of Parquet `files`, which may be copies of `origins`; read the head."""
    parts, types = [], dict[str, list[pa.DataType]]()
    held: dict[str, set[str]] = {}  # the column names of each origin
    origins = origins or [file.path for file in files]
    for file, origin, footer in zip(files, origins, footers, strict=True):
        schema, row_groups = footer.schema, footer.row_groups
        if not sum(row_groups):
            continue
        parts.append(TableFile(file, row_groups, origin))
        names = align(unique_names(schema.names), list(types))
        held.setdefault(origin, set()).update(names, file.partition)
        for name, kind in zip(names, schema.types, strict=True):
            if kind not in types.setdefault(name, []):
                types[name].append(kind)
    _refuse_unrelated(held)
    check_width(len(types), files[0].path if files else "")

    in_folders = partition_types([part.file for part in parts], list(types))
    types |= {name: [pa.string()] for name in in_folders}
    table = Table(parts, list(types), numbers)
    head = list(_head(table))
    lacking = {
        name: origin for origin, names in reversed(held.items()) for name in types.keys() - names
    }
    columns = describe(types, head, {**(type_counts or {}), **in_folders}, verbatim, numbers)
    return table, TableSchema(columns, head, numbers, lacking)


def partition_types(files: Sequence[SourceFile], stored: Sequence[str]) -> dict[str, TypeCounts]:
    """What the key=value folders hold, for the keys that are not stored in the files too."""
    keys = dict.fromkeys(key for file in files for key in file.partition if key not in stored)
    values = {key: pa.array([f.partition.get(key) for f in files], pa.string()) for key in keys}
    return retype(pa.table(values), NumberFormat(), ())[1]


def read_fields(
    part: TableFile, known: Sequence[str], wanted: Sequence[str], rows: range, *, batch: int = 0
) -> Iterator[pa.Table]:
    """The `wanted` fields of some rows of a file, in blocks. A field that it lacks is null."""
    groups, skip, position = list[int](), 0, 0
    for index, size in enumerate(part.row_groups):
        if rows.start < position + size and position < rows.stop and size:
            if not groups:
                skip = rows.start - position
            groups.append(index)
        position += size

    with _opened(part.file) as parquet:
        stored = parquet.schema_arrow.names
        names = align(unique_names(stored), known)
        asked = set(wanted)
        needed = {raw for raw, name in zip(stored, names, strict=True) if name in asked}
        paths = parquet.reader.column_paths
        leaves = [leaf for leaf, path in enumerate(paths) if path[0] in needed]
        given = [name for raw, name in zip(stored, names, strict=True) if raw in needed]
        size = batch or _batch_rows(parquet.metadata.row_group(groups[0]), leaves)
        left = len(rows)
        for block in read_batches(parquet, part.file.path, size, groups, leaves, left):
            kept = block.slice(min(skip, len(block)), left)
            skip = max(skip - len(block), 0)
            if len(kept):
                yield complete(given, kept, part.file, wanted)
            left -= len(kept)
            if not left:
                return


def _batch_rows(group: pq.RowGroupMetaData, leaves: list[int]) -> int:
    """Many, since Python's part of a batch costs milliseconds, and whole tiles of the kernel."""
    chunks = [group.column(leaf) for leaf in leaves]
    values = [1, *(chunk.num_values for chunk in chunks)]
    share = min(_BATCH_VALUES / sum(values), _LEAF_VALUES / max(values))
    stored = sum(chunk.total_uncompressed_size for chunk in chunks) / group.num_rows
    row_bytes = stored + sum(map(_text_bytes, chunks))
    rows = max(int(share * group.num_rows) // 64, 1) * 64
    long = row_bytes * _LONG_BATCH_ROWS <= _LONG_BATCH_BYTES
    return min(rows, _LONG_BATCH_ROWS if long else _BATCH_ROWS)


def _text_bytes(chunk: pq.ColumnChunkMetaData) -> float:
    """A guess at the size of a text once it is decoded, which a dictionary hides."""
    if chunk.physical_type != "BYTE_ARRAY":
        return 0
    if not (chunk.is_stats_set and chunk.statistics.has_min_max):
        return math.inf
    return 4 + max(len(chunk.statistics.min_raw), len(chunk.statistics.max_raw))


def complete(
    names: Sequence[str], block: pa.Table | pa.RecordBatch, file: SourceFile, wanted: Sequence[str]
) -> pa.Table:
    """The `wanted` fields: from `block`, or else the file's key=value folders, or else null."""
    stored = dict(zip(names, block.columns, strict=True))
    columns = [
        stored[name] if name in stored else pa.repeat(file.partition.get(name), len(block))
        for name in wanted
    ]
    return pa.table(columns, names=list(wanted))


@contextmanager
def _opened(file: SourceFile) -> Iterator[pq.ParquetFile]:
    # With a buffer, a row group of any size streams page by page.
    with file.reading(), storage.open_file(file.path) as raw:
        yield pq.ParquetFile(raw, buffer_size=2**16, pre_buffer=False)


def _footer(file: SourceFile) -> Footer:
    with _opened(file) as parquet:
        groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
        return Footer(parquet.schema_arrow.remove_metadata(), [group.num_rows for group in groups])


def _head(table: Table) -> Iterator[pa.Table]:
    rows, size = HEAD_ROWS, 0
    for part in table.files:
        wanted = range(min(rows, part.rows))
        for block in read_fields(part, table.fields, table.fields, wanted, batch=HEAD_ROWS // 4):
            yield block
            rows, size = rows - len(block), size + block.nbytes
            if not rows or size > _HEAD_BYTES:
                return


def _refuse_unrelated(held: dict[str, set[str]]) -> None:
    first, known = next(iter(held.items()), ("", set()))
    for origin, names in held.items():
        if known.isdisjoint(names):
            raise InputError(
                f"{origin} has none of the columns of {first}: it has {listing(sorted(names))}. "
                "Name one file, or use a glob that matches the parts of one table."
            )
