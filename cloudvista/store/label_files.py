"""The Parquet files of a labeling.

Rows are written in runs. A big table's runs are sorted by cluster and cut into row groups where
the cluster changes, so that any Parquet reader can skip to one cluster by the statistics.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, count, islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cloudvista.tables.batching import join_small_tables
from cloudvista.tables.output.layout import AS_INT96
from cloudvista.tables.sources import storage

SORTED_FROM_ROWS = 2**17  # a smaller table keeps its order, and is read whole in a moment

_RUN_BYTES = 2**26
_RUNS_PER_FILE = 8
_SMALL_GROUP_ROWS = 2**13


@dataclass(frozen=True)
class LabelFile:
    name: str
    runs: list[int]  # row groups in each; a run holds consecutive rows of the input


def label_writer(sink: object, schema: pa.Schema) -> pq.ParquetWriter:
    # Measurements seldom repeat, and looking for repeats would take most of the time.
    repeating = [f.name for f in schema if f.name != "row" and not pa.types.is_floating(f.type)]
    return pq.ParquetWriter(
        sink,
        schema,
        compression="zstd",
        use_dictionary=repeating,
        column_encoding={"row": "DELTA_BINARY_PACKED"},
        write_statistics=["row", "cluster"],
        use_deprecated_int96_timestamps=AS_INT96 in (schema.metadata or {}),
    )


def write_labels(
    folder: str, name: str, tables: Iterable[pa.Table], *, by_cluster: bool
) -> list[LabelFile]:
    """Write consecutive `tables`. `name` has a {} for the number of each file."""
    files, runs = [], join_small_tables(tables, _RUN_BYTES)
    for number in count():
        first = next(runs, None)
        if first is None:
            break
        file = LabelFile(name.format(number), [])
        files.append(file)
        with (
            storage.publish(f"{folder}/{file.name}") as sink,
            label_writer(sink, first.schema) as writer,
        ):
            for run in chain([first], islice(runs, _RUNS_PER_FILE - 1)):
                file.runs.append(0)
                for group in _by_cluster(run) if by_cluster else [run]:
                    writer.write_table(group, row_group_size=len(group))
                    file.runs[-1] += 1
    return files


def read_labels(
    path: str, file: LabelFile, cluster: int | None, columns: list[str] | None
) -> Iterator[pa.Table]:
    """Each run's rows in the order of the input: all of them, or those of one `cluster`."""
    with storage.open_file(path) as raw:
        parquet = pq.ParquetFile(raw)

        def may_hold(group: int) -> bool:
            found = parquet.metadata.row_group(group)
            known = found.column(found.num_columns - 1).statistics
            return cluster is None or (known.has_min_max and known.min <= cluster <= known.max)

        for first, last in pairwise(np.cumsum([0, *file.runs]).tolist()):
            groups = list(filter(may_hold, range(first, last)))
            run = parquet.read_row_groups(groups, columns, use_threads=False)
            if cluster is not None:
                yield run.filter(pc.field("cluster") == cluster)
            else:
                yield run.sort_by("row") if len(groups) > 1 or _unordered(run) else run


def _unordered(run: pa.Table) -> bool:
    return bool((np.diff(run["row"].to_numpy()) < 0).any())


def _by_cluster(run: pa.Table) -> Iterator[pa.Table]:
    """Small clusters share a row group, or the footer would outgrow the rows."""
    clusters = run["cluster"].fill_null(-1).to_numpy()
    narrow = clusters.astype(np.int16) if clusters.max() < 2**15 else clusters  # sorts by radix
    order, start = np.argsort(narrow, kind="stable"), 0
    run = run.take(order)
    ends = (np.flatnonzero(np.diff(narrow[order])) + 1).tolist()
    for end, following in pairwise([*ends, len(run)]):
        if following - start > _SMALL_GROUP_ROWS:
            yield run[start:end]
            start = end
    yield run[start:]
