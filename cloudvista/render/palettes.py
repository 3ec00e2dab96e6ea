"""The colours of the explorer and of images, for a dark background."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.frames import MAX_CLASSES

BACKGROUND = (11, 14, 20)

# Okabe and Ito's colour-blind-safe set, without black, and with its darkest blue last.
_FIRST_CLASSES = ["#56b4e9", "#e69f00", "#009e73", "#f0e442", "#cc79a7", "#d55e00", "#0072b2"]
# The ramp's dark end is cut off and mixed with white, or a single row would not show.
_DARKEST = 32
_TINT = 0.26


@cache
def density_colors() -> NDArray[np.uint8]:
    """The ramp from one row to the fullest cell: shape (256, 3)."""
    import colorcet  # slow to import

    ramp = _rgb([colorcet.bmy[round(place)] for place in np.linspace(_DARKEST, 255, 256)])
    tint = _TINT * np.linspace(1, 0, 256)[:, None] ** 3
    tinted: NDArray[np.uint8] = np.round(ramp + (255 - ramp) * tint).astype(np.uint8)
    return tinted


@cache
def class_colors() -> NDArray[np.uint8]:
    """One colour per class code: shape (64, 3). Each later one is the farthest from the earlier."""
    import colorcet

    chosen, pool = _rgb(_FIRST_CLASSES), _rgb(colorcet.b_glasbey_bw_minc_20_minl_30)
    pool = pool[pool @ [0.3, 0.59, 0.11] > 100]
    while len(chosen) < MAX_CLASSES:
        distances = np.linalg.norm(pool[:, None].astype(float) - chosen, axis=2).min(axis=1)
        chosen = np.vstack([chosen, pool[distances.argmax()]])
    return chosen


def _rgb(colors: list[str]) -> NDArray[np.uint8]:
    return np.array([list(bytes.fromhex(color[1:])) for color in colors], np.uint8)
