"""Group glyphs over the sample, on the first two principal components."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.groups.summary import GroupSummary
from cloudvista.render.charts import encode_figure, new_figure

_RAMP = ("#d2e6fa", "#4b006e")  # the paper's, from thin or weak to dense or strong
_OUTLIER = "#1e64ff"
_AREA, _MAX_AREA, _MIN_AREA = 5000.0, 1500.0, 30.0  # of all glyphs and of one, in square points
_FARTHEST = 1.5  # in widths of the sample; one far outlier would shrink all else to a speck
_LINKS = 2
_NUMBERED = 30


def glyph_picture(summary: GroupSummary, sample: NDArray[np.float64], suffix: str) -> bytes:
    """`sample` holds the normalized rows of the sample: shape (rows, columns)."""
    from matplotlib.collections import LineCollection  # slow to import
    from matplotlib.colors import LinearSegmentedColormap, Normalize
    from matplotlib.patheffects import withStroke

    groups, plane = summary.groups, np.array(summary.plane)
    dots = sample @ plane
    places = np.array([group.center for group in groups]) @ plane
    low, high = np.quantile(dots, [0.01, 0.99], axis=0)
    margin = _FARTHEST * ((high - low).max() or np.inf)
    dots, centers = (points.clip(low - margin, high + margin) for points in (dots, places))
    outlier = np.array([group.outlier for group in groups])
    areas = np.array([group.area for group in groups]) * _AREA
    areas = (areas * _MAX_AREA / max(areas.max(), _MAX_AREA)).clip(_MIN_AREA)
    ramp = LinearSegmentedColormap.from_list("density", _RAMP)

    figure = new_figure(7.4, 6.4)
    axes = figure.add_subplot()
    opacity = min(0.6, 15 / np.sqrt(len(sample)))
    x, y = dots.T
    axes.scatter(x, y, s=5, c="#6b7280", alpha=opacity, linewidths=0, rasterized=True)
    links = [(group, link) for group in groups for link in group.links[:_LINKS]]
    lines = [centers[[group.group - 1, link.group - 1]] for group, link in links]
    colors = ramp([link.strength for _, link in links])
    axes.add_collection(LineCollection(lines, colors=colors, linewidths=1, zorder=2))

    filled = np.flatnonzero(~outlier)
    filled = filled[np.argsort(-areas[filled])]  # so that no glyph hides a smaller one
    densities = [groups[place].density for place in filled]
    glyphs = axes.scatter(
        centers[filled, 0],
        centers[filled, 1],
        s=areas[filled],
        c=densities,
        cmap=ramp,
        norm=Normalize(0, 1),
        alpha=0.8,
        edgecolors=_RAMP[1],
        linewidths=0.6,
        zorder=3,
    )
    x, y = centers[outlier].T
    axes.scatter(x, y, s=55, c="none", edgecolors=_OUTLIER, linewidths=1.6, zorder=4)
    for place in range(min(len(groups), _NUMBERED)):
        # Each number takes its own side, since glyphs may lie on top of each other.
        side = np.array([np.cos(2.4 * place), np.sin(2.4 * place)])
        offset = tuple(side * (np.sqrt(areas[place]) / 2 + 9))
        at = tuple(centers[place])
        axes.annotate(
            str(place + 1), at, offset, textcoords="offset points", ha="center", va="center"
        ).set_path_effects([withStroke(linewidth=3, foreground="white")])

    figure.colorbar(glyphs, shrink=0.6, label="relative density, and strength of a link")
    axes.set(xlabel="first principal component", ylabel="second principal component")
    axes.margins(0.12)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(f"Groups of {summary.rows:,} rows at cell size {summary.cell_size:g}")
    axes.spines[["top", "right"]].set_visible(False)
    caption = "A disc is a group, and its area is the spread. A ring is an outlier."
    caption += "\nLines go to the two nearest groups. Dots are the sample."
    if (centers != places).any():
        caption += "\nThe farthest groups are drawn at the edge."
    figure.supxlabel(caption, fontsize=9, color="#555555")
    return encode_figure(figure, suffix)
