from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import subspace_angles
from scipy.optimize import approx_fprime
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import minmax_scale

from cloudvista.model.pursuit import class_separation, linear_views
from cloudvista.model.pursuit.cluster_index import structure
from cloudvista.model.pursuit.cluster_separation import separate_clusters
from cloudvista.model.pursuit.multimodality import rank_columns
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.tours.planning import plan_tour
from cloudvista.schemas import BatchOptions


@pytest.fixture(scope="module")
def wine():
    values, codes = load_wine(return_X_y=True)
    return NormalizedSample(minmax_scale(values, (-1, 1)), (-1, 1), codes.astype(np.int16))


def hidden_clusters(rows, count, seed):
    """Clusters in columns 3 and 11 of 20, and uniform noise in the others."""
    random = np.random.default_rng(seed)
    codes, values = random.integers(count, size=rows), random.uniform(-1, 1, (rows, 20))
    angles = 2 * np.pi * codes / count + seed
    values[:, [3, 11]] = random.normal(0.6 * np.c_[np.cos(angles), np.sin(angles)], 0.1)
    return values, codes


def held_out_accuracy(sample, values, codes, **options):
    names = [""] * values.shape[1]
    tour = plan_tour(BatchOptions(frames=5, **options), sample, columns=names, rows=len(values))
    image = tour.views[-1 if "tour" in options else 0].project(values)
    return KNeighborsClassifier(10).fit(image[::2], codes[::2]).score(image[1::2], codes[1::2])


def test_pca_and_lda_are_scikit_learns(wine):
    theirs = PCA(2).fit(wine.values).components_.T
    ours = linear_views.pca(wine)
    np.testing.assert_allclose(
        np.abs(ours.T @ theirs) / np.linalg.norm(ours, axis=0), np.eye(2), atol=1e-8
    )
    theirs = LinearDiscriminantAnalysis().fit(wine.values, wine.codes).scalings_
    ratios = np.abs(linear_views.lda(wine) / theirs)
    np.testing.assert_allclose(ratios, ratios[0, 0], rtol=1e-3)


def test_lda_of_two_classes_still_fills_a_plane(wine):
    two = NormalizedSample(wine.values, (-1, 1), np.minimum(wine.codes, 1))
    axes = linear_views.lda(two)
    theirs = LinearDiscriminantAnalysis().fit(two.values, two.codes).scalings_
    assert subspace_angles(axes[:, :1], theirs)[0] < 1e-6
    assert np.linalg.cond(np.cov((two.values @ axes).T)) < 20


@pytest.mark.parametrize(("rows", "count", "seed"), [(600, 2, 0), (20_000, 3, 1), (3000, 5, 2)])
def test_without_a_label_the_guided_tour_finds_clusters_in_2_of_20_columns(rows, count, seed):
    values, codes = hidden_clusters(rows, count, seed)
    sample = NormalizedSample(values, (-1, 1))
    assert held_out_accuracy(sample, values, codes, tour="guided") > 0.98
    assert held_out_accuracy(sample, values, codes) < 0.8


@pytest.mark.parametrize(("count", "columns"), [(4, 5), (6, 10)])
def test_without_a_label_the_guided_tour_lays_no_cluster_on_another(count, columns):
    random = np.random.default_rng(100 + count)
    codes = random.choice(count, 3000, p=np.arange(1, count + 1) / (count * (count + 1) / 2))
    values = random.normal(random.uniform(-0.7, 0.7, (count, columns))[codes], 0.07)
    assert held_out_accuracy(NormalizedSample(values, (-1, 1)), values, codes, tour="guided") > 0.99


def test_the_index_never_falls_along_the_climb():
    random = np.random.default_rng(0)
    sample = NormalizedSample(hidden_clusters(2000, 4, 3)[0], (-1, 1))
    found = separate_clusters(sample, random.normal(size=(20, 2)), random)
    assert len(found) > 2
    assert all(a < b for a, b in pairwise(structure(sample.points @ axes) for axes in found))


def test_with_a_label_it_separates_rings_that_neither_pca_nor_lda_can():
    random = np.random.default_rng(0)
    codes, values = random.integers(2, size=1200), random.uniform(-1, 1, (1200, 6))
    angles = random.uniform(0, 7, 1200)
    values[:, :2] = (0.2 + 0.3 * codes[:, None]) * np.c_[np.cos(angles), np.sin(angles)]
    sample = NormalizedSample(values[::2], (-1, 1), codes[::2].astype(np.int16))
    assert held_out_accuracy(sample, values, codes, tour="guided") > 0.98
    assert held_out_accuracy(sample, values, codes, start_view="pca") < 0.9
    assert held_out_accuracy(sample, values, codes, start_view="lda") < 0.9


def test_the_class_index_has_the_gradient_that_it_claims(wine):
    index = class_separation._Index(wine.points @ wine.whitening, wine.codes[wine.chosen], wine)
    at = np.random.default_rng(0).normal(0, 0.5, 26)
    expected = approx_fprime(at, lambda flat: index._loss(flat)[0], 1e-3)
    np.testing.assert_allclose(index._loss(at)[1], expected, atol=2e-3)


def test_only_dimensions_with_several_modes_dominate():
    random, rows = np.random.default_rng(0), 5000
    columns = {
        "uniform": random.uniform(-1, 1, rows),
        "two close": random.normal(random.choice([-0.3, 0.3], rows), 0.15),
        "normal": random.normal(0, 0.3, rows),
        "skewed": random.exponential(0.2, rows) - 1,
        "two apart": random.normal(random.choice([-0.7, 0.7], rows), 0.1),
        "constant": np.zeros(rows),
    }
    ranks = rank_columns(
        NormalizedSample(np.column_stack([*columns.values()]), (-1, 1)), list(columns)
    )
    assert [rank.column for rank in ranks if rank.dominating] == ["two apart", "two close"]
    assert max(rank.score for rank in ranks[2:]) < 0.03
