"""Partial counts on their way through the shuffle, and their merge into whole frames."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from cloudvista.model.counting import Grid
from cloudvista.model.frames import Counts
from cloudvista.render.planes import from_planes, gaps, to_planes

# PySpark buffers up to 1,000 items before it checks its memory, so each must be small.
_PARCEL_ENTRIES = 2**15
_FOLD_BYTES = 96 * 2**20


@dataclass(frozen=True)
class Parcel:
    """Some cells of one class, as compressed byte planes of their gaps and counts."""

    code: int
    entries: int
    gap_planes: int
    count_planes: int
    data: bytes

    def counts(self) -> Counts:
        size = self.entries * (self.gap_planes + self.count_planes)
        planes = np.frombuffer(pa.decompress(self.data, size, "zstd"), np.uint8).reshape(
            -1, self.entries
        )
        cells = np.cumsum(from_planes(planes[: self.gap_planes])).astype(np.uint32)
        return Counts(cells, from_planes(planes[self.gap_planes :]))


def pack(code: int, counts: Counts) -> Iterator[Parcel]:
    for first in range(0, len(counts.cells), _PARCEL_ENTRIES):
        some = slice(first, first + _PARCEL_ENTRIES)
        steps, values = to_planes(gaps(counts.cells[some])), to_planes(counts.counts[some])
        data = pa.compress(steps.tobytes() + values.tobytes(), "zstd", asbytes=True)
        yield Parcel(code, steps.shape[1], len(steps), len(values), data)


class Merger:
    """Adds up the parcels of some frames. They stay compressed until their frame is asked for."""

    def __init__(self, resolution: int, fold_bytes: int = _FOLD_BYTES) -> None:
        self._grid = Grid(resolution, np.uint64)
        self._parcels: dict[int, dict[int, list[Parcel]]] = defaultdict(lambda: defaultdict(list))
        self._fold_bytes = self._room = fold_bytes

    def add(self, frame: int, parcel: Parcel) -> None:
        self._parcels[frame][parcel.code].append(parcel)
        self._room -= len(parcel.data) + 256
        if self._room < 0:  # fold what has come, so that memory does not grow with the tasks
            for by_class in self._parcels.values():
                for code, parcels in by_class.items():
                    by_class[code] = list(pack(code, self._sum(parcels)))
            self._room = self._fold_bytes

    def take(self, frame: int) -> dict[int, Counts]:
        """The counts of each class in `frame`."""
        return {code: self._sum(parcels) for code, parcels in self._parcels.pop(frame, {}).items()}

    def _sum(self, parcels: Iterable[Parcel]) -> Counts:
        for parcel in parcels:
            self._grid.add(parcel.counts())
        total = self._grid.drain()
        narrowest = np.min_scalar_type(total.counts.max(initial=0))
        return Counts(total.cells, total.counts.astype(narrowest))
