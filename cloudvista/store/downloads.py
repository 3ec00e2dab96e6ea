"""A stored labeling in the forms that leave CloudVista."""

import io
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from cloudvista.render.frame_stream import StreamHeader, encode_stream
from cloudvista.render.shading import fit_curve
from cloudvista.store.label_files import label_writer
from cloudvista.store.labelings import StoredLabeling
from cloudvista.store.pipes import Pipe
from cloudvista.tables.schema.values import is_bytes, is_text, plain, to_strings

_CSV_ROWS = 2**14
_FORMULA = r"^(?:[\t\r]|[\s\x{a0}\x{feff}]*[=+\-@＝＋－＠])"
_SIGNED_NUMBER = r"^[+-](?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?$"


def as_csv(labeling: StoredLabeling, cluster: int | None) -> Iterator[bytes]:
    """UTF-8. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    for place, table in enumerate(labeling.tables(cluster)):
        names = _escape_formulas(pa.array(table.column_names)).to_pylist()
        for start in range(0, len(table) or int(not place), _CSV_ROWS):
            columns = [_flat(c.combine_chunks()) for c in table.slice(start, _CSV_ROWS).columns]
            options = csv.WriteOptions(include_header=not (place or start))
            file = io.BytesIO()
            csv.write_csv(pa.table(columns, names=names), file, options)
            yield file.getvalue()


def as_parquet(
    labeling: StoredLabeling, cluster: int | None, *, bare: bool = False
) -> Iterator[bytes]:
    tables, sink = labeling.tables(cluster, bare=bare), Pipe()
    first = next(tables)
    with label_writer(sink, first.schema) as writer:
        writer.write_table(first)
        for table in filter(len, tables):
            yield sink.take()
            writer.write_table(table)
    yield sink.take()


def snapshot_stream(labeling: StoredLabeling, node: int) -> Iterator[list[bytes]]:
    """The density of each snapshot, as a frame stream."""
    frames, columns = labeling.snapshot_frames(node), labeling.snapshots(node)[0].map.columns
    header = StreamHeader(
        len(frames), frames[0].resolution, columns, None, None, None, fit_curve(frames[-1:])
    )
    return encode_stream(header, frames)


def _flat(array: pa.Array) -> pa.Array:
    array = plain(array)
    if pa.types.is_nested(array.type):
        return to_strings(array)
    if is_text(array.type) or is_bytes(array.type):
        return _escape_formulas(to_strings(array))
    return array.cast(pa.float32()) if array.type == pa.float16() else array


def _escape_formulas(texts: pa.Array) -> pa.Array:
    runs = pc.and_not(*(pc.match_substring_regex(texts, p) for p in (_FORMULA, _SIGNED_NUMBER)))
    return pc.if_else(runs, pc.binary_join_element_wise("'", texts, ""), texts)
