"""Partial counts on their way through the shuffle, and their merge into whole frames."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from cloudvista.model.kernel.sparse_counts import RUN_CELLS, Accumulator, SparseCounts

# PySpark buffers up to 1,000 items before it checks its memory, so each must be small.
_PARCEL_RUNS = 2**12
_FOLD_BYTES = 96 * 2**20
_FRAME_BYTES = 64 * 2**20  # of one frame's layers, once they are unpacked
_RUN_BYTES = 4 + RUN_CELLS


class Parcel(NamedTuple):
    """Part of a layer of one class, compressed: the gaps between its runs, and then its values."""

    code: int
    place: int
    runs: int
    data: bytes

    def layer(self) -> SparseCounts:
        data = np.frombuffer(pa.decompress(self.data, self.runs * _RUN_BYTES, "zstd"), np.uint8)
        runs = np.cumsum(data[: 4 * self.runs].view("<u4"), dtype=np.uint32)
        return SparseCounts(self.place, runs, data[4 * self.runs :].reshape(-1, RUN_CELLS))


def pack(code: int, layers: Iterable[SparseCounts]) -> Iterator[Parcel]:
    for layer in layers:
        for first in range(0, len(layer.runs), _PARCEL_RUNS):
            some = slice(first, first + _PARCEL_RUNS)
            gaps = layer.runs[some].astype("<u4")
            gaps[1:] -= layer.runs[some][:-1]
            data = pa.compress(b"".join([gaps.data, layer.values[some].data]), "zstd", asbytes=True)
            yield Parcel(code, layer.place, len(gaps), data)


class Merger:
    """Keeps the parcels of some frames. They stay compressed until their frame is asked for."""

    def __init__(self, resolution: int, fold_bytes: int = _FOLD_BYTES) -> None:
        self._adder = Accumulator(resolution)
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

    def take(self, frame: int) -> list[tuple[int, SparseCounts]]:
        """The layers of `frame`, each with its class."""
        by_class = self._parcels.pop(frame, {})
        runs = sum(parcel.runs for parcels in by_class.values() for parcel in parcels)
        unpack = self._sum if runs * _RUN_BYTES > _FRAME_BYTES else _unpacked
        return [(code, layer) for code, parcels in by_class.items() for layer in unpack(parcels)]

    def _sum(self, parcels: Iterable[Parcel]) -> Iterable[SparseCounts]:
        self._adder.add(_unpacked(parcels))
        return self._adder.drain()


def _unpacked(parcels: Iterable[Parcel]) -> Iterable[SparseCounts]:
    return map(Parcel.layer, parcels)
