"""The locality-aware EM (Algorithm 2): each axis learns from a window of its neighbours."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_MAX_STEPS = 100
_TOLERANCE = 1e-4  # of the mean log-likelihood of a row in a window
_NO_ROWS = 1e-6


@dataclass(frozen=True, eq=False)
class Mixture:
    weights: Floats  # (components,)
    means: Floats  # (axes, components)
    variances: Floats  # (axes, components)


def windows_of(axes: int, window: int) -> NDArray[np.intp]:
    """Each axis's first and past-the-last neighbour: shape (axes, 2).

    A window is centred on its axis, with the odd one out to the right. At an edge it slides inwards
    and keeps its width, so that one as wide as the plot gives the ordinary mixture.
    """
    width = min(window, axes)
    starts = (np.arange(axes) - (width - 1) // 2).clip(0, axes - width)
    return np.column_stack([starts, starts + width])


def mixture_of(values: Floats, codes: NDArray[np.integer], floor: Floats) -> Mixture:
    """The mixture of a partition. `values` has shape (axes, rows), and `floor` (axes,)."""
    members = [values[:, codes == code] for code in np.unique(codes)]
    return Mixture(
        np.array([some.shape[1] for some in members]) / len(codes),
        np.column_stack([some.mean(axis=1) for some in members]),
        np.column_stack([some.var(axis=1) + floor for some in members]),
    )


def em_step(values: Floats, mixture: Mixture, window: int, floor: Floats) -> tuple[Mixture, float]:
    """The next mixture, and the mean log-likelihood of this one.

    All axes are updated from the same parameters, and the weights are the mean over the axes. A
    component with no rows on an axis keeps its place there, and one with none anywhere is dropped.
    """
    axes, rows = values.shape
    terms = (values[:, None] - mixture.means[..., None]) ** 2  # (axes, components, rows)
    terms *= -0.5 / mixture.variances[..., None]
    terms -= 0.5 * np.log(2 * np.pi * mixture.variances)[..., None]
    means, variances = mixture.means.copy(), mixture.variances.copy()
    weights, likelihood = np.zeros(len(mixture.weights)), 0.0
    windows = windows_of(axes, window)
    for start, stop in np.unique(windows, axis=0):
        logs = terms[start:stop].sum(axis=0) + np.log(mixture.weights)[:, None]
        peak = logs.max(axis=0)
        shares = np.exp((logs - peak).clip(-100))  # smaller ones would be slow denormal numbers
        total = shares.sum(axis=0)
        shares /= total
        mass = shares.sum(axis=1)
        fit = float(np.mean(peak + np.log(total)))
        held = mass > _NO_ROWS
        for axis in np.flatnonzero(windows[:, 0] == start):
            mean = shares @ values[axis] / mass
            variance = np.vecdot(shares, (values[axis] - mean[:, None]) ** 2) / mass
            means[axis, held], variances[axis, held] = mean[held], variance[held] + floor[axis]
            weights += mass * held / (rows * axes)
            likelihood += fit / axes
    kept = weights > 0
    return Mixture(weights[kept], means[:, kept], variances[:, kept]), likelihood


def run_em(
    values: Floats,
    mixture: Mixture,
    window: int,
    floor: Floats,
    check: Callable[[], None] = lambda: None,
) -> Mixture:
    """Step until the likelihood settles. It need not rise, since the windows share parameters."""
    last = np.inf
    for _ in range(_MAX_STEPS):
        check()
        mixture, likelihood = em_step(values, mixture, window, floor)
        if abs(likelihood - last) < _TOLERANCE:
            break
        last = likelihood
    return mixture
