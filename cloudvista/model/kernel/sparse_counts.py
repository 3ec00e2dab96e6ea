"""Sparse counts, on the way from the kernel's grids to a finished frame.

Counts are split into byte planes, and a plane keeps only the runs of 32 cells that are not all
zero. Whole runs are copied and added with vector instructions.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import native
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
    words = grid.view(np.uint64).reshape(-1, RUN_CELLS // 8)
    runs, taken = np.empty(len(words), np.uint32), np.empty_like(words)
    found = _drain(words, runs, taken)
    return SparseCounts(0, runs[:found].copy(), taken[:found].view(np.uint8).copy())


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
            runs = np.flatnonzero(self._touched).astype(np.uint32)
            if not len(runs):
                break
            values = np.empty((len(runs), RUN_CELLS), np.uint8)
            found = _pop_low_bytes(self._totals, self._touched, runs, values)
            if found:
                planes.append(SparseCounts(place, runs[:found].copy(), values[:found].copy()))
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
    heads = np.full(grid_size(resolution) // RUN_CELLS, -1, np.int32)
    nexts = np.empty(len(runs), np.int32)
    sums, present = np.empty((MAX_CLASSES, RUN_CELLS), np.int64), np.empty(MAX_CLASSES, np.int16)
    entries = _interleave(
        runs, owners, shifts, values, cells, counts, classes, heads, nexts, sums, present
    )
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


@native
def _drain(words: NDArray[np.uint64], runs: NDArray[np.uint32], taken: NDArray[np.uint64]) -> int:
    found = 0
    for run in range(len(words)):
        runs[found], bits = run, np.uint64(0)
        for word in range(RUN_CELLS // 8):
            bits |= words[run, word]
            taken[found, word], words[run, word] = words[run, word], 0
        found += bits != 0
    return found


@native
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


@native
def _carry(
    totals: NDArray[np.int64], touched: NDArray[np.bool_], cells: NDArray[np.uint32]
) -> None:
    for cell in cells:
        totals[cell] += 256
        touched[cell // RUN_CELLS] = True


@native
def _pop_low_bytes(
    totals: NDArray[np.int64],
    touched: NDArray[np.bool_],
    runs: NDArray[np.uint32],
    values: NDArray[np.uint8],
) -> int:
    """Move the lowest byte of each total in `runs` to `values`, and return how many runs had one.

    Those runs are moved to the front. A run stays `touched` if it has more.
    """
    found = 0
    for place in range(len(runs)):
        run, bits = runs[place], 0
        for lane in range(RUN_CELLS):
            total = totals[run, lane]
            values[found, lane], totals[run, lane] = total & 255, total >> 8
            bits |= total
        runs[found], touched[run] = run, bits > 255
        found += (bits & 255) != 0
    return found


@native
def _interleave(
    runs: NDArray[np.uint32],
    codes: NDArray[np.uint8],
    shifts: NDArray[np.uint8],
    values: NDArray[np.uint8],
    cells: NDArray[np.int32],
    counts: NDArray[np.int64],
    classes: NDArray[np.int16],
    heads: NDArray[np.int32],
    nexts: NDArray[np.int32],
    sums: NDArray[np.int64],
    present: NDArray[np.int16],
) -> int:
    """Fill `cells`, `counts` and `classes`, and return the number of entries.

    The pieces of one class must come before those of the next. The last four arrays are room to
    work in, and `heads` must be all -1.
    """
    # For each run, a linked list of its pieces in their order.
    for piece in range(len(runs) - 1, -1, -1):
        nexts[piece], heads[runs[piece]] = heads[runs[piece]], piece
    found = np.uint64(0)
    for run in range(len(heads)):
        piece, kinds = heads[run], 0
        while piece >= 0:
            if not kinds or present[kinds - 1] != codes[piece]:
                present[kinds] = codes[piece]
                for lane in range(RUN_CELLS):
                    sums[kinds, lane] = 0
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
    return np.int64(found)  # type: ignore[return-value]
