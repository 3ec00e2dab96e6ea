import numpy as np
import pytest
from scipy.special import bdtr

from cloudvista.model.extremes import extreme_places
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.sampling import Sample, row_hashes
from cloudvista.model.tours.planning import plan_tour
from cloudvista.schemas import BatchOptions
from tests.reference import project

SHAPES = {
    "normal": lambda random, size: random.normal(0, 0.2, size),
    "skewed": lambda random, size: random.lognormal(0, 1, size) / 200 - 1,
    "heavy tails": lambda random, size: random.standard_cauchy(size) / 100,
    "uniform": lambda random, size: random.uniform(0, 1, size),
}


def fitted(points, zoom, *, sampled=None, frames=60):
    sample, names = NormalizedSample(points[:sampled], (-1, 1)), [""] * points.shape[1]
    options = BatchOptions(frames=frames, seed=1, zoom=zoom)
    return plan_tour(options, sample, columns=names, rows=len(points)).views


def reach(points, view):
    return np.abs(project(points, view)).max(axis=0)


@pytest.mark.parametrize("zoom", ["auto", "origin"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_fit_on_the_sample_leaves_at_most_a_thousandth_of_all_rows_out(shape, zoom):
    points = SHAPES[shape](np.random.default_rng(0), (400_000, 6))
    for view in fitted(points, zoom, sampled=50_000, frames=30):
        assert (reach(points, view) > 1).mean() <= 0.001


@pytest.mark.parametrize("columns", [2, 3, 12])
@pytest.mark.parametrize("shape", SHAPES)
def test_auto_neither_jitters_nor_jumps(shape, columns):
    points = SHAPES[shape](np.random.default_rng(0), (3000, columns))
    views = fitted(points, "auto", frames=200)
    changes = np.diff(np.log([view.zoom for view in views]))
    assert np.abs(changes).max() < 0.04
    assert np.abs(np.diff(changes)).max() < 0.005
    middles = np.array([np.median(project(points, view), axis=1) for view in views])
    assert np.abs(np.diff(middles, axis=0)).max() < 0.06


def test_auto_centres_skewed_rows_and_fills_the_display_where_origin_cannot():
    points = SHAPES["skewed"](np.random.default_rng(0), (3000, 6))

    def width(zoom):
        return np.mean(
            [np.ptp(project(points, view), axis=1).max() for view in fitted(points, zoom)]
        )

    assert width("auto") > 1.5
    assert width("origin") < width("auto") / 2


def test_origin_is_the_largest_zoom_that_keeps_the_rate():
    points = SHAPES["normal"](np.random.default_rng(0), (10_000, 5))
    for view in fitted(points, "origin", frames=5):
        assert view.center.tolist() == [0, 0]
        assert (reach(points, view) > 1).sum() <= 10 < (reach(points, view) > 0.998).sum()


def test_a_number_is_a_fixed_zoom_about_the_origin():
    views = fitted(np.ones((5, 3)), 0.7)
    assert {(view.zoom, *view.center) for view in views} == {(0.7, 0, 0)}


@pytest.mark.parametrize("zoom", ["auto", "origin"])
@pytest.mark.parametrize("value", [0.0, 0.5])
def test_constant_rows_get_a_finite_view_that_holds_them(zoom, value):
    points = np.full((50, 4), value)
    for view in fitted(points, zoom):
        assert np.isfinite([view.zoom, *view.center]).all()
        assert reach(points, view).max() <= 1


def test_the_fit_of_a_whole_table_does_not_depend_on_the_order_of_its_rows():
    points = SHAPES["skewed"](np.random.default_rng(0), (5001, 7))
    forward, backward = (
        [(view.zoom, *view.center) for view in fitted(rows, "auto")]
        for rows in (points, points[::-1])
    )
    assert forward == backward


def test_a_sample_may_exclude_less_than_its_share_and_a_whole_table_exactly_that():
    values = np.zeros((50_000, 1))
    assert Sample(values, 50_000).may_exclude(0.001) == 50
    assert 15 < Sample(values, 10**9).may_exclude(0.001) < 25
    assert Sample(values[:1000], 10**9).may_exclude(0.001) == -1


def test_lots_are_uniform_and_have_no_period_that_a_sorted_table_could_match():
    drawn = np.flatnonzero(row_hashes(np.arange(1_000_000)) < 0.05)
    assert len(drawn) == pytest.approx(50_000, rel=0.02)
    for period in (2, 3, 7, 10, 16):
        np.testing.assert_allclose(np.bincount(drawn % period), len(drawn) / period, rtol=0.06)


def test_what_a_sample_may_exclude_follows_the_binomial_distribution():
    for rows in [0, 1, *range(2, 50_001, 7), 50_000]:
        risks = bdtr(np.arange(rows // 1000 + 1), rows, 0.001)
        found = Sample(np.empty((rows, 0)), 10**9).may_exclude(0.001)
        assert found == np.count_nonzero(risks <= 1e-6) - 1


def test_extreme_places_are_those_of_a_sort_of_the_finite_values():
    random = np.random.default_rng(0)
    series = np.array([random.normal(size=500), np.arange(500), random.integers(3, size=500)])
    series[0, :300:3], series[0, 1], series[0, 400] = np.nan, np.inf, -np.inf
    for values, (low, high) in zip(series, extreme_places(series, 7), strict=True):
        ordered = np.sort(values[np.isfinite(values)])
        assert (values[low].tolist(), len(set(low))) == (ordered[:7].tolist(), 7)
        assert (values[high].tolist(), len(set(high))) == (ordered[::-1][:7].tolist(), 7)
    assert extreme_places(np.array([[np.nan, 2.0]]), 2).tolist() == [[[1, -1], [1, -1]]]
