"""Files that are cut into pieces, and files that change their ways after the first rows."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cloudvista.errors import InputError
from tests.tables.reading import VALUES, lines, read

FAR = 1_200_000  # rows: past the first look, and past the first block of the conversion


@pytest.mark.parametrize("piece_bytes", [97, 256, 700])
@pytest.mark.parametrize("cell", ['"x\n1,2,3,4\ny"', '"""\n"",5,6,7\n"', '5" disk'])
def test_a_cut_inside_a_quoted_value_changes_nothing(cell, piece_bytes, save):
    path = save('A "title\nn,a,b,c\n' + lines(cell + ",{0},{1},{2}") * 2)
    table = read(path, piece_bytes=piece_bytes)
    assert table.pieces > 1 or "\n" in cell
    assert_array_equal(table.values, np.vstack([VALUES, VALUES]))


def test_json_lines_are_cut_between_lines(save):
    table = read(save(lines('{{"a": {0}, "b": {1}, "c": {2}}}')), piece_bytes=200)
    assert table.pieces > 3
    assert_array_equal(table.values, VALUES)


def test_a_malformed_row_in_a_later_piece_is_refused_with_its_file_and_line(save, passes):
    path = save('a,b,n\n1,2,"x\ny"\n' + "1,2,z\n" * FAR + "3,4\n5,6,z\n", "long.csv")
    with pytest.raises(InputError, match=rf"long\.csv line {FAR + 4} has 2 values.*'3,4'"):
        passes.profile(path, partitions=2)
    profile = passes.profile(path, partitions=2, malformed="skip")
    assert (profile.rows, profile.malformed_rows) == (FAR + 2, 1)
    assert f"long.csv line {FAR + 4:,}" in " ".join(profile.notices)


def test_types_survive_a_surprise_far_past_the_first_rows(save, passes):
    path = save("whole,wordy,late,kind\n" + "1,2,,7\n" * FAR + "2.5,oops,9,x\n3,4,8,7.0\n")
    profile = passes.profile(path, label="kind")
    assert profile.columns == ["whole", "wordy", "late"]
    assert [column.max for column in profile.details[:3]] == [3, 4, 9]
    assert profile.missing == {"wordy": 1, "late": FAR}
    assert profile.classes == {"7": FAR + 1, "x": 1}
    assert f"'oops' (first in row {FAR + 1:,})" in " ".join(profile.notices)


def test_decimal_commas_that_first_appear_late_are_read(save, passes):
    profile = passes.profile(save("a;b\n" + "1;2\n" * 2000 + "7,5;3\n"))
    assert (profile.details[0].max, profile.missing) == (7.5, {})


def test_a_column_that_starts_with_words_is_judged_by_all_its_rows(save):
    table = read(save("a,b,c\n" + "wait,1,2\n" * 1100 + lines("{0},{1},{2}") * 200))
    assert_array_equal(table.values[-30:], VALUES)


def test_a_code_page_that_shows_only_late_is_reported(save):
    table = read(save(b"a,b,n\n" + b"1,2,x\n" * 50_000 + b"3,4,caf\xe9\n"))
    assert_array_equal(table.values[-1], [3, 4])
    assert "line 50,002" in table.notices
