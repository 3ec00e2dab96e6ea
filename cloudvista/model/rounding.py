"""Making fitted numbers repeatable."""

import numpy as np
from numpy.typing import NDArray


def round_repeatably(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Round off the last bits, which differ with the BLAS build and its number of threads.

    What stays is 24 significant bits, and nothing finer than 2 ** -28.
    """
    exponent = np.maximum(np.frexp(values)[1], -4) - 24
    return np.ldexp(np.round(np.ldexp(values, -exponent)), exponent) + 0.0
