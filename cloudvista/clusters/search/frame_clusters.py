"""The clusters of a frame, cell by cell."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from cloudvista.clusters.search.smoothed_density import Blur, ModeTree, blur

_MAX_FOUND_CLUSTERS = 64
_SCALES = np.geomspace(1 / 256, 1 / 16, 9)  # of the kernel, as a share of the frame's side
_MIN_LEVELS = 6  # fewer separate values are clusters, and not a lattice
_TAIL = 0.01  # a cluster ends where its density is this share of that around its typical row
_CONTRAST = 2.0  # or sooner, where its own rows no longer outnumber the noise
_WINDOW = 1 / 64  # the kernel that looks for the background
_MIN_NOISE, _MAX_NOISE = 6, 0.6  # rows in the sparsest places; the share of all rows
_SPARE = 0.002  # the share of its rows that a mode gives up for a tighter outline
_SMOOTH = 4  # rows under the kernel at an outline, with which that is no longer ragged
_ISLAND = 0.05  # a patch with a smaller share of its cluster's rows is left out
_FULL_HOLE = 8  # rows that a hole must lack, or else it is a chance gap


def label_cells(counts: NDArray[np.float64], clusters: int | None) -> NDArray[np.intp]:
    """The cluster of each cell of a frame that is not empty, from 1. Outliers get 0."""
    least = 0.6 * _lattice_steps(counts)
    background = _background(counts, blur(counts, np.maximum(_WINDOW * len(counts), least)))
    widths = np.unique(np.maximum(_SCALES[:, None] * len(counts), least), axis=0)
    blurs = [blur(counts, width) for width in widths]
    trees = [ModeTree(counts, blurred, background) for blurred in blurs]
    evident = max(tree.sure.sum() for tree in trees)
    wanted = clusters - 1 if clusters else min(evident, _MAX_FOUND_CLUSTERS - 1)
    scale = _clearest(trees, wanted)
    modes = trees[scale].modes(trees[scale].gaps(wanted))
    grid = np.zeros(counts.shape, np.intp)
    for mode in np.unique(modes[counts > 0]):
        grid[_body(modes == mode, counts, blurs[scale // 2 :], background)] = mode + 1
    return grid


def _clearest(trees: list[ModeTree], gaps: int) -> int:
    """The place of the scale that best shows so many gaps."""
    sure = np.array([tree.sure.sum() for tree in trees])
    able = np.flatnonzero(sure >= gaps)
    if able.size:
        # Finer scales give ragged borders, and coarser ones misplaced borders.
        exact = able[sure[able] == sure[able].min()]
        return int(exact[(len(exact) - 1) // 2])
    scores = [tree.scores[tree.gaps(gaps)] for tree in trees]
    return max(range(len(scores)), key=lambda scale: (len(scores[scale]), scores[scale].sum()))


def _body(
    mode: NDArray[np.bool_], counts: NDArray[np.float64], blurs: list[Blur], background: float
) -> NDArray[np.bool_]:
    """The cells of a mode that stand clear of the background, without specks and chance holes."""
    held = mode & (counts > 0)
    for blurred in blurs:
        typical = _median(blurred.density[held], counts[held])
        level = _edge(blurred, mode, counts, typical, background)
        if level * blurred.area >= _SMOOTH:
            break
    patches, _ = ndimage.label(mode & (blurred.density >= level))
    rows = np.bincount(patches.ravel(), counts.ravel())
    rows[0] = 0
    body = (rows >= _ISLAND * rows.max())[patches] & (patches > 0)
    holes, _ = ndimage.label(~body)
    small = np.bincount(holes.ravel()) < max(_FULL_HOLE / typical, blurred.area)
    return body | (small[holes] & mode)


def _edge(
    blurred: Blur,
    mode: NDArray[np.bool_],
    counts: NDArray[np.float64],
    typical: float,
    background: float,
) -> float:
    """The highest density at which to end a mode with next to the fewest expected mistakes."""
    levels = np.append(np.geomspace(_TAIL * typical, typical, 24), np.inf)
    held = mode & (counts > 0)
    rows = np.histogram(blurred.of_others[held], levels, weights=counts[held])[0]
    cells = np.histogram(blurred.density[mode], levels)[0]
    # Rows taken in, less twice the noise that is expected among them.
    gains = (rows - _CONTRAST * background * cells)[::-1].cumsum()[::-1]
    return float(levels[np.flatnonzero(gains >= gains.max() - _SPARE * abs(gains.max()))[-1]])


def _background(counts: NDArray[np.float64], blurred: Blur) -> float:
    """Rows a cell of the even noise within the data's box, or 0 if there is evidently none.

    Noise is as dense where other rows are sparsest as where they are a little less so. The tail
    of a cluster is not.
    """
    box = ndimage.find_objects((counts > 0).view(np.uint8))[0]
    counts, density, others = counts[box], blurred.density[box], blurred.of_others[box]
    levels = np.quantile(density, [0.15, 0.35]) + 1e-3 / blurred.area
    rows = [counts[others <= level].sum() for level in levels]
    least, more = (
        held / (density <= level).sum() for held, level in zip(rows, levels, strict=True)
    )
    even = rows[0] >= _MIN_NOISE and more < _CONTRAST * least
    return float(more) if even and more * counts.size < _MAX_NOISE * counts.sum() else 0.0


def _lattice_steps(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cells (down, across) between the values of rounded columns, or 0 for continuous ones."""
    steps = np.zeros(2)
    for axis in range(2):
        totals = counts.sum(axis=1 - axis)
        places = np.flatnonzero(totals)
        if len(places) >= _MIN_LEVELS and np.median(totals[places]) > 3:
            steps[axis] = np.median(np.diff(places))
    cells, held = np.argwhere(counts), counts[counts > 0]
    if _MIN_LEVELS**2 / 2 <= len(cells) < counts.size / 4 and _median(held, held) > 3:
        some = slice(None, None, len(cells) // 2000 + 1)  # a lattice may also lie at an angle
        spacings = KDTree(cells).query(cells[some], [4])[0][:, 0]
        steps = np.maximum(steps, _median(spacings, held[some]))
    return np.where(steps > 1.5, steps, 0.0)


def _median(values: NDArray[np.float64], weights: NDArray[np.float64]) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
