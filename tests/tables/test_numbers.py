import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from cloudvista.errors import InputError
from cloudvista.tables.text.numbers import parse_numbers
from tests.tables.reading import lines, read


@pytest.mark.parametrize(
    ("text", "comma", "value"),
    [
        (".400", False, 0.4),
        ("3504.", False, 3504),
        ("00202", False, 202),
        ("+1.5E3", False, 1500),
        ("1.5D+3", False, 1500),
        ("−2.5", False, -2.5),
        ("(2.5)", False, -2.5),
        ("2.5-", False, -2.5),
        ("-$1,234.50", False, -1234.5),
        ("12,34,567", False, 1234567),
        ("1'234.5", False, 1234.5),
        ("7%", False, 0.07),
        ("１２.５", False, 12.5),
        ("TRUE", False, 1),
        ("1.234,5", True, 1234.5),
        ("1\u00a0234,5 €", True, 1234.5),
    ],
)
def test_a_number_is_read_however_it_is_spelled(text, comma, value):
    assert parse_numbers(pa.array([text, "3"]), comma=comma).values.to_pylist() == [value, 3]


@pytest.mark.parametrize("text", ["", "NA", "?", "null", "NaN", "-inf", "#DIV/0!", "\\N", " - "])
def test_a_marker_is_missing_and_no_stray(text):
    parsed = parse_numbers(pa.array([text, "3"]), comma=False)
    assert (parsed.values.to_pylist(), parsed.words) == ([None, 3], None)


@pytest.mark.parametrize("text", ["0x10", "1,5", "12D3", "1-2", "1.2.3", "10²", "2020-01-01", "<5"])
def test_what_only_resembles_a_number_is_a_word(text):
    parsed = parse_numbers(pa.array([*["3"] * 40, text]), comma=False)
    assert parsed.words.to_pylist() == [*[False] * 40, True]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.booleans())
def test_a_float_comes_back_exactly_by_the_quick_and_the_slow_route(values, comma):
    texts = [repr(value).replace(".", "," if comma else ".") for value in values]
    for extra in [], ["word"]:
        parsed = parse_numbers(pa.array(texts + extra), comma=comma)
        assert parsed.values.to_pylist()[: len(values)] == values


def test_one_column_settles_the_decimal_mark_of_the_others(save):
    assert_array_equal(read(save("a;b\n1.234;2,5\n7;3\n")).values, [[1234, 2.5], [7, 3]])


def test_a_mark_that_nothing_settles_is_asked_for(save):
    with pytest.raises(InputError, match=r"'1\.234' could be a fraction.*`decimal`"):
        read(save("a;b\n1.234;2\n7;3\n"))


def test_commas_read_as_thousands_without_proof_are_reported(save):
    table = read(save('a,b\n"1,234",2\n7,3\n'))
    assert table.values[0, 0] == 1234
    assert "set `decimal` to comma" in table.notices


def test_a_column_with_both_marks_is_refused(save):
    text = "a;b;c\n" + lines("{0};{1};{2}") + lines("{0};{1};{2}", 10).replace(".", ",")
    with pytest.raises(InputError, match="mixes decimal points and decimal commas"):
        read(save(text))


def test_numbers_with_different_units_are_not_compared(save):
    assert read(save("a,b,c\n5 g,1,1\n" + lines("{0} kg,{1},{2}"))).skipped == {"a": "text"}


def test_a_late_number_in_another_unit_is_missing(save):
    table = read(save("a,b\n" + lines("{0} kg,{1}") * 40 + "5 g,1\n"))
    assert np.flatnonzero(np.isnan(table.values[:, 0])).tolist() == [1200]
