"""Converting pieces of a source to Parquet: the work of one task, and its merge."""

import uuid
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.tables.batching import join_small_tables
from cloudvista.tables.limits import check_width
from cloudvista.tables.names import align
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.readers.source import ReadPlan
from cloudvista.tables.schema.type_inference import TypeCounts, blank_rows
from cloudvista.tables.schema.values import is_text
from cloudvista.tables.sources import storage
from cloudvista.tables.text.lines import Piece
from cloudvista.tables.text.pieces import CHUNK_BYTES

_ROW_GROUP_BYTES = 32 * 2**20


@dataclass
class Converted:
    """What some pieces became, in the order of their rows."""

    issues: ReadIssues
    parts: list[tuple[str, str]] = field(default_factory=list)  # (file name, the user's file)
    type_counts: dict[str, TypeCounts] = field(default_factory=dict)
    blank_rows: int = 0

    def count(self, type_counts: dict[str, TypeCounts]) -> None:
        for name, held in zip(
            align(list(type_counts), list(self.type_counts)), type_counts.values(), strict=True
        ):
            self.type_counts[name] = self.type_counts.get(name, TypeCounts()) + held

    def extend(self, later: "Converted") -> "Converted":
        self.issues.extend(later.issues)
        self.parts += later.parts
        self.blank_rows += later.blank_rows
        self.count(later.type_counts)
        return self


def convert_pieces(
    pieces: Iterable[Piece], read_plan: ReadPlan, folder: str, check: Callable[[], None]
) -> Converted:
    """Write the rows of `pieces` to `folder`, with a new file wherever the types change.

    `check` is called before each block, and may raise to stop the work.
    """
    converted = Converted(ReadIssues(skip_malformed=read_plan.options.malformed == "skip"))
    for piece in pieces:
        typed = _typed_blocks(piece, read_plan, converted, check)
        for schema, blocks in groupby(typed, lambda block: block.schema):
            # A name of its own, so that a retried task never writes over another attempt's file.
            name = f"{uuid.uuid4().hex}.parquet"
            with (
                storage.publish(f"{folder}/{name}") as file,
                pq.ParquetWriter(
                    file,
                    schema,
                    compression="snappy",
                    use_dictionary=[column.name for column in schema if is_text(column.type)],
                    write_statistics=False,
                ) as writer,
            ):
                for group in join_small_tables(blocks, _ROW_GROUP_BYTES):
                    writer.write_table(group)
            converted.parts.append((name, piece.file.path))
    return converted


def _typed_blocks(
    piece: Piece, read_plan: ReadPlan, converted: Converted, check: Callable[[], None]
) -> Iterator[pa.Table]:
    with piece.file.reading():
        reader = read_plan.reader(piece.file)
        if reader:
            for block in reader.blocks(piece, converted.issues, CHUNK_BYTES):
                check()
                converted.blank_rows += blank_rows(block)
                block, type_counts = read_plan.typed(block, reader)
                converted.count(type_counts)
                check_width(len(converted.type_counts), piece.file.path)
                yield block
