"""What a labeling writes of a text file's own columns."""

import numpy as np
import pyarrow as pa
import pytest

from tests.tables.reading import read


def table_of(cells):
    return "code,a,b\n" + "".join(f"{cell},1.5,{row % 3}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize("code", ["007", " 007", "038.90", "89014103211118510720"])
def test_a_code_keeps_its_text_and_is_still_a_dimension(code, save):
    cells = [code, *["12.50"] * 20]
    table = read(save(table_of(cells)), labelled=True, piece_bytes=100)
    assert table.written["code"].to_pylist() == cells
    assert table.values[:, 0].tolist() == [float(cell) for cell in cells]


def test_a_code_past_the_first_rows_keeps_its_text(save):
    cells = [*["90210"] * 1100, "02134"]
    table = read(save(table_of(cells)), labelled=True, piece_bytes=5000)
    assert table.written["code"].to_pylist() == cells
    assert table.values[-1, 0] == 2134


def test_ordinary_numbers_are_written_as_numbers(save):
    cells = ["0", "5", "0.5", "-0.25", " 100", "1e300", "0"]
    written = read(save(table_of(cells)), labelled=True).written
    assert written["code"].to_pylist() == [float(cell) for cell in cells]


def test_a_file_with_no_value_in_a_column_does_not_turn_its_numbers_into_text(save):
    save(table_of(["1.5", "2.5"]), "parts/1.csv")
    folder = save(table_of(["", ""]), "parts/2.csv").parent
    written = read(folder, labelled=True).written
    assert written["code"].combine_chunks() == pa.array([1.5, 2.5, None, None])


def test_a_name_that_looks_like_a_marker_is_written_as_it_stands(save):
    assert read(save(table_of(["NA"] * 3)), labelled=True).written["code"].to_pylist() == ["NA"] * 3


@pytest.mark.parametrize(
    "cells",
    [
        ["3.1", "3.10", "3.9"] * 5,
        ["3.9", "3.10"] * 5,
        ["250", "250.0", "250.00"] * 5,
        ["250", "250.0"] * 5,
        ["+4930000000", "+4930000001"],
        ["-9007199254740993", "0.5"],
        ["3.1"] * 1500 + ["3.10"] * 1500,
        ["1.50"] * 1500 + ["word", "other", "third", "fourth"] * 1500,
    ],
)
def test_codes_come_out_as_they_were_written_and_are_classes_of_their_own(cells, save, passes):
    path = save(table_of(cells))
    assert read(path, labelled=True, piece_bytes=9000).written["code"].to_pylist() == cells
    assert passes.profile(path, label="code").classes == {cell: cells.count(cell) for cell in cells}


@pytest.mark.parametrize("cells", [["1.50", "2.25"], ["97.00", "307.0"], ["1"] * 9 + ["1.0"] * 9])
def test_fixed_digits_and_two_joined_exports_are_no_codes(cells, save):
    assert read(save(table_of(cells)), labelled=True).written["code"].type == pa.float64()


def test_what_counts_as_missing_is_still_written(save):
    table = read(save(table_of(["-200", "inf", "-Inf", "2"])), labelled=True, missing_values=[-200])
    assert table.written["code"].to_pylist() == [-200, float("inf"), float("-inf"), 2]
    assert np.isfinite(table.values[:, 0]).tolist() == [False, False, False, True]


def test_na_is_a_class_where_the_format_or_the_user_says_so(save, passes):
    cells = ["NA", "EU", "EU"]
    path = save(table_of(cells))
    guessed = passes.profile(path, label="code")
    assert guessed.classes == {"EU": 2, "(missing)": 1}
    assert "`keep_values`" in " ".join(guessed.notices)
    records = save("".join(f'{{"code": "{c}", "a": 1, "b": 2}}\n' for c in cells), "t.jsonl")
    stored = {"code": cells, "a": [1, 2, 3], "b": [1, 2, 3]}
    for table, options in (path, {"keep_values": ["NA"]}), (records, {}), (stored, {}):
        assert passes.profile(table, label="code", **options).classes == {"EU": 2, "NA": 1}


def test_codes_with_too_many_values_to_count_are_kept_too(save):
    random = np.random.default_rng(0)
    ends = random.choice(["", ".0", ".00", ".1", ".10", ".42"], 6000)
    cells = [
        f"{whole}{end}" for whole, end in zip(random.integers(100, 999, 6000), ends, strict=True)
    ]
    assert read(save(table_of(cells)), labelled=True).written["code"].to_pylist() == cells
