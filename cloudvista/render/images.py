"""A frame as a picture, one pixel per cell."""

import io
from typing import Literal

import numpy as np
from PIL import Image

from cloudvista.errors import InputError
from cloudvista.model.frames import Frame
from cloudvista.render.palettes import BACKGROUND, CLASS_FLOOR, class_colors, density_colors
from cloudvista.render.shading import Curve, Shading

Coloring = Literal["density", "class"]


def frame_png(frame: Frame, curve: Curve, *, shading: Shading, color: Coloring) -> bytes:
    totals = frame.dense().reshape(-1)
    occupied = np.flatnonzero(totals)
    levels = curve.shade(totals[occupied], shading)
    pixels = np.full((len(totals), 3), BACKGROUND, np.uint8)
    if color == "density":
        pixels[occupied] = density_colors()[np.round(levels * 255).astype(int)]
    elif frame.classes is None:
        raise InputError("This batch has no label, so it has no classes. Set `color` to density.")
    else:
        strength = CLASS_FLOOR + (1 - CLASS_FLOOR) * levels
        for channel, ground in enumerate(BACKGROUND):
            shares = class_colors()[frame.classes, channel] * frame.counts
            mixed = np.bincount(frame.cells, shares, len(totals))[occupied] / totals[occupied]
            pixels[occupied, channel] = np.round(ground + (mixed - ground) * strength)
    file = io.BytesIO()
    Image.fromarray(pixels.reshape(frame.resolution, frame.resolution, 3)).save(file, "PNG")
    return file.getvalue()
