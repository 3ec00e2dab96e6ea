"""JSON Lines: one object, or one array, per line."""

import json
import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json as arrow_json

from cloudvista.tables.limits import MAX_NESTING, check_width, too_deep
from cloudvista.tables.names import unique_names
from cloudvista.tables.readers.arrays import column_of, storable, storable_text
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.schema.values import leaves, with_leaves
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.json_structure import deepest
from cloudvista.tables.text.lines import Chunk, Piece, TextFile

_LONG_WHOLE = re.compile(rb"[^.0-9][0-9]{16}")


class JsonLinesReader(Reader):
    text: TextFile
    literal = True
    unit = "line"  # what messages count

    def _inspect(self, first: Dialect | None) -> None:
        self.text = TextFile(self.file, self.options.encoding)
        self.guesses = {"encoding": self.text.encoding}
        self._arrays = self.text.start.lstrip().startswith("[")

    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        for chunk in self._chunks(piece, issues, size):
            block = _with_arrow(chunk.data)
            if block is None:
                block = self._line_by_line(chunk, issues)
            if len(block):
                yield block.rename_columns(unique_names(block.column_names))

    def _chunks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[Chunk]:
        return self.text.chunks(piece, issues, size, skip=self.options.skip_lines or 0)

    def _check_depth(self, data: bytes, number: int) -> None:
        if data.count(b"[") + data.count(b"{") > MAX_NESTING and deepest(data) > MAX_NESTING:
            raise too_deep(f"{self.file.path} {self.unit} {number:,}")

    def _line_by_line(self, chunk: Chunk, issues: ReadIssues) -> pa.Table:
        """The slow way, which finds the faulty line and lets a key change its type."""
        records, comment = [], self.options.comment
        for number, line in enumerate(chunk.data.decode().split("\n"), start=chunk.first_line):
            if not line.strip():
                continue
            if comment != "none" and line.lstrip().startswith(comment or ("#", "//")):
                issues.note("comment", self.file.path, number, line.strip())
                continue
            self._check_depth(line.encode(), number)
            try:
                record = json.loads(line)
            except ValueError:
                record = None
            if isinstance(record, dict):
                records.append(record)
            elif isinstance(record, list) and self._arrays:
                records.append({f"c{place}": value for place, value in enumerate(record, start=1)})
            else:
                fault = "is not a JSON object"
                issues.malformed(self.file.path, number, line.strip(), fault, self.unit)
        keys = dict.fromkeys(key for record in records for key in record)
        check_width(len(keys), self.file.path)
        columns = [column_of([record.get(key) for record in records]) for key in keys]
        return pa.table(
            columns or [pa.nulls(len(records))], names=list(map(storable_text, keys or [""]))
        )


def _with_arrow(data: bytes) -> pa.Table | None:
    def read(schema: pa.Schema | None) -> pa.Table:
        reading = arrow_json.ReadOptions(use_threads=False, block_size=len(data) + 1)
        parsing = arrow_json.ParseOptions(explicit_schema=schema)
        return arrow_json.read_json(pa.BufferReader(data), reading, parsing)

    # Its parser crashes on a null before the first object, and on deep nesting.
    if not re.match(rb"\s*\{", data) or deepest(data) > MAX_NESTING:
        return None
    try:
        block = read(None)
        # Arrow takes text that looks like a date for one. It stays as it was written.
        dates = [f.with_type(_undated(f.type)) for f in block.schema if _undated(f.type) != f.type]
        if dates:
            block = read(pa.schema(dates)).select(block.column_names)
        block.validate(full=True)
    except (pa.ArrowException, UnicodeError):
        return None
    sound = block.num_columns and all(map(storable, block.schema.types))
    return block if sound and not _has_rounded(block, data) else None


def _undated(kind: pa.DataType) -> pa.DataType:
    return with_leaves(kind, lambda leaf: pa.string() if pa.types.is_temporal(leaf) else leaf)


def _has_rounded(block: pa.Table, data: bytes) -> bool:
    """Arrow makes floats of whole numbers past 63 bits, and of any that stand among fractions."""
    arrays = (leaf for column in block.columns for part in column.chunks for leaf in leaves(part))
    sizes = (pc.max(pc.abs(leaf)).as_py() for leaf in arrays if leaf.type == pa.float64())
    return any(size and size >= 2**53 for size in sizes) and bool(_LONG_WHOLE.search(data))
