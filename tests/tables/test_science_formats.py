"""Cytometry and single-cell files, written by their own libraries."""

import sys

import anndata
import flowio
import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from cloudvista.errors import InputError
from tests.tables.reading import read

RANDOM = np.random.default_rng(0)
EVENTS = np.exp(RANDOM.normal(6, 1, (300, 5))).astype(np.float32)
PCA, UMAP = RANDOM.normal(size=(50, 6)).astype(np.float32), RANDOM.normal(size=(50, 2))
OBS = pd.DataFrame(
    {
        "cell_type": pd.Categorical(
            ["T", "NA", None, "B", "T"] * 10, pd.Index(["T", "NA", "B"], object)
        ),
        "n_genes": RANDOM.integers(200, 900, 50),
        "donor": pd.array([1, None] * 25, "Int64"),
        "CD4/CD8": [True, False] * 25,
    },
    pd.Index([f"cell{n}" for n in range(50)], object),
)


def write_fcs(path, channels, markers, **notes):
    with open(path, "wb") as file:
        flowio.create_fcs(file, EVENTS.ravel().tolist(), channels, markers, notes)
    return path


def write_h5ad(path, **obsm):
    with pd.option_context("future.infer_string", False):
        anndata.AnnData(np.zeros((50, 3), np.float32), OBS.copy(), obsm=obsm).write_h5ad(path)
    return path


@pytest.mark.parametrize(
    ("channels", "curves"),
    [
        (
            ["FSC-A", "FITC-A", "PE-A", "APC-A", "Time"],
            [None, "asinh:150", "asinh:150", "asinh:150"],
        ),
        (
            ["FSC-A", "Nd142Di", "Nd143Di", "Er170Di", "Time"],
            [None, "asinh:5", "asinh:5", "asinh:5"],
        ),
    ],
)
def test_fcs_channels_have_their_markers_names_and_are_prepared_by_custom(
    channels, curves, tmp_path, passes
):
    path = write_fcs(tmp_path / "t", channels, ["", "CD3", "CD4", "CD4", ""])
    table = read(path)
    assert table.columns == ["FSC-A", "CD3", f"CD4 {channels[2]}", f"CD4 {channels[3]}", "Time"]
    assert_array_equal(table.values, EVENTS)
    profile = passes.profile(path, prepare="auto")
    assert [column.transform for column in profile.details[:4]] == curves
    assert list(profile.skipped) == ["Time"]


def test_an_fcs_file_that_is_cut_short_is_refused(tmp_path):
    path = write_fcs(tmp_path / "t", list("abcde"), None)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(path)


def test_h5ad_has_one_matrix_as_dimensions_and_obs_as_the_other_columns(tmp_path, passes):
    path = write_h5ad(tmp_path / "t.h5ad", X_umap=UMAP, X_pca=PCA)
    table = read(path, labelled=True)
    assert table.columns == [f"X_pca[{at}]" for at in range(6)]
    assert_array_equal(table.values, PCA)
    assert "not 'X_umap'. See `sheet`" in table.notices
    assert table.written["obs_names"].to_pylist() == OBS.index.tolist()
    for name, values in OBS.items():
        assert table.written[name].to_pylist() == [None if pd.isna(v) else v for v in values]
    assert_array_equal(read(path, sheet="x_umap").values, UMAP)
    assert read(path, columns=["X_pca[0]", "n_genes"]).columns == ["X_pca[0]", "n_genes"]
    classes = passes.profile(path, label="cell_type").classes
    assert classes == {"B": 10, "NA": 10, "T": 20, "(missing)": 10}


def test_h5ad_without_a_matrix_says_how_to_make_one(tmp_path):
    with pytest.raises(InputError, match=r"no dense matrix in obsm.*scanpy.pp.pca"):
        read(write_h5ad(tmp_path / "t.h5ad"))


def test_without_the_extra_the_message_names_it(tmp_path, monkeypatch):
    path = write_h5ad(tmp_path / "t.h5ad", X_pca=PCA)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"cloudvista\[h5ad\]"):
        read(path)


def test_h5ad_never_reads_the_other_files_that_it_points_to(tmp_path):
    path = write_h5ad(tmp_path / "t.h5ad", X_umap=UMAP)
    (tmp_path / "other").write_bytes(PCA.tobytes())
    with h5py.File(path, "a") as file:
        outside = [(str(tmp_path / "other"), 0, PCA.nbytes)]
        file["obsm"].create_dataset("X_pca", PCA.shape, PCA.dtype, external=outside)
    with pytest.raises(InputError, match="stored elsewhere"):
        read(path)


def test_nominal_arff_attributes_that_hold_numbers_say_so_and_can_be_used(save, passes):
    declared = "@attribute a real\n@attribute b real\n@attribute grade {1,2,3}\n@attribute c {x,y}"
    path = save(f"@relation t\n{declared}\n@data\n1,2,3,x\n2,1,1,y\n3,3,?,y\n", "t.arff")
    profile = passes.profile(path)
    assert profile.skipped == {"grade": "numbers that are declared nominal", "c": "text"}
    assert "name it in `columns`" in " ".join(profile.notices)
    assert_array_equal(read(path, columns=["a", "grade"]).values[:, 1], [3, 1, np.nan])
