"""Our decoder of float pages gives what pyarrow does, or leaves the file to pyarrow."""

import duckdb
import numpy as np
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cloudvista.tables.pages import batches, columns, decoding

ROWS = 3000


@pytest.fixture(autouse=True, scope="module")
def for_any_size():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "MIN_VALUES", 0)
        patch.setattr(batches, "MIN_RUN_VALUES", 0)
        patch.setattr(columns, "_LEAST_COMPRESSED", 0)
        patch.setattr(columns, "_WINDOW_BYTES", 256)
        yield


def floats(seed=0, length=5):
    random = np.random.default_rng(seed)
    vectors = random.normal(size=ROWS * length).astype(np.float32)
    offsets = np.arange(ROWS + 1) * length
    table = pa.table(
        {
            "noise": random.normal(size=ROWS).astype(np.float32),
            "text": random.choice(["a", "b"], ROWS),
            "few": random.choice([0.5, np.nan, -np.inf, -0.0], ROWS),
            "runs": np.repeat(random.random(30), 100),
            "constant": np.ones(ROWS),
            "list": pa.ListArray.from_arrays(offsets.astype(np.int32), vectors),
            "pair": pa.StructArray.from_arrays([np.arange(ROWS) / 2] * 2, ["x", "y"]),
            "large": pa.LargeListArray.from_arrays(offsets, vectors.round().astype(float)),
            "fixed": pa.FixedSizeListArray.from_arrays(vectors, length),
        }
    )
    return table.append_column(pa.field("required", pa.float32(), nullable=False), table["noise"])


def read(path, size=700, *, alone=False):
    """With `alone`, pyarrow may not take over. NaN is compared by its bits, as text."""
    parquet = pq.ParquetFile(path)
    groups, leaves = list(range(parquet.num_row_groups)), list(range(len(parquet.schema)))
    found = batches.read_batches(parquet, str(path), size, groups, leaves, ROWS)
    if alone:
        ours = batches._float_columns(parquet, size, groups, leaves, ROWS)
        assert len(ours) == alone
        with open(path, "rb", buffering=0) as file:
            found = list(
                batches._mixed(parquet, columns.Workspace(file), size, groups, leaves, ours)
            )
    return described(found)


def described(found):
    found = list(found)
    return found[0].schema.types, repr([row for batch in found for row in batch.to_pylist()])


@settings(max_examples=25)
@given(
    compression=st.sampled_from(["none", "snappy"]),
    use_dictionary=st.booleans(),
    dictionary_pagesize_limit=st.sampled_from([500, 2**20]),
    data_page_size=st.sampled_from([100, 5000, 2**20]),
    row_group_size=st.integers(400, ROWS),
    size=st.integers(100, ROWS + 1),
    length=st.sampled_from([2, 3, 8, 9, 20]),
)
def test_usual_pages_are_decoded_without_pyarrow(tmp_path_factory, size, length, **writing):
    path = tmp_path_factory.mktemp("pages") / "t.parquet"
    pq.write_table(floats(size, length), path, write_batch_size=97, **writing)
    assert read(path, size, alone=8) == described(pq.read_table(path).to_batches())


@pytest.mark.parametrize("writer", ["polars", "duckdb"])
def test_other_writers_pages_are_decoded_too(writer, tmp_path):
    table, path = floats().select(["noise", "runs", "list"]), tmp_path / "t.parquet"
    if writer == "polars":
        polars.from_arrow(table).write_parquet(path, compression="snappy")
    else:
        duckdb.from_arrow(table).write_parquet(str(path), compression="snappy")
    assert read(path, alone=3) == described(pq.read_table(path).to_batches())


def with_rows(changed):
    rows = floats()["list"].to_pylist()
    for place, row in changed.items():
        rows[place] = row
    return {"list": pa.array(rows, pa.list_(pa.float32()))}


@pytest.mark.parametrize(
    ("table", "writing"),
    [
        (floats(), {"data_page_version": "2.0"}),
        (floats(), {"compression": "zstd"}),
        (floats(), {"use_dictionary": False, "use_byte_stream_split": ["noise"]}),
        ({"gap": [None if row == 2500 else row / 2 for row in range(ROWS)]}, {}),
        (with_rows({2500: [1, None, 3, 4, 5]}), {}),
        (with_rows({1399: [1.0] * 9, 1900: None}), {}),
        (with_rows({2100: [1.0] * 4, 2101: [1.0] * 6}), {}),
    ],
)
def test_pyarrow_takes_over_at_an_unusual_page(table, writing, tmp_path):
    layout = {"row_group_size": 1000, "data_page_size": 50, "write_batch_size": 50}
    pq.write_table(
        pa.table(table), path := tmp_path / "t.parquet", write_statistics=False, **layout, **writing
    )
    assert read(path) == described(pq.read_table(path).to_batches())


@pytest.mark.parametrize("compression", ["none", "snappy"])
@pytest.mark.parametrize("name", ["noise", "runs", "list"])
def test_damaged_pages_are_never_decoded_out_of_bounds(name, compression, tmp_path):
    path, random, guard = tmp_path / "t.parquet", np.random.default_rng(0), 64
    table = floats().select([name]).slice(0, 150)
    pq.write_table(
        table, path, compression=compression, dictionary_pagesize_limit=99, write_batch_size=40
    )
    parquet = pq.ParquetFile(path)
    sound = np.fromfile(
        path, np.uint8, parquet.metadata.row_group(0).column(0).total_compressed_size + 4
    )[4:]
    layout = (
        compression == "snappy",
        8 if name == "runs" else 4,
        parquet.schema.column(0).max_definition_level,
    )
    outcomes = set()
    for attempt in range(4000):
        window = np.append(sound, np.zeros(decoding.SLACK, np.uint8))
        if attempt:
            places = random.integers(random.choice([40, len(sound)]), size=random.integers(1, 4))
            window[places % len(sound)] = random.choice([0, 1, 127, 255, random.integers(256)])
        rooms = np.full((3, 4000 + guard), 0xAB, np.uint8)
        header, state = np.empty(decoding.HEADER_SHAPE, np.int64), np.zeros(4, np.int64)
        decoding.decode_pages(
            window, *rooms[:, :-guard], header, state, 750, *layout, 5 * (name == "list")
        )
        assert (rooms[:, -guard:] == 0xAB).all()
        assert 0 <= state[decoding.USED] <= len(sound)
        outcomes.add(state[decoding.USED] == len(sound))
    assert outcomes == {True, False}
