"""What goes into a labeling comes out: every value, with the type that each reader gave it."""

import json
import uuid
from datetime import UTC, date, datetime
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import HealthCheck, Phase, given, reject, settings
from hypothesis import strategies as st
from pyarrow import feather

from cloudvista.errors import InputError
from cloudvista.operations.steps import labelling

AB = {"a": [1.0, 2.0, 4.0], "b": [3.0, 1.0, 2.0]}
FAR = datetime(9999, 12, 31)


def integers(kind):
    bits = kind.bit_width - pa.types.is_signed_integer(kind)
    return st.integers(-(2**bits) * pa.types.is_signed_integer(kind), 2**bits - 1)


def decimals(kind):
    digits = st.integers(1 - 10**kind.precision, 10**kind.precision - 1)
    return digits.map(lambda whole: Decimal(f"{whole}e-{kind.scale}"))


TICKS = st.integers(-(2**40), 2**40)
FLAT = {
    **{
        kind: integers(kind)
        for kind in (pa.int8(), pa.int32(), pa.int64(), pa.uint8(), pa.uint32(), pa.uint64())
    },
    **{
        kind: decimals(kind)
        for kind in (pa.decimal128(9, 2), pa.decimal128(38, 10), pa.decimal256(60, 0))
    },
    **dict.fromkeys(
        [pa.string(), pa.large_string(), pa.string_view()],
        st.text(max_size=4) | st.sampled_from(["NA", "007", " 1.50"]),
    ),
    **dict.fromkeys([pa.binary(), pa.large_binary(), pa.binary_view()], st.binary(max_size=4)),
    **dict.fromkeys(
        [pa.timestamp("ms"), pa.timestamp("us", "UTC"), pa.timestamp("ns", "Asia/Tokyo")], TICKS
    ),
    **dict.fromkeys([pa.duration("s"), pa.duration("ns")], TICKS),
    pa.timestamp("us"): st.datetimes(),
    pa.date32(): st.dates(),
    pa.time64("us"): st.times(),
    pa.bool_(): st.booleans(),
    pa.float16(): st.floats(width=16),
    pa.float32(): st.floats(width=32),
    pa.float64(): st.floats(),
    pa.binary(2): st.binary(min_size=2, max_size=2),
    pa.dictionary(pa.int32(), pa.string()): st.sampled_from("xyz"),
    pa.null(): st.none(),
}
TYPES = st.recursive(
    st.sampled_from(list(FLAT)),
    lambda inner: st.one_of(
        inner.map(pa.list_),
        inner.map(pa.large_list),
        inner.map(lambda kind: pa.map_(pa.string(), kind)),
        st.tuples(inner, inner).map(lambda kinds: pa.struct(zip("pq", kinds, strict=True))),
    ),
    max_leaves=3,
)


def values_of(kind):
    if pa.types.is_struct(kind):
        values = st.fixed_dictionaries({field.name: values_of(field.type) for field in kind})
    elif pa.types.is_map(kind):
        values = st.dictionaries(st.sampled_from("km"), values_of(kind.item_type))
    elif pa.types.is_nested(kind):
        values = st.lists(values_of(kind.value_type), max_size=2)
    else:
        values = FLAT[kind]
    return values | st.none()


def arrays_of(kind):
    return st.lists(values_of(kind), min_size=3, max_size=3).map(lambda v: pa.array(v, kind))


def spelled(column):
    """So that NaN equals itself."""
    return repr(column.to_pylist())


def duckdb_types(path):
    return {row[0]: row[1] for row in duckdb.sql(f"describe from '{path}'").fetchall()}


@settings(max_examples=60, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(st.lists(TYPES.flatmap(arrays_of), min_size=3, max_size=3))
def test_any_arrow_type_comes_out_as_it_went_in(label_all, tmp_path, monkeypatch, arrays):
    monkeypatch.setattr(labelling, "SORTED_FROM_ROWS", 0)  # as a big table's rows are reordered
    source, out = (tmp_path / f"{uuid.uuid4().hex}.parquet" for _ in range(2))
    try:
        pq.write_table(pa.table(AB | dict(zip("xyz", arrays, strict=True))), source)
    except pa.ArrowNotImplementedError:  # some nested string views
        reject()
    labeling = label_all(source, out, columns=["a", "b"])
    before, after = pq.read_table(source), pq.read_table(out)
    for name in "xyz":
        if "view" not in str(before[name].type):
            assert after[name].type == before[name].type
        assert spelled(after[name]) == spelled(before[name]) == spelled(labeling.table()[name])
    if "decimal256" not in str(before.schema):
        assert duckdb_types(source).items() <= duckdb_types(f"{out}/*.parquet").items()
        assert (
            pl.read_parquet(source).schema
            == pl.read_parquet(f"{out}/*.parquet").drop("row", "cluster").schema
        )


def typed_frame():
    columns = {
        "id": pd.array([1234567890123456789, None, 3], "Int64"),
        "hash": pd.array([2**64 - 1, None, 3], "UInt64"),
        "ok": pd.array([True, None, False], "boolean"),
        "size": pd.Categorical(["m", "s", None], ["s", "m", "l"], ordered=True),
        "zoned": pd.date_range("2024-03-31", periods=3, freq="h", tz="Europe/Oslo"),
        "name": pd.array(["NA", None, ""], "string"),
    }
    return pd.DataFrame(AB | columns)


INDEXES = [
    pd.RangeIndex(5000, 5006, 2, name="key"),
    pd.Index(["x", "y", "z"], name="key"),
    pd.MultiIndex.from_arrays([list("xxy"), [7, 9, 7]], names=["site", "visit"]),
]


@pytest.mark.parametrize(
    "index",
    [
        *INDEXES,
        pd.RangeIndex(3),
        pd.RangeIndex(7, 10),
        pd.Index([9, 2, 4]),
        pd.RangeIndex(3, name="a"),
        pd.DataFrame({"k": list("xyz")}).set_index("k", append=True).index,
    ],
)
@pytest.mark.parametrize("write", [pq.write_table, feather.write_feather])
def test_pandas_gets_its_index_and_its_own_types_back(index, write, label_all, tmp_path):
    frame = (
        typed_frame().set_index(index).assign(month=pd.period_range("2024-01", periods=3, freq="M"))
    )
    write(pa.Table.from_pandas(frame), tmp_path / "t")
    labeling = label_all(tmp_path / "t", tmp_path / "out", columns=["a", "b"])
    labeling.save(tmp_path / "saved.parquet")
    for found in map(pd.read_parquet, [tmp_path / "out", tmp_path / "saved.parquet"]):
        pd.testing.assert_frame_equal(found.drop(columns=["row", "cluster"]), frame)


@pytest.mark.parametrize("index", INDEXES)
def test_so_does_a_data_frame(index, label_all):
    frame = typed_frame().set_index(index)
    found = label_all(frame, columns=["a", "b"]).table().to_pandas()
    pd.testing.assert_frame_equal(found.drop(columns=["row", "cluster"]), frame)


def test_each_part_keeps_its_own_range_index(label_all, tmp_path):
    (tmp_path / "t").mkdir()
    for start in (10, 50):
        index = pd.RangeIndex(start, start + 3, name="key")
        pd.DataFrame(AB, index).to_parquet(tmp_path / "t" / f"{start}.parquet")
    assert label_all(tmp_path / "t").table().to_pandas().index.tolist() == [10, 11, 12, 50, 51, 52]


def parts(folder, *arrays, **writing):
    (folder / "t").mkdir()
    for number, array in enumerate(arrays):
        table = pa.table({"a": [1.0 * number], "b": [2.0 * number], "x": array})
        pq.write_table(table, folder / "t" / f"{number}.parquet", **writing)
    return folder / "t"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (pa.array([2**63 + 7], pa.uint64()), pa.array([-1])),
        (pa.array([2**40]), pa.array([0.5], pa.float32())),
        (pa.array([Decimal("0.25")]), pa.array([2**62])),
        (
            pa.array([datetime(2024, 1, 1)], pa.timestamp("ms")),
            pa.array([datetime(2000, 1, 1)], pa.timestamp("ns")),
        ),
        (
            pa.array([FAR], pa.timestamp("ms", "UTC")),
            pa.array([datetime(2000, 1, 1, tzinfo=UTC)], pa.timestamp("us", "+02:00")),
        ),
        (pa.array([[2**63 + 7]], pa.list_(pa.uint64())), pa.array([[-1]])),
        (pa.array([{"p": 1}]), pa.array([{"p": 0.5}])),
        (pa.array(["x"]).dictionary_encode(), pa.array(["y"], pa.large_string())),
    ],
)
def test_parts_of_different_types_are_joined_where_no_value_changes(
    one, other, label_all, tmp_path
):
    found = label_all(parts(tmp_path, one, other), columns=["a", "b"]).table()["x"]
    assert found.to_pylist() == one.to_pylist() + other.to_pylist()


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (pa.array([2**53 + 1]), pa.array([0.5])),
        (pa.array([Decimal("0.1234567890123456789012")]), pa.array([0.5])),
        (pa.array([FAR]), pa.array([1], pa.timestamp("ns"))),
        (pa.array([FAR]), pa.array([FAR], pa.timestamp("us", "UTC"))),
        (pa.array([{"p": [2**53 + 1]}]), pa.array([{"p": [0.5]}])),
        (pa.array([[1]]), pa.array([1])),
    ],
)
def test_otherwise_the_column_and_both_files_are_named(one, other, label_all, tmp_path):
    with pytest.raises(InputError, match=r"'x' is .* in .*/(0.* in .*/1|1.* in .*/0)\.parquet"):
        label_all(parts(tmp_path, one, other), tmp_path / "out", columns=["a", "b"])
    assert not (tmp_path / "out").exists()


def test_numbers_beside_text_become_text_with_every_digit_and_a_notice(label_all, tmp_path):
    digits = "0.1234567890123456789012"
    source = parts(tmp_path, pa.array([Decimal(digits)]), pa.array(["x"]), pa.array([np.nan]))
    labeling = label_all(source, columns=["a", "b"])
    assert labeling.table()["x"].to_pylist() == [digits, "x", "nan"]
    assert "kept as text" in " ".join(labeling.summary["notices"])


@pytest.mark.parametrize(
    "value", [pa.array([FAR]), pa.array([1_700_000_000_123_456_789], pa.timestamp("ns"))]
)
def test_int96_times_keep_their_year_or_their_nanoseconds(value, label_all, tmp_path):
    source = parts(tmp_path, value, value, use_deprecated_int96_timestamps=True)
    assert label_all(source).table()["x"].equals(pa.chunked_array([value, value]))


def test_int96_times_that_need_both_are_refused(label_all, tmp_path):
    both = pa.array([FAR]), pa.array([1], pa.timestamp("ns"))
    with pytest.raises(InputError, match="No Parquet type holds both"):
        label_all(parts(tmp_path, *both, use_deprecated_int96_timestamps=True))


@pytest.mark.parametrize(
    ("names", "values"),
    [
        (["7", "-1", "__HIVE_DEFAULT_PARTITION__"], pa.array([-1, 7, None], pa.int32())),
        (["1", "5000000000"], pa.array([1, 5_000_000_000])),
        (["2024-01-31"], pa.array([date(2024, 1, 31)])),
        (["001", "01", "1"], pa.array(["001", "01", "1"])),
        (["EU", "NA"], pa.array(["EU", "NA"])),
    ],
)
def test_a_folders_name_keeps_its_type_and_its_spelling(names, values, label_all, tmp_path):
    for number, name in enumerate(names):
        (folder := tmp_path / "t" / f"key={name}").mkdir(parents=True)
        pq.write_table(pa.table({"a": [number], "b": [2]}), folder / "p.parquet")
    labeling = label_all(tmp_path / "t", label="key")
    assert labeling.table()["key"].combine_chunks().sort() == values
    assert labeling.summary["error_rate"] == pytest.approx(1 - 1 / len(names))


RECORDS = [
    {"at": "2024-01-01T01:00:00+02:00", "days": ["2024-05-05"], "deep": [{"at": "2024-01-01"}]},
    {"hash": 2**64 - 1, "ids": [2**63, 1], "huge": -(10**30), "inner": {"hash": 2**63 + 1}},
    {"version": "3.10", "phone": "+4930000000", "count": "12", "region": "NA"},
    {"holes": [None, 1.5], "none": None, "text": 'a "[{" \\', "nested": [[1], [], [2, 3]]},
]


@pytest.mark.parametrize("record", RECORDS)
@pytest.mark.parametrize("whole", [False, True])
def test_json_values_come_out_as_they_were_written(record, whole, label_all, tmp_path):
    rows = [{"a": a, "b": b, **record} for a, b in zip(*AB.values(), strict=True)]
    text = json.dumps(rows, indent=1) if whole else "\n".join(map(json.dumps, rows))
    (tmp_path / "t").write_text(text)
    found = label_all(tmp_path / "t", columns=["a", "b"]).table().drop(["row", "cluster"])
    assert found.to_pylist() == rows


def test_spark_reads_its_own_types_back(spark_context, label_all, tmp_path):
    from pyspark.ml.linalg import Vectors
    from pyspark.sql import SparkSession

    spark = SparkSession(spark_context)
    made = spark.createDataFrame(
        [(1.0, Vectors.dense(1, 2), 7), (2.0, Vectors.sparse(2, {1: 5}), 8)], ["a", "v", "part"]
    )
    made = made.selectExpr(
        "*",
        "timestamp'9999-12-31 00:00:00' as far",
        "array(timestamp'0001-01-02 03:04:05.678901') as early",
        "timestamp_ntz'2024-01-01 10:00:00' as plain",
        "cast(a / 3 as decimal(30, 20)) as exact",
        "map('k', named_struct('p', 9007199254740993)) as nested",
        "interval '1' day as span",
    )
    made.write.partitionBy("part").parquet(source := str(tmp_path / "t"))
    label_all(source, tmp_path / "out")
    before, after = (spark.read.parquet(path) for path in (source, str(tmp_path / "out")))
    assert after.drop("row", "cluster").schema == before.schema
    texts = [f"cast({name} as string)" for name in before.columns]
    assert sorted(after.selectExpr(*texts).collect()) == sorted(before.selectExpr(*texts).collect())
    assert pq.read_table(tmp_path / "out")["far"][0].as_py().year == 9999


def test_spark_reads_another_writers_int96_and_names_that_differ_in_case(
    spark_context, label_all, tmp_path
):
    from pyspark.sql import SparkSession

    (folder := tmp_path / "t" / "SITE=A").mkdir(parents=True)
    table = pa.table(
        AB | {"site": list("xyz"), "t": [FAR] * 3, "n": pa.array([1] * 3, pa.uint64())}
    )
    pq.write_table(table, folder / "p.parquet", use_deprecated_int96_timestamps=True)
    label_all(tmp_path / "t", tmp_path / "out")
    found = SparkSession(spark_context).read.parquet(str(tmp_path / "out"))
    assert dict(found.dtypes)["t"] == "timestamp"
    assert tuple(found.selectExpr("site", "SITE_2", "year(t)", "n").first()) == ("x", "A", 9999, 1)
