"""The leading principal components of some rows."""

import numpy as np
from numpy.typing import NDArray

MAX_EXACT_COLUMNS = 3000  # past these, the whole scatter matrix takes minutes and gigabytes
_SPARE_DIRECTIONS = 16
_ITERATIONS = 4


def leading_components(
    centred: NDArray[np.float64], count: int, *, exact: bool = True
) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
    """The falling sums of squares (count,), their directions (columns, count), and the total.

    Unless `exact`, or for very many columns, they are found by seeded subspace iteration (Halko,
    Martinsson and Tropp), which is close wherever a component stands out from the later ones.
    """
    width, spanned = centred.shape[1], count + _SPARE_DIRECTIONS
    if (exact and width <= MAX_EXACT_COLUMNS) or count > width // 2:
        from scipy.linalg import eigh  # slow to import

        scatter = centred.T @ centred
        squares, directions = eigh(scatter, subset_by_index=[width - count, width - 1])
        return squares[::-1], directions[:, ::-1], float(scatter.trace())
    basis = np.random.default_rng(0).standard_normal((width, min(spanned, width)))
    for _ in range(_ITERATIONS):
        basis = np.linalg.qr(centred.T @ (centred @ basis))[0]
    image = centred @ basis
    squares, turn = np.linalg.eigh(image.T @ image)
    total = float(np.einsum("ij,ij->", centred, centred))
    return squares[::-1][:count], basis @ turn[:, ::-1][:, :count], total
