import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from cloudvista.model.curves import transformed
from cloudvista.model.transforms import denormalized, fit_rank, own_units
from cloudvista.schemas.transforms import Transform, parse_transform

RANDOM = np.random.default_rng(0)
VALUES = np.append(RANDOM.choice([-1, 1], 5000) * 10 ** RANDOM.uniform(-12, 100, 5000), 0)
CURVES = {
    "log": lambda x: np.sign(x) * np.log1p(np.abs(x)),
    "log:0.01": lambda x: np.sign(x) * np.log1p(np.abs(x) / 0.01),
    "sqrt": lambda x: np.sign(x) * np.sqrt(np.abs(x)),
    "asinh:150": lambda x: np.arcsinh(x / 150),
    "asinh:2:-30": lambda x: np.arcsinh((x + 30) / 2),
    "clip:-1:1000": lambda x: x.clip(-1, 1000),
}


@pytest.mark.parametrize("spelled", CURVES)
def test_a_curve_is_its_formula_and_is_spelled_as_it_was_given(spelled):
    transform = parse_transform(spelled)
    assert_allclose(transformed(transform, VALUES), CURVES[spelled](VALUES), rtol=1e-12, atol=1e-13)
    assert transform.spelled == spelled


@pytest.mark.parametrize("spelled", [*CURVES, "rank"])
def test_a_value_gives_the_same_bits_wherever_it_stands_and_a_missing_one_stays_so(spelled):
    transform = fit_rank(VALUES, -1e101, 1e101) if spelled == "rank" else parse_transform(spelled)
    alone = [transformed(transform, VALUES[at : at + 1])[0] for at in range(300)]
    assert_array_equal(alone, transformed(transform, VALUES)[:300])
    assert np.isnan(transformed(transform, np.array([np.nan, np.inf, -np.inf]))).all()
    assert np.isfinite(transformed(transform, np.array([-1.7e308, 1.7e308]))).all()


@pytest.mark.parametrize("spelled", ["log", "sqrt", "asinh:150", "asinh:2:-30"])
def test_a_level_leads_back_to_its_value(spelled):
    transform, values = parse_transform(spelled), np.array([-500.0, 0.0, 3.0, 1e9])
    back = [own_units(transform, level) for level in transformed(transform, values)]
    assert_allclose(back, values, rtol=1e-9, atol=1e-9)


def test_the_middle_of_a_logarithmic_axis_is_the_geometric_mean():
    assert denormalized(0, 0, 9999, parse_transform("log")) == pytest.approx(99)


def test_rank_spreads_any_values_evenly_and_keeps_their_order():
    values = np.sort(np.exp(5 * RANDOM.normal(size=20_000)))
    levels = transformed(fit_rank(values, values[0], values[-1]), values)
    assert (np.diff(levels) >= 0).all()
    assert_allclose(levels, np.linspace(0, 1, len(values)), atol=0.005)


def test_tied_values_share_their_mean_rank():
    values = np.array([0.0] * 799 + [1.0] * 199)
    assert transformed(fit_rank(values, 0, 1), np.array([0.0, 1.0])).tolist() == [0.4, 0.9]


def test_a_sentinel_matches_whether_it_was_stored_in_32_or_64_bits():
    marked = Transform(missing=[9.96921e36])
    for kind in (np.float32, np.float64):
        values = np.array([1, np.float32(9.96921e36), 9.96921e36], kind)
        assert np.isnan(transformed(marked, values)).tolist() == [False, True, True]


@pytest.mark.parametrize("spelled", ["", "exp", "log:0", "log:x", "rank:3", "clip:2:1", "log:nan"])
def test_an_unknown_form_is_refused(spelled):
    with pytest.raises(ValueError, match=r"give log|must be"):
        parse_transform(spelled)
