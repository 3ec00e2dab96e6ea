import numpy as np
import pytest

from cloudvista.model.bounds import Bounds
from cloudvista.model.columns import Columns
from cloudvista.model.exact_sums import ColumnSums
from cloudvista.model.normalization import Normalization
from cloudvista.model.sampling import Sample
from cloudvista.model.scaling import fit_scaling
from cloudvista.model.views import Star, default_theta
from cloudvista.model.zoom import fit_views
from tests.reference import project


def bounds_of(values, rule="auto", sampled=50_000):
    sums = ColumnSums(values.shape[1], squares=True)
    sums.add(Columns([values.T]))
    found = sums.moments()

    def count_outside(limits):
        sides = [(values[:, at] < b.lower) | (values[:, at] > b.upper) for at, b in limits.items()]
        return int(np.any(sides, axis=0).sum())

    sample = Sample(values[:sampled], len(values))
    scaling = fit_scaling(rule, found, sample, given={}, transforms={}, count_outside=count_outside)
    return scaling.bounds


def whole(column):
    return Bounds(column.min(), column.max())


def normal(rows, columns):
    return np.random.default_rng(0).normal(size=(rows, columns))


def test_auto_is_min_max_where_no_outlier_stretches_a_column():
    values = normal(300_000, 3)
    values[:, 1] = np.random.default_rng(1).exponential(size=300_000)
    values[:, 2] = np.arange(300_000) % 5000 == 0  # a rare flag is all that its column has to show
    assert bounds_of(values) == [whole(column) for column in values.T]


@pytest.mark.parametrize("rows", [5_000, 300_000])
@pytest.mark.parametrize("places", [[0, 1, 2], [-1, -2, -3]])
def test_auto_narrows_a_stretched_column_whether_or_not_the_sample_has_its_outliers(rows, places):
    values = normal(rows, 2)
    values[places, 0] = [1e6, -9999, 5e3]
    narrowed, kept = bounds_of(values)
    assert -6 < narrowed.lower < -2.5
    assert 2.5 < narrowed.upper < 6
    assert ((values[:, 0] < narrowed.lower) | (values[:, 0] > narrowed.upper)).mean() <= 0.001
    assert kept == whole(values[:, 1])


def test_a_small_table_has_no_row_to_spare():
    values = normal(900, 2)
    values[0, 0] = 1e6
    assert bounds_of(values)[0] == whole(values[:, 0])


@pytest.mark.parametrize("rows", [20_000, 400_000])
def test_many_heavy_tails_keep_both_promises_of_a_thousandth(rows):
    values = np.random.default_rng(0).standard_cauchy((rows, 20))
    lower, upper = np.array([(each.lower, each.upper) for each in bounds_of(values)]).T
    assert ((values < lower) | (values > upper)).mean(axis=0).max() <= 0.001

    points = Normalization(lower, upper, np.zeros(20), (-1.0, 1.0)).apply(values)
    (view,) = fit_views(
        Star(np.ones((1, 20)), default_theta(20)), Sample(points[:50_000], rows), "auto"
    )
    assert (np.abs(project(points, view)).max(axis=0) > 1).mean() <= 0.001


def test_outliers_in_many_columns_do_not_shrink_the_picture_to_a_speck():
    values = normal(20_000, 10)
    for column in range(10):
        values[5 * column : 5 * column + 5, column] = 1e6
    lower, upper = np.array([(each.lower, each.upper) for each in bounds_of(values)]).T
    points = Normalization(lower, upper, np.zeros(10), (-1.0, 1.0)).apply(values)
    (view,) = fit_views(Star(np.ones((1, 10)), default_theta(10)), Sample(points, 20_000), "auto")
    assert np.std(project(points[50:], view), axis=1).max() > 0.05


def test_standard_is_three_deviations_about_the_mean():
    assert bounds_of(np.array([[8.0], [12.0]]), "standard") == [Bounds(4, 16)]


def test_the_widest_possible_column_normalizes_without_overflow():
    top = np.finfo(float).max
    normalization = Normalization(np.array([-top]), np.array([top]), np.zeros(1), (-1.0, 1.0))
    np.testing.assert_allclose(
        normalization.apply(np.array([[-top], [0], [top]])).T, [[-1, 0, 1]], atol=1e-12
    )
