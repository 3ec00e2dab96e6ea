"""What sets each cluster apart: its columns' statistics beside those of all other rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.maps.findings import Trait
from cloudvista.model.compiled import compiled

MAX_TRAITS = 50
_DIGITS = 13  # the digits after these depend on how the rows were divided


@dataclass(frozen=True, eq=False)
class ClusterStats:
    """Statistics per column and cluster. Each array has shape (columns, clusters)."""

    count: NDArray[np.float64]
    mean: NDArray[np.float64]
    squares: NDArray[np.float64]  # of the differences from the mean
    lowest: NDArray[np.float64]
    highest: NDArray[np.float64]

    def __add__(self, other: "ClusterStats") -> "ClusterStats":
        """Chan, Golub and LeVeque's merge."""
        count = self.count + other.count
        with np.errstate(all="ignore"):
            gap, share = other.mean - self.mean, other.count / np.maximum(count, 1)
            squares = self.squares + other.squares + self.count * share * gap * gap
            mean = self.mean + gap * share
        lowest = np.minimum(self.lowest, other.lowest)
        return ClusterStats(count, mean, squares, lowest, np.maximum(self.highest, other.highest))

    def traits(self, code: int, names: Sequence[str]) -> list[Trait]:
        """The columns that differ most from the other rows come first."""
        total, own, mean = self.count.sum(axis=1), self.count[:, code], self.mean[:, code]
        overall, whole = self.of_all_rows()
        with np.errstate(all="ignore"):
            gap = np.where(own < total, (mean - overall) * total / (total - own), np.nan)
            varies = self.highest.max(axis=1) > self.lowest.min(axis=1)
            effect = np.nan_to_num(gap / whole * varies, posinf=0, neginf=0).round(6) + 0.0
            deviation = np.sqrt(self.squares[:, code] / own)
        usable = np.flatnonzero((own > 0) & np.isfinite(mean + deviation))
        return [
            Trait(
                names[at],
                _rounded(mean[at]),
                _rounded(deviation[at]),
                float(self.lowest[at, code]),
                float(self.highest[at, code]),
                _rounded(mean[at] - gap[at]) if np.isfinite(gap[at]) else None,
                float(effect[at]),
            )
            for at in usable[np.argsort(-np.abs(effect[usable]), kind="stable")][:MAX_TRAITS]
        ]

    def of_all_rows(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each column's mean and deviation."""
        total = self.count.sum(axis=1)
        with np.errstate(all="ignore"):
            mean = (self.count / total[:, None] * self.mean).sum(axis=1)
            between = (self.count * (self.mean - mean[:, None]) ** 2).sum(axis=1)
            return mean, np.sqrt((self.squares.sum(axis=1) + between) / total)


def measure_clusters(
    columns: Sequence[NDArray[np.floating]], codes: NDArray[np.uint16], clusters: int
) -> ClusterStats:
    found = np.zeros((len(columns), clusters, 6))
    found[..., 3:5] = np.inf, -np.inf
    for values, sums in zip(columns, found, strict=True):
        _accumulate(values, codes, sums)
    count, first, second, lowest, highest, pivot = np.moveaxis(found, 2, 0)
    with np.errstate(all="ignore"):
        shift = first / np.maximum(count, 1)
        return ClusterStats(count, pivot + shift, (second - first * shift).clip(0), lowest, highest)


@compiled
def _accumulate(
    values: NDArray[np.floating], codes: NDArray[np.uint16], found: NDArray[np.float64]
) -> None:
    """Sums are taken about each cluster's first value, or 1.7e9 ± 5 would lose its variance."""
    for row in range(len(values)):
        value, code = np.float64(values[row]), codes[row]
        if abs(value) < np.inf:
            if not found[code, 0]:
                found[code, 5] = value
            gap = value - found[code, 5]
            found[code, 0] += 1
            found[code, 1] += gap
            found[code, 2] += gap * gap
            found[code, 3] = min(found[code, 3], value)
            found[code, 4] = max(found[code, 4], value)


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
