import numpy as np
import pytest
from sklearn.datasets import load_wine, make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import minmax_scale
from threadpoolctl import threadpool_limits

from cloudvista.clusters.maps.labeller import Labeller
from cloudvista.clusters.search.mixtures import fit_mixture
from cloudvista.clusters.search.pipeline import find_clusters
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.schemas.maps import ClusterMap

pytestmark = pytest.mark.filterwarnings("error")


def search(values, clusters, *, sample=None, check=lambda: None):
    """The map for normalized `values`, as read back from its file, and the labels it gives."""
    names = [f"c{place}" for place in range(values.shape[1])]

    def blank(view):
        bounds = {"lower": [-1] * len(names), "upper": [1] * len(names), "value_range": (-1, 1)}
        return ClusterMap(
            format_version=1, columns=names, view=view.plain(), resolution=688, regions=[], **bounds
        )

    normalized = NormalizedSample(values[:sample], (-1, 1), check=check)
    with threadpool_limits(1):  # threads only fight over arrays this small
        found = find_clusters(normalized, blank, rows=len(values), clusters=clusters, seed=0)
    map = ClusterMap.model_validate(found.document())
    return map, Labeller(map).label(dict(zip(names, values.T.copy(), strict=True)))


def labels_of(points, clusters=None, **options):
    return search(minmax_scale(points, (-1, 1)), clusters, **options)[1]


@pytest.mark.parametrize("clusters", [2, None])
@pytest.mark.parametrize(
    ("points", "classes"),
    [
        make_moons(1000, noise=0.06, random_state=0),
        make_circles(1000, noise=0.04, factor=0.5, random_state=0),
    ],
    ids=["moons", "rings"],
)
def test_interlocking_shapes_are_parted_and_noise_is_left_out(points, classes, clusters):
    noise = np.random.default_rng(0).uniform(1.3 * points.min(0), 1.3 * points.max(0), (100, 2))
    labels = labels_of(np.vstack([points, noise]), clusters)
    assert labels.max() == 2
    assert adjusted_rand_score(classes, labels[:1000]) > 0.97
    assert np.mean(labels[1000:] == 0) > 0.5


@pytest.mark.parametrize("clusters", [4, None])
def test_blobs_of_unequal_size_are_numbered_from_the_largest(clusters):
    points, classes = make_blobs([600, 250, 100, 30], 10, cluster_std=[2, 1, 2, 1], random_state=0)
    assert np.mean(labels_of(points, clusters) == classes + 1) > 0.99


def test_clusters_that_no_plane_parts_get_child_maps_that_hold_for_unseen_rows():
    points, classes = make_blobs(8000, centers=12 * np.eye(12), random_state=0)
    map, labels = search(minmax_scale(points, (-1, 1)), 12, sample=1200)
    assert map.children
    assert adjusted_rand_score(classes, labels) > 0.97
    assert all(np.abs(node.view.alpha).max() <= 1 for node in map.walk())


def test_columns_of_noise_do_not_hide_the_clusters():
    points, classes = make_moons(800, noise=0.05, random_state=0)
    points = np.hstack([np.random.default_rng(0).random((800, 20)), points])
    assert adjusted_rand_score(classes, labels_of(points)) > 0.98


def test_the_cultivars_of_wine_are_found_and_the_same_seed_gives_the_same_map():
    points, classes = load_wine(return_X_y=True)
    (map, labels), (again, _) = (search(minmax_scale(points, (-1, 1)), 3) for _ in range(2))
    assert adjusted_rand_score(classes, labels) > 0.85
    assert map == again


@pytest.mark.parametrize("columns", [2, 8])
@pytest.mark.parametrize("draw", ["normal", "uniform"])
def test_a_table_without_structure_is_one_cluster(draw, columns):
    assert (labels_of(getattr(np.random.default_rng(0), draw)(size=(1000, columns))) == 1).all()


RANDOM = np.random.default_rng(0)
AWKWARD = {
    "one row": np.zeros((1, 3)),
    "two rows": RANDOM.uniform(-1, 1, (2, 3)),
    "equal rows": np.zeros((100, 3)),
    "one varying column": np.pad(RANDOM.uniform(-1, 1, (100, 1)), [(0, 0), (1, 1)]),
    "duplicates": RANDOM.uniform(-1, 1, (6, 4)).repeat(30, axis=0),
    "binary": RANDOM.choice([-1.0, 1.0], (150, 6)),
    "wider than long": RANDOM.uniform(-1, 1, (30, 150)),
    "a few odd rows": np.pad(RANDOM.uniform(-1, 1, (3, 3)), [(20_000, 0), (0, 0)]),
}


@pytest.mark.parametrize("values", AWKWARD.values(), ids=AWKWARD)
def test_awkward_tables_get_as_many_clusters_as_asked_or_as_they_have_rows(values):
    assert set(search(values, 4)[1]) == set(range(1, min(4, len(np.unique(values, axis=0))) + 1))
    assert search(values, None)[1].max() >= 1


def test_a_far_outlier_claims_neither_a_cluster_nor_the_view():
    points, classes = make_blobs(600, 3, centers=2, random_state=1)
    values = minmax_scale(points, (-1, 1))
    values[0, 0] = 1e30
    labels = search(values, 2)[1]
    assert labels[0] == 0
    assert adjusted_rand_score(classes[1:], labels[1:]) == 1


def test_a_mixture_of_many_components_gets_no_more_work_than_one_of_twenty():
    points = np.random.default_rng(0).normal(size=(180, 2))
    few, twenty, many = (fit_mixture(points, np.arange(180) % k, "diag") for k in (2, 20, 60))
    assert few.max_iter == twenty.max_iter
    assert 60 * many.max_iter == pytest.approx(20 * twenty.max_iter, abs=60)


def test_the_search_can_be_cancelled():
    def cancel():
        raise InterruptedError

    with pytest.raises(InterruptedError):
        labels_of(make_blobs(300, random_state=0)[0], 3, check=cancel)
