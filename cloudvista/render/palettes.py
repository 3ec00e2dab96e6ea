"""The colours of the explorer and of images, for a dark and a light background."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.frames import MAX_CLASSES
from cloudvista.schemas.pictures import Theme

BACKGROUNDS = {"dark": (11, 14, 20), "light": (255, 255, 255)}

# Okabe and Ito's colour-blind-safe set, without black, and with its darkest blue last. On white,
# their yellow and sky blue are darkened, or a single row would not show.
_FIRST_CLASSES = {
    "dark": ["#56b4e9", "#e69f00", "#009e73", "#f0e442", "#cc79a7", "#d55e00", "#0072b2"],
    "light": ["#2f9bd8", "#d99000", "#008a64", "#7a7000", "#c2609a", "#c94a00", "#00508c"],
}
# The dark ramp's dark end is cut off and mixed with white, for the same reason.
_DARKEST = 32
_TINT = 0.26
_PALEST = 190


@cache
def density_colors(theme: Theme = "dark") -> NDArray[np.uint8]:
    """The ramp from one row to the fullest cell: shape (256, 3)."""
    import colorcet  # slow to import

    if theme == "light":
        return _rgb([colorcet.bmy[round(place)] for place in np.linspace(_PALEST, 0, 256)])
    ramp = _rgb([colorcet.bmy[round(place)] for place in np.linspace(_DARKEST, 255, 256)])
    tint = _TINT * np.linspace(1, 0, 256)[:, None] ** 3
    return np.round(ramp + (255 - ramp) * tint).astype(np.uint8)


@cache
def class_colors(theme: Theme = "dark") -> NDArray[np.uint8]:
    """One colour per class code: shape (64, 3). Each later one is the farthest from the earlier."""
    import colorcet

    chosen = _rgb(_FIRST_CLASSES[theme])
    pool = _rgb(colorcet.b_glasbey_bw_minc_20_minl_30)
    brightness = pool @ [0.3, 0.59, 0.11]
    pool = pool[brightness > 100 if theme == "dark" else brightness < 160]
    while len(chosen) < MAX_CLASSES:
        distances = np.linalg.norm(pool[:, None].astype(float) - chosen, axis=2).min(axis=1)
        chosen = np.vstack([chosen, pool[distances.argmax()]])
    return chosen


def as_palette(classes: int, *, class_floor: float) -> dict[str, Any]:
    """The colours as a browser is sent them."""

    def colors_for(theme: Theme) -> dict[str, Any]:
        return {
            "background": BACKGROUNDS[theme],
            "density": density_colors(theme).tolist(),
            "classes": class_colors(theme)[:classes].tolist(),
        }

    return {**colors_for("dark"), "light": colors_for("light"), "class_floor": class_floor}


def _rgb(colors: list[str]) -> NDArray[np.uint8]:
    return np.array([list(bytes.fromhex(color[1:])) for color in colors], np.uint8)
