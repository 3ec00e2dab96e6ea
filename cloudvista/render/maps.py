"""A ClusterMap as a picture: the rows in their clusters' colours, under the regions' outlines."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from cloudvista.model.frames import MAX_CLASSES, Frame
from cloudvista.render.images import encode_png
from cloudvista.render.palettes import BACKGROUNDS, class_colors
from cloudvista.render.shading import fit_curve

_SIDE = 688
_OUTLIER = (130, 138, 152)
_FEW_CELLS = 10_000  # fewer occupied cells are drawn larger


def map_picture(frame: Frame, grid: NDArray[np.int32], title: str) -> bytes:
    """`grid` has the cluster of each cell of `frame`, shape (R, R)."""
    side = max(_SIDE, frame.resolution)
    cells = np.arange(side) * frame.resolution // side
    density, grid = frame.dense()[np.ix_(cells, cells)], grid[np.ix_(cells, cells)]
    curve = fit_curve([frame])
    shade = curve.floor + (1 - curve.floor) * curve.shade(np.maximum(density, 1), "equalized")
    mask = Image.fromarray(np.round(255 * shade * (density > 0)).astype(np.uint8))
    if len(frame.cells) < _FEW_CELLS:
        mask = mask.filter(ImageFilter.MaxFilter(3))
    colors = np.vstack([class_colors(), _OUTLIER]).astype(np.uint8)
    colored = Image.fromarray(colors[np.where(grid > 0, (grid - 1) % MAX_CLASSES, MAX_CLASSES)])
    padded = np.pad(grid, 1, mode="edge")
    sides = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    edge = np.logical_or.reduce([other != grid for other in sides])
    tint = np.select([grid <= 0, edge], [0, 200], 24).astype(np.uint8)

    picture = Image.new("RGB", (side, side), BACKGROUNDS["dark"])
    picture.paste(colored, mask=Image.fromarray(tint))
    picture.paste(colored, mask=mask)
    draw, font = ImageDraw.Draw(picture), ImageFont.load_default(side // 36)
    style = {"font": font, "stroke_width": 3, "stroke_fill": BACKGROUNDS["dark"]}
    for cluster, place in _label_places(density, grid).items():
        draw.text(place, str(cluster), "white", anchor="mm", **style)  # type: ignore[arg-type]
    draw.text((10, 8), title, "white", **style)  # type: ignore[arg-type]
    return encode_png(picture)


def _label_places(
    density: NDArray[np.int64], grid: NDArray[np.int32]
) -> dict[int, tuple[int, int]]:
    """For each cluster, its occupied cell that is nearest to their middle."""
    rows, columns = np.nonzero((grid > 0) & (density > 0))
    owners, found = grid[rows, columns], {}
    for cluster in np.unique(owners).tolist():
        x, y = columns[owners == cluster], rows[owners == cluster]
        nearest = np.hypot(x - x.mean(), y - y.mean()).argmin()
        found[cluster] = int(x[nearest]), int(y[nearest])
    return found
