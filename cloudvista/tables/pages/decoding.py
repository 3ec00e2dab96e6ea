"""Native loops that decode Parquet pages with no value missing.

They take version 1 pages, plain or from a dictionary, and raw or in Snappy. They stop at any other
page, and at any that is damaged. Every length in a file is checked before it is used, and every
array has SLACK bytes past its last usable one, so that a whole word can be moved at any offset.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import intrinsics_of, native

memory = intrinsics_of("cloudvista.tables.pages.memory_codegen")

Bytes = NDArray[np.uint8]

SLACK = 8
HEADER_SHAPE = 8, 5  # a page header's integers, by Thrift's field ids: outer, and inner or 0
# The places in `state`: bytes used of the window; values in `out`, in the dictionary, and decoded
# from the column chunk.
USED, FILLED, ENTRIES, DECODED = range(4)

_FAILED = -1
_TYPE, _SIZE, _STORED_SIZE, _DATA_HEADER, _DICTIONARY_HEADER = 1, 2, 3, 5, 7  # outer ids
_VALUES, _ENCODING, _DEFINITION_ENCODING, _REPETITION_ENCODING = 1, 2, 3, 4  # inner ids
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_PLAIN, _PLAIN_DICTIONARY, _RLE, _RLE_DICTIONARY = 0, 2, 3, 8
_FALSE, _I16, _I64, _BINARY, _STRUCT = 2, 4, 6, 8, 12  # types of Thrift's compact protocol
# Not Python integers, for each of which numba would compile the function that is given it anew.
_ONE: Any = np.int64(1)
_ENDLESS: Any = np.int64(2**62)


@native
def decode_pages(
    window: Bytes,
    scratch: Bytes,
    dictionary: Bytes,
    out: Bytes,
    header: NDArray[np.int64],
    state: NDArray[np.int64],
    wanted: int,
    snappy: bool,
    item_bytes: int,
    definition: int,
    length: int,
) -> int:
    """Append whole pages of `window` to `out` until it has more than `wanted` values.

    A value that is present has the level `definition`. Each row is a list of `length` values, or
    one value if that is 0. If a page is left because `out` is full, its values are returned.
    """
    limit = len(window) - SLACK
    while state[FILLED] <= wanted:
        at = _read_header(window, state[USED], limit, header)
        size, stored_size = header[_SIZE, 0], header[_STORED_SIZE, 0]
        if at < 0 or not (0 <= stored_size <= limit - at and 0 <= size <= len(scratch) - SLACK):
            return 0
        page, following = window, at + stored_size
        if snappy:
            if not _decompress(window, at, following, scratch, size):
                return 0
            page, at = scratch, 0
        elif size != stored_size:
            return 0
        end = at + size

        if header[_TYPE, 0] == _DICTIONARY_PAGE:
            count, encoding = (
                header[_DICTIONARY_HEADER, _VALUES],
                header[_DICTIONARY_HEADER, _ENCODING],
            )
            plain = (encoding == _PLAIN) | (encoding == _PLAIN_DICTIONARY)
            if state[ENTRIES] or not (
                plain and count * item_bytes == size <= len(dictionary) - SLACK
            ):
                return 0
            memory.copy_bytes(dictionary, 0, page, at, size)
            state[USED], state[ENTRIES] = following, count
            continue

        count, encoding = header[_DATA_HEADER, _VALUES], header[_DATA_HEADER, _ENCODING]
        if header[_TYPE, 0] != _DATA_PAGE or count < 0:
            return 0
        if length:
            if header[_DATA_HEADER, _REPETITION_ENCODING] != _RLE:
                return 0
            at = _skip_levels(page, at, end, count, _ONE, length, state[DECODED] % length)
        if definition and at >= 0:
            if header[_DATA_HEADER, _DEFINITION_ENCODING] != _RLE:
                return 0
            at = _skip_levels(page, at, end, count, definition, _ENDLESS, _ONE)
        if at < 0:
            return 0
        to = state[FILLED] * item_bytes
        if count * item_bytes > len(out) - SLACK - to:
            return count
        if encoding == _PLAIN and count * item_bytes <= end - at:
            memory.copy_bytes(out, to, page, at, count * item_bytes)
        elif not (
            ((encoding == _PLAIN_DICTIONARY) | (encoding == _RLE_DICTIONARY))
            and _look_up(page, at, end, count, dictionary, state[ENTRIES], item_bytes, out, to)
        ):
            return 0
        state[USED] = following
        state[FILLED] += count
        state[DECODED] += count
    return 0


@native
def _varint(data: Bytes, at: int, end: int) -> tuple[int, int]:
    """A number of up to 49 bits and the place after it, or else _FAILED and `end`."""
    value = shift = 0
    while at < end and shift < 49:
        byte = memory.load_byte(data, at)
        value |= (byte & 127) << shift
        at, shift = at + 1, shift + 7
        if byte < 128:
            return value, at
    return _FAILED, end


@native
def _read_header(data: Bytes, at: int, end: int, header: NDArray[np.int64]) -> int:
    """Fill `header`, with -1 for what is not given, and return the place after it."""
    for outer in range(header.shape[0]):
        for inner in range(header.shape[1]):
            header[outer, inner] = -1
    depth = outer = inner = 0
    while at < end:
        byte = memory.load_byte(data, at)
        step, kind = byte >> 4, byte & 15
        at += 1
        if not step:  # the end of a struct, or an id in a long form that no writer needs here
            if kind or not depth:
                return _FAILED if kind else at
            depth -= 1
            continue
        if depth == 0:
            outer, inner = outer + step, 0
        elif depth == 1:
            inner += step
        if kind == _STRUCT:
            depth += 1
        elif kind == _BINARY or _I16 <= kind <= _I64:
            value, at = _varint(data, at, end)
            if value < 0:
                return _FAILED
            if kind == _BINARY:
                at += value
            elif depth < 2 and outer < header.shape[0] and inner < header.shape[1]:
                header[outer, inner] = -1 if value & 1 else value >> 1  # zigzag
        elif kind > _FALSE:
            return _FAILED
    return _FAILED


@native
def _decompress(source: Bytes, at: int, end: int, target: Bytes, size: int) -> bool:
    """Whether the Snappy block is sound, and gives `size` bytes."""
    declared, at = _varint(source, at, end)
    done = 0
    while at < end:
        word = memory.load_word(source, at)
        kind, length, after = word & 3, (word >> 2 & 63) + 1, word >> 8
        if kind == 0:  # a literal, whose length may follow in up to four bytes
            extra = length - 60 if length > 60 else 0
            length = (after & (1 << 8 * extra) - 1) + 1 if extra else length
            at += 1 + extra
            if length > end - at or length > size - done:
                return False
            memory.copy_bytes(target, done, source, at, length)
            at += length
        else:  # a copy of earlier output, with an offset of 11, 16 or 32 bits
            extra = 4 if kind == 3 else kind
            offset = after & (1 << 8 * extra) - 1
            if kind == 1:
                length, offset = (word >> 2 & 7) + 4, offset | (word >> 5 & 7) << 8
            at += 1 + extra
            if not 0 < offset <= done or length > size - done:
                return False
            place = done
            while place < done + length:
                target[place] = target[place - offset]
                place += 1
        done += length
    return at == end and done == size == declared


@native
def _skip_levels(
    page: Bytes, at: int, end: int, count: int, usual: int, period: int, phase: int
) -> int:
    """The place after `count` levels, if they are 0 where each `period` starts and else `usual`.

    `usual` is the highest level, from 1 to 3. The first level is number `phase` of its period.
    """
    if end - at < 4:
        return _FAILED
    stop = at + 4 + (memory.load_word(page, at) & 0xFFFFFFFF)
    if stop > end:
        return _FAILED
    at, bits = at + 4, 1 if usual == 1 else 2
    while count:
        run, at = _varint(page, at, stop)
        packed, levels = run & 1, (run >> 1) * (8 if run & 1 else 1)
        size = levels * bits // 8 if packed else 1
        if run < 2 or size > stop - at:
            return _FAILED
        levels = count if count < levels else levels
        if (
            not packed
            and phase
            and memory.load_byte(page, at) == usual
            and levels <= period - phase
        ):
            phase = (phase + levels) % period
        else:
            for place in range(levels):
                level = memory.load_byte(page, at)
                if packed:
                    level = (
                        memory.load_byte(page, at + place * bits // 8) >> place * bits % 8
                        & 2 * bits - 1
                    )
                if level != (usual if phase else 0):
                    return _FAILED
                phase = 0 if phase + 1 == period else phase + 1
        at, count = at + size, count - levels
    return stop


@native
def _look_up(
    page: Bytes,
    at: int,
    end: int,
    count: int,
    dictionary: Bytes,
    entries: int,
    item_bytes: int,
    out: Bytes,
    to: int,
) -> bool:
    """Whether `count` indices are sound. Their entries are written to `out`, from byte `to` on."""
    if at >= end or memory.load_byte(page, at) > 32:
        return False
    bits = memory.load_byte(page, at)
    at, mask = at + 1, (1 << bits) - 1
    while count:
        run, at = _varint(page, at, end)
        packed, values = run & 1, (run >> 1) * (8 if run & 1 else 1)
        values = count if count < values else values
        step = bits if packed else 0  # a run that is not packed repeats one index
        size = ((values * bits if packed else bits) + 7) // 8
        if run < 2 or size > end - at:
            return False
        for place in range(values):
            index = memory.load_word(page, at + (place * step >> 3)) >> (place * step & 7) & mask
            if index >= entries:
                return False
            memory.store_word(out, to, memory.load_word(dictionary, index * item_bytes))
            to += item_bytes
        at, count = at + size, count - values
    return True
