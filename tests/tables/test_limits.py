import gzip
import json
import struct
import zipfile
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import zstandard
from numpy.testing import assert_array_equal
from pyarrow import feather

from cloudvista.errors import InputError
from cloudvista.tables import limits
from cloudvista.tables.sources import compression
from cloudvista.tables.sources.files import list_files
from cloudvista.tables.sources.in_memory import save_table
from tests.tables.reading import read


def zip_that_declares(size, member, path):
    """A small archive whose directory says that `member` unpacks to `size` bytes."""
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "a,b\n1,2\n")
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, size)
    path.write_bytes(content)
    return path


def test_over_two_thousand_columns_are_read(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 2100))).add_prefix("x")
    frame.to_csv(tmp_path / "wide.csv", index=False)
    assert_array_equal(read(tmp_path / "wide.csv").values, frame)


def test_too_many_columns_are_refused(save):
    with pytest.raises(InputError, match="20,001 columns, past the limit of 20,000"):
        read(save(("1," * limits.MAX_COLUMNS + "1\n") * 2))


def test_too_many_dimensions_are_refused_until_some_are_chosen(tmp_path):
    pd.DataFrame({"v": [np.arange(limits.MAX_DIMENSIONS + 1)]}).to_parquet(path := tmp_path / "v")
    with pytest.raises(InputError, match=r"past the limit of 8,192.*`columns`"):
        read(path)
    assert read(path, columns=["v[7]", "v[9]"]).values.tolist() == [[7, 9]]


def test_too_long_a_line_is_refused(save):
    with pytest.raises(InputError, match="line 3 is longer than the limit of 4 MiB"):
        read(save("a,b\n1,2\n" + "3" * (limits.MAX_LINE_BYTES + 1)))


def test_an_archive_that_unpacks_too_far_is_refused(tmp_path):
    path = zip_that_declares(limits.MAX_UNPACKED_BYTES + 1, "table.csv", tmp_path / "table.zip")
    with pytest.raises(InputError, match="unpacks to more than 1 GiB"):
        read(path)


def test_too_big_a_workbook_is_refused(tmp_path):
    path = zip_that_declares(limits.MAX_WORKBOOK_BYTES + 1, "xl/workbook.xml", tmp_path / "b.xlsx")
    with pytest.raises(InputError, match="limit of 512 MiB for a workbook"):
        read(path)


def nested_json(depth):
    return '{"a": 1, "b": 2, "c": ' + "[" * (depth - 1) + "1" + "]" * (depth - 1) + "}"


def nested_table(depth):
    array = pa.array([1])
    for level in range(depth - 1):
        wrapped = pa.StructArray.from_arrays([array], ["m"])
        array = wrapped if level % 2 else pa.ListArray.from_arrays([0, 1], array)
    return pa.table({"a": [1], "b": [2], "c": array})


@pytest.mark.parametrize("depth", [limits.MAX_NESTING + 1, 100_000])
@pytest.mark.parametrize(
    "form",
    [
        lambda deep: deep,
        lambda deep: '{"a": 1, "b": "\\"]]]]"}\n' * 5000 + deep,
        lambda deep: f'[{{"a": 1, "b": 2}}, {deep}]',
        lambda deep: gzip.compress(deep.encode()),
        lambda deep: deep[: len(deep) * 3 // 4],
    ],
)
def test_json_that_nests_too_deep_is_refused_wherever_it_stands(form, depth, save):
    with pytest.raises(InputError, match="nested past the limit of 32 levels"):
        read(save(form(nested_json(depth))), malformed="skip")


def test_brackets_over_many_lines_do_not_reach_the_parser_either(save):
    with pytest.raises(InputError, match="line 2 is not a JSON object"):
        read(save('{"a": 1, "b": 2}\n{"c": ' + "[\n" * 100_000))


def test_nesting_up_to_the_limit_and_brackets_in_text_are_kept(save, tmp_path):
    text = nested_json(limits.MAX_NESTING)[:-1] + ', "d": "' + "[{" * 500 + '"}'
    written = read(save(text), labelled=True).written
    assert written.drop(["row", "cluster"]).to_pylist() == [json.loads(text)]
    pq.write_table(nested_table(limits.MAX_NESTING), tmp_path / "t")
    assert read(tmp_path / "t").values[0, :2].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("write", "depth"),
    [
        (feather.write_feather, 33),
        (pq.write_table, 33),
        (partial(pq.write_table, store_schema=False), 500),
    ],
)
def test_a_schema_that_nests_too_deep_is_refused(write, depth, tmp_path):
    write(nested_table(depth), tmp_path / "t")
    with pytest.raises(InputError, match="nested past the limit of 32 levels"):
        read(tmp_path / "t")


def test_a_table_in_memory_that_nests_too_deep_is_refused(tmp_path):
    endless = []
    endless.append(endless)
    for table in pd.DataFrame({"a": [1], "b": [2], "c": [endless]}), nested_table(200):
        with pytest.raises(InputError, match="nested past the limit of 32 levels"):
            save_table(table, str(tmp_path / "t"))


@pytest.mark.parametrize("pack", [gzip.compress, zstandard.compress])
def test_a_compressed_file_past_the_limit_is_refused_before_it_is_parsed(pack, save, monkeypatch):
    monkeypatch.setattr(compression, "MAX_UNPACKED_BYTES", 2**26)
    (file,) = list_files(str(save(pack(b"1,2,3\n" * 2**24)))).files
    with compression.unpack(file) as stream, pytest.raises(InputError, match="200 times its size"):
        stream.read(2**25 + 2**24)


def test_a_workbook_whose_few_cells_span_a_vast_sheet_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["B1"], book.active["XFD1048576"] = 1, 2, 3
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="limit"):
        read(tmp_path / "t.xlsx")


def test_a_null_in_place_of_the_first_record_is_malformed(save):
    with pytest.raises(InputError, match="line 1 is not a JSON object"):
        read(save('null\n{"a": 1, "b": 2}\n'), format="jsonl")
