"""JSON Lines: one object, or one array, per line."""

import json
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.json as arrow_json

from cloudvista.tables.names import unique_names
from cloudvista.tables.readers.arrays import column_of, storable
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.lines import Chunk, Piece, TextFile


class JsonLinesReader(Reader):
    text: TextFile

    def _inspect(self, first: Dialect | None) -> None:
        self.text = TextFile(self.file, self.options.encoding)
        self.guesses = {"encoding": self.text.encoding}
        self._arrays = self.text.start.lstrip().startswith("[")

    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        for chunk in self.text.chunks(piece, issues, size, skip=self.options.skip_lines or 0):
            block = _with_arrow(chunk.data)
            if block is None:
                block = self._line_by_line(chunk, issues)
            if len(block):
                yield block.rename_columns(unique_names(block.column_names))

    def _line_by_line(self, chunk: Chunk, issues: ReadIssues) -> pa.Table:
        """The slow way, which finds the faulty line and lets a key change its type."""
        records, comment = [], self.options.comment
        for number, line in enumerate(chunk.data.decode().split("\n"), start=chunk.first_line):
            if not line.strip():
                continue
            if comment != "none" and line.lstrip().startswith(comment or ("#", "//")):
                issues.note("comment", self.file.path, number, line.strip())
                continue
            try:
                record = json.loads(line)
            except (ValueError, RecursionError):
                record = None
            if isinstance(record, dict):
                records.append(record)
            elif isinstance(record, list) and self._arrays:
                records.append({f"c{place}": value for place, value in enumerate(record, start=1)})
            else:
                issues.malformed(self.file.path, number, line.strip(), "is not a JSON object")
        keys = dict.fromkeys(key for record in records for key in record)
        columns = {key: column_of([record.get(key) for record in records]) for key in keys}
        return pa.table(columns or {"": pa.nulls(len(records))})


def _with_arrow(data: bytes) -> pa.Table | None:
    def read(schema: pa.Schema | None) -> pa.Table:
        reading = arrow_json.ReadOptions(use_threads=False, block_size=len(data) + 1)
        parsing = arrow_json.ParseOptions(explicit_schema=schema)
        return arrow_json.read_json(pa.BufferReader(data), reading, parsing)

    try:
        block = read(None)
        # Arrow takes text that looks like a date for one. It stays as it was written.
        dates = [(f.name, pa.string()) for f in block.schema if pa.types.is_temporal(f.type)]
        if dates:
            block = read(pa.schema(dates)).select(block.column_names)
    except pa.ArrowInvalid:
        return None
    return block if block.num_columns and all(map(storable, block.schema.types)) else None
