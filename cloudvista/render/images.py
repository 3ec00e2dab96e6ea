"""Frames as pictures, one pixel per cell. web/player/plot/painter.js gives the same pixels."""

import io
from collections.abc import Iterable
from typing import Literal

import numpy as np
from PIL import Image

from cloudvista.errors import InputError
from cloudvista.model.frames import Frame
from cloudvista.render.palettes import BACKGROUNDS, class_colors, density_colors
from cloudvista.render.shading import Curve
from cloudvista.schemas import AnimationOptions, PictureOptions

AnimationFormat = Literal["gif", "webp"]

# An encoder holds every frame in memory. This is 256 frames of 512² cells.
MAX_ANIMATION_CELLS = 2**26


def picture(frame: Frame, curve: Curve, options: PictureOptions) -> Image.Image:
    totals = frame.dense().reshape(-1)
    occupied = np.flatnonzero(totals)
    levels = curve.shade(totals[occupied], options.shading)
    background = BACKGROUNDS[options.theme]
    pixels = np.full((len(totals), 3), background, np.uint8)
    if frame.classes is None and options.color == "class":
        raise InputError("This batch has no label, so it has no classes. Set `color` to density.")
    if frame.classes is None or options.color == "density":
        pixels[occupied] = density_colors(options.theme)[np.round(levels * 255).astype(int)]
    else:
        strength = curve.floor + (1 - curve.floor) * levels
        for channel, base in enumerate(background):
            shares = class_colors(options.theme)[frame.classes, channel] * frame.counts
            mixed = np.bincount(frame.cells, shares, len(totals))[occupied] / totals[occupied]
            pixels[occupied, channel] = np.round(base + (mixed - base) * strength)
    return Image.fromarray(pixels.reshape(frame.resolution, frame.resolution, 3))


def encode_png(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()


def check_animation(frames: int, resolution: int) -> None:
    limit = MAX_ANIMATION_CELLS // resolution**2
    if not 0 < frames <= limit:
        raise InputError(
            f"An animation at this resolution takes 1 to {limit:,} frames, not {frames:,}. Choose "
            "some with `start` and `stop`, or lower `resolution`."
        )


def encode_animation(
    images: Iterable[Image.Image], kind: AnimationFormat, options: AnimationOptions
) -> bytes:
    file = io.BytesIO()
    timing = {"duration": round(1000 / options.fps), "loop": 0}
    first, *others = images
    if kind == "gif":
        # One palette for all frames, so that colours do not flicker.
        some = [first, *others][:: 1 + len(others) // 8]
        strip = Image.fromarray(np.concatenate([np.asarray(image) for image in some]))
        palette = strip.quantize(256, Image.Quantize.MAXCOVERAGE)
        first, *others = (
            image.quantize(palette=palette, dither=Image.Dither.NONE) for image in (first, *others)
        )
        first.save(file, "GIF", save_all=True, append_images=others, optimize=False, **timing)
    else:
        # Lossy compression would smear away single rows.
        lossless = {"lossless": True, "method": 1, "quality": 20}
        first.save(file, "WEBP", save_all=True, append_images=others, **lossless, **timing)
    return file.getvalue()
