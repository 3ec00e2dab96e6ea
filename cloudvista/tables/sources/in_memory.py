"""Tables that live in the Python process: pandas, polars, Arrow and NumPy."""

import json
import sys
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.errors import InputError
from cloudvista.tables.limits import check_nesting
from cloudvista.tables.names import unique_names
from cloudvista.tables.readers.arrays import (
    array_table,
    check_array,
    check_objects,
    column_of,
    for_parquet,
)
from cloudvista.tables.sources import storage

_ROW_GROUP_ROWS = 2**18


def is_spark_frame(table: Any) -> bool:
    return type(table).__module__.startswith("pyspark.sql") and hasattr(table, "write")


def save_table(table: Any, path: str) -> None:
    """Write `table` as Parquet, where Spark's workers can read it."""
    batches = _batches(table)
    check_nesting(batches.schema, "The table")
    schema = for_parquet(batches.schema.empty_table()).schema
    try:
        with storage.publish(path) as file, pq.ParquetWriter(file, schema) as writer:
            for batch in batches:
                writer.write_table(for_parquet(pa.table(batch)), _ROW_GROUP_ROWS)
    except pa.ArrowNotImplementedError as error:
        raise InputError(f"A column's type cannot be stored ({error}). Drop the column.") from None


def _batches(table: Any) -> pa.RecordBatchReader:
    if is_spark_frame(table):
        raise InputError(
            "A Spark DataFrame cannot be uploaded. Give it to cloudvista.Local, or write it as "
            "Parquet where the service can read it and use `register`."
        )
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas and isinstance(table, pandas.DataFrame):
        table = _from_pandas(table)
    elif isinstance(table, np.ndarray):
        check_array(table.dtype, table.shape, "The table", objects=True)
        if isinstance(table, np.ma.MaskedArray) and not table.dtype.names:
            table = np.ma.filled(table.astype(float), np.nan)
        table = array_table(np.asarray(table))
    elif polars and isinstance(table, polars.DataFrame | polars.LazyFrame):
        # Arrow has no 128-bit integers.
        table = table.lazy().cast({polars.Int128: polars.Float64}).collect().to_arrow()
    if isinstance(table, pa.Table | pa.RecordBatch | pa.RecordBatchReader):
        check_nesting(table.schema, "The table")
    try:
        return pa.RecordBatchReader.from_stream(table)
    except (TypeError, pa.ArrowException):
        raise InputError(
            f"A {type(table).__name__} is not a table. Give a path, or a pandas, polars, Arrow, "
            "NumPy or Spark table."
        ) from None


def _from_pandas(frame: Any) -> pa.Table:
    """The columns, and the index if it has a name, as after `set_index` or `groupby`."""
    levels = frame.index.nlevels if any(name is not None for name in frame.index.names) else 0
    if levels:
        frame = frame.reset_index(allow_duplicates=True)
    names = [".".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    names, columns, noted = unique_names(names), [], []
    for name, (_, series) in zip(names, frame.items(), strict=True):
        if series.dtype == object:
            check_objects(series.to_numpy(), f"The column {name!r}")
        if hasattr(series, "sparse"):
            series = series.sparse.to_dense()
        categories = series.cat.categories if hasattr(series, "cat") else series
        if categories.dtype.name.startswith(("interval", "period")):  # as `cut` gives
            series = series.astype(object).map(str, na_action="ignore")
        try:
            columns.append(pa.array(series, from_pandas=True))
            noted += _pandas_note(series, name)
        except (pa.ArrowException, OverflowError):
            columns.append(column_of(series.astype(object).where(series.notna(), None).tolist()))
    index = [entry["name"] for entry in noted if entry["name"] in names[:levels]]
    note = {"index_columns": index, "column_indexes": [], "columns": noted}
    return pa.table(columns, names=names, metadata={"pandas": json.dumps(note)})


def _pandas_note(series: Any, name: str) -> list[dict[str, Any]]:
    """What lets pandas read the column back with its own type, such as Int64."""
    first = series.iloc[:1].to_frame(name)
    return list(pa.Schema.from_pandas(first, preserve_index=False).pandas_metadata["columns"])
