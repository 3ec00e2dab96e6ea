"""Joining a stream of small tables into big ones."""

from collections.abc import Iterable, Iterator

import pyarrow as pa


def join_small_tables(tables: Iterable[pa.Table], least_bytes: int) -> Iterator[pa.Table]:
    """Only the last may be smaller than `least_bytes`."""
    held, size = [], 0
    for table in tables:
        held.append(table)
        size += table.nbytes
        if size >= least_bytes:
            yield pa.concat_tables(held)
            held, size = [], 0
    if held:
        yield pa.concat_tables(held)
