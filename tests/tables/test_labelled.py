"""What a labeling writes of a text file's own columns."""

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
