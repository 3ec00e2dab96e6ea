import math
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cloudvista.model.columns import Columns
from cloudvista.model.exact_sums import ColumnSums

FINITE = st.floats(allow_nan=False, allow_infinity=False)


def moments(values, **options):
    sums = ColumnSums(1, **options)
    sums.add(Columns.of([values]))
    return sums.moments()[0]


@given(st.lists(FINITE, min_size=1, max_size=40), st.integers(0, 40))
def test_the_mean_is_exact_however_the_values_are_divided(values, cut):
    parts = np.array(values[:cut]), np.array(values[cut:])
    found = moments(parts[1], squares=True) + moments(parts[0], squares=True)
    assert found == moments(np.array(values), squares=True)
    assert found.mean == float(sum(map(Fraction, values)) / len(values))
    assert (found.lowest, found.highest) == (min(values), max(values))


@given(st.lists(st.floats(-1e150, 1e150), min_size=1, max_size=40))
def test_the_deviation_is_the_populations(values):
    found = moments(np.array(values), squares=True).deviation
    assert found == pytest.approx(statistics.pstdev(values), rel=1e-15, abs=1e-320)


def test_a_large_offset_does_not_cancel_the_deviation():
    assert moments(1.7e9 + np.array([-5.0, 5.0] * 1000), squares=True).deviation == 5


def test_values_that_are_not_finite_are_passed_over():
    found = moments(np.array([1, math.nan, 3, math.inf, -math.inf], np.float32))
    assert (found.count, found.lowest, found.highest, found.mean) == (2, 1, 3, 2)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("decades", [0, 5, 14, 30])
def test_long_columns_of_any_spread_are_summed_exactly(kind, decades):
    random, limits = np.random.default_rng(decades), np.finfo(kind)
    scales = np.array([[1], [limits.smallest_subnormal * 1000], [limits.max], [1e-9]], kind)
    shape = len(scales), 5000
    matrix = (random.uniform(-1, 1, shape) * 10 ** -random.uniform(0, decades, shape)).astype(kind)
    matrix = np.vstack([matrix * scales, np.full((1, 5000), np.nextafter(kind(2), kind(0)))])
    matrix[0, ::7], matrix[3, :2500] = np.nan, -np.inf
    sums = ColumnSums(len(matrix))
    sums.add(Columns([matrix[:2, :100], matrix[2:, :100]]))
    sums.add(Columns([matrix[:, 100:]]))
    for found, column in zip(sums.moments(), matrix, strict=True):
        values = column[np.isfinite(column)].tolist()
        assert Fraction(found.total, 2**1075) == sum(map(Fraction, values))
        assert (found.count, found.lowest, found.highest) == (len(values), min(values), max(values))
