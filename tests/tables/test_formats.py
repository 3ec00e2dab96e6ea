"""What is particular to each format other than delimited text."""

import datetime
import gzip
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from cloudvista.errors import InputError
from tests.tables.reading import VALUES, lines, read


@pytest.fixture
def parquet(tmp_path):
    def parquet(columns):
        pq.write_table(pa.table(columns), tmp_path / "table.parquet")
        return tmp_path / "table.parquet"

    return parquet


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


def test_every_numeric_parquet_type_is_a_dimension(parquet):
    kinds = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
    columns = {kind: pa.array([1, 0, None]).cast(kind) for kind in [*kinds, "bool"]}
    columns |= {kind: pa.array([1.0, 0.0, np.nan]).cast(kind) for kind in ("f2", "f4", "f8")}
    for kind in pa.decimal32(5, 2), pa.decimal128(20, 4), pa.decimal256(50, 30):
        columns[str(kind)] = pa.array([Decimal(1), Decimal(0), None], kind)
    table = read(parquet(columns))
    assert table.columns == list(columns)
    assert_array_equal(table.values.T, [[1, 0, np.nan]] * len(columns))


def test_extreme_and_decimal_values_become_the_nearest_float(parquet):
    path = parquet({"u": pa.array([2**64 - 1], pa.uint64()), "d": [Decimal("-0.35")]})
    assert read(path).values.tolist() == [[2.0**64, -0.35]]


def test_other_types_are_skipped_with_a_reason(parquet):
    others = {"when": [datetime.date(2020, 1, 1)] * 2, "ragged": [[1], [1, 2]], "tags": [["x"]] * 2}
    assert read(parquet({"a": [1, 2], "b": [3, 4], "none": [None] * 2} | others)).skipped == {
        "none": "wholly empty",
        "when": "a date or time",
        "ragged": "a list of varying length",
        "tags": "nested values that are not a list of numbers",
    }


def test_lists_and_structs_expand_into_dimensions(parquet):
    path = parquet({"v": [[1, 2], None, [5, None]], "p": [{"x": 7}, {"x": 8}, None]})
    table = read(path)
    assert table.columns == ["v[0]", "v[1]", "p.x"]
    assert_array_equal(table.values, [[1, 2, 7], [np.nan, np.nan, 8], [5, np.nan, np.nan]])
    assert read(path, columns=["V"]).columns == ["v[0]", "v[1]"]


def test_a_list_that_changes_its_length_late_is_refused(parquet):
    with pytest.raises(InputError, match="Row 1,501 has 3 values in 'v'"):
        read(parquet({"v": [[1, 2]] * 1500 + [[1, 2, 3]]}))


def test_numbers_stored_as_text_are_used_unless_they_may_be_codes(parquet):
    path = parquet(
        {"power": ["130", "?", "95"], "mass": ["1.5", "2", "3"], "zip": ["01", "2", "3"]}
    )
    table = read(path)
    assert_array_equal(table.values, [[130, 1.5], [np.nan, 2], [95, 3]])
    assert table.skipped == {"zip": "whole numbers stored as text"}
    assert read(path, columns=["zip", "mass"]).values[:, 0].tolist() == [1, 2, 3]


def test_an_arrow_file_from_polars_may_hold_categories(tmp_path):
    frame = pl.DataFrame(
        {"a": [1, 2], "b": [3, 4], "k": pl.Series(["x", "y"], dtype=pl.Categorical)}
    )
    frame.write_ipc(tmp_path / "table.arrow")
    assert read(tmp_path / "table.arrow", where="k = y").values.tolist() == [[2, 4]]


@pytest.mark.parametrize("array", [VALUES, np.asfortranarray(VALUES), VALUES.astype(">f8")])
def test_npy_is_read_in_any_order_of_bytes_and_axes(array, tmp_path):
    np.save(tmp_path / "table.npy", array)
    assert_array_equal(read(tmp_path / "table.npy").values, VALUES)


@pytest.mark.parametrize("array", [np.zeros((2, 2, 2)), np.array([[1, None]], object)])
def test_npy_that_is_no_matrix_of_numbers_is_refused(array, tmp_path):
    np.save(tmp_path / "table.npy", array)
    with pytest.raises(InputError, match=r"in the shape \(rows, columns\)"):
        read(tmp_path / "table.npy")


def test_json_lines_may_vary_in_keys_and_types(save):
    text = (
        '// exported\n{"a": 1, "p": {"x": 2}, "v": [3, 4]}\n\n'
        '{"v": [5, "n/a"], "p": {"x": "n/a"}, "a": "6.5"}\n{"a": NaN, "late": 7}\n'
    )
    table, none = read(save(text)), np.nan
    assert table.columns == ["a", "p.x", "v[0]", "v[1]", "late"]
    assert_array_equal(
        table.values, [[1, 2, 3, 4, none], [6.5, none, 5, none, none], [*[none] * 4, 7]]
    )


def test_json_lines_may_be_arrays(save):
    assert_array_equal(read(save(lines("[{0}, {1}, {2}]"))).values, VALUES)


def test_a_broken_json_line_is_refused_or_counted(save):
    path = save('{"a": 1, "b": 2}\n{"a": 3,\n{"a": 5, "b": 6}\n')
    with pytest.raises(InputError, match="line 2 is not a JSON object"):
        read(path)
    assert "Malformed rows skipped: 1" in read(path, malformed="skip").notices


def test_arff_follows_its_declarations_in_dense_and_sparse_rows(save):
    text = (
        "% a note\n@RELATION r\n@ATTRIBUTE 'a b' NUMERIC\n@attribute c real [0, 9]\n"
        "@attribute grade {0.5, 1.5}\n@attribute n string\n@DATA\n"
        "1, ?, 0.5, 'x, y'\n% another\n{1 4, 2 1.5}\n"
    )
    table = read(save(text))
    assert (table.columns, list(table.skipped)) == (["a b", "c"], ["grade", "n"])
    assert_array_equal(table.values, [[1, np.nan], [0, 4]])


def test_a_workbook_gives_its_first_sheet_of_numbers_without_title_or_total(workbook):
    rows = [[None, "x", *row] for row in VALUES.tolist()]
    data = [["Report"], [], [None, "n", "a", "b", "c"], *rows, [None, "Total", 1, 2, 3]]
    path = workbook(Notes=[["Read me"]], Data=data, More=[["p", "q"], [1, 2]])
    table = read(path)
    assert_array_equal(table.values, VALUES)
    assert "Only sheet 'Data' is read" in table.notices
    assert "as a total (book.xlsx line 34" in table.notices
    assert read(path, sheet="more").columns == ["p", "q"]
    with pytest.raises(InputError, match="The sheets are 'Notes', 'Data', 'More'"):
        read(path, sheet="Costs")


def test_a_stored_number_is_not_changed_by_decimal_commas_in_text_cells(workbook):
    path = workbook(Data=[["a", "b"], [1.234, "1,5"], [5, "2,25"]])
    assert read(path).values.tolist() == [[1.234, 1.5], [5, 2.25]]


def test_a_zip_must_hold_one_table(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "tables.zip", "w") as archive:
        for name in "one.csv", "README.txt", "__MACOSX/._one.csv":
            archive.writestr(name, "a,b\n1,2\n")
    assert read(path).values.tolist() == [[1, 2]]
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("two.csv", "a,b\n1,2\n")
    with pytest.raises(InputError, match=r"holds 'one\.csv', 'two\.csv'"):
        read(path)


@pytest.mark.parametrize("suffix", ["csv.gz", "csv.zst", "csv.bz2", "zip", "parquet", "feather"])
def test_a_file_that_was_cut_short_is_refused(suffix, tmp_path):
    path = tmp_path / f"table.{suffix}"
    write = suffix if suffix in ("parquet", "feather") else "csv"
    getattr(pd.DataFrame(VALUES, columns=list("abc")), f"to_{write}")(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(path)


def test_content_decides_the_format_and_not_the_name(save):
    path = save(gzip.compress(lines("{0},{1},{2}").encode()), "table.xlsx")
    assert_array_equal(read(path).values, VALUES)
