"""The last pass: each group's spread (§3.4), its columns, and the ends of its links."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.chunks import Chunk, round_sums
from cloudvista.clusters.groups.links import MAX_LINKS, LinkEnds
from cloudvista.clusters.groups.space import Floats, Sites, Space
from cloudvista.clusters.groups.summary import Group, Link
from cloudvista.model.compiled import compiled


@dataclass(frozen=True, eq=False)
class Measures:
    rows: NDArray[np.int64]  # (groups,)
    first: NDArray[np.int64]  # (groups,), the lowest position
    cubes: Floats  # (groups,), the sum of cubed distances from the centroid
    mean: Floats  # (groups, columns), as are the next three
    squares: Floats  # about the mean
    lowest: Floats
    highest: Floats
    ends: LinkEnds

    def __add__(self, other: "Measures") -> "Measures":
        rows, step = self.rows + other.rows, other.mean - self.mean
        share = (other.rows / rows.clip(1))[:, None]
        return Measures(
            rows,
            np.minimum(self.first, other.first),
            self.cubes + other.cubes,
            self.mean + step * share,
            self.squares + other.squares + step**2 * share * self.rows[:, None],
            np.minimum(self.lowest, other.lowest),
            np.maximum(self.highest, other.highest),
            self.ends + other.ends,
        )


def measure(
    space: Space, sites: Sites, centroids: Floats, pairs: NDArray[np.intp], chunks: Iterator[Chunk]
) -> Measures:
    """`centroids` has shape (groups, components)."""
    groups, columns = len(sites), len(space.weights)
    rows = np.zeros(groups, np.int64)
    first = np.full(groups, np.iinfo(np.int64).max)
    cubes, ends = np.zeros(groups), LinkEnds.empty(len(pairs), columns)
    moments = np.zeros((4, groups, columns))
    moments[2], moments[3] = np.inf, -np.inf
    for chunk in chunks:
        places = space.place(chunk.points)
        owners = sites.nearest(places)
        np.minimum.at(first, owners, chunk.positions)
        _add(chunk.points, places, owners, centroids, rows, cubes, moments)
        ends.take(chunk, places, owners, centroids, pairs)
    mean, squares, lowest, highest = moments
    return Measures(rows, first, cubes, mean, squares, lowest, highest, ends)


def describe(
    found: Measures, pairs: NDArray[np.intp], weights: Floats, numbers: NDArray[np.intp]
) -> list[Group]:
    """The groups in the order of their `numbers`.

    The spread is β = Σ δ³ / n, and the density Δ = 1 − (β / n) / max(β / n).
    """
    point = ((found.highest - found.lowest) * weights == 0).all(axis=1)
    spread = np.where(point, 0.0, found.cubes / found.rows)
    area = spread / (spread.sum() or 1.0)
    density = (1 - spread / found.rows / ((spread / found.rows).max() or 1.0)).round(9)
    deviation = np.sqrt(found.squares / found.rows[:, None])
    links = _links(found.ends.distances(pairs, weights, len(numbers)), numbers)
    spreads, areas = round_sums(spread), round_sums(area)
    return [
        Group(
            group=int(numbers[site]),
            rows=int(found.rows[site]),
            spread=spreads[site],
            area=areas[site],
            density=float(density[site]),
            outlier=bool(found.rows[site] == 1),
            first_row=int(found.first[site]),
            center=round_sums(found.mean[site].round(9)),
            deviation=round_sums(deviation[site].round(9)),
            min=round_sums(found.lowest[site].round(9)),
            max=round_sums(found.highest[site].round(9)),
            links=links[site],
        )
        for site in numbers.argsort()
    ]


def _links(distances: Floats, numbers: NDArray[np.intp]) -> list[list[Link]]:
    nearest = distances.argsort(axis=1, kind="stable")[:, : min(MAX_LINKS, len(numbers) - 1)]
    lengths = np.take_along_axis(distances, nearest, axis=1)
    strengths = (1 - lengths / (lengths.max(initial=0.0) or 1.0)).round(9)
    return [
        list(map(Link, numbers[others].tolist(), round_sums(length), strength.tolist()))
        for others, length, strength in zip(nearest, lengths, strengths, strict=True)
    ]


@compiled
def _add(
    points: Floats,
    places: Floats,
    owners: NDArray[np.intp],
    centroids: Floats,
    rows: NDArray[np.int64],
    cubes: Floats,
    moments: Floats,
) -> None:
    """Welford's update, so that a narrow group far from 0 keeps its deviation."""
    for row in range(len(points)):
        group, squared = owners[row], 0.0
        rows[group] += 1
        for axis in range(centroids.shape[1]):
            squared += (places[row, axis] - centroids[group, axis]) ** 2
        cubes[group] += squared * np.sqrt(squared)
        share = 1 / rows[group]
        for column in range(points.shape[1]):
            value = points[row, column]
            step = value - moments[0, group, column]
            moments[0, group, column] += step * share
            moments[1, group, column] += step * (value - moments[0, group, column])
            moments[2, group, column] = min(moments[2, group, column], value)
            moments[3, group, column] = max(moments[3, group, column], value)
