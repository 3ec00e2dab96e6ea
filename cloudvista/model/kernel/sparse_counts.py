"""Sparse counts, on the way from the kernel's grids to a finished frame.

Counts are split into byte planes, and a plane keeps only the runs of 32 cells that are not all
zero. Whole runs are copied and added with vector instructions.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled
from cloudvista.model.frames import MAX_CLASSES, Frame
from cloudvista.model.views import View

RUN_CELLS = 32


@dataclass(frozen=True, eq=False)
class SparseCounts:
    """A plane: cell RUN_CELLS * runs[i] + j has values[i, j] * 256**place. R² is out of area."""

    place: int
    runs: NDArray[np.uint32]  # (runs,), ascending
    values: NDArray[np.uint8]  # (runs, RUN_CELLS)


_EMPTY = SparseCounts(0, np.zeros(0, np.uint32), np.zeros((0, RUN_CELLS), np.uint8))


def grid_size(resolution: int) -> int:
    """Room for every cell and for out-of-area, in whole cache lines."""
    return (resolution**2 // 64 + 1) * 64


def drain(grid: NDArray[np.uint8]) -> SparseCounts:
    """The occupied runs of `grid`, which is empty afterwards."""
    runs, words = _drain(grid.view(np.uint64).reshape(-1, RUN_CELLS // 8))
    return SparseCounts(0, runs, words.view(np.uint8))


class Accumulator:
    """Adds up the planes of one frame and class."""

    def __init__(self, resolution: int) -> None:
        self._outside = resolution**2
        self._totals = np.zeros((grid_size(resolution) // RUN_CELLS, RUN_CELLS), np.int64)
        self._touched = np.zeros(len(self._totals), np.bool_)

    def add(self, planes: Iterable[SparseCounts]) -> None:
        for plane in planes:
            _add(self._totals, self._touched, plane.runs, plane.values, 8 * plane.place)

    def carry(self, cells: NDArray[np.uint32], outside: int) -> None:
        """Add 256 at each of `cells`, and 256 * `outside` to the rows that are out of area."""
        _carry(self._totals.reshape(-1), self._touched, cells)
        self._totals.reshape(-1)[self._outside] += 256 * outside

    def drain(self) -> list[SparseCounts]:
        """The sum, with one plane per byte. The accumulator is empty afterwards."""
        planes = []
        for place in range(8):
            runs, values, more = _pop_low_bytes(self._totals, self._touched)
            if len(runs):
                planes.append(SparseCounts(place, runs, values))
            if not more:
                break
        return planes


def assemble_frame(
    index: int,
    view: View,
    resolution: int,
    planes: Sequence[tuple[int, SparseCounts]],
    *,
    labelled: bool,
) -> Frame:
    """Add up `planes`, each with its class, into one frame ordered by cell and then by class."""
    planes = sorted(planes, key=lambda found: found[0])
    codes = [code for code, _ in planes]
    parts = [_EMPTY, *(plane for _, plane in planes)]
    sizes = [len(part.runs) for part in parts]
    runs = np.concatenate([part.runs for part in parts])
    values = np.concatenate([part.values for part in parts])
    shifts = np.repeat(np.array([8 * part.place for part in parts], np.uint8), sizes)
    owners = np.repeat(np.array([0, *codes], np.uint8), sizes)
    # Every cell is written before it is known to count, so there is room for one more.
    size = min(values.size, (resolution**2 + 1) * len(set(codes))) + 1
    cells, counts = np.empty(size, np.int32), np.empty(size, np.int64)
    classes = np.empty(size, np.int16)
    entries = _interleave(runs, owners, shifts, values, cells, counts, classes)
    inside = int(cells[:entries].searchsorted(np.int32(resolution**2)))
    return Frame(
        index=index,
        resolution=resolution,
        view=view,
        rows=int(counts[:entries].sum()),
        out_of_area=int(counts[inside:entries].sum()),
        cells=cells[:inside],
        counts=counts[:inside],
        classes=classes[:inside] if labelled else None,
    )


@compiled
def _drain(words: NDArray[np.uint64]) -> tuple[NDArray[np.uint32], NDArray[np.uint64]]:
    runs, found = np.empty(len(words) + 1, np.uint32), 0
    for run in range(len(words)):
        runs[found] = run
        found += (words[run, 0] | words[run, 1] | words[run, 2] | words[run, 3]) != 0
    taken = np.empty((found, RUN_CELLS // 8), np.uint64)
    for place in range(found):
        for word in range(RUN_CELLS // 8):
            taken[place, word], words[runs[place], word] = words[runs[place], word], 0
    return runs[:found].copy(), taken


@compiled
def _add(
    totals: NDArray[np.int64],
    touched: NDArray[np.bool_],
    runs: NDArray[np.uint32],
    values: NDArray[np.uint8],
    shift: int,
) -> None:
    for place in range(len(runs)):
        run = runs[place]
        touched[run] = True
        for lane in range(RUN_CELLS):
            totals[run, lane] += np.int64(values[place, lane]) << shift


@compiled
def _carry(
    totals: NDArray[np.int64], touched: NDArray[np.bool_], cells: NDArray[np.uint32]
) -> None:
    for cell in cells:
        totals[cell] += 256
        touched[cell // RUN_CELLS] = True


@compiled
def _pop_low_bytes(
    totals: NDArray[np.int64], touched: NDArray[np.bool_]
) -> tuple[NDArray[np.uint32], NDArray[np.uint8], bool]:
    """Take the lowest byte off every total, and say whether any has more."""
    runs = np.flatnonzero(touched).astype(np.uint32)
    values = np.empty((len(runs), RUN_CELLS), np.uint8)
    found, more = 0, False
    for place in range(len(runs)):
        run, bits = runs[place], 0
        for lane in range(RUN_CELLS):
            total = totals[run, lane]
            values[found, lane], totals[run, lane] = total & 255, total >> 8
            bits |= total
        runs[found], touched[run] = run, bits > 255
        found += (bits & 255) != 0
        more |= bits > 255
    return runs[:found].copy(), values[:found].copy(), more


@compiled
def _interleave(
    runs: NDArray[np.uint32],
    codes: NDArray[np.uint8],
    shifts: NDArray[np.uint8],
    values: NDArray[np.uint8],
    cells: NDArray[np.int32],
    counts: NDArray[np.int64],
    classes: NDArray[np.int16],
) -> int:
    """Fill `cells`, `counts` and `classes`, and return the number of entries.

    The pieces of one class must come before those of the next.
    """
    # For each run, a linked list of its pieces in their order.
    heads = np.full(runs.max() + 1 if len(runs) else 0, -1, np.int32)
    nexts = np.empty(len(runs), np.int32)
    for piece in range(len(runs) - 1, -1, -1):
        nexts[piece], heads[runs[piece]] = heads[runs[piece]], piece
    sums = np.empty((MAX_CLASSES, RUN_CELLS), np.int64)
    present = np.empty(MAX_CLASSES, np.int16)
    found = np.uint64(0)
    for run in range(len(heads)):
        piece, kinds = heads[run], 0
        while piece >= 0:
            if not kinds or present[kinds - 1] != codes[piece]:
                present[kinds], sums[kinds] = codes[piece], 0
                kinds += 1
            row, source, shift = np.uint64(kinds - 1), np.uint64(piece), shifts[piece]
            for lane in range(RUN_CELLS):
                sums[row, lane] += np.int64(values[source, lane]) << shift
            piece = nexts[piece]
        if kinds == 1:  # without the inner loop, this is twice as fast
            code = present[0]
            for lane in range(RUN_CELLS):
                count = sums[0, lane]
                cells[found], counts[found], classes[found] = run * RUN_CELLS + lane, count, code
                found += np.uint64(count != 0)
            continue
        for lane in range(RUN_CELLS if kinds else 0):
            for kind in range(kinds):
                count = sums[kind, lane]
                cells[found], counts[found] = run * RUN_CELLS + lane, count
                classes[found] = present[kind]
                found += np.uint64(count != 0)
    return int(found)
