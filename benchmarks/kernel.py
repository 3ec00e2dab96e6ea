"""The kernel beside a matrix product and three histogram libraries, on one core.

All start from float32 rows in memory and end with the counts of 100 frames of 512² cells. Ours
includes normalizing, tiling and making the counts sparse.
"""

import argparse
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from benchmarks.measuring import Target, machine, medians
from benchmarks.peers import BINNERS, Peer, check_agreement
from benchmarks.tables import mixture
from cloudvista.model.columns import Columns
from cloudvista.model.compiled import compiled
from cloudvista.model.kernel.counting import block_rows, count_tiles
from cloudvista.model.kernel.sparse_counts import assemble_frame
from cloudvista.model.kernel.tiles import Rows, tile_rows
from cloudvista.model.normalization import Normalization
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.tours.planning import plan_tour
from cloudvista.model.views import View
from cloudvista.schemas import BatchOptions

RESOLUTION = 512
TARGETS = {16: 3.0, 68: 2.7}
READ_VALUES = 2**23  # as a worker gets them
TURNED = "CloudVista, not folded"
BARE = "only the increments"


def ours(values: NDArray[np.float32], unit: Normalization, views: list[View]) -> NDArray[np.int64]:
    """The first frame, after all have been counted."""
    rows = Rows(Columns.of(values))
    step = READ_VALUES // len(values) // 64 * 64
    stream = (rows[start : start + step] for start in range(0, len(rows), step))
    block = block_rows(len(values), len(views), 0, RESOLUTION)
    counted = count_tiles(tile_rows(stream, unit, block), views, RESOLUTION)
    (first,) = (found for found in counted if not found.frame)
    planes = [(0, plane) for plane in first.planes]
    return assemble_frame(0, views[0], RESOLUTION, planes, labelled=False).dense()


def theirs(
    peer: Peer, values: NDArray[np.float32], block: int, room: NDArray[np.float32]
) -> NDArray[np.uint32]:
    blocks = (values[:, start : start + block] for start in range(0, values.shape[1], block))
    return peer.count(blocks, room)[0]


@compiled
def increments(cells: NDArray[np.uint32], frames: int) -> None:
    """The limit of any exact method: cells that are known, into bytes that stay in the cache."""
    for _ in range(frames):
        grid = np.zeros(RESOLUTION**2, np.uint8)
        for cell in cells:
            grid[cell] += 1


def compare(rows: int, columns: int, rounds: int) -> list[Target]:
    values = np.concatenate([block for block, _ in mixture(rows, columns)], axis=1)
    unit = Normalization([-1.0] * columns, [1.0] * columns, [0.0] * columns)
    sample = NormalizedSample(values[:, :50_000].T.astype(float), unit.value_range)
    views = plan_tour(BatchOptions(), sample, columns=[""] * columns, rows=rows).views
    first, peer = ours(values, unit, views), Peer.of(views, unit, RESOLUTION)
    room = peer.room(rows)
    contenders: dict[str, Callable[[], object]] = {"CloudVista": partial(ours, values, unit, views)}
    # The kernel folds the default star only. The peers' work is the same for any.
    turned = [replace(view, theta=view.theta + 1e-6) for view in views]
    contenders[TURNED] = partial(ours, values, unit, turned)
    for name, binner in BINNERS.items():
        check_agreement(name, theirs(replace(peer, binner=binner), values, rows, room), first)
        forms = {
            str(block): partial(theirs, replace(peer, binner=binner), values, block, room)
            for block in (rows, rows // 4)
        }
        tried = medians(forms, 1)
        contenders[name] = forms[min(tried, key=tried.__getitem__)]
    cells = np.repeat(np.arange(first.size, dtype=np.uint32), first.ravel())
    contenders[BARE] = partial(increments, np.random.default_rng(0).permutation(cells), len(views))
    contenders[BARE]()

    times = medians(contenders, rounds)
    print(f"{columns} columns:")
    for name, seconds in times.items():
        each = seconds / rows / len(views) * 1e9
        print(f"  {name:<22} {seconds:6.2f} s  {each:5.2f} ns per row and frame")
    best = min(BINNERS, key=times.__getitem__)
    work, goal = f"Kernel, one core, {columns} columns", TARGETS[columns]
    return [
        Target(work, best, times["CloudVista"], times[best], goal),
        Target("The same, with the axes turned", best, times[TURNED], times[best], goal),
    ]


def measure(rows: int = 4_000_000, rounds: int = 5) -> list[Target]:
    print(f"Kernel: {rows:,} rows × 100 frames, one core of {machine()}")
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        with threadpool_limits(1):
            return [found for columns in TARGETS for found in compare(rows, columns, rounds)]
    finally:
        os.sched_setaffinity(0, cores)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=4_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    print(*measure(**vars(parser.parse_args())), sep="\n")
