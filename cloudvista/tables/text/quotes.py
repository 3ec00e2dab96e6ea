"""Finding where rows end, in text whose quoted values may hold line breaks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.model.compiled import native
from cloudvista.tables.limits import MAX_LINE_BYTES
from cloudvista.tables.text.lines import Chunk

_NEWLINE, _BLANK, _BACKSLASH = 10, 32, 92


@dataclass(frozen=True)
class Quoting:
    delimiter: str
    quote: str
    backslash: bool  # whether a backslash escapes the next character
    padded: bool  # whether blanks may stand before an opening quote

    def scan(self, lines: bytes, *, inside: bool) -> tuple[int, bool]:
        """Where the last whole row of `lines` ends, and whether they end inside a quoted value."""
        if self.quote.encode() not in lines:
            return (0 if inside else len(lines)), inside
        data = np.frombuffer(lines, np.uint8)
        marks = ord(self.delimiter), ord(self.quote)
        end, ends_inside = divmod(_scan(data, inside, *marks, self.backslash, self.padded), 2)
        return end, bool(ends_inside)

    def whole_rows(self, chunks: Iterable[Chunk], path: str) -> Iterator[Chunk]:
        """`chunks`, cut anew so that none ends inside a quoted value."""
        rest = Chunk(b"", 0)
        for chunk in chunks:
            if rest.data:
                chunk = Chunk(rest.data + chunk.data, rest.first_line)
            end, _ = self.scan(chunk.data, inside=False)
            if end:
                yield Chunk(chunk.data[:end], chunk.first_line)
            rest = Chunk(chunk.data[end:], chunk.first_line + chunk.data.count(b"\n", 0, end))
            if len(rest.data) > MAX_LINE_BYTES:
                break
        if rest.data:
            raise InputError(
                f"{path} line {rest.first_line} opens a quote that is not closed within "
                f"{MAX_LINE_BYTES // 2**20} MiB, or at all. Mend the row, or set `quote` to none."
            )


@native
def _scan(
    data: NDArray[np.uint8],
    starts_inside: bool,
    delimiter: int,
    quote: int,
    backslash: bool,
    padded: bool,
) -> int:
    """Follow Arrow's CSV parser: a quote opens a value only at the value's start.

    The result is twice the end of the last whole row, plus 1 if the data ends inside quotes.
    """
    end, at, may_open, inside = 0, 0, True, starts_inside != 0
    while at < len(data):
        byte = data[at]
        at += 1
        if backslash and byte == _BACKSLASH and data[at] != _NEWLINE:
            at += 1
            may_open = False
        elif inside:
            # After a closing quote, another one opens the value again: that is a doubled quote.
            may_open = byte == quote and data[at] == quote
            inside = byte != quote
        elif byte == quote and may_open:
            inside = True
        elif byte == _NEWLINE:
            end, may_open = at, True
        else:
            may_open = byte == delimiter or (padded != 0 and may_open and byte == _BLANK)
    return 2 * end + inside
