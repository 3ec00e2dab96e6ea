from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cloudvista.tables.scan import table as tables
from cloudvista.tables.scan.splits import FILE_ROWS, plan_splits
from cloudvista.tables.scan.table import Table, TableFile
from cloudvista.tables.sources.files import SourceFile
from cloudvista.tables.text.numbers import NumberFormat
from tests import reference


def table_of(files):
    parts = [TableFile(SourceFile(f"/{at}", 1, 1), groups, "") for at, groups in enumerate(files)]
    return Table(parts, [], NumberFormat())


@given(
    st.lists(st.lists(st.integers(1, 10**6), min_size=1, max_size=5), min_size=1, max_size=9),
    st.integers(1, 40),
)
def test_splits_cover_each_row_once_and_in_order(files, tasks):
    table = table_of(files)
    shares = plan_splits(table, tasks)
    splits = [split for share in shares for split in share]
    assert 0 < len(shares) <= tasks
    assert splits[0].position == 0
    assert all(a.position + len(a.rows) == b.position for a, b in pairwise(splits))
    assert sum(len(split.rows) for split in splits) == table.rows
    assert all(0 <= split.rows.start < split.rows.stop <= split.part.rows for split in splits)


@pytest.mark.parametrize(
    "files",
    [[[10**6] * 100], [[10**8]], [[100]] * 10_000, [[10**8], *[[100]] * 10_000]],
    ids=["one huge file", "one huge row group", "tiny files", "both"],
)
def test_every_task_gets_a_like_share(files):
    shares = plan_splits(table_of(files), 16)
    costs = [sum(len(split.rows) + FILE_ROWS for split in share) for share in shares]
    assert len(shares) == 16
    assert max(costs) < 1.15 * np.mean(costs)


def test_the_footers_of_many_files_are_read_by_tasks_and_not_by_the_driver(
    passes, spark_context, tmp_path, monkeypatch
):
    whole = pa.table(reference.clusters(3000, 3))
    for number in range(300):
        pq.write_table(whole[10 * number : 10 * number + 10], tmp_path / f"{number}.parquet")
    read_here, read = [], tables._footer
    monkeypatch.setattr(tables, "_footer", lambda file: read_here.append(file) or read(file))
    batch = passes.batch(tmp_path, engine="spark", label="kind", frames=3)
    assert len(read_here) == tables.FEW_FILES
    assert pq.read_table(batch.folder).equals(
        pq.read_table(passes.batch(whole, label="kind", frames=3).folder)
    )
