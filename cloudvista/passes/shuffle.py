"""Partial counts on their way through the shuffle, and their merge into whole frames."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from cloudvista.model.kernel.sparse_counts import RUN_CELLS, Accumulator, SparseCounts

# PySpark buffers up to 1,000 items before it checks its memory, so each must be small.
_PACKED_RUNS = 2**12
_FOLD_BYTES = 96 * 2**20
_FRAME_BYTES = 64 * 2**20  # of one frame's planes, once they are unpacked
_RUN_BYTES = 4 + RUN_CELLS


class PackedCounts(NamedTuple):
    """Part of a plane of one class: the gaps between its runs, and then its values."""

    code: int
    place: int
    runs: int
    data: bytes
    compressed: bool

    def unpack(self) -> SparseCounts:
        size = self.runs * _RUN_BYTES
        plain = pa.decompress(self.data, size, "zstd") if self.compressed else self.data
        data = np.frombuffer(plain, np.uint8)
        runs = np.cumsum(data[: 4 * self.runs].view("<u4"), dtype=np.uint32)
        return SparseCounts(self.place, runs, data[4 * self.runs :].reshape(-1, RUN_CELLS))


def pack(
    code: int, planes: Iterable[SparseCounts], *, compress: bool = True
) -> Iterator[PackedCounts]:
    for plane in planes:
        for first in range(0, len(plane.runs), _PACKED_RUNS):
            some = slice(first, first + _PACKED_RUNS)
            gaps = plane.runs[some].astype("<u4")
            gaps[1:] -= plane.runs[some][:-1]
            data = b"".join([gaps.data, plane.values[some].data])
            if compress:
                data = pa.compress(data, "zstd", asbytes=True)
            yield PackedCounts(code, plane.place, len(gaps), data, compress)


class Merger:
    """Keeps the counts of some frames. They stay packed until their frame is asked for."""

    def __init__(self, resolution: int, fold_bytes: int = _FOLD_BYTES) -> None:
        self._accumulator = Accumulator(resolution)
        self._packed: dict[int, dict[int, list[PackedCounts]]] = defaultdict(
            lambda: defaultdict(list)
        )
        self._fold_bytes = self._room = fold_bytes

    def add(self, frame: int, packed: PackedCounts) -> None:
        self._packed[frame][packed.code].append(packed)
        self._room -= len(packed.data) + 256
        if self._room < 0:  # fold what has come, so that memory does not grow with the tasks
            for by_class in self._packed.values():
                for code, packs in by_class.items():
                    by_class[code] = list(pack(code, self._sum(packs)))
            self._room = self._fold_bytes

    def take(self, frame: int) -> list[tuple[int, SparseCounts]]:
        """The planes of `frame`, each with its class."""
        by_class = self._packed.pop(frame, {})
        runs = sum(packed.runs for packs in by_class.values() for packed in packs)
        unpack = self._sum if runs * _RUN_BYTES > _FRAME_BYTES else _unpacked
        return [(code, plane) for code, packs in by_class.items() for plane in unpack(packs)]

    def _sum(self, packs: Iterable[PackedCounts]) -> Iterable[SparseCounts]:
        self._accumulator.add(_unpacked(packs))
        return self._accumulator.drain()


def _unpacked(packs: Iterable[PackedCounts]) -> Iterable[SparseCounts]:
    return map(PackedCounts.unpack, packs)
