"""Which columns and rows are used."""

import numpy as np
import pytest

from cloudvista.errors import InputError
from tests.tables.reading import lines, read

PEOPLE = """Age,height (cm),city,born
10,140,Oslo,2010-05-01
20,,New York,2000-01-01
30,180,,1990-07-01
40,170,Rome,1980-01-01
"""


@pytest.mark.parametrize("name", ["id", "Customer ID", "userId", "caseid", "Unnamed: 0", ""])
def test_distinct_whole_numbers_named_as_an_id_are_skipped_unless_chosen(name, save):
    path = save(f"{name},a,b\n" + lines("7{i}3,{0},{1}"))
    assert read(path).skipped == {name or "c1": "a row id"}
    assert read(path, columns=[name or "c1", "a"]).values[1, 0] == 713


def test_the_cluster_column_of_a_labeling_is_no_dimension_unless_chosen(save):
    path = save("a,b,row,cluster\n" + lines("{0},{1},{i},2"))
    assert read(path).skipped == {"row": "a row id", "cluster": "the clusters of a labeling"}
    assert read(path, columns=["a", "cluster"]).columns == ["a", "cluster"]
    assert "cluster" in read(save("a,b,cluster\n" + lines("{0},{1},2"))).columns


@pytest.mark.parametrize(
    ("name", "cell"), [("acid", "7{i}3"), ("group_id", "4"), ("index", "{2}"), ("c1", "4")]
)
def test_a_name_or_distinct_values_alone_make_no_id(name, cell, save):
    assert read(save(f"{name},a,b\n" + lines(cell + ",{0},{1}"))).columns == [name, "a", "b"]


def test_a_first_column_that_counts_the_rows_is_an_id(save):
    assert read(save(lines("{i},{0},{1}"))).skipped == {"c1": "a row id"}


def test_a_pandas_index_that_starts_again_is_an_id(save):
    assert read(save(",a,b\n" + lines("{i},{0},{1}") * 2)).skipped == {"c1": "a row id"}


def test_names_match_regardless_of_case_and_blanks(save):
    table = read(save(PEOPLE), columns=[" HEIGHT  (cm)", "age"], label="City ")
    assert (table.columns, table.skipped) == (["height (cm)", "Age"], {"born": "not chosen"})


def test_a_name_that_fits_two_columns_must_be_exact(save):
    path = save("ab,AB,c\n1,2,3\n")
    assert read(path, exclude=["AB"]).columns == ["ab", "c"]
    with pytest.raises(InputError, match="could be any of 'ab', 'AB'"):
        read(path, exclude=["Ab"])


@pytest.mark.parametrize(
    ("where", "ages"),
    [
        ("age >= 20 AND age<40", [20, 30]),
        ("height (cm) != 140", [30, 40]),
        ("`height (cm)` in (140, 1.7e2)", [10, 40]),
        ("city = 'New York'", [20]),
        ("city not in (Oslo, Rome)", [20]),
        ("born < 2000-01-01", [30, 40]),
    ],
)
def test_where_keeps_the_rows_that_pass_and_never_a_missing_value(where, ages, save):
    np.testing.assert_array_equal(read(save(PEOPLE), where=where).values[:, 0], ages)


def test_where_takes_a_negative_zero_for_zero(save):
    path = save("a,b\n-0.0,1\n0.0,2\n0.5,3\n")
    assert read(path, where="a = 0").values[:, 1].tolist() == [1, 2]
    assert read(path, where="a != 0").values[:, 1].tolist() == [3]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"label": "citty"}, "Did you mean 'city'"),
        ({"columns": ["age", "city"]}, "'city' in `columns` is not numeric"),
        ({"exclude": ["age"]}, "two numeric columns"),
        ({"where": "age > 1 xor age < 0"}, "comparisons joined by and"),
        ({"where": "age > old"}, "Give a number"),
        ({"reduce": 3}, "Ask for 2 at most"),
        ({"column_bounds": {"city": (0, 1)}}, "no dimension 'city'"),
        ({"column_bounds": {"age": (1, 1)}}, "must be below its upper bound"),
        ({"delimiter": "ab"}, "give one of comma"),
        ({"encoding": "klingon"}, "give a text encoding"),
    ],
)
def test_a_choice_that_cannot_work_is_refused(options, cause, save):
    with pytest.raises(InputError, match=cause):
        read(save(PEOPLE), **options)
