import numpy as np
import pytest

from cloudvista.clusters.maps.growth import grow, grow_map
from cloudvista.clusters.maps.observer import find_anomalies
from cloudvista.clusters.maps.raster import rasterize
from cloudvista.clusters.maps.trees import as_map
from tests.maps import disc, flat_map, histogram

SIZE = 344


def blob(random, u, v, rows=100_000, spread=0.04):
    return histogram(random.normal([u, v], spread, (rows, 2)), SIZE)


def drawn(*regions):
    return as_map(flat_map(*regions, resolution=SIZE))


def cells(map):
    return rasterize(map.regions, SIZE)


@pytest.mark.parametrize("level", [0.01, 0.05, 0.2, 0.45, 1, 2.5, 5])
@pytest.mark.parametrize("reach", [1.0, 0.6])
def test_tails_join_and_uniform_noise_does_not_even_if_it_fills_part_of_the_display(level, reach):
    random = np.random.default_rng(0)
    noise = histogram(random.uniform(-reach, reach, (int(level * (reach * SIZE) ** 2), 2)), SIZE)
    cluster, first = blob(random, 0.3, 0.2, spread=0.03), cells(drawn((1, disc(0.3, 0.2, 0.05))))
    grown = grow(first, cluster + noise, 2)
    assert cluster[first == 0].sum() / cluster.sum() > 0.2
    assert cluster[grown == 0].sum() / cluster.sum() < 0.015
    assert noise[(grown > 0) & (first == 0)].sum() / noise.sum() < 0.03


def test_noise_that_projects_to_a_hump_is_not_taken_for_a_tail():
    random = np.random.default_rng(1)
    noise = histogram(random.uniform(-0.3, 0.3, (4, 300_000, 2)).sum(axis=0), SIZE)
    grown = grow(cells(drawn((1, disc(0, 0, 0.05)))), blob(random, 0, 0, spread=0.02) + noise, 2)
    assert noise[grown > 0].sum() / noise.sum() < 0.05


def test_two_clusters_meet_in_the_valley_and_the_observer_says_so():
    random = np.random.default_rng(2)
    density = blob(random, -0.1, 0) + blob(random, 0.1, 0)
    first = drawn((1, disc(-0.1, 0, 0.07)), (2, disc(0.1, 0, 0.01)))
    assert not [one for one in find_anomalies(first, density, 2) if one.kind == "touching"]
    grown = grow_map(first, density, 2)
    assert density[cells(grown) == 2].sum() == pytest.approx(100_000, rel=0.01)
    (touch,) = find_anomalies(grown, density, 2)
    assert (touch.kind, touch.clusters) == ("touching", [1, 2])
    np.testing.assert_allclose(touch.place, (0, 0), atol=0.03)


def test_a_small_far_cluster_stays_an_outlier_and_is_pointed_out():
    random = np.random.default_rng(3)
    noise = histogram(random.uniform(-1, 1, (10_000, 2)), SIZE)
    density = blob(random, -0.4, 0) + blob(random, 0.6, 0.5, 100, 0.01) + noise
    grown = grow_map(drawn((1, disc(-0.4, 0, 0.08))), density, 2)
    (patch,) = find_anomalies(grown, density, 2)
    assert (patch.kind, patch.clusters, 80 < patch.rows < 130) == ("patch", [], True)
    np.testing.assert_allclose(patch.place, (0.6, 0.5), atol=0.02)


@pytest.mark.parametrize("apart", [0.32, 0.9])
def test_a_dense_cluster_that_was_not_drawn_neither_stunts_growth_nor_is_swallowed(apart):
    random = np.random.default_rng(0)
    noise = histogram(random.uniform(-1, 1, (6000, 2)), SIZE)
    cluster, undrawn = blob(random, -0.4, 0), blob(random, apart - 0.4, 0, 1_000_000)
    grown = grow(cells(drawn((1, disc(-0.4, 0, 0.06)))), cluster + undrawn + noise, 2)
    assert np.unique(grown).tolist() == [0, 1]
    assert cluster[grown == 0].sum() / cluster.sum() < 0.005
    assert undrawn[grown > 0].sum() / undrawn.sum() < 0.001


def test_a_grown_map_keeps_names_and_clusters_that_hold_no_cell():
    map = flat_map((2, disc(0, 0, 0.01)), (1, disc(0, 0, 0.05)), resolution=SIZE)
    map["regions"][1]["name"] = "core"
    grown = grow_map(as_map(map), blob(np.random.default_rng(4), 0, 0), 2)
    assert as_map(grown.document()).clusters == {0: None, 1: "core", 2: None}
    assert np.unique(cells(grown)).tolist() == [0, 1]


@pytest.mark.parametrize("size", [1, 2, 5])
def test_a_tiny_or_empty_density_grows_nothing(size):
    map = as_map(flat_map((1, disc(0, 0, 0.9)), resolution=size))
    assert grow_map(map, np.zeros((size, size), np.int64), 2) is map
    assert find_anomalies(map, np.zeros((size, size), np.int64), 2) == []
