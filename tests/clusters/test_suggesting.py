import numpy as np
import pytest
from sklearn.datasets import make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score

from cloudvista.clusters.maps.raster import rasterize
from cloudvista.clusters.maps.suggestions import suggest_regions

THREE = [[0, 0], [7, 0], [3, 7]]


def frame_of(points, resolution=256):
    """The density, and each point's cell."""
    low, high = points.min(axis=0), points.max(axis=0)
    column, row = ((0.05 + 0.9 * (points - low) / (high - low)) * resolution).astype(int).T
    cells = row * resolution + column
    return np.bincount(cells, minlength=resolution**2).reshape(resolution, -1), cells


def suggested(points, resolution=256, clusters=None):
    density, cells = frame_of(points, resolution)
    return rasterize(suggest_regions(density, clusters), resolution).ravel()[cells]


@pytest.mark.parametrize(
    ("points", "classes"),
    [
        make_moons(4000, noise=0.06, random_state=0),
        make_circles(4000, noise=0.04, factor=0.5, random_state=0),
    ],
    ids=["moons", "rings"],
)
def test_regions_follow_shapes_and_leave_noise_out(points, classes):
    noise = np.random.default_rng(0).uniform(1.3 * points.min(0), 1.3 * points.max(0), (400, 2))
    labels = suggested(np.vstack([points, noise]))
    assert labels.max() == 2
    assert adjusted_rand_score(classes, labels[:4000]) > 0.96
    assert np.mean(labels[4000:] == 0) > 0.6


@pytest.mark.parametrize("resolution", [64, 345, 2048])
def test_clusters_are_numbered_from_the_largest_at_any_resolution(resolution):
    points, classes = make_blobs([500, 3000, 1500], centers=THREE, random_state=0)
    assert np.mean(suggested(points, resolution) == np.array([3, 1, 2])[classes]) > 0.98


def test_a_small_table_is_enough():
    points, classes = make_blobs(150, centers=THREE, cluster_std=0.8, random_state=0)
    assert adjusted_rand_score(classes, suggested(points)) > 0.9


def test_billions_of_rows_give_tidy_outlines():
    row, column = np.indices((256, 256))
    hills = sum(np.exp(-((row - 128) ** 2 + (column - at) ** 2) / 400) for at in (70, 180))
    regions = suggest_regions(np.random.default_rng(0).poisson(1e6 * hills + 1e3))
    assert sorted(region.cluster for region in regions) == [1, 2]
    assert max(len(region.polygon) for region in regions) <= 30


@pytest.mark.parametrize("turn", [np.eye(2), [[1, 0.4], [-0.3, 1]]], ids=["upright", "oblique"])
def test_the_points_of_a_lattice_are_not_clusters(turn):
    points, classes = make_blobs(50_000, centers=THREE, random_state=0)
    assert adjusted_rand_score(classes, suggested(np.round(2 * points) @ turn)) > 0.97


@pytest.mark.parametrize("draw", ["normal", "uniform"])
def test_a_frame_without_structure_is_one_cluster(draw):
    labels = suggested(getattr(np.random.default_rng(0), draw)(size=(5000, 2)))
    assert labels.max() == 1
    assert labels.mean() > 0.98


@pytest.mark.parametrize("clusters", [1, 2, 3, 4])
def test_the_number_of_clusters_can_be_given(clusters):
    points, _ = make_blobs(3000, centers=THREE, random_state=0)
    assert set(suggested(points, clusters=clusters)) - {0} == set(range(1, clusters + 1))


@pytest.mark.parametrize("resolution", [1, 2, 3, 100, 689])
def test_an_empty_frame_has_no_region_and_a_lone_row_has_one(resolution):
    density = np.zeros((resolution, resolution), np.int64)
    assert suggest_regions(density) == []
    density[0, -1] = 1
    assert rasterize(suggest_regions(density, 3), resolution)[0, -1] == 1


def test_a_few_repeated_rows_are_each_a_cluster():
    density = np.zeros((128, 128), np.int64)
    places = [10, 10, 100], [10, 90, 50]
    density[places] = [300, 200, 100]
    assert rasterize(suggest_regions(density), 128)[places].tolist() == [1, 2, 3]
