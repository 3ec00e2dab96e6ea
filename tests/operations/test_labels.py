import csv
import os
from datetime import date

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cloudvista
from cloudvista.errors import ConflictError, InputError
from tests.maps import box, disc, flat_map, owners
from tests.reference import clusters

HALVES = flat_map((1, box(-1, -1, 0, 1)), (2, box(0, 0, 1, 1)))


@pytest.fixture
def local(monkeypatch):
    """Opens a table with a given number of tasks."""
    sessions = []

    def dataset(table, partitions=1, **options):
        monkeypatch.setenv("CLOUDVISTA_PARTITIONS", str(partitions))
        sessions.append(cloudvista.Local(engine="embedded", progress=False))
        return sessions[-1].dataset(
            pa.table(table) if isinstance(table, dict) else table, **options
        )

    yield dataset
    for session in sessions:
        session.close()


@pytest.mark.parametrize(("partitions", "options"), [(1, {}), (3, {"reduce": 3})])
def test_labelled_counts_are_exactly_the_frames(local, partitions, options):
    table = clusters(150_000, 5, seed=3)
    table["x1"][::7] = np.nan
    batch = local(table, 2, **options).batch(frames=3, model="kandogan")
    random = np.random.default_rng(0)
    map = batch.map(
        2, [{"cluster": c, "polygon": random.uniform(-1, 1, (7, 2)).tolist()} for c in (1, 5, 0)]
    )
    labeling = local(table, partitions, **options).label(map)
    grid = owners(map["regions"], 512)
    expected = {cluster: batch[2][grid == cluster].sum() for cluster in (0, 1, 5)}
    expected[0] += batch.view(2)["out_of_area"]
    assert labeling.sizes == expected
    assert dict(zip(*np.unique(labeling.labels(), return_counts=True), strict=True)) == expected

    # One cluster is found by the statistics of its own row groups, in any reader.
    rows = labeling.table(5)
    np.testing.assert_array_equal(rows["row"], np.flatnonzero(labeling.labels() == 5))
    np.testing.assert_array_equal(rows["x0"], table["x0"][rows["row"]])
    ((skipped,),) = duckdb.sql(
        f"select sum(row_group_num_rows) from parquet_metadata('{labeling.id}/part-*') "
        "where path_in_schema = 'cluster' and stats_max::int < 5"
    ).fetchall()
    assert skipped >= expected[0]


def test_the_output_is_the_input_with_row_and_cluster(local, tmp_path):
    table = pa.table(
        {
            "A": [-0.5, None, 0.5, 0.5, None],
            "b": pa.array([0.1, None, 0.5, -0.5, 0.5], pa.float32()),
            "row": list("vwxyz"),
            "Cluster": [date(2020, 1, day) for day in range(1, 6)],
            "tags": [[1], [], None, [2, 3], [4]],
        }
    )
    labeling = local(table, 2, label="row").label(HALVES, out=tmp_path / "out")
    found = pq.read_table(tmp_path / "out")
    assert found.column_names == ["A", "b", "input_row", "input_Cluster", "tags", "row", "cluster"]
    assert found.select(range(5)).rename_columns(table.column_names) == table
    assert (found["row"].to_pylist(), found["cluster"].to_pylist()) == (
        [*range(5)],
        [1, None, 2, 0, 2],
    )
    assert labeling.labels().tolist() == [1, -1, 2, 0, 2]
    assert (labeling.summary["dropped_rows"], labeling.summary["error_rate"]) == (1, 0.25)
    notices = " ".join(labeling.summary["notices"])
    assert all(part in notices for part in ("'input_row'", "null in 1 row", "1 missing value"))
    assert all(name.startswith(("_", "part-")) for name in os.listdir(tmp_path / "out"))
    with pytest.raises(ConflictError, match="already exists"):
        local(table).label(HALVES, out=tmp_path / "out")
    local(table).label(flat_map((3, box(-1, -1, 1, 1))), out=tmp_path / "out", overwrite=True)
    assert cloudvista.open_labeling(tmp_path / "out").sizes == {0: 0, 3: 4}


def test_files_that_disagree_on_types_give_one_schema(local, tmp_path):
    parts = {
        "k=1": {"a": [-1, 1], "b": [0.5, 0.5], "n": [1, 2]},
        "k=x": {"a": [0.5], "b": [-0.5], "n": ["?!"], "late": [True]},
    }
    for folder, columns in parts.items():
        (tmp_path / "in" / folder).mkdir(parents=True)
        pq.write_table(pa.table(columns), tmp_path / "in" / folder / "p.parquet")
    local(tmp_path / "in", 2, columns=["a", "b"]).label(HALVES, out=tmp_path / "out")
    assert duckdb.sql(
        f"select a, n, late, k, cluster from '{tmp_path}/out/part-*.parquet'"
    ).fetchall() == [
        (-1.0, "1", None, "1", 1),
        (1.0, "2", None, "1", 2),
        (0.5, "?!", True, "x", 0),
    ]


def test_profiles_say_what_sets_a_cluster_apart(local):
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.uniform(-1, 1, (5000, 2)), columns=["a", "b"])
    table["time"] = 1.7e9 + random.normal(0, 5, 5000) + 100 * (table.a < 0)
    table["same"] = 0.1
    labeling = local(table, 3).label(HALVES)
    traits, inside = labeling.summary["traits"][1], labeling.labels() == 1
    assert [trait["column"] for trait in traits] == ["time", "a", "b", "same"]
    own, others = table.time[inside], table.time[~inside]
    assert traits[0] == {
        "column": "time",
        "mean": pytest.approx(own.mean(), abs=1e-3),
        "deviation": pytest.approx(own.std(ddof=0)),
        "min": own.min(),
        "max": own.max(),
        "others_mean": pytest.approx(others.mean(), abs=1e-3),
        "effect": pytest.approx((own.mean() - others.mean()) / table.time.std(ddof=0), abs=1e-5),
    }
    assert traits[3]["effect"] == 0


def test_the_csv_is_in_order_and_no_text_in_it_is_a_formula(local, tmp_path):
    texts = ["=1+1", "+SUM(A1)", " @x", "\tx", "-2+3", "-2.5", 'a,"b"\nc', None]
    table = {"a": [-0.5, 0.5] * 4, "b": [0.5] * 8, "=name": texts, "list": [["=x"]] * 8}
    labeling = local(table, 2).label(HALVES)
    labeling.save(tmp_path / "all.csv")
    header, *rows = csv.reader((tmp_path / "all.csv").open(newline=""))
    assert header == ["a", "b", "'=name", "list", "row", "cluster"]
    assert [row[2] for row in rows] == [*(f"'{text}" for text in texts[:5]), *texts[5:7], ""]
    assert rows[0] == ["-0.5", "0.5", "'=1+1", '["=x"]', "0", "1"]
    labeling.save(tmp_path / "none.csv", cluster=0)
    assert list(csv.reader((tmp_path / "none.csv").open())) == [header]
    with pytest.raises(InputError, match="no cluster 9"):
        labeling.save(tmp_path / "nine.csv", cluster=9)
    assert sorted(os.listdir(tmp_path)) == ["all.csv", "none.csv"]


@pytest.fixture(scope="module")
def blobs():
    """Two blobs, noise, and 0.05% of the rows that hide in the noise but for columns c and d."""
    random = np.random.default_rng(0)
    values = random.uniform(-1, 1, (60_000, 4))
    values[:58_000, :2] = random.normal(np.repeat([[-0.4, 0], [0.4, 0]], 29_000, axis=0), 0.05)
    values[-30:, 2:] = random.normal(0.5, 0.001, (30, 2))
    return pd.DataFrame(values, columns=list("abcd"))


CORES = flat_map((1, disc(-0.4, 0, 0.07)), (2, disc(0.4, 0, 0.07)), resolution=200)


def test_adaptive_labels_take_in_the_tails_whatever_the_order_of_the_rows(local, blobs):
    order = np.random.default_rng(1).permutation(len(blobs))
    one = local(blobs).label(CORES, adaptive=True)
    shuffled = local(blobs.iloc[order].reset_index(drop=True), 3)
    np.testing.assert_array_equal(
        shuffled.label(CORES, adaptive=True).labels(), one.labels()[order]
    )
    assert (one.labels()[:58_000] == np.repeat([1, 2], 29_000)).mean() > 0.99
    assert shuffled.label(one.map).sizes == one.sizes

    snapshots = one.snapshots()
    assert [shot["rows"] for shot in snapshots] == [shot["density"].sum() for shot in snapshots]
    np.testing.assert_allclose([s["rows"] / 60_000 / s["share"] for s in snapshots], 1, rtol=0.15)
    assert snapshots[-1]["map"] == one.map
    assert not snapshots[-1]["warnings"]


def test_drilling_into_the_outliers_gives_a_dataset_whose_map_joins_its_parents(local, blobs):
    parent = local(blobs, 2)
    first = parent.label(CORES, adaptive=True)
    child = parent.drill(first.map, 0)
    outliers = blobs[first.labels() == 0]
    assert child.rows == len(outliers) == child.profile["sample_rows"] < 2500
    assert child.profile["details"][0]["mean"] == pytest.approx(outliers.a.mean())
    batch = child.batch(frames=1, alpha=[0, 0, 1, 1], theta=[0, 0, 0, np.pi / 2], zoom=1)
    drawn = batch.map(0, [{"cluster": 1, "polygon": disc(0.5, 0.5, 0.012), "name": "hidden"}])

    alone, joined = child.label(drawn), parent.label(cloudvista.refine_map(first.map, 0, drawn))
    np.testing.assert_array_equal(alone.labels() == -1, first.labels() > 0)
    np.testing.assert_array_equal(joined.labels(), np.where(alone.labels() == 1, 3, first.labels()))
    assert (joined.labels()[-30:] == 3).sum() >= 28 >= joined.sizes[3] - 4
    assert joined.summary["clusters"][3]["name"] == "hidden"
    assert child.drill(drawn, 1).rows == joined.sizes[3]


def test_bad_input_is_refused_and_nothing_is_written(local, tmp_path):
    dataset = local({"a": [0.1, 0.2], "b": [0.3, 0.4], "word": ["x", "y"]})
    refusals = {
        "needs 'z', which the table lacks": flat_map((1, box(0, 0, 1, 1)), columns="az"),
        "needs numbers in 'word'": flat_map((1, box(0, 0, 1, 1)), columns=("a", "word")),
        "no region of a cluster": flat_map(),
        "holds the centre of a cell": flat_map((1, box(2, 2, 3, 3))),
    }
    for message, map in refusals.items():
        with pytest.raises(InputError, match=message):
            dataset.label(map, out=tmp_path / "out")
    with pytest.raises(InputError, match="selection is empty"):
        dataset.drill(HALVES, 1)
    with pytest.raises(InputError, match="only 2 rows"):
        dataset.cluster(clusters=3, out=tmp_path / "out")
    assert not os.listdir(tmp_path)
