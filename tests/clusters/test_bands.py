import numpy as np
import pytest
from scipy.stats import norm
from sklearn.mixture import GaussianMixture

from cloudvista.clusters.bands.fitting import fit_bands
from cloudvista.clusters.bands.mixture import Mixture, em_step, mixture_of, run_em
from cloudvista.clusters.bands.quantiles import QUANTILE_ERROR, count_bands, describe_bands
from cloudvista.clusters.bands.summary import LEVELS
from cloudvista.clusters.chunks import Chunk
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.schemas.summaries import BandOptions

FLOOR = np.full(5, 1e-6)


@pytest.fixture(scope="module")
def points():
    random = np.random.default_rng(0)
    return random.normal(random.uniform(-0.5, 0.5, (3, 5))[random.choice(3, 900)], 0.15)


@pytest.fixture(scope="module")
def start(points):
    return mixture_of(points.T, points[:, 0].argsort().argsort() // 300, FLOOR)


def codes_of(points, axes=None, **options):
    axes = axes or list(range(points.shape[1]))
    banding = fit_bands(NormalizedSample(points, (-1, 1)), axes, BandOptions(**options))
    return banding.codes(points[:, axes])


@pytest.mark.filterwarnings("ignore:Best performing")
def test_a_window_over_all_axes_is_scikit_learns_diagonal_mixture(points, start):
    theirs = GaussianMixture(
        3,
        covariance_type="diag",
        weights_init=start.weights,
        means_init=start.means.T,
        precisions_init=1 / start.variances.T,
        max_iter=12,
        tol=0,
    ).fit(points)
    ours = start
    for _ in range(12):
        ours, likelihood = em_step(points.T, ours, 5, FLOOR)
    np.testing.assert_allclose(ours.weights, theirs.weights_, 1e-9)
    np.testing.assert_allclose(ours.means.T, theirs.means_, 1e-9)
    np.testing.assert_allclose(ours.variances.T, theirs.covariances_, 1e-9)
    assert likelihood == pytest.approx(theirs.lower_bound_)


def test_each_axis_learns_from_its_window_alone(points, start):
    after, _ = em_step(points.T, start, 3, FLOOR)
    densities = norm.pdf(points[..., None], start.means, np.sqrt(start.variances))
    for axis, first in enumerate([0, 0, 1, 2, 2]):
        shares = start.weights * densities[:, first : first + 3].prod(axis=1)
        shares /= shares.sum(axis=1, keepdims=True)
        np.testing.assert_allclose(after.means[axis], points[:, axis] @ shares / shares.sum(axis=0))


def test_an_emptied_component_is_dropped_and_a_remote_row_breaks_nothing(points, start):
    values = np.vstack([points, np.full(5, -1e3)]).T
    far = Mixture(start.weights, start.means + np.array([0, 0, 500]), start.variances)
    with np.errstate(all="raise"):
        found = run_em(values, far, 3, FLOOR)
    assert len(found.weights) == 2
    assert found.weights.sum() == pytest.approx(1)
    assert np.isfinite(found.variances).all()


def test_constant_columns_change_nothing_and_go_with_their_neighbours(points):
    padded = codes_of(np.hstack([np.zeros((900, 3)), points]))
    np.testing.assert_array_equal(padded, codes_of(points)[:, [0, 0, 0, 0, 1, 2, 3, 4]])
    assert not codes_of(np.zeros((9, 3))).any()
    assert len(np.unique(codes_of(np.eye(2).repeat(4, axis=0)))) == 2


def test_the_order_of_axes_matters_to_the_local_fit_but_not_to_kmeans(points):
    order = [3, 0, 4, 1, 2]
    plain = codes_of(points, method="kmeans")
    np.testing.assert_array_equal(codes_of(points, order, method="kmeans"), plain)
    assert (plain == plain[:, :1]).all()
    assert (codes_of(points, order) != codes_of(points)[:, order]).any()


def test_quantiles_are_within_the_stated_error():
    random = np.random.default_rng(0)
    points = np.column_stack([random.uniform(-1, 1, 5000), 9 * random.standard_cauchy(5000)])
    codes = random.choice(2, 5000).astype(np.uint16)
    halves = [Chunk(points[s], s, codes[s]) for s in np.array_split(np.arange(5000), 2)]
    one, other = (count_bands(None, 3, 2, iter([half])) for half in halves)
    bands = describe_bands(one + other, {4: None, 7: "seven", 9: "empty"})
    assert [band.band for band in bands] == [4, 7]
    for code, band in enumerate(bands):
        exact = np.quantile(points[codes == code], LEVELS, axis=0, method="inverted_cdf").T
        assert band.rows == [np.count_nonzero(codes == code)] * 2
        np.testing.assert_allclose(band.quantiles[0], exact[0], 0, QUANTILE_ERROR)
        np.testing.assert_allclose(band.quantiles[1], exact[1], 0.046, QUANTILE_ERROR)
