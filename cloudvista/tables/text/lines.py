"""A text file, or a range of one, as UTF-8 chunks of whole lines."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass

from cloudvista.errors import InputError
from cloudvista.tables.limits import MAX_LINE_BYTES
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.sources.compression import compression_of, unpack
from cloudvista.tables.sources.files import SourceFile
from cloudvista.tables.text.encodings import guess_encoding, splits_at_newlines

_START_BYTES = 2**18


@dataclass(frozen=True)
class Piece:
    """A file, or the bytes of one from the start of a line to the start of another."""

    file: SourceFile
    start: int = 0
    stop: int | None = None
    first_line: int = 1


@dataclass(frozen=True)
class Chunk:
    data: bytes  # ends with a newline
    first_line: int


class TextFile:
    def __init__(self, file: SourceFile, encoding: str | None) -> None:
        with unpack(file) as stream:
            start = stream.read(_START_BYTES)
        self.file = file
        self.encoding = encoding or guess_encoding(start)
        self._guessed = encoding is None
        try:
            self.start = start.decode(self.encoding, "replace").removeprefix("\ufeff")
        except UnicodeError as error:
            raise InputError(f"{file.path} is not {self.encoding} text ({error}).") from None
        self._bare_returns = self.start.count("\r") > 3 * self.start.count("\n")

    @property
    def splittable(self) -> bool:
        plain = compression_of(self.file) is None and not self._bare_returns
        return plain and splits_at_newlines(self.encoding)

    def chunks(
        self, piece: Piece, issues: ReadIssues, size: int, *, skip: int = 0
    ) -> Iterator[Chunk]:
        """About `size` bytes at a time, without the first `skip` lines of the file."""
        line = piece.first_line
        for data in self._whole_lines(piece, issues, size):
            if line == 1:
                data = data.removeprefix(codecs.BOM_UTF8)
            if line <= skip:
                *skipped, data = data.split(b"\n", skip - line + 1)
                line += len(skipped)
            if data:
                yield Chunk(data, line)
                line += data.count(b"\n")

    def first_lines(self, count: int, size: int) -> list[str]:
        """Up to `count` lines, or as many as about `size` bytes hold."""
        lines: list[str] = []
        for chunk in self.chunks(Piece(self.file), ReadIssues(), 2**16):
            lines += [line.rstrip("\r") for line in chunk.data.decode().split("\n")[:-1]]
            size -= len(chunk.data)
            if len(lines) >= count or size <= 0:
                break
        return lines[:count]

    def _whole_lines(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        line, rest, ended = piece.first_line, b"", False
        left = None if piece.stop is None else piece.stop - piece.start
        with unpack(self.file, piece.start) as stream:
            while not ended:
                data = stream.read(size if left is None else min(size, left))
                ended = not data
                if left is not None:
                    left -= len(data)
                if self.encoding != "utf-8":
                    data = self._decode(decoder, data, line, issues)
                if self._bare_returns:
                    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
                if len(rest) + (data.index(b"\n") if b"\n" in data else len(data)) > MAX_LINE_BYTES:
                    raise InputError(
                        f"{self.file.path} line {line} is longer than the limit of "
                        f"{MAX_LINE_BYTES // 2**20} MiB. Save the table with one row per line."
                    )
                data = rest + data
                if ended:  # DOS ends a file with ^Z, and some editors pad it with zeros
                    data = data.rstrip(b"\x1a\0")
                    if data:
                        data += b"\n"
                end = data.rfind(b"\n") + 1
                data, rest = data[:end], data[end:]
                if data:
                    yield self._valid(data, line, issues)
                    line += data.count(b"\n")

    def _decode(
        self, decoder: codecs.IncrementalDecoder, data: bytes, line: int, issues: ReadIssues
    ) -> bytes:
        try:
            return decoder.decode(data, not data).encode(errors="replace")
        except UnicodeError as error:
            self._undecodable(line + data.count(b"\n", 0, getattr(error, "start", 0)), issues)
            decoder.errors = "replace"
            return decoder.decode(data, not data).encode(errors="replace")

    def _valid(self, data: bytes, line: int, issues: ReadIssues) -> bytes:
        """A file that began as ASCII may turn out to be in a code page."""
        try:
            data.isascii() or data.decode()
        except UnicodeDecodeError as error:
            self._undecodable(line + data.count(b"\n", 0, error.start), issues)
            return b"\n".join(map(_as_utf8, data.split(b"\n")))
        return data

    def _undecodable(self, line: int, issues: ReadIssues) -> None:
        if not self._guessed:
            raise InputError(
                f"{self.file.path} line {line} is not {self.encoding} text. Give another "
                "`encoding`, or leave it out to have it guessed."
            )
        issues.note("encoding", self.file.path, line)


def _as_utf8(line: bytes) -> bytes:
    try:
        return line.decode().encode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace").encode()
