"""Reducing many columns to their leading principal components."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.columns import Columns
from cloudvista.model.compiled import native
from cloudvista.model.normalization import FARTHEST, Normalization, Reduction
from cloudvista.model.principal import leading_components

MAX_CHOSEN_COMPONENTS = 16
_MIN_CHOSEN_COMPONENTS = 3
_ABOVE_NOISE = 1.25  # times the variance that noise alone would give its first component
_ALIKE_WIDTHS = 20  # the widest element of a vector in one unit, as a multiple of the median
# Eigenvectors magnify rounding noise, so weights keep fewer bits than other fitted numbers do.
_WEIGHT_STEP = 2.0**-16
_STRIP_ROWS = 128


def apply_reduction(reduction: Reduction | None, columns: Columns) -> Columns:
    """The axes, from the columns of the table."""
    if reduction is None:
        return columns
    kept, reduced = columns.split(len(reduction.kept))
    inputs = reduction.inputs
    reduced = inputs.curved(reduced)
    rules, weights = inputs.rules(), np.array(reduction.weights)
    components, room = np.zeros((weights.shape[1], columns.rows)), np.zeros((4, _STRIP_ROWS))
    for first, matrix in reduced.placed():
        _add_weighted(matrix, rules[first:], weights[first:], components, room)
    return Columns([*kept.matrices, components])


def fit_reduction(sample: NDArray[np.float64], inputs: Normalization, components: int) -> Reduction:
    """The leading components of the sample. Values past their bounds count as on them."""
    return _reduction(inputs, *leading_components(_centred(sample, inputs), components))


def reduce_vectors(
    sample: NDArray[np.float64], inputs: Normalization, kept: Sequence[str]
) -> Reduction:
    """The components that stand out from noise. The columns that are `kept` stay axes."""
    inputs = _on_one_scale(inputs)
    rows, width = sample.shape
    squares, directions, total = leading_components(
        _centred(sample, inputs), MAX_CHOSEN_COMPONENTS, exact=False
    )
    # By Marchenko and Pastur's law for the largest variance of pure noise.
    freedom = (width - len(squares)) * max(rows - len(squares), 1)
    noise = (total - squares.sum()) / freedom * (rows**0.5 + width**0.5) ** 2
    telling = np.count_nonzero(squares > max(_ABOVE_NOISE * noise, 1e-9 * total))
    count = max(int(telling), _MIN_CHOSEN_COMPONENTS)
    found = _reduction(inputs, squares[:count], directions[:, :count], total)
    return replace(found, kept=list(kept))


def _on_one_scale(inputs: Normalization) -> Normalization:
    """Bounds of equal width keep the distances between embeddings. Mixed units keep their own."""
    lower, upper = np.divide([inputs.lower, inputs.upper], 2)
    reach = float((upper - lower).max())
    if inputs.transforms or not reach <= min(_ALIKE_WIDTHS * np.median(upper - lower), 1e300):
        return inputs
    middles = lower + upper
    return replace(inputs, lower=(middles - reach).tolist(), upper=(middles + reach).tolist())


def _centred(sample: NDArray[np.float64], inputs: Normalization) -> NDArray[np.float64]:
    points = inputs.apply(sample)
    np.clip(points, -1.0, 1.0, out=points)
    points -= points.mean(axis=0)
    return points


def _reduction(
    inputs: Normalization,
    squares: NDArray[np.float64],
    directions: NDArray[np.float64],
    total: float,
) -> Reduction:
    leading = np.round(directions / _WEIGHT_STEP) * _WEIGHT_STEP
    leading *= np.sign(leading[np.abs(leading).argmax(axis=0), np.arange(len(squares))])
    shares = np.round(squares.clip(0) / (total or 1.0), 9)
    # A component with no variance has an arbitrary direction, and would show only rounding noise.
    leading[:, shares == 0] = 0.0
    return Reduction(inputs, (leading + 0.0).tolist(), shares.tolist())


@native
def _add_weighted(
    matrix: NDArray[np.floating],
    rules: NDArray[np.float64],
    weights: NDArray[np.float64],
    components: NDArray[np.float64],
    room: NDArray[np.float64],
) -> None:
    """components += weights.T @ normalized columns, added in the columns' order.

    BLAS would round a row differently by its place in the block. Four columns of a strip of rows
    are normalized into `room` at a time; past the last column their weights are 0.
    """
    count = len(matrix)
    for start in range(0, matrix.shape[1], _STRIP_ROWS):
        for first in range(0, count, 4):
            for column in range(first, first + 4 if first + 4 < count else count):
                values, points = matrix[column, start : start + _STRIP_ROWS], room[column - first]
                half_lower, scale = rules[column, 0], rules[column, 1]
                offset, fill = rules[column, 2], rules[column, 3]
                for row in range(len(values)):
                    value = np.float64(values[row])
                    value = value if abs(value) < np.inf else fill
                    point = (value / 2 - half_lower) * scale + offset
                    point = point if point < FARTHEST else FARTHEST
                    points[row] = point if point > -FARTHEST else -FARTHEST
            a, b, c, d = room[0], room[1], room[2], room[3]
            for component in range(len(components)):
                sums = components[component, start : start + _STRIP_ROWS]
                of_a = weights[first, component]
                of_b = weights[first + 1, component] if first + 1 < count else 0.0
                of_c = weights[first + 2, component] if first + 2 < count else 0.0
                of_d = weights[first + 3, component] if first + 3 < count else 0.0
                for row in range(len(sums)):
                    sums[row] = (
                        sums[row] + of_a * a[row] + of_b * b[row] + of_c * c[row] + of_d * d[row]
                    )
