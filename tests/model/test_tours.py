import numpy as np
import pytest

from cloudvista.model.tours import randgen, start_tour
from cloudvista.model.views import default_theta, star_axes


def tour(alpha=None, *, columns=6, alpha_range=(-1.0, 1.0), frames=200, step=0.03, seed=0, **more):
    start = start_tour(
        alpha, columns=columns, alpha_range=alpha_range, frames=frames, step=step, seed=seed, **more
    )
    return randgen(start)


def test_frame_zero_is_the_given_alpha():
    alpha = [1, -1, 0.123456789, 0, 0.5, -0.25]
    assert tour(alpha)[0].tolist() == alpha


def test_a_seed_replays_its_tour_and_another_seed_does_not():
    np.testing.assert_array_equal(tour(seed=4), tour(seed=4))
    assert not np.array_equal(tour(seed=4), tour(seed=5))


def test_a_random_start_given_back_as_alpha_replays_the_tour():
    first = tour(seed=9)
    np.testing.assert_array_equal(tour(first[0].tolist(), seed=9), first)


def test_a_walk_goes_on_from_any_step():
    whole = tour(seed=2)
    np.testing.assert_array_equal(tour(whole[70], seed=2, frames=130, steps_taken=70), whole[70:])


@pytest.mark.parametrize("bounds", [(-1.0, 1.0), (0.0, 1.0)])
def test_each_alpha_moves_one_step_and_stops_at_the_bounds(bounds):
    alphas = tour(alpha_range=bounds, frames=2000, step=0.05)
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
    directions = star_axes(np.ones(5), default_theta(5))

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
