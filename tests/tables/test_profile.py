"""The data filter and the profile, on Spark."""

import numpy as np
import pyarrow as pa
import pytest

from cloudvista.errors import InputError
from tests import reference
from tests.tables.reading import lines

GAPS = {"a": [1, None, 3, None, 8], "b": [2, 4, np.inf, np.nan, 6], "same": [5, 5, 5, None, 5]}


def test_missing_values_get_the_mean_and_a_row_with_none_is_dropped(passes):
    described = passes.dataset(GAPS).description
    profile = described.profile
    assert (profile.rows, profile.dropped_rows, described.normalization.fill) == (4, 1, [4, 4, 5])
    assert profile.missing == {"a": 2, "b": 2, "same": 1}
    assert profile.notices == [
        "Dropped 1 row with no usable value.",
        "Replaced 2 missing values with the column's mean, in 'a', 'b'.",
        "The picture may be clearer without 'same' (constant). Set `exclude`, or "
        "`prepare` to auto.",
    ]


def test_drop_leaves_out_incomplete_rows_but_not_for_an_empty_column(passes):
    profile = passes.profile(GAPS | {"empty": [np.nan] * 5}, missing="drop")
    assert (profile.rows, profile.skipped) == (2, {"empty": "wholly empty"})
    assert "Dropped 3 rows with a missing value." in profile.notices


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"missing": "drop"}, "Every row lacks some value"), ({"where": "a > 9"}, "No row passes")],
)
def test_a_filter_that_leaves_no_row_is_refused(options, cause, passes):
    with pytest.raises(InputError, match=cause):
        passes.profile({"a": [1, None], "b": [None, 2]}, **options)


def test_a_row_of_delimiters_is_dropped_and_not_counted_as_missing_too(passes, save):
    profile = passes.profile(save("a,b\n1,2\n,\n3,\n,\n"))
    assert (profile.rows, profile.dropped_rows, profile.missing) == (2, 2, {"b": 1})


def test_bounds_come_from_the_rows_that_pass_the_filter_or_from_the_user(passes):
    table = {"a": [1, 2, 3, 100], "b": [0, 2, 4, 100]}
    described = passes.dataset(table, where="a < 9", column_bounds={"B": (-1, 1)}).description
    assert (described.normalization.lower, described.normalization.upper) == ([1, -1], [3, 1])
    assert (described.profile.rows, described.profile.filtered_rows) == (3, 1)


def test_standard_bounds_are_three_deviations_about_the_mean(passes):
    values = np.random.default_rng(0).normal(5, 2, 20_000)
    column = passes.profile({"a": values, "b": values}, bounds="standard").details[0]
    assert [column.lower, column.upper] == pytest.approx([-1, 11], abs=0.1)


def test_numbers_are_never_left_out_silently(passes, save):
    half = "".join(f"{i if i % 2 else f'w{i}'},{i % 7},oops,{i % 3}\n" for i in range(10))
    text = "half,a,strays,b\n" + half + lines("w{i},{0},{1},{2}")
    profile = passes.profile(save(text))
    assert profile.columns == ["a", "strays", "b"]
    notices = " ".join(profile.notices)
    assert "Skipped 'half' as text: 5 of its 40 values are numbers" in notices
    assert "'strays' has 10 values that cannot be read as a number, such as 'oops'" in notices


def test_the_profile_has_histograms_and_offers_labels(passes):
    table = reference.clusters(500, 2) | {"grade": np.arange(500) % 3, "note": np.arange(500)}
    profile = passes.profile(table | {"note": np.char.add("n", table["note"].astype(str))})
    assert profile.label_candidates == ["kind", "grade"]
    assert profile.details[0].histogram == np.histogram(table["x0"], 16)[0].tolist()


def test_a_row_with_no_label_is_a_class_of_its_own(passes, save):
    profile = passes.profile(save("a,b,k\n1,2,+\n3,4,-\n5,6,NA\n7,8, +\n"), label="k")
    assert profile.classes == {"+": 2, "-": 1, "(missing)": 1}


@pytest.mark.parametrize("rare", [100, 110_000])
def test_past_63_classes_the_rarest_become_other(rare, passes):
    codes = np.concatenate([np.arange(63).repeat(50), 100 + np.arange(rare)])
    table = {"a": codes % 5, "b": codes % 7, "k": codes}
    batch = passes.batch(table, label="k", frames=1, resolution=8)
    assert batch.manifest.classes == [*map(str, range(63)), "other"]
    frame = batch.frame(0)
    assert batch.manifest.class_rows == [*[50] * 63, rare]
    assert frame.counts[frame.classes == 63].sum() >= rare - frame.out_of_area


def test_reduction_keeps_the_leading_principal_components(passes):
    random = np.random.default_rng(0)
    values = random.uniform(size=(400, 2)) @ random.normal(size=(2, 40))
    dataset = passes.dataset({f"x{at}": column for at, column in enumerate(values.T)}, reduce=2)
    profile = dataset.description.profile
    assert profile.columns == ["pc1", "pc2"]
    assert "hold 100.0% of the variance" in profile.notices[-1]
    scaled = (values - values.min(0)) / np.ptp(values, axis=0)
    expected = np.linalg.svd(scaled - scaled.mean(0), full_matrices=False).U
    for found, wanted in zip(dataset.sample.values.T, expected.T, strict=False):
        assert abs(np.corrcoef(found, wanted)[0, 1]) > 0.9999


@pytest.mark.parametrize("gaps", [False, True])
def test_some_elements_of_a_vector_give_what_the_same_flat_columns_do(gaps, passes):
    values = np.random.default_rng(0).normal(size=(333, 40)).astype(np.float32)
    absent = gaps & (np.arange(333) % 50 == 0)
    values[absent], values[7, 3] = np.nan, -9
    vectors = pa.array(list(values), mask=absent)
    chosen = [*range(2, 21), 30, 29, 39]
    options = {"missing_values": ["-9"], "where": "keep > 0"}
    keep = {"keep": np.arange(333) % 3}
    listed = passes.dataset(keep | {"v": vectors}, columns=[f"v[{at}]" for at in chosen], **options)
    flat = {f"v[{at}]": values[:, at] for at in chosen}
    plain = passes.dataset(keep | flat, columns=list(flat), **options)
    assert listed.description.normalization == plain.description.normalization
    assert (
        listed.description.profile.missing
        == plain.description.profile.missing
        == {"v[3]": 1} | ({name: 4 + (name == "v[3]") for name in flat} if gaps else {})
    )
    np.testing.assert_array_equal(listed.sample.values, plain.sample.values)
