"""A JSON array of records. It is turned into JSON Lines as it is read, so it may be any size."""

import codecs
from collections.abc import Iterator

import numpy as np

from cloudvista.errors import InputError
from cloudvista.tables.limits import MAX_LINE_BYTES
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.readers.jsonl import JsonLinesReader
from cloudvista.tables.sources.compression import unpack
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.json_structure import structure_of
from cloudvista.tables.text.lines import Chunk, Piece

_ONE_LINE = bytes.maketrans(b"\r\n", b"  ")


class JsonArrayReader(JsonLinesReader):
    unit = "record"

    def _inspect(self, first: Dialect | None) -> None:
        super()._inspect(first)
        if not self.text.start.lstrip().startswith("["):
            raise self._refusal("does not start with [")

    def _chunks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[Chunk]:
        texts, record = self._decoded(size), 1
        rest = next((text for text in texts if text.strip()), b"[").lstrip()[1:]
        while True:
            found = structure_of(rest)
            closing = found.places[found.depths < 0][:1].tolist()
            ends = found.places[found.commas & (found.depths == 0)]
            ends = np.append(ends[ends < closing[0]], closing) if closing else ends
            done = int(ends[-1]) + 1 if len(ends) else 0
            if done:
                lines = np.frombuffer(rest[:done].translate(_ONE_LINE), np.uint8).copy()
                lines[ends] = ord("\n")
                yield Chunk(lines.tobytes(), record)
                rest, record = rest[done:], record + len(ends)
            if closing:
                if rest.strip() or any(text.strip() for text in texts):
                    raise self._refusal("goes on after its array has ended")
                return
            if len(rest) > MAX_LINE_BYTES:
                self._check_depth(rest, record)
                limit = MAX_LINE_BYTES // 2**20
                raise self._refusal(f"record {record:,} is longer than the limit of {limit} MiB")
            more = next(texts, None)
            if more is None:
                self._check_depth(rest, record)
                raise self._refusal(f"is cut short in record {record:,}")
            rest += more

    def _decoded(self, size: int) -> Iterator[bytes]:
        """As UTF-8."""
        decoder = codecs.getincrementaldecoder(self.text.encoding)()
        with unpack(self.file) as stream:
            try:
                first = decoder.decode(stream.read(size)).removeprefix("\ufeff")
                yield first.encode()
                while data := stream.read(size):
                    yield decoder.decode(data).encode()
            except UnicodeError:
                raise InputError(
                    f"{self.file.path} is not all {self.text.encoding} text. Give its `encoding`."
                ) from None

    def _refusal(self, fault: str) -> InputError:
        return InputError(
            f"{self.file.path} {fault}. Save it as one JSON array of records, or as JSON Lines."
        )
