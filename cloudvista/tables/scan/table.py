"""A table as every pass reads it: Parquet files, the user's own or converted from theirs."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.errors import InputError
from cloudvista.tables.limits import HEAD_ROWS, MAX_NESTING, check_nesting, check_width, too_deep
from cloudvista.tables.names import align, listing, unique_names
from cloudvista.tables.pages.batches import read_batches
from cloudvista.tables.schema.columns import Column, Conventions
from cloudvista.tables.schema.description import describe
from cloudvista.tables.schema.type_inference import TypeCounts, retype
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import SourceFile
from cloudvista.tables.text.numbers import NumberFormat

FEW_FILES = 64  # the driver reads no more footers than this
FILE_ROWS = 10_000  # opening a file costs about as much as reading this many rows

_BATCH_ROWS = 65_536
_LONG_BATCH_ROWS, _LONG_BATCH_BYTES = 2**19, 2**26  # for rows that are so small
_BATCH_VALUES = 2**23
_LEAF_VALUES = 2**21  # of one list column: it decodes quicker into memory that is in the cache
_BATCH_TEXT_BYTES = 2**25
_HEAD_BYTES = 2**26
_SEARCHED_ROWS = 2**24  # for the first value of a column
_NOTED = (b"pandas", b"org.apache.spark.", b"geo")


@dataclass(frozen=True)
class TableFile:
    file: SourceFile
    row_groups: list[int]  # rows in each
    origin: str  # the user's file that it was made from, or its own path
    int96_unit: str = "ns"  # in which INT96 times are read. The default is that of format 1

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
    conventions: Conventions = field(default_factory=Conventions)


@dataclass(frozen=True)
class Footer:
    schema: pa.Schema
    row_groups: list[int]
    notes: dict[bytes, bytes]  # what pandas, Spark and GeoPandas need to read their own types
    int96: list[str]  # the fields with times of that old type
    intervals: list[str]  # the fields of Parquet's INTERVAL type


def read_footers(files: Sequence[SourceFile]) -> list[Footer]:
    with ThreadPoolExecutor(8) as pool:
        footers = list(pool.map(_footer, files))
    # Files mostly share one schema, and pickle sends one object once.
    shared: dict[pa.Schema, pa.Schema] = {}
    notes: dict[tuple[tuple[bytes, bytes], ...], dict[bytes, bytes]] = {}
    return [
        replace(
            footer,
            schema=shared.setdefault(footer.schema, footer.schema),
            notes=notes.setdefault(tuple(footer.notes.items()), footer.notes),
        )
        for footer in footers
    ]


def open_table(
    files: Sequence[SourceFile],
    footers: Sequence[Footer],
    numbers: NumberFormat,
    *,
    origins: Sequence[str] = (),
    type_counts: Mapping[str, TypeCounts] | None = None,
    verbatim: Sequence[str] = (),
    literal: bool = False,
) -> tuple[Table, TableSchema]:
    """Match the columns of Parquet `files`, which may be copies of `origins`; read the head.

    If `literal`, their format tells text from a missing value.
    """
    parts, types = [], dict[str, list[pa.DataType]]()
    held: dict[str, set[str]] = {}  # the column names of each origin
    origins = origins or [file.path for file in files]
    for file, origin, footer in zip(files, origins, footers, strict=True):
        schema, row_groups = footer.schema, footer.row_groups
        if not sum(row_groups):
            continue
        parts.append(TableFile(file, row_groups, origin, "us"))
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
    columns = describe(
        types,
        head,
        {**(type_counts or {}), **in_folders},
        verbatim,
        numbers,
        literal=literal_fields(types if literal else (), in_folders),
        later=partial(_field_values, table),
    )
    return table, TableSchema(columns, head, numbers, lacking)


def partition_types(files: Sequence[SourceFile], stored: Sequence[str]) -> dict[str, TypeCounts]:
    """What the key=value folders hold, for the keys that are not stored in the files too."""
    keys = dict.fromkeys(key for file in files for key in file.partition if key not in stored)
    values = {key: pa.array([f.partition.get(key) for f in files], pa.string()) for key in keys}
    return retype(pa.table(values), NumberFormat(), ())[1]


def literal_fields(typed: Iterable[str], in_folders: Mapping[str, TypeCounts]) -> set[str]:
    """A folder's name has a word of its own for a missing value."""
    return {*typed, *(key for key, counts in in_folders.items() if not counts.numeric)}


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

    with _opened(part.file, part.int96_unit) as parquet:
        stored = parquet.schema_arrow.names
        names = align(unique_names(stored), known)
        asked = set(wanted)
        needed = {raw for raw, name in zip(stored, names, strict=True) if name in asked}
        paths = parquet.reader.column_paths
        leaves = [leaf for leaf, path in enumerate(paths) if path[0] in needed]
        given = [name for raw, name in zip(stored, names, strict=True) if raw in needed]
        _check_chunks(parquet, groups, leaves)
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
        raise OSError("it has fewer rows than its footer says")


def _check_chunks(parquet: pq.ParquetFile, groups: list[int], leaves: list[int]) -> None:
    """pyarrow's `metadata` ends the process at a damaged chunk, where its reader raises an error.
    So the reader sees each chunk first, in a read of no rows."""
    for group in groups if leaves else ():
        next(parquet.reader.iter_batches(0, [group], leaves, use_threads=False), None)


def _batch_rows(group: pq.RowGroupMetaData, leaves: list[int]) -> int:
    """Many, since Python's part of a batch costs milliseconds, and whole tiles of the kernel."""
    chunks = [group.column(leaf) for leaf in leaves]
    values = [1, *(chunk.num_values for chunk in chunks)]
    share = min(_BATCH_VALUES / sum(values), _LEAF_VALUES / max(values))
    stored = sum(chunk.total_uncompressed_size for chunk in chunks) / group.num_rows
    row_bytes = stored + sum(map(_text_bytes, chunks))
    text = sum(c.total_uncompressed_size for c in chunks if c.physical_type == "BYTE_ARRAY")
    share = min(share, _BATCH_TEXT_BYTES / max(text, 1))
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
def _opened(file: SourceFile, int96_unit: str = "us") -> Iterator[pq.ParquetFile]:
    with file.reading(), storage.open_file(file.path) as raw:
        try:
            parquet = pq.ParquetFile(
                raw,
                buffer_size=2**16,  # with a buffer, a row group of any size streams page by page
                pre_buffer=False,
                coerce_int96_timestamp_unit=int96_unit,
                schema_depth_limit=2 * MAX_NESTING + 1,  # a list takes two levels
            )
        except (OSError, pa.ArrowException) as error:
            if re.search("too deep|depth|nested", str(error), re.IGNORECASE):
                raise too_deep(file.path) from None
            raise
        yield parquet


def _footer(file: SourceFile) -> Footer:
    with _opened(file) as parquet:
        schema, about = parquet.schema_arrow, parquet.metadata
        check_nesting(schema, file.path)
        sizes = [about.row_group(group).num_rows for group in range(about.num_row_groups)]
        if min(sizes, default=0) < 0:
            raise OSError("a row group has a negative size")
        noted = ((about.metadata or {}) | (schema.metadata or {})).items()
        paths = enumerate(parquet.reader.column_paths)
        leaves = [(path[0], about.schema.column(at)) for at, path in paths]
        int96 = {name: None for name, leaf in leaves if leaf.physical_type == "INT96"}
        intervals = [name for name, leaf in leaves if leaf.converted_type == "INTERVAL"]
        notes = {key: text for key, text in noted if key.startswith(_NOTED)}
        return Footer(schema.remove_metadata(), sizes, notes, list(int96), intervals)


def _field_values(table: Table, name: str) -> Iterator[pa.Array]:
    rows = _SEARCHED_ROWS
    for part in table.files:
        if rows > 0:
            for block in read_fields(part, table.fields, [name], range(min(rows, part.rows))):
                yield from block[name].chunks
        rows -= part.rows + FILE_ROWS


def _head(table: Table) -> Iterator[pa.Table]:
    rows, size = HEAD_ROWS, 0
    for part in table.files:
        wanted = range(min(rows, part.rows))
        for block in read_fields(part, table.fields, table.fields, wanted, batch=HEAD_ROWS // 4):
            with part.file.reading():
                block.validate(full=True)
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
