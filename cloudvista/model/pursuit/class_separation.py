"""The search for a view that separates the classes.

The index is that of neighbourhood components analysis (Goldberger, Roweis, Hinton and
Salakhutdinov, 2004). Row i picks row j as its neighbour with probability proportional to
exp(-|y_i - y_j|²), and p_i is the chance that it picks its own class. We maximize the mean of
log(floor + p_i), less a penalty on size that keeps neighbourhoods from shrinking to single rows.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.pursuit.linear_views import discriminants
from cloudvista.model.pursuit.normalized_sample import NormalizedSample

_ROWS = 3000
_BLOCK_ROWS = 128  # rows whose distances to all others stay in the cache
_FLOOR = 0.1  # a row lost among another class pulls no harder than this allows
_SIZE_PENALTY = 0.05
_ITERATIONS = 60
_FIRST_SPREAD = 3.0


def separate_classes(
    sample: NormalizedSample, first: NDArray[np.float64]
) -> list[NDArray[np.float64]]:
    """Axes of shape (columns, 2), from `first` on, each with a higher index than the one before.

    A second run starts from Fisher's view, and adds the steps that beat the first run's best.
    """
    assert sample.codes is not None
    codes, whitening = sample.codes[sample.chosen], sample.whitening
    if whitening.shape[1] < 2 or len(np.unique(codes[:_ROWS])) < 2:
        return [first]
    white = sample.points @ whitening
    index = _Index(white[:_ROWS], codes[:_ROWS], sample)
    found, best = [first], -np.inf
    for axes in (first, discriminants(sample, codes)):
        start = white.T @ (sample.points @ axes) / len(white)
        for score, weights in index.climb(start * _FIRST_SPREAD / (np.linalg.norm(start) or 1)):
            if score > best:
                best = score
                found.append(whitening @ weights)
    return found


class _Index:
    def __init__(
        self, white: NDArray[np.float64], codes: NDArray[np.int16], sample: NormalizedSample
    ) -> None:
        order = np.argsort(codes, kind="stable")
        self._white, self._check = white[order], sample.check
        edges = np.flatnonzero(np.diff(codes[order], prepend=-1, append=-1)).tolist()
        # Each run of rows is of one class, and so is one slice of all rows.
        self._runs = [
            (slice(start, min(start + _BLOCK_ROWS, last)), slice(first, last))
            for first, last in pairwise(edges)
            for start in range(first, last, _BLOCK_ROWS)
        ]

    def climb(self, start: NDArray[np.float64]) -> list[tuple[float, NDArray[np.float64]]]:
        from scipy.optimize import OptimizeResult, minimize  # slow to import

        steps = []

        def record(intermediate_result: OptimizeResult) -> None:
            steps.append((-intermediate_result.fun, intermediate_result.x.reshape(-1, 2).copy()))

        limits = {"maxiter": _ITERATIONS, "maxfun": 2 * _ITERATIONS, "ftol": 1e-5}
        minimize(
            self._loss, start.ravel(), jac=True, method="L-BFGS-B", callback=record, options=limits
        )
        return steps

    def _loss(self, flat: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        self._check()
        rows = len(self._white)
        image = (self._white @ flat.reshape(-1, 2)).astype(np.float32)
        lifted = np.column_stack([image, np.ones(rows, np.float32)])
        against = np.vstack([2 * image.T, -(image**2).sum(axis=1)])
        total, sums_by_row = 0.0, np.zeros((rows, 3))
        for some, same_class in self._runs:
            chances = lifted[some] @ against  # minus the squared distance, but for a constant
            np.fill_diagonal(chances[:, some], -np.inf)
            chances -= chances.max(axis=1, keepdims=True)
            np.exp(np.maximum(chances, -30, out=chances), out=chances)  # denormals are slow
            sums = chances.sum(axis=1, keepdims=True)
            right = chances[:, same_class].sum(axis=1, keepdims=True) / sums
            total += float(np.log(_FLOOR + right).sum())
            # The derivative by each squared distance. Each row of it adds up to 0.
            share = 1 / (sums * (_FLOOR + right))
            own = chances[:, same_class] * share
            chances *= right * share
            chances[:, same_class] -= own
            sums_by_row[some] += chances @ lifted
            sums_by_row += chances.T @ lifted[some]
        by_image = 2 * (sums_by_row[:, 2:] * image - sums_by_row[:, :2])
        loss = _SIZE_PENALTY * float(flat @ flat) - total
        gradient = 2 * _SIZE_PENALTY * flat - (self._white.T @ by_image).ravel()
        return loss / rows, gradient / rows
