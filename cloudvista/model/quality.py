"""Chen's measures of a frame, and Chen and Liu's error rate of a clustering."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cloudvista.model.frames import Frame


@dataclass(frozen=True)
class Quality:
    coverage: float  # the share of all cells that are occupied or touch an occupied one
    purity: float | None  # the share of occupied cells that hold one class only
    out_of_area: float  # the share of rows


def measure_frame(frame: Frame) -> Quality:
    size = frame.resolution
    occupied = np.zeros(size * size, np.bool_)
    occupied[frame.cells] = True
    grid = np.pad(occupied.reshape(size, size), 1)
    wide = grid[:, :-2] | grid[:, 1:-1] | grid[:, 2:]
    covered = int(np.count_nonzero(wide[:-2] | wide[1:-1] | wide[2:]))
    purity = None
    if frame.classes is not None:
        edges = np.diff(frame.cells, prepend=-1, append=-1) != 0
        cells = int(np.count_nonzero(edges[:-1]))
        purity = int(np.count_nonzero(edges[:-1] & edges[1:])) / cells if cells else 0.0
    return Quality(covered / size**2, purity, frame.out_of_area / frame.rows)


def as_series(qualities: list[Quality], *, labelled: bool) -> dict[str, Any]:
    """One list per measure."""
    return {
        "coverage": [quality.coverage for quality in qualities],
        "purity": [quality.purity for quality in qualities] if labelled else None,
        "out_of_area": [quality.out_of_area for quality in qualities],
    }


def error_rate(rows: Mapping[tuple[Any, Any], int]) -> float:
    """The share of rows that the best one-to-one matching of clusters to classes gets wrong.

    `rows` counts the rows of each (cluster, class).
    """
    from scipy.optimize import linear_sum_assignment  # slow to import

    clusters = {name: row for row, name in enumerate({cluster for cluster, _ in rows})}
    classes = {name: column for column, name in enumerate({kind for _, kind in rows})}
    table = np.zeros((len(clusters), len(classes)), np.int64)
    for (cluster, kind), count in rows.items():
        table[clusters[cluster], classes[kind]] = count
    matched = table[linear_sum_assignment(table, maximize=True)].sum()
    return float((table.sum() - matched) / max(table.sum(), 1))
