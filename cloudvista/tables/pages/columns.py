"""One column of floats, or of float lists of one length, read page by page from a local file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from io import FileIO
from typing import Any

import numpy as np
import pyarrow as pa

from cloudvista.tables.pages import decoding
from cloudvista.tables.pages.decoding import DECODED, FILLED, SLACK, USED, Bytes

_PAGE_BYTES = 2**23
_DICTIONARY_BYTES = 2**21
_WINDOW_BYTES = 2**20  # read at a time, unless a page is larger; it stays in the cache
_BIT_WIDTHS = {"FLOAT": 32, "DOUBLE": 64}
_LISTS = pa.ListType | pa.LargeListType | pa.FixedSizeListType
_ENCODINGS = {"PLAIN", "RLE", "BIT_PACKED", "PLAIN_DICTIONARY", "RLE_DICTIONARY"}
_LEAST_COMPRESSED = 0.9  # of the size. Where Snappy has real work, its own decoder is quicker


class UnusualPage(Exception):  # noqa: N818 (it is no error: pyarrow takes over)
    """A page has a missing value, another layout, or damage."""


@dataclass(frozen=True, eq=False)
class Workspace:
    """What the columns of one file share."""

    file: FileIO
    window: Bytes = field(default_factory=lambda: np.empty(_PAGE_BYTES + SLACK, np.uint8))
    scratch: Bytes = field(default_factory=lambda: np.empty(_PAGE_BYTES + SLACK, np.uint8))


@dataclass(frozen=True)
class _Chunk:
    start: int
    stop: int
    values: int
    snappy: bool


class FloatColumn:
    def __init__(
        self, kind: pa.DataType, definition: int, length: int, chunks: list[_Chunk]
    ) -> None:
        self.values_per_row = length or 1
        self._kind, self._definition, self._length = kind, definition, length
        self._item = kind.value_type if length else kind
        self._item_bytes: int = self._item.bit_width // 8
        self._chunks: Iterator[_Chunk] = iter(chunks)
        self._chunk, self._offset = _Chunk(0, 0, 0, False), 0
        self._state = np.zeros(4, np.int64)
        self._header = np.empty(decoding.HEADER_SHAPE, np.int64)
        self._dictionary = np.empty(_DICTIONARY_BYTES + SLACK, np.uint8)
        self._ahead: Bytes = np.empty(0, np.uint8)  # decoded, and not yet asked for
        self._page_values = 0  # the most seen
        self._window_bytes = _WINDOW_BYTES

    @classmethod
    def of(
        cls, kind: pa.DataType, leaf: Any, groups: list[Any], place: int
    ) -> "FloatColumn | None":
        """The reader of leaf column `place` in those row `groups`, if their metadata allows one."""
        listed = isinstance(kind, _LISTS)
        item = kind.value_type if listed else kind
        if not pa.types.is_floating(item) or item.bit_width != _BIT_WIDTHS.get(leaf.physical_type):
            return None
        length = groups[0].column(place).num_values // groups[0].num_rows
        if leaf.max_repetition_level != listed or leaf.max_definition_level > 3:
            return None
        if (length < 2 if listed else length != 1) or getattr(kind, "list_size", length) != length:
            return None
        chunks = [_usual_chunk(group.column(place), group.num_rows * length) for group in groups]
        usual = [chunk for chunk in chunks if chunk]
        if len(usual) < len(chunks):
            return None
        return cls(kind, leaf.max_definition_level, length if listed else 0, usual)

    def read(self, rows: int, space: Workspace) -> pa.Array:
        count = rows * self.values_per_row
        size = count * self._item_bytes
        if len(self._ahead) <= size:
            self._decode(count, space)
        data, self._ahead = self._ahead[:size], self._ahead[size:]
        values = pa.Array.from_buffers(self._item, count, [None, pa.py_buffer(data)])
        if not self._length:
            return values
        buffers = [None]
        if not isinstance(self._kind, pa.FixedSizeListType):
            width = np.int32 if isinstance(self._kind, pa.ListType) else np.int64
            buffers.append(pa.py_buffer(np.arange(0, count + 1, self._length).astype(width)))
        return pa.Array.from_buffers(self._kind, rows, buffers, children=[values])

    def _decode(self, wanted: int, space: Workspace) -> None:
        """Get ahead by more than `wanted` values, which shows that the last list has ended, or
        else by exactly that many at the end of a chunk."""
        state, out = self._state, self._with_room(self._ahead, wanted)
        state[FILLED] = len(self._ahead) // self._item_bytes
        while state[FILLED] < wanted + (self._offset < self._chunk.stop):
            if self._offset == self._chunk.stop:
                self._next_chunk()
            space.file.seek(self._offset)
            asked = min(self._window_bytes, self._chunk.stop - self._offset)
            given = space.file.readinto(space.window[:asked].data) or 0
            state[USED] = 0
            refused = decoding.decode_pages(
                space.window[: given + SLACK],
                space.scratch,
                self._dictionary,
                out,
                self._header,
                state,
                wanted,
                self._chunk.snappy,
                self._item_bytes,
                self._definition,
                self._length,
            )
            self._offset += int(state[USED])
            left = self._chunk.values - state[DECODED]
            if left < refused or (left and self._offset == self._chunk.stop):
                raise UnusualPage
            if refused * self._item_bytes > _PAGE_BYTES:
                raise UnusualPage
            if refused:
                self._page_values = refused
                out = self._with_room(out[: state[FILLED] * self._item_bytes], wanted)
            elif not state[USED]:
                if self._window_bytes == _PAGE_BYTES:
                    raise UnusualPage
                self._window_bytes *= 2
        self._ahead = out[: state[FILLED] * self._item_bytes]

    def _with_room(self, decoded: Bytes, wanted: int) -> Bytes:
        size = max((wanted + self._page_values) * self._item_bytes, len(decoded))
        out = np.empty(size + SLACK, np.uint8)
        out[: len(decoded)] = decoded
        return out

    def _next_chunk(self) -> None:
        chunk = next(self._chunks, None)
        if chunk is None:
            raise UnusualPage
        self._chunk, self._offset = chunk, chunk.start
        self._state[[decoding.ENTRIES, DECODED]] = 0


def _usual_chunk(about: Any, values: int) -> _Chunk | None:
    stored, snappy = about.total_compressed_size, about.compression == "SNAPPY"
    if about.file_path or about.num_values != values or not set(about.encodings) <= _ENCODINGS:
        return None
    if not (snappy or about.compression == "UNCOMPRESSED"):
        return None
    if stored <= 0 or stored < _LEAST_COMPRESSED * about.total_uncompressed_size:
        return None
    if about.is_stats_set and about.statistics.null_count:
        return None
    start = about.data_page_offset
    if 0 < (about.dictionary_page_offset or 0) < start:
        start = about.dictionary_page_offset
    return _Chunk(start, start + stored, values, snappy) if start > 0 else None
