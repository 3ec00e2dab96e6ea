"""A frame smoothed at one scale, with its modes and the saddles between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from cloudvista.clusters.search.saddles import find_saddles

_FLOOR = 0.05  # rows under the kernel, below which the density counts as flat
_SURE = 1.2  # standard errors beyond the highest false peak that a flat frame would have
_LEAST_RISE = np.log(2)  # among a billion rows any ripple is certain, and yet no cluster


@dataclass(frozen=True, eq=False)
class Blur:
    density: NDArray[np.float64]  # (R, R), in rows a cell
    area: float  # of the kernel, in cells

    @property
    def of_others(self) -> NDArray[np.float64]:
        """The density that a row finds around it, itself apart."""
        return np.maximum(self.density - 2 / self.area, 0)


def blur(counts: NDArray[np.float64], widths: NDArray[np.float64]) -> Blur:
    """A Gaussian blur by `widths` cells (down, across)."""
    return Blur(ndimage.gaussian_filter(counts, widths), max(4 * np.pi * widths.prod(), 2.0))


class ModeTree:
    """The modes of blurred `counts`, in which nothing is lower than `background` rows a cell."""

    def __init__(self, counts: NDArray[np.float64], blurred: Blur, background: float) -> None:
        density, area = blurred.density, blurred.area
        floor = max(background, _FLOOR / area)
        heights = np.log(np.maximum(density, floor))
        self._flat = density <= floor
        tops, self._basins = _basins(heights, ~self._flat)
        rows = np.bincount(self._basins.ravel(), (counts * ~self._flat).ravel())
        saddles = self._saddles = find_saddles(
            tops, rows.astype(float), *_borders(heights, self._basins)
        )
        # The root of a Poisson count has a standard error of a half.
        roots = np.sqrt(area * np.exp([saddles.levels + saddles.rise, saddles.levels]))
        self.scores: NDArray[np.float64] = 2 * (roots[0] - roots[1])
        chance = np.sqrt(2 * np.log(1 + counts.size / area))
        self.sure = (self.scores > chance + _SURE) & (saddles.rise > _LEAST_RISE)

    def gaps(self, count: int) -> NDArray[np.intp]:
        """The greatest saddles, the sure ones first. There may be fewer than `count`."""
        sure = self._saddles.greatest(count, self.sure)
        others = self._saddles.greatest(count - len(sure), ~self.sure & (self.scores > 0))
        return np.append(sure, others)

    def modes(self, gaps: NDArray[np.intp]) -> NDArray[np.intp]:
        """The mode of each cell, from 0: shape (R, R). Flat cells go to the nearest mode."""
        modes = self._saddles.cut(gaps)[self._basins]
        if self._flat.all():
            return modes
        nearest = ndimage.distance_transform_edt(
            self._flat, return_distances=False, return_indices=True
        )
        return modes[tuple(nearest)]


def _basins(
    heights: NDArray[np.float64], raised: NDArray[np.bool_]
) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The height of each peak, and the peak that each cell climbs to. Flat cells count as one."""
    size = len(heights)
    cells = np.arange(heights.size).reshape(heights.shape)
    padded, best, uphill = np.pad(heights, 1, constant_values=-np.inf), heights.copy(), cells.copy()
    for down, across in np.ndindex(3, 3):
        beside = padded[down : down + size, across : across + size]
        np.copyto(uphill, cells + (down - 1) * size + across - 1, where=beside > best)
        np.maximum(best, beside, out=best)
    climbs: NDArray[np.intp] = np.where(raised, uphill, np.argmin(raised)).ravel()
    while not np.array_equal(further := climbs[climbs], climbs):
        climbs = further
    peaks = np.flatnonzero(climbs == cells.ravel())
    return heights.ravel()[peaks], peaks.searchsorted(climbs).reshape(heights.shape)


def _borders(
    heights: NDArray[np.float64], basins: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Each pair of basins that touch, shape (2, pairs), and the highest point of their border."""
    pairs, levels = [], []
    for height, basin in ((heights, basins), (heights.T, basins.T)):
        border = basin[1:] != basin[:-1]
        pairs.append(basin[1:][border] * basins.size + basin[:-1][border])
        levels.append(np.minimum(height[1:][border], height[:-1][border]))
    order = np.argsort(-np.concatenate(levels), kind="stable")
    codes, firsts = np.unique(np.concatenate(pairs)[order], return_index=True)
    return np.array(np.divmod(codes, basins.size)), np.concatenate(levels)[order[firsts]]
