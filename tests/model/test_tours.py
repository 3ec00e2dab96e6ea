import numpy as np
import pytest

from cloudvista.errors import InputError
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.tours.planning import plan_tour
from cloudvista.model.views import Star, default_theta
from cloudvista.schemas import MODEL_RANGES, BatchOptions, parse


def planned(*, columns=6, after=None, values=None, **options):
    """Column x2 has two modes, and the others one."""
    asked = parse(BatchOptions, {"frames": 200, "zoom": 1} | options)
    low, high = MODEL_RANGES[asked.model]
    if values is None:
        values = np.random.default_rng(0).uniform(low, high, (min(500, 10**6 // columns), columns))
        values[:, 2 % columns] = np.where(values[:, 2 % columns] > low / 2 + high / 2, high, low)
    codes = (np.arange(len(values)) % 3).astype(np.int16)
    names = [f"x{place}" for place in range(columns)]
    sample = NormalizedSample(values, (low, high), codes)
    return plan_tour(asked, sample, columns=names, rows=len(values), after=after)


def tour(alpha=None, **options):
    return np.array([view.alpha for view in planned(alpha=alpha, **options).views])


def axes(**options):
    return np.array([view.axes for view in planned(**options).views])


def test_frame_zero_is_the_given_alpha():
    alpha = [1, -1, 0.123456789, 0, 0.5, -0.25]
    assert tour(alpha)[0].tolist() == alpha


def test_a_seed_replays_its_tour_and_another_seed_does_not():
    np.testing.assert_array_equal(tour(seed=4), tour(seed=4))
    assert not np.array_equal(tour(seed=4), tour(seed=5))


def test_a_random_start_given_back_as_alpha_replays_the_tour():
    first = tour(seed=9)
    np.testing.assert_array_equal(tour(first[0].tolist(), seed=9), first)


@pytest.mark.parametrize("kind", ["randgen", "arr", "addr", "grand"])
def test_a_walk_goes_on_from_any_step(kind):
    first = planned(tour=kind, seed=2, frames=40)
    second = planned(tour=kind, seed=2, frames=31, after=first)
    third = axes(tour=kind, seed=2, frames=129, after=second)
    np.testing.assert_allclose(third, axes(tour=kind, seed=2)[71:], atol=1e-5)


@pytest.mark.parametrize("model", ["vista", "kandogan"])
@pytest.mark.parametrize("kind", ["randgen", "arr", "addr", "grand", "guided"])
def test_every_tour_starts_as_given_stays_in_range_moves_smoothly_and_replays(kind, model):
    start = {"alpha": [1, 0.5, 0.1, 0, 0.7, 0.25], "theta": [0, 1, 2, 3, 4, 5.5]}
    views = planned(tour=kind, model=model, **start).views
    assert {name: views[0].plain()[name] for name in start} == start
    alphas, moved = np.array([v.alpha for v in views]), np.array([v.axes for v in views])
    assert MODEL_RANGES[model][0] <= alphas.min() <= alphas.max() <= 1
    assert 0 < np.abs(np.diff(moved, axis=0)).max() < 0.15
    np.testing.assert_array_equal(axes(tour=kind, model=model, **start), moved)


@pytest.mark.parametrize("options", [{"start_view": "pca"}, {"start_view": "lda"}, {}])
@pytest.mark.parametrize("kind", ["arr", "addr", "grand", "guided"])
@pytest.mark.parametrize("values", [np.zeros((1, 2)), np.zeros((9, 3)), np.eye(2), np.eye(3)])
def test_a_tour_of_next_to_no_data_is_finite(kind, values, options):
    for index in ["classes", "clusters"] if kind == "guided" else [None]:
        asked = {"tour": kind, "frames": 3, "zoom": "auto", "index": index, **options}
        for view in planned(columns=values.shape[1], values=values, **asked).views:
            assert np.isfinite(view.project(values)).all()


def test_arr_bounces_and_keeps_a_dominating_dimension_in_its_reduced_range():
    alphas = tour([0, 0, -0.1, 0, 0, 0], tour="arr", frames=3000, step=0.07, beta=0.6)
    assert np.abs(alphas[:, 0]).max() > 0.95
    assert np.diff(alphas, axis=0).all()  # RandGen would rest on a bound
    assert (np.diff(alphas[:9, 2]) < 0).all()
    assert -1 <= alphas[8:, 2].min() < alphas[8:, 2].max() <= -0.6
    assert np.abs(alphas[8:, [0, 1, 3, 4, 5]]).min(axis=0).max() < 0.6


@pytest.mark.parametrize(("dimension", "column"), [(None, 2), (" X4", 4)])
def test_addr_sweeps_one_dimension_to_and_fro(dimension, column):
    alphas = tour([0.5] * 6, tour="addr", dimension=dimension, step=0.5, frames=9)
    assert alphas[:, column].tolist() == [0.5, 1, 0.5, 0, -0.5, -1, -0.5, 0, 0.5]
    assert (np.delete(alphas, column, axis=1) == 0.5).all()


def test_the_grand_tour_shows_undistorted_planes_and_every_column_in_turn():
    planes = axes(tour="grand", frames=1500)[100:]
    sizes = np.linalg.svd(planes, compute_uv=False)
    np.testing.assert_allclose(sizes[:, 0], sizes[:, 1], rtol=0.02)
    shares = (planes**2).sum(axis=2) / sizes[:, :1] ** 2
    assert shares.max(axis=0).min() > 0.7
    assert shares.min(axis=0).max() < 0.02


def test_a_path_meets_each_bookmark_exactly_and_moves_smoothly_between():
    random = np.random.default_rng(1)
    marks = [
        {
            "alpha": random.uniform(-1, 1, 6).tolist(),
            "theta": random.uniform(0, 6, 6).tolist(),
            "zoom": zoom,
            "center": [0.1, -zoom],
        }
        for zoom in (0.3, 0.5, 0.2)
    ]
    views = planned(tour="path", views=marks, zoom="auto").views
    places = [[view.plain() for view in views].index(mark) for mark in marks]
    assert places[0] == 0 < places[1] < places[2] == 199
    images = np.array([view.project(np.eye(6)) for view in views])
    assert np.abs(np.diff(images, axis=0)).max() < 0.03


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beta": 0.2}, "`beta` is for the arr tour"),
        ({"tour": "path"}, "needs `views`"),
        ({"tour": "path", "views": [{"alpha": [1]}] * 3, "frames": 2}, "as many `frames`"),
        ({"tour": "path", "views": [{"alpha": [1, 2]}]}, "view 1's alpha value 2 is 2"),
        ({"tour": "path", "views": [{"alpha": [1], "theta": []}]}, "one of each per column"),
        ({"tour": "path", "views": [{"alpha": [1]}]}, "has 1 value, but the table has 2"),
        ({"alpha": [1, 1], "start_view": "pca"}, "both set the first view"),
        ({"center": [0, 0]}, "needs a fixed zoom"),
        ({"theta": [0, 1, 2]}, "`theta` has 3 values"),
        ({"tour": "addr", "dimension": "c"}, "Give one of a, b"),
        ({"start_view": "lda"}, "Give a `label`"),
    ],
)
def test_options_that_do_not_fit_are_refused_with_a_remedy(options, message):
    with pytest.raises(InputError, match=message):
        parse(BatchOptions, options).check_table(["a", "b"], labelled=False)


@pytest.mark.parametrize(("model", "bounds"), MODEL_RANGES.items())
def test_each_alpha_moves_one_step_and_stops_at_the_bounds(model, bounds):
    alphas = tour(model=model, frames=2000, step=0.05)
    assert (alphas.min(), alphas.max()) == bounds
    moves = np.abs(np.diff(alphas, axis=0))
    at_bound = np.isin(alphas[1:], bounds)
    np.testing.assert_allclose(moves[~at_bound], 0.05)
    assert (moves[at_bound] == 0).any()  # it stays there, and does not bounce


def test_axes_are_spread_evenly_but_two_make_a_right_angle():
    np.testing.assert_allclose(default_theta(4), [0, np.pi / 2, np.pi, 3 * np.pi / 2])
    np.testing.assert_allclose(default_theta(2), [0, np.pi / 2])


class TestThePapersStatistics:
    """Chen §4.3, over 40,000 first steps from one alpha, with var(B) = 1."""

    STEP = 0.03
    alpha = np.array([0.1, -0.05, 0.0, 0.08, -0.1])
    x, y = np.array([0.9, -0.4, 0.2, -0.8, 0.5]), np.array([-0.3, 0.6, 0.1, 0.4, -0.7])
    directions = Star(np.ones(5), default_theta(5)).axes

    @pytest.fixture
    def moves(self):
        many = tour(np.tile(self.alpha, 40_000), columns=200_000, frames=2, step=self.STEP)
        return (many[1] - many[0]).reshape(-1, 5)

    def test_the_steps_are_fair_and_independent(self, moves):
        np.testing.assert_allclose(moves.mean(axis=0) / self.STEP, 0, atol=0.02)
        np.testing.assert_allclose(np.cov(moves.T) / self.STEP**2, np.eye(5), atol=0.02)

    def test_a_point_moves_about_its_place_with_the_variance_of_equation_11(self, moves):
        movement = (moves * self.x) @ self.directions
        expected = self.STEP**2 * (self.directions.T * self.x**2) @ self.directions
        np.testing.assert_allclose(movement.mean(axis=0), 0, atol=0.02 * self.STEP)
        np.testing.assert_allclose(np.cov(movement.T), expected, atol=0.02 * expected.max())

    def test_squared_distance_grows_by_t_squared_times_the_true_one(self, moves):
        def squared(alpha):
            return (((alpha * (self.x - self.y)) @ self.directions) ** 2).sum(axis=-1)

        change = (squared(self.alpha + moves) - squared(self.alpha)).mean()
        assert change == pytest.approx(self.STEP**2 * ((self.x - self.y) ** 2).sum(), rel=0.06)
