"""The columns of a labelled table, under one schema."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.tables.names import align, fold, unique_names
from cloudvista.tables.output.annotations import (
    SPARK,
    Annotated,
    RangeIndex,
    annotations,
    range_index,
)
from cloudvista.tables.output.checks import Checks, Doubt
from cloudvista.tables.output.joining import cast_exactly, joined_type
from cloudvista.tables.scan.blocks import Block
from cloudvista.tables.scan.table import Footer, Table, TableFile
from cloudvista.tables.schema.values import is_text, with_leaves, without_views

ADDED = pa.schema({"row": pa.int64(), "cluster": pa.int32()})
AS_INT96 = b"cloudvista.int96"  # in a schema's notes: its times are to be written as INT96

_UNNAMED_INDEX = "__index_level_0__"


@dataclass(frozen=True)
class OutputLayout:
    schema: pa.Schema
    fields: list[str]  # the input's names for all but the added columns
    int96_unit: str  # in which such times are to be read
    index: str | None  # the field that holds pandas' range index
    ranges: list[tuple[int, RangeIndex | None]]  # with each file's first position
    notices: list[str]

    def table(self, block: Block, clusters: NDArray[np.int32]) -> pa.Table:
        """`clusters` are those of the block's usable rows. The others get null."""
        rows = len(block.cells)
        labels, dropped = np.zeros(rows, np.int32), np.ones(rows, np.bool_)
        labels[block.usable], dropped[block.usable] = clusters, False
        positions = np.arange(block.position, block.position + rows)
        stored = {name: block.cells.field(name) for name in self.fields}
        if self.index:
            place = bisect_right(self.ranges, block.position, key=lambda pair: pair[0]) - 1
            first, index = self.ranges[place]
            if index:
                stored[self.index] = pa.array(index.start + index.step * (positions - first))
        columns = list(map(cast_exactly, stored.values(), self.schema.types))
        return pa.table([*columns, positions, pa.array(labels, mask=dropped)], schema=self.schema)


@dataclass(frozen=True)
class _File:
    part: TableFile
    footer: Footer
    names: dict[str, str]  # the table's name for each of its own
    typed: dict[str, pa.Field]  # its fields that are not of the null type, by the table's names

    @classmethod
    def of(cls, part: TableFile, footer: Footer, fields: Sequence[str]) -> "_File":
        own = footer.schema.names
        aligned = align(unique_names(own), fields)
        pairs = zip(aligned, footer.schema, strict=True)
        typed = {name: field for name, field in pairs if field.type != pa.null()}
        return cls(part, footer, dict(zip(own, aligned, strict=True)), typed)

    @property
    def int96(self) -> list[str]:
        return [self.names[name] for name in self.footer.int96]


def plan_layout(
    table: Table, footers: Sequence[Footer], check: Callable[[Checks], Collection[Doubt]]
) -> OutputLayout:
    """`check` reads the values that are in doubt, if there are any."""
    files = [_File.of(*pair, table.fields) for pair in zip(table.files, footers, strict=True)]
    stored: dict[str, dict[pa.DataType, tuple[pa.Field, str]]] = {name: {} for name in table.fields}
    held = {file.part.file.path: file.typed for file in files}
    for file in files:
        for name, field in file.typed.items():
            stored[name].setdefault(field.type, (field, file.part.origin))
    instants = {name for file in files for name in file.int96}
    types = {name: _joined(name, kinds, name in instants) for name, kinds in stored.items()}
    untyped = [name for name in stored if not stored[name]]
    types |= _partition_types(table, untyped)
    if all(part.origin == part.file.path for part in table.files):  # the user's own null columns
        types |= {n: pa.null() for file in files for n in file.names.values() if n in untyped}

    casts = {
        path: {name: types[name] for name, f in fields.items() if _may_change(f.type, types[name])}
        for path, fields in held.items()
    }
    # Spark has no nanoseconds.
    int96 = {file.part.file.path: file.int96 for file in files if SPARK not in file.footer.notes}
    doubtful = any(casts.values()) or any(int96.values())
    doubts = sorted(check(Checks(table.fields, casts, int96))) if doubtful else []
    origins = {part.file.path: part.origin for part in table.files}
    for doubt in doubts:
        if doubt.problem == "cast":
            own = held[doubt.path][doubt.field].type, origins[doubt.path]
            types[doubt.field] = _as_text_or_refuse(doubt.field, own, stored[doubt.field])
    unit = _int96_unit(doubts, origins)
    if unit == "ns":
        types |= {name: with_leaves(types[name], _in_nanoseconds) for name in instants}

    ranges = [range_index(file.footer.notes) for file in files]
    index = _index_field(ranges, files)
    if index:
        types.setdefault(index[0], pa.int64())
    names = _output_names(list(types))
    fields = {
        name: pa.field(names[name], kind, metadata=_field_notes(stored.get(name, {}), kind))
        for name, kind in types.items()
    }
    schema = pa.schema([*fields.values(), *ADDED])
    notes = annotations(
        schema,
        _annotated(files, fields),
        index=index and (names[index[0]], index[1]),
        instants={names[name] for name in instants},
    )
    if unit == "ns" and not any("timestamp" in str(types[n]) for n in types.keys() - instants):
        notes[AS_INT96] = b""
    firsts = accumulate((part.rows for part in table.files), initial=0)
    return OutputLayout(
        schema.with_metadata(notes) if notes else schema,
        list(types),
        unit,
        index and index[0],
        list(zip(firsts, ranges, strict=False)) if index else [],
        [*_renamings(names), *_text_notices(stored, types), *_interval_notices(files)],
    )


def _joined(name: str, kinds: dict[pa.DataType, tuple[pa.Field, str]], utc: bool) -> pa.DataType:
    found = pa.null()
    for kind, (_, origin) in kinds.items():
        joined = joined_type(found, kind, utc=utc)
        if joined is None:
            flat = not any(map(pa.types.is_nested, kinds)) and not all(
                map(pa.types.is_temporal, kinds)
            )
            return pa.string() if flat else _as_text_or_refuse(name, (kind, origin), kinds)
        found = joined
    return without_views(found) if kinds else pa.string()


def _as_text_or_refuse(
    name: str, own: tuple[pa.DataType, str], kinds: dict[pa.DataType, tuple[pa.Field, str]]
) -> pa.DataType:
    """Where the types are only those that one text file's blocks were given, text holds all."""
    for kind, (_, origin) in kinds.items():
        if kind != own[0] and origin != own[1]:
            raise InputError(
                f"{name!r} is {own[0]} in {own[1]} and {kind} in {origin}, and no one type holds "
                "all those values unchanged. Save the files with one type, or label each kind of "
                "file on its own."
            )
    return pa.string()


def _may_change(own: pa.DataType, kind: pa.DataType) -> bool:
    widened = pa.types.is_floating(own) and pa.types.is_floating(kind)
    return without_views(own) != kind and not widened and not pa.types.is_string(kind)


def _partition_types(table: Table, names: Iterable[str]) -> dict[str, pa.DataType]:
    """Numbers and dates in the folders' names stay so, if they can be written back the same."""
    found = {}
    for name in names:
        texts = pa.array({part.file.partition.get(name) for part in table.files}, pa.string())
        kinds = pa.int32(), pa.int64(), pa.date32(), pa.float64()
        found[name] = next((kind for kind in kinds if _reads_back(texts, kind)), pa.string())
    return found


def _reads_back(texts: pa.Array, kind: pa.DataType) -> bool:
    written = texts.drop_null().to_pylist()
    try:
        return bool(written) and list(map(str, texts.drop_null().cast(kind).to_pylist())) == written
    except (pa.ArrowInvalid, ValueError, OverflowError):
        return False


def _int96_unit(doubts: Sequence[Doubt], origins: dict[str, str]) -> str:
    fine, far = (next((d for d in doubts if d.problem == one), None) for one in ("fine", "far"))
    if fine and far:
        raise InputError(
            f"{fine.field!r} in {origins[fine.path]} has times with nanoseconds, and {far.field!r} "
            f"in {origins[far.path]} has years outside 1678 to 2261. No Parquet type holds both. "
            "Save the times in microseconds."
        )
    return "ns" if fine else "us"


def _in_nanoseconds(leaf: pa.DataType) -> pa.DataType:
    return pa.timestamp("ns", leaf.tz) if pa.types.is_timestamp(leaf) else leaf


def _index_field(
    ranges: Sequence[RangeIndex | None], files: Sequence[_File]
) -> tuple[str, str | None] | None:
    """The field and the name of a range index that says more than the row's position does."""
    for index, file in zip(ranges, files, strict=True):
        if index and index != RangeIndex(None, 0, 1):
            taken = index.name in file.names or index.name in ADDED.names
            return (_UNNAMED_INDEX if taken else index.name or _UNNAMED_INDEX), index.name
    return None


def _output_names(fields: Sequence[str]) -> dict[str, str]:
    """Spark and DuckDB would confuse Cluster with cluster, and SITE with site."""
    taken, used, names = {*map(fold, fields), *ADDED.names}, set(ADDED.names), {}
    for field in fields:
        name, number = field, 1
        while fold(name) in (taken if name != field else used):
            number += 1
            name = f"input_{name}" if fold(field) in ADDED.names else f"{field}_{number}"
        taken.add(fold(name))
        used.add(fold(name))
        names[field] = name
    return names


def _field_notes(
    kinds: dict[pa.DataType, tuple[pa.Field, str]], kind: pa.DataType
) -> dict[bytes, bytes] | None:
    notes = dict(kinds[kind][0].metadata or {}) if kind in kinds else {}
    notes.pop(b"PARQUET:field_id", None)  # the added columns have none
    return notes or None


def _annotated(files: Sequence[_File], fields: dict[str, pa.Field]) -> list[Annotated]:
    """Only one of the files that are alike."""
    found = []
    for file in {(id(f.footer.schema), id(f.footer.notes)): f for f in files}.values():
        own = {raw: fields[name] for raw, name in file.names.items()}
        unchanged = {
            field.name
            for field in file.footer.schema
            if without_views(field.type) == own[field.name].type
        }
        found.append(Annotated(file.footer.notes, own, unchanged))
    return found


def _renamings(names: dict[str, str]) -> list[str]:
    changed = [(old, new) for old, new in names.items() if old != new]
    return [f"The input's column {old!r} is kept as {new!r}." for old, new in changed]


def _text_notices(
    stored: dict[str, dict[pa.DataType, tuple[pa.Field, str]]], types: dict[str, pa.DataType]
) -> list[str]:
    return [
        f"The files store {name!r} as {' and as '.join(map(str, kinds))}, so it is kept as text."
        for name, kinds in stored.items()
        if types[name] == pa.string()
        and len({origin for _, origin in kinds.values()}) > 1
        and not all(map(is_text, kinds))
    ]


def _interval_notices(files: Sequence[_File]) -> list[str]:
    names = dict.fromkeys(name for file in files for name in file.footer.intervals)
    return [
        f"{name!r} has Parquet's INTERVAL type, which Arrow cannot write. Its bytes are kept."
        for name in names
    ]
