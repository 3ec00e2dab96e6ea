"""The input's own columns with `row` and `cluster` beside them, under one schema."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.tables.names import align, fold, unique_names
from cloudvista.tables.scan.blocks import Block
from cloudvista.tables.scan.table import Footer, Table
from cloudvista.tables.schema.values import plain, plain_type, to_strings

ADDED = pa.schema({"row": pa.int64(), "cluster": pa.int32()})


@dataclass(frozen=True)
class OutputLayout:
    schema: pa.Schema
    fields: list[str]  # the input's names for all but the added columns

    @property
    def renamed(self) -> dict[str, str]:
        pairs = zip(self.fields, self.schema.names, strict=False)
        return {old: new for old, new in pairs if old != new}

    def table(self, block: Block, clusters: NDArray[np.int32]) -> pa.Table:
        """`clusters` are those of the block's usable rows. The others get null."""
        rows = len(block.cells)
        labels, dropped = np.zeros(rows, np.int32), np.ones(rows, np.bool_)
        labels[block.usable], dropped[block.usable] = clusters, False
        own = zip(self.fields, self.schema.types, strict=False)
        columns = [_cast(kind, block.cells.field(name)) for name, kind in own]
        positions = np.arange(block.position, block.position + rows)
        return pa.table([*columns, positions, pa.array(labels, mask=dropped)], schema=self.schema)


def plan_layout(table: Table, footers: Sequence[Footer]) -> OutputLayout:
    """Files may store a column in different types. It gets one that holds them all."""
    types = {name: dict[pa.DataType, None]() for name in table.fields}
    for part, footer in zip(table.files, footers, strict=True):
        names = align(unique_names(footer.schema.names), table.fields)
        stored = dict(zip(names, footer.schema.types, strict=True))
        for name, kind in (dict.fromkeys(part.file.partition, pa.string()) | stored).items():
            if name in types and kind != pa.null():
                types[name][kind] = None
    taken = {fold(name) for name in [*table.fields, *ADDED.names]}

    def unused(name: str) -> str:
        # Spark and DuckDB would confuse Cluster with cluster.
        if fold(name) not in ADDED.names:
            return name
        while fold(name) in taken:
            name = f"input_{name}"
        taken.add(fold(name))
        return name

    own = [pa.field(unused(name), _common(name, list(kinds))) for name, kinds in types.items()]
    return OutputLayout(pa.schema([*own, *ADDED]), table.fields)


def _common(name: str, kinds: list[pa.DataType]) -> pa.DataType:
    if len(kinds) <= 1:
        (kind,) = kinds or [pa.string()]
        # Arrow cannot reorder these.
        return {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}.get(kind, kind)
    try:
        schemas = [pa.schema({name: plain_type(kind)}) for kind in kinds]
        return pa.unify_schemas(schemas, promote_options="permissive").types[0]
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        if any(pa.types.is_nested(plain_type(kind)) for kind in kinds):
            raise InputError(
                f"The files store {name!r} as both {kinds[0]} and {kinds[1]}, which one column "
                "cannot hold. Label each kind of file on its own."
            ) from None
        return pa.string()


def _cast(kind: pa.DataType, array: pa.Array) -> pa.Array:
    if array.type == kind:
        return array
    if array.type == pa.null():
        return pa.nulls(len(array), kind)
    return to_strings(array) if kind == pa.string() else plain(array).cast(kind, safe=False)
