"""NumPy's .npy: a matrix with one row per record, or a structured array."""

from collections.abc import Iterator
from tokenize import TokenError

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy

from cloudvista.tables.readers.arrays import array_table, check_array
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.sources import storage
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.lines import Piece

_HEADER_BYTES = 2**20


class NpyReader(Reader):
    untyped = False

    def _inspect(self, first: Dialect | None) -> None:
        with storage.open_file(self.file.path) as raw:
            try:
                old = npy.read_magic(raw) == (1, 0)
                read = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
                self._shape, self._by_column, self._kind = read(raw, max_header_size=_HEADER_BYTES)
            except (
                ValueError,
                TypeError,
                SyntaxError,
                RecursionError,
                MemoryError,
                TokenError,
            ) as error:
                raise OSError(str(error)) from error
            self._start = raw.tell()
        check_array(self._kind, self._shape, self.file.path)
        if self._start + np.prod(self._shape) * self._kind.itemsize > self.file.size:
            raise EOFError(f"too short for its shape {self._shape}")

    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        rows, width = self._shape[0], int(np.prod(self._shape[1:]))
        item = self._kind.itemsize
        step = max(1, size // max(width * item, 1))
        with storage.open_file(self.file.path) as raw:

            def values(first: int, count: int) -> bytes:
                return bytes(raw.read_at(count * item, self._start + first * item))

            for start in range(0, rows if width else 0, step):
                count = min(step, rows - start)
                if self._by_column:
                    data = b"".join(values(place * rows + start, count) for place in range(width))
                else:
                    data = values(start * width, count * width)
                flat, shape = np.frombuffer(data, self._kind), (count, *self._shape[1:])
                yield array_table(flat.reshape(shape, order="F" if self._by_column else "C"))
