"""The same table gives identical frames, in whatever form it comes."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from pyspark.ml.linalg import Vectors
from pyspark.sql import SparkSession

import cloudvista
from cloudvista.errors import InputError
from tests.tables.reading import read


def random_table(seed, rows, columns):
    """Numbers of 12 digits at any scale, a whole-number column, gaps, and an awkward label."""
    random = np.random.default_rng(seed)
    values = random.normal(size=(rows, columns)) * 10.0 ** random.integers(-6, 9, columns)
    values[1:][random.random((rows - 1, columns)) < 0.05] = np.nan
    frame = pd.DataFrame(values).map(lambda value: float(f"{value:.12g}")).add_prefix("x")
    frame["count"] = random.integers(-50, 5000, rows)
    frame["kind"] = random.choice(["plain", "a, b; c", 'say "hi"', "Größe"], rows)
    return frame


def to_arff(frame, path):
    numeric = "".join(f"@attribute {name} numeric\n" for name in frame.columns[:-1])
    quoted = frame.assign(kind="'" + frame["kind"] + "'").astype(object).fillna("?")
    rows = "".join(",".join(map(str, row)) + "\n" for row in quoted.itertuples(index=False))
    path.write_text(f"@relation r\n{numeric}@attribute kind string\n@data\n{rows}", "utf-8")


def to_parts(frame, path):
    path.mkdir()
    half = (len(frame) + 1) // 2
    frame[:half].to_csv(path / "part-9.csv", index=False)
    frame[half:].iloc[:, ::-1].to_csv(path / "part-10.csv", index=False)


def to_csv(**options):
    return lambda frame, path: frame.to_csv(path, index=False, **options)


FORMS = {
    "plain.parquet": pd.DataFrame.to_parquet,
    "indexed.csv": pd.DataFrame.to_csv,
    "european.csv.gz": to_csv(sep=";", decimal=",", na_rep="NA", float_format="%.11e"),
    "tabs.txt.zst": to_csv(sep="\t", encoding="utf-16"),
    "pipes.txt.bz2": to_csv(sep="|", na_rep="?", encoding="cp1252"),
    "blanks.zip": to_csv(sep=" ", na_rep="null"),
    "table.feather": pd.DataFrame.to_feather,
    "table.jsonl": lambda frame, path: pl.from_pandas(frame).write_ndjson(path),
    "table.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "table.arff": to_arff,
    "table.npy": lambda f, path: np.save(path, f.to_records(False, column_dtypes={"kind": "U9"})),
    "parts": to_parts,
}


@pytest.fixture(scope="module")
def local():
    with cloudvista.Local(engine="embedded", progress=False) as local:
        yield local


def frames_of(local, table, **options):
    batch = local.dataset(table, **options).batch(frames=2, resolution=64, seed=5)
    return [frame.tolist() for frame in batch]


# A seed has nothing to shrink to.
@settings(max_examples=12, phases=[Phase.generate], suppress_health_check=[HealthCheck.too_slow])
@given(seed=st.integers(0, 2**32), rows=st.integers(1, 120), columns=st.integers(1, 5))
def test_any_table_reads_back_exactly_from_every_form(seed, rows, columns, tmp_path_factory):
    frame, folder = random_table(seed, rows, columns), tmp_path_factory.mktemp("forms")
    for name, write in FORMS.items():
        write(frame, folder / name)
        table = read(folder / name)
        assert table.columns == list(frame.columns[:-1]), name
        assert_array_equal(table.values, frame[table.columns], name)


@pytest.fixture(scope="module")
def table():
    return random_table(7, 300, 3)


@pytest.fixture(scope="module")
def expected(local, table):
    return frames_of(local, table, label="kind")


@pytest.mark.parametrize("name", FORMS)
def test_every_saved_form_gives_identical_frames(name, local, table, expected, tmp_path):
    FORMS[name](table, tmp_path / name)
    assert frames_of(local, tmp_path / name, label="kind") == expected


@pytest.mark.parametrize(
    "convert",
    [
        pa.Table.from_pandas,
        lambda frame: pl.from_pandas(frame).cast({"kind": pl.Categorical, "count": pl.Int128}),
        lambda frame: frame.astype(object).fillna("?").assign(bin=pd.cut(frame["count"], 3)),
        lambda frame: frame.drop(columns="kind").to_numpy(),
    ],
    ids=["arrow", "polars", "pandas objects", "numpy"],
)
def test_a_table_in_memory_gives_identical_frames(convert, local, table, expected):
    assert frames_of(local, convert(table)) == expected


def test_a_spark_frame_of_dense_and_sparse_vectors_gives_identical_frames(
    local, table, expected, spark_context
):
    rows = [
        (Vectors.dense(row) if at % 2 else Vectors.sparse(4, list(enumerate(row))),)
        for at, row in enumerate(table.drop(columns="kind").to_numpy().tolist())
    ]
    frame = SparkSession(spark_context).createDataFrame(rows, ["features"])
    assert frames_of(local, frame) == expected


def test_an_object_that_is_no_table_is_refused(local):
    with pytest.raises(InputError, match="A set is not a table"):
        local.dataset({1, 2})
