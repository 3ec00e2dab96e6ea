"""Tours: each is a function from a start to the star of every frame, listed in schemas/tours.py."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.pursuit.class_separation import separate_classes
from cloudvista.model.pursuit.cluster_separation import separate_clusters
from cloudvista.model.pursuit.multimodality import column_depths, dominating
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.tours import interpolation
from cloudvista.model.views import Star, full_length, polar
from cloudvista.schemas import BatchOptions

_BETA = 0.5
_TURN_RADIANS = 1.5  # how far the grand tour goes before it heads somewhere new


@dataclass(frozen=True, eq=False)
class TourStart:
    """A tour returns `frames` stars, of which the first is `star`."""

    options: BatchOptions
    sample: NormalizedSample
    columns: list[str]
    origin: Star  # where the whole tour began
    star: Star  # where this part of it begins, `taken` steps later
    taken: int
    frames: int

    def moves(self) -> NDArray[np.float64]:
        """+step or -step for each later frame and each column. Each draws one 64-bit number."""
        bits = np.random.PCG64(seed_sequence(self.options.seed, 1)).advance(
            self.taken * len(self.columns)
        )
        draws = np.random.Generator(bits).random((self.frames - 1, len(self.columns)))
        return np.where(draws < 0.5, -self.options.step, self.options.step)

    def with_alphas(self, later: Sequence[NDArray[np.float64]] | NDArray[np.float64]) -> Star:
        alphas = np.vstack([self.star.alpha, *later])
        return Star(alphas, np.broadcast_to(self.star.theta, alphas.shape))

    def with_axes(self, later: NDArray[np.float64]) -> Star:
        return interpolation.after(self.star, polar(later.reshape(-1, len(self.columns), 2)))


def seed_sequence(seed: int, *key: int) -> np.random.SeedSequence:
    """Start and walk draw apart, so a random start that is given back replays the same tour."""
    return np.random.SeedSequence(seed, spawn_key=key)


def randgen(start: TourStart) -> Star:
    """Chen's RandGen (eq. 10): each alpha moves by +step or -step and stops at the bounds."""
    alphas = [start.star.alpha]
    for move in start.moves():
        alphas.append(np.clip(alphas[-1] + move, *start.sample.value_range))
    return start.with_alphas(alphas[1:])


def arr(start: TourStart) -> Star:
    """Chen and Liu's automatic random rendering: RandGen's moves, bounced back at the bounds.

    A dominating dimension walks straight out to |alpha| >= beta, and then stays there.
    """
    low, high = start.sample.value_range
    beta = _BETA if start.options.beta is None else start.options.beta
    reduced = dominating(start.sample) & (beta > 0)
    side = np.where(reduced & (start.star.alpha < 0), -1.0, 1.0)
    floor = np.where(reduced, beta, low)
    sizes = [side * start.star.alpha]
    for move in start.moves():
        outward = np.minimum(sizes[-1] + np.abs(move), high)
        bounced = _bounce(sizes[-1] + side * move, floor, high)
        sizes.append(np.where(sizes[-1] < floor, outward, bounced))
    return start.with_alphas([side * size for size in sizes[1:]])


def addr(start: TourStart) -> Star:
    """Their dimension-by-dimension rendering: one alpha sweeps to and fro over its range."""
    column = start.options.swept(start.columns)
    column = int(column_depths(start.sample).argmax()) if column is None else column
    steps = start.taken + np.arange(1, start.frames)
    alphas = np.tile(start.star.alpha, (len(steps), 1))
    reached = start.origin.alpha[column] + start.options.step * steps
    alphas[:, column] = _bounce(reached, *start.sample.value_range)
    return start.with_alphas(alphas)


def path(start: TourStart) -> Star:
    """From bookmark to bookmark, slowing to a stop on each."""
    return interpolation.through(interpolation.bookmarked(start.options.views or []), start.frames)


def grand(start: TourStart) -> Star:
    """Asimov's grand tour: the plane turns by `step` radians a frame, towards every other plane.

    It never spins within itself, unless there is no third column to turn towards.
    """
    step, axes, later = min(start.options.step, 1.0), start.star.axes, []
    for frame in range(start.taken, start.taken + start.frames - 1):
        leg, share = divmod(frame * step / _TURN_RADIANS, 1)
        one, other = (_heading(start.options.seed, int(leg) + n, len(axes)) for n in (0, 1))
        left, sizes, right = np.linalg.svd(axes + 1e-9 * one, full_matrices=False)
        heading = (1 - share) * one + share * other
        heading -= left @ (left.T @ heading)
        heading = heading @ right.T if len(axes) > 2 else left[::-1] * [[-1], [1]]
        left = interpolation.orthonormal(left + step * heading / np.linalg.norm(heading))
        # Any star may be the start. It eases into an undistorted plane that fills the widget.
        sizes += min(1.0, 3 * step) * (0.9 / np.hypot(*left.T).max() - sizes)
        axes = polar(left * sizes @ right).axes
        later.append(axes)
    return start.with_axes(np.array(later))


def guided(start: TourStart) -> Star:
    """A climb of class separation, or of cluster structure. The last view is the best found."""
    first, sample = start.star.axes, start.sample
    if sample.codes is not None and start.options.index != "clusters":
        found = separate_classes(sample, first)
    else:
        found = separate_clusters(
            sample, first, np.random.default_rng(seed_sequence(start.options.seed, 3))
        )
    stops = [first, *map(full_length, found[1:])]
    return start.with_axes(interpolation.evenly(stops, sample.points, start.frames)[1:])


def _bounce(
    values: NDArray[np.float64], low: float | NDArray[np.float64], high: float
) -> NDArray[np.float64]:
    span = high - low
    folded = np.clip(high - np.abs((values - low) % (2 * span) - span), low, high)
    return np.where((low <= values) & (values <= high), values, folded)


@lru_cache(4)
def _heading(seed: int, leg: int, columns: int) -> NDArray[np.float64]:
    return np.random.default_rng(seed_sequence(seed, 2, leg)).normal(size=(columns, 2))
