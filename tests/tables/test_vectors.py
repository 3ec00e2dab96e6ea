"""Embeddings, as lists and as text."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

from cloudvista.errors import InputError
from tests.tables.reading import read

VECTORS = np.random.default_rng(0).normal(size=(40, 24)).round(6)


@pytest.mark.parametrize(
    "spell",
    [
        lambda row: str(row.tolist()),
        str,
        lambda row: str(list(row)),
        lambda row: f"tensor({row.tolist()}, dtype=torch.float64)",
        lambda row: json.dumps(row.tolist(), separators=(",", ":")),
        lambda row: "{" + ",".join(map(str, row)) + "}",
        lambda row: str(tuple(row.tolist())),
    ],
)
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_vectors_that_were_saved_as_text_are_dimensions_and_stay_text(spell, suffix, tmp_path):
    texts = [*map(spell, VECTORS), None]
    frame, path = pd.DataFrame({"name": "doc", "emb": texts}), tmp_path / f"t.{suffix}"
    getattr(frame, f"to_{suffix}")(path, index=False)
    table = read(path, labelled=True)
    assert table.columns == [f"emb[{at}]" for at in range(24)]
    assert_allclose(table.values, [*VECTORS, [np.nan] * 24])
    assert table.written["emb"].to_pylist()[:-1] == texts[:-1]


def test_a_range_in_brackets_is_no_vector(save):
    assert read(save('a,b,bin\n1,2,"(0, 5]"\n3,4,"(5, 9]"\n')).skipped == {"bin": "text"}


@pytest.mark.parametrize("suffix", ["parquet", "json", "csv"])
def test_a_vector_that_the_first_rows_lack_is_found(suffix, tmp_path, passes):
    frame = pd.DataFrame({"n": 1.5, "emb": [None] * 1500 + VECTORS.tolist()})
    options = {"orient": "records", "lines": True} if suffix == "json" else {"index": False}
    getattr(frame, f"to_{suffix}")(tmp_path / "t", **options)
    profile = passes.profile(tmp_path / "t", columns=["emb"])
    assert (len(profile.columns), profile.rows, profile.dropped_rows) == (24, 40, 1500)


@pytest.mark.parametrize("delimiter", ",\t;")
@pytest.mark.parametrize("spell", [str, lambda row: str(row.tolist())])
def test_long_vectors_do_not_mislead_the_guess_of_the_delimiter(spell, delimiter, tmp_path):
    texts = map(spell, np.tile(VECTORS, 16))
    pd.DataFrame({"name": "doc", "e": texts}).to_csv(tmp_path / "t", sep=delimiter, index=False)
    assert_allclose(read(tmp_path / "t").values, np.tile(VECTORS, 16))


@pytest.mark.parametrize("row", [3, 1500])
@pytest.mark.parametrize("text", ["ERROR: rate limit", "[1, 2]"])
def test_a_text_that_is_no_such_vector_counts_as_missing_and_is_named(text, row, passes):
    texts = [str(vector) for vector in VECTORS.tolist()] * 40
    texts[row] = text
    profile = passes.profile({"emb": texts})
    assert (profile.rows, profile.dropped_rows) == (1599, 1)
    assert f"such as {text!r} (first in row {row + 1:,})" in " ".join(profile.notices)


def test_a_sparse_vector_with_an_index_past_its_size_is_refused(passes):
    vector = {"type": 0, "size": 3, "indices": [7], "values": [1.0]}
    with pytest.raises(InputError, match="indices do not fit"):
        passes.profile({"v": [vector]})


def test_one_short_vector_is_named(passes):
    rows = VECTORS.tolist()
    rows[3] = rows[3][:5]
    profile = passes.profile({"a": VECTORS[:, 0], "b": VECTORS[:, 1], "emb": rows})
    assert "Skipped 'emb' as a list of 24 numbers, but of 5 in row 4" in " ".join(profile.notices)


def test_vectors_that_numpy_shortened_are_named(passes):
    columns = {"a": [1, 2], "b": [2, 1], "emb": [str(np.arange(2000.0))] * 2}
    assert "saved with ... in place of" in " ".join(passes.profile(columns).notices)


@pytest.mark.parametrize("options", [{}, {"reduce": 3}, {"prepare": "auto"}])
def test_8192_dimensions_are_counted(options, passes):
    values = np.random.default_rng(0).normal(size=(60, 8192)).astype(np.float32)
    table = {"emb": pa.FixedSizeListArray.from_arrays(values.ravel(), 8192)}
    frame = passes.batch(table, frames=1, start_view="pca", **options).frame(0)
    assert (frame.counts.sum(), len(frame.cells) > 50) == (60, True)
