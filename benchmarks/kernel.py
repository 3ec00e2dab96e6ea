"""The kernel beside one big matrix product + datashader, on one core.

Both sides start from float32 rows in memory and end with the counts of 100 frames of 512² cells.
Ours includes normalizing, tiling and making the counts sparse. datashader gets rows that are
already normalized, and its product is taken in blocks of whichever size is quickest.
"""

import argparse
import os
from functools import partial

import datashader
import numpy as np
import pandas
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from benchmarks.measuring import machine, medians, verdict
from benchmarks.tables import mixture
from cloudvista.model.counting import count_rows
from cloudvista.model.normalization import Normalization
from cloudvista.model.planning import plan_tour
from cloudvista.model.pursuit.cloud import Cloud
from cloudvista.model.tiles import Rows
from cloudvista.model.views import View
from cloudvista.requests import BatchOptions

RESOLUTION = 512
TARGET = 2.0  # at 16 columns
READ_ROWS = 65_536  # as a worker gets them


def ours(values: NDArray[np.float32], unit: Normalization, views: list[View]) -> NDArray[np.int64]:
    """The first frame, after all have been counted."""
    rows = Rows(list(values))
    stream = (rows[start : start + READ_ROWS] for start in range(0, len(rows), READ_ROWS))
    first = np.zeros(RESOLUTION**2 + 1, np.int64)
    for found in count_rows(stream, unit, views, RESOLUTION):
        if found.frame == 0:
            first[found.counts.cells] += found.counts.counts.astype(np.int64)
    return first[:-1].reshape(RESOLUTION, RESOLUTION)


def theirs(
    values: NDArray[np.float32], views: list[View], block: int, products: NDArray[np.float32]
) -> NDArray[np.int64]:
    weights = np.concatenate([view.axes.T for view in views]).astype(np.float32)
    canvases = [
        datashader.Canvas(
            RESOLUTION, RESOLUTION, *((c - 1 / view.zoom, c + 1 / view.zoom) for c in view.center)
        )
        for view in views
    ]
    frames = np.zeros((len(views), RESOLUTION, RESOLUTION), np.uint32)
    for start in range(0, values.shape[1], block):
        some = values[:, start : start + block]
        # Into memory that is already mapped, so that datashader pays for no page fault.
        points = products[: len(weights) * some.shape[1]].reshape(len(weights), -1)
        np.matmul(weights, some, out=points)
        for frame, canvas, (x, y) in zip(
            frames, canvases, points.reshape(len(views), 2, -1), strict=True
        ):
            frame += canvas.points(pandas.DataFrame({"x": x, "y": y}, copy=False), "x", "y").data
    return frames[0, ::-1].astype(np.int64)


def compare(rows: int, columns: int, rounds: int) -> float:
    values = np.concatenate([block for block, _ in mixture(rows, columns)], axis=1)
    unit = Normalization(-np.ones(columns), np.ones(columns), np.zeros(columns), (-1.0, 1.0))
    cloud = Cloud(values[:, :50_000].T.astype(float), unit.value_range)
    views = plan_tour(BatchOptions(), cloud, columns=[""] * columns, rows=rows).views
    products = np.ones(2 * len(views) * rows, np.float32)
    contenders = {"ours": partial(ours, values, unit, views)} | {
        f"datashader, {block:,} rows a product": partial(theirs, values, views, block, products)
        for block in (rows, rows // 4)
    }
    mine, *others = (work() for work in contenders.values())  # also warms both sides
    moved = max(np.abs(mine - other).sum() / 2 / rows for other in others)
    if moved > 1e-3:
        raise SystemExit(f"The two disagree on {moved:.2%} of the rows.")

    times = medians(contenders, rounds)
    for name, seconds in times.items():
        each = seconds / rows / len(views) * 1e9
        print(f"  {name:<40} {seconds:6.2f} s  {each:5.2f} ns per row and frame")
    return min(seconds for name, seconds in times.items() if name != "ours") / times["ours"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=4_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print(f"Kernel: {arguments.rows:,} rows × 100 frames, one core of {machine()}")
    with threadpool_limits(1):
        for columns in (16, 68):
            ratio = compare(arguments.rows, columns, arguments.rounds)
            target = f" (at least {TARGET}×: {verdict(ratio >= TARGET)})" if columns == 16 else ""
            print(f"{columns} columns: {ratio:.2f}× datashader{target}")


if __name__ == "__main__":
    main()
