"""The public sample tables, as they are and as other programs would save them."""

import csv
import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from cloudvista.errors import InputError
from tests.processes import ROOT
from tests.tables.reading import read

CATALOGUE = ROOT.parent / "shared" / "data" / "SOURCES.tsv"
LISTED = CATALOGUE.read_text().splitlines() if CATALOGUE.exists() else []
SAMPLES = {row["file"]: row for row in csv.DictReader(LISTED, delimiter="\t")}
ONE_COLUMN = "parquet/float16_nonzeros_and_nans.parquet"
# Dimensions that the catalogue does not count: an unnamed id with repeats, and a boolean.
UNCOUNTED = {"uci/breast-cancer-wisconsin.data": 1, "parquet/datapage_v2.snappy.parquet": 1}

SPELLINGS = {
    "point": repr,
    "comma": lambda value: repr(value).replace(".", ","),
    "exponent": lambda value: f"{value:+.10E}",
    "thousands": lambda value: f"{value:,.6f}",
    "european thousands": lambda value: f"{value:,.6f}".translate(str.maketrans(",.", ".,")),
}
TITLES = ["", "Größe und Maß, 2020\n\n", "# exported\n# by a script\n"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252"]


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != ONE_COLUMN])
def test_a_sample_has_the_rows_and_columns_of_the_catalogue(name, shared_data):
    listed, table = SAMPLES[name], read(shared_data / name)
    label = listed["label_column"].split(",")[0].split()
    numeric_label = label != ["none"] and not label_is_text(table, label)
    wanted = int(listed["numeric_columns_without_label_and_id"]) + UNCOUNTED.get(name, 0)
    assert table.values.shape == (int(listed["rows"]), wanted + numeric_label)
    # The catalogue also counts rows whose only gap is in a column of text.
    incomplete, most = np.isnan(table.values).any(axis=1).sum(), int(listed["rows_with_missing"])
    assert incomplete == most or (incomplete < most and "text" in table.skipped.values())


def label_is_text(table, label):
    return (label[1].strip("()") if label[1:] else f"c{label[0]}") in table.skipped


def test_the_one_column_sample_is_refused(shared_data):
    with pytest.raises(InputError, match="two numeric columns are needed, and there is only 'x'"):
        read(shared_data / ONE_COLUMN)


def test_an_unnamed_id_with_repeats_is_pointed_out(shared_data, passes):
    profile = passes.profile(shared_data / "uci/breast-cancer-wisconsin.data", label="c11")
    assert "'c1' may be an id" in " ".join(profile.notices)
    assert profile.missing == {"c7": 16}


def test_shuttle_is_narrowed_and_says_so(shared_data, passes):
    profile = passes.profile(path := shared_data / "uci/shuttle.tst", label="c10")
    narrowed = {column.name: column for column in profile.details if column.narrowed}
    assert {"c2", "c4", "c6"} <= narrowed.keys()
    [notice] = [notice for notice in profile.notices if notice.startswith("Narrowed")]
    for name, column in narrowed.items():
        values = np.loadtxt(path, usecols=int(name[1:]) - 1)
        assert repr(name) in notice
        assert np.mean((column.lower <= values) & (values <= column.upper)) >= 0.999
        assert column.upper - column.lower <= np.ptp(values) / 2


def test_iris_has_plain_min_max_bounds(shared_data, passes):
    described = passes.dataset(shared_data / "uci/iris.data").description
    assert (described.normalization.lower, described.normalization.upper) == (
        [4.3, 2, 1, 0.1],
        [7.9, 4.4, 6.9, 2.5],
    )
    assert described.profile.notices == []


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|", " "])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("uci/wine.data", {"header": None}),
        ("wild/penguins.csv", {}),
        ("wild/SeoulBikeData.csv", {"encoding": "cp1252"}),
    ],
)
def test_a_sample_reads_the_same_however_it_is_saved(name, options, delimiter, shared_data, save):
    frame = pd.read_csv(shared_data / name, nrows=40, **options)
    numbers = frame.select_dtypes("number").astype(float)
    # Each delimiter meets every spelling with every title, and the encodings take turns.
    forms = zip(itertools.product(SPELLINGS, TITLES), itertools.cycle(ENCODINGS))
    for (spelling, title), encoding in forms:
        spelled = frame.astype(object)
        spelled[numbers.columns] = numbers.map(SPELLINGS[spelling], na_action="ignore")
        header = "header" not in options
        text = title + spelled.to_csv(sep=delimiter, index=False, header=header, na_rep="NA")
        table = read(save(text.encode(encoding)))
        assert_array_equal(table.values, numbers, f"{spelling}, {title!r}, {encoding}")
        assert not header or table.columns == list(numbers.columns)
