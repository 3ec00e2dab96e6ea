import json
import os

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyspark.sql import SparkSession

from cloudvista.errors import InputError
from cloudvista.model.tours.planning import check_size
from cloudvista.schemas import BatchOptions
from tests import reference

PARTITIONS = [1, 2, 7]


def all_frames(batch):
    return list(batch.frames(range(batch.manifest.frames)))


def points_of(table, manifest):
    values = np.column_stack([table[name] for name in manifest.normalization.columns]).astype(float)
    return reference.normalize(
        values,
        manifest.normalization.lower,
        manifest.normalization.upper,
        manifest.normalization.fill,
        manifest.normalization.value_range,
    )


@pytest.fixture(scope="module")
def table():
    """More rows than the sample holds, with missing values whose fill must not vary either."""
    columns = reference.clusters(120_000, 5)
    columns["x1"][::97] = np.nan
    return columns


@pytest.fixture(scope="module")
def batches(passes, table):
    return {
        count: passes.batch(table, partitions=count, label="kind", frames=9, resolution=128)
        for count in PARTITIONS
    }


@pytest.mark.parametrize("partitions", PARTITIONS)
def test_every_frame_counts_every_row_in_the_reference_cell(batches, table, partitions):
    batch = batches[partitions]
    points = points_of(table, batch.manifest)
    for frame in all_frames(batch):
        assert frame.counts.sum() + frame.out_of_area == frame.rows == 120_000
        assert frame.out_of_area <= 120
        reference.assert_counts_match(frame, points)


@pytest.mark.parametrize("partitions", PARTITIONS[1:])
def test_frames_are_identical_whatever_the_partitions(batches, partitions):
    assert pq.read_table(batches[partitions].folder).equals(pq.read_table(batches[1].folder))
    assert batches[partitions].manifest.normalization.fill == batches[1].manifest.normalization.fill


def test_frames_are_identical_whatever_the_files_and_row_groups(passes, batches, table, tmp_path):
    whole = pa.table(table)
    for number, (start, stop) in enumerate([(0, 1), (1, 70_000), (70_000, 120_000)], start=9):
        pq.write_table(whole[start:stop], tmp_path / f"part-{number}.parquet", row_group_size=3_001)
    for source in (tmp_path, tmp_path / "part-*.parquet"):
        batch = passes.batch(source, partitions=3, label="kind", frames=9, resolution=128)
        assert pq.read_table(batch.folder).equals(pq.read_table(batches[1].folder))


@pytest.mark.parametrize("partitions", PARTITIONS)
def test_a_subset_of_rows_falls_in_exactly_the_cells_that_the_frame_gave_it(
    passes, table, partitions
):
    """The invariant behind selection: a row's cell does not depend on the rows beside it."""
    complete = {name: table[name] for name in ("x0", "x2", "x3", "kind")}
    bounds = dict.fromkeys(("x0", "x2", "x3"), (-12, 12))
    shared = {"column_bounds": bounds, "label": "kind", "zoom": 2, "frames": 2, "resolution": 512}
    whole = passes.batch(complete, **shared).frame(1)
    subset = passes.batch(complete, partitions=partitions, where="kind = k2", **shared).frame(1)
    np.testing.assert_array_equal(subset.cells, whole.cells[whole.classes == 2])
    np.testing.assert_array_equal(subset.counts, whole.counts[whole.classes == 2])


def test_the_sample_is_the_same_on_any_partitioning_and_holds_the_tables_own_rows(passes, table):
    first, *others = (passes.dataset(table, partitions=count, label="kind") for count in PARTITIONS)
    assert len(first.positions) == 50_000
    np.testing.assert_array_equal(first.sample.values[:, 2], table["x2"][first.positions])
    np.testing.assert_array_equal(
        np.char.add("k", first.codes.astype(str)), table["kind"][first.positions]
    )
    for other in others:
        np.testing.assert_array_equal(other.positions, first.positions)
        np.testing.assert_array_equal(other.sample.values, first.sample.values)


@pytest.mark.parametrize("partitions", PARTITIONS)
def test_a_tiny_table_has_exactly_these_cells(passes, partitions):
    table = {
        "a": [0, 10, 0, 10, 5, 5, 2, 7],
        "b": [0, 0, 4, 4, 2, 2, 3.5, 0.5],
        "kind": list("xxyyxyyx"),
    }
    options = {"alpha": [1, 1], "zoom": 1, "frames": 1, "resolution": 4}
    frame = passes.batch(table, partitions=partitions, label="kind", **options).frame(0)
    assert frame.dense().tolist() == [[2, 0, 0, 1], [0, 0, 0, 0], [0, 0, 2, 0], [1, 0, 1, 1]]
    assert frame.cells.tolist() == [0, 3, 10, 10, 12, 14, 15]
    assert frame.classes.tolist() == [1, 1, 0, 1, 0, 0, 0]


def test_the_kandogan_model_uses_zero_to_one_for_values_and_alpha(passes):
    batch = passes.batch(
        {"a": [3, 9], "b": [-1, 1]}, model="kandogan", alpha=[1, 1], zoom=1, resolution=4, step=0.2
    )
    assert batch.manifest.normalization.value_range == (0, 1)
    assert batch.frame(0).cells.tolist() == [3, 10]
    alphas = np.array([frame.view.alpha for frame in all_frames(batch)])
    assert (alphas.min(), alphas.max()) == (0, 1)


def test_a_column_with_a_huge_offset_keeps_its_detail(passes):
    table = {"when": 1.7e9 + np.arange(-5, 6), "b": np.zeros(11)}
    frame = passes.batch(table, alpha=[1, 1], zoom=1, frames=1, resolution=11).frame(0)
    assert frame.dense()[5].tolist() == [1] * 11


def test_a_constant_column_is_a_dimension_that_sits_in_the_middle(passes):
    table = {"a": [1.5, 2.5, 4.5], "same": [7, 7, 7]}
    batch = passes.batch(table, alpha=[1, 1], zoom=1, frames=1, resolution=3)
    assert batch.manifest.normalization.columns == ["a", "same"]
    assert batch.frame(0).dense().sum(axis=1).tolist() == [0, 3, 0]


def test_two_columns_fill_a_plane_and_not_a_line(passes):
    random = np.random.default_rng(0)
    table = {"a": random.random(5000), "b": random.random(5000)}
    frame = passes.batch(table, alpha=[1, 1], frames=1, resolution=8).frame(0)
    assert frame.view.theta.tolist() == [0, np.pi / 2]
    assert (frame.dense() > 0).all()


@pytest.mark.parametrize("model", ["vista", "kandogan"])
@pytest.mark.parametrize("zoom", ["auto", "origin"])
def test_one_row_is_in_every_frame(passes, model, zoom):
    batch = passes.batch(
        {"a": [1.5], "b": [2.5], "c": [-3.0]}, partitions=7, model=model, zoom=zoom, frames=12
    )
    assert [(frame.counts.tolist(), frame.out_of_area) for frame in all_frames(batch)] == [
        ([1], 0)
    ] * 12


def test_a_frame_with_every_row_out_of_area_is_stored_empty(passes):
    frame = passes.batch({"a": [0, 1], "b": [0, 1]}, alpha=[1, 1], zoom=50, frames=1).frame(0)
    assert (len(frame.cells), frame.out_of_area, frame.rows) == (0, 2, 2)


@pytest.mark.parametrize("partitions", [1, 2])
def test_more_than_two_to_the_24_rows_in_one_cell_are_counted_exactly(passes, partitions):
    column = np.zeros(2**24 + 12, np.int8)
    column[0] = 1
    options = {"alpha": [1, 1], "zoom": 1, "frames": 1, "resolution": 2}
    frame = passes.batch({"a": column, "b": column}, partitions=partitions, **options).frame(0)
    assert frame.counts.tolist() == [1, 2**24 + 11]


@pytest.mark.parametrize("partitions", PARTITIONS)
def test_class_codes_are_global_and_the_rarest_past_63_become_other(passes, partitions):
    codes = np.repeat(np.arange(70), np.arange(70) + 1)  # sorted, so each task sees other classes
    table = {"a": codes + 0.5, "b": codes * 0.0, "kind": codes}
    options = {"alpha": [1, 1], "zoom": 1, "frames": 1}
    batch = passes.batch(table, partitions=partitions, label="kind", **options)
    assert batch.manifest.classes == [*map(str, range(7, 70)), "other"]
    frame = batch.frame(0)
    assert frame.classes.tolist() == [63] * 7 + list(range(63))
    assert frame.counts.tolist() == list(range(1, 71))


def test_a_frame_too_big_for_a_worker_is_refused_with_the_resolution_that_fits():

    with pytest.raises(InputError, match="limited to 512"):
        check_size(BatchOptions(resolution=1024), rows=10**9, columns=4, classes=64)


def test_plain_spark_pyarrow_and_duckdb_read_a_batch(batches, passes, spark_context):
    for batch in (batches[2], passes.batch({"a": [1, 2], "b": [3, 5]}, frames=3)):
        frames = all_frames(batch)
        expected = [
            (frame.index, int(frame.counts.sum()), int(frame.cells[-1])) for frame in frames
        ]
        by_arrow = pq.read_table(batch.folder).to_pylist()
        by_spark = SparkSession(spark_context).read.parquet(batch.folder).orderBy("frame").collect()
        for rows in (by_arrow, by_spark):
            assert [
                (row["frame"], sum(row["counts"]), row["cells"][-1]) for row in rows
            ] == expected
            assert (rows[0]["classes"] is None) == (batch.manifest.label is None)
        query = "select frame, list_sum(counts), cells[-1] from read_parquet(?) order by frame"
        assert duckdb.execute(query, [f"{batch.folder}/*.parquet"]).fetchall() == expected


def test_a_batch_is_stored_as_documented(batches):
    folder = batches[2].folder
    assert {field.name: str(field.type) for field in pq.read_table(folder).schema} == {
        **dict.fromkeys(["frame", "resolution"], "int32"),
        **dict.fromkeys(["alpha", "theta", "center"], "list<element: double>"),
        "zoom": "double",
        **dict.fromkeys(["rows", "out_of_area"], "int64"),
        "cells": "list<element: int32>",
        "counts": "list<element: int64>",
        "classes": "list<element: int16>",
    }
    assert pq.read_metadata(batches[2].paths[0]).row_group(0).column(8).compression == "ZSTD"
    assert [name for name in os.listdir(folder) if not name.endswith(".parquet")] == [
        "_manifest.json"
    ]
    with open(f"{folder}/_manifest.json") as file:
        manifest = json.load(file)
    assert manifest["format_version"] == 1
    assert manifest["classes"] == ["k0", "k1", "k2", "k3"]
    assert {len(manifest[name]) for name in ("columns", "lower", "upper", "fill")} == {5}
    assert (manifest["request"]["label"], manifest["request"]["frames"]) == ("kind", 9)
