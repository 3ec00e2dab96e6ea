"""Converting pieces of a source to Parquet: the work of one task, and its merge."""

import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.tables import storage
from cloudvista.tables.census import Census, blank_rows
from cloudvista.tables.gathering import gathered
from cloudvista.tables.limits import check_width
from cloudvista.tables.names import align
from cloudvista.tables.pieces import CHUNK_BYTES
from cloudvista.tables.remarks import Remarks
from cloudvista.tables.source import Recipe
from cloudvista.tables.text.lines import Piece
from cloudvista.tables.values import is_text

_ROW_GROUP_BYTES = 32 * 2**20


@dataclass
class Converted:
    """What some pieces became, in the order of their rows."""

    remarks: Remarks
    parts: list[tuple[str, str]] = field(default_factory=list)  # (file name, the user's file)
    census: dict[str, Census] = field(default_factory=dict)
    blank_rows: int = 0

    def count(self, census: dict[str, Census]) -> None:
        for name, held in zip(align(list(census), list(self.census)), census.values(), strict=True):
            self.census[name] = self.census.get(name, Census()) + held

    def extend(self, later: "Converted") -> "Converted":
        self.remarks.extend(later.remarks)
        self.parts += later.parts
        self.blank_rows += later.blank_rows
        self.count(later.census)
        return self


def convert_pieces(pieces: Iterable[Piece], recipe: Recipe, folder: str) -> Converted:
    """Write the rows of `pieces` to `folder`, with a new file wherever the types change."""
    converted = Converted(Remarks(skip_malformed=recipe.options.malformed == "skip"))
    for piece in pieces:
        for schema, blocks in groupby(_typed_blocks(piece, recipe, converted), lambda b: b.schema):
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
                for group in gathered(blocks, _ROW_GROUP_BYTES):
                    writer.write_table(group)
            converted.parts.append((name, piece.file.path))
    return converted


def _typed_blocks(piece: Piece, recipe: Recipe, converted: Converted) -> Iterator[pa.Table]:
    with piece.file.reading():
        if reader := recipe.reader(piece.file):
            for block in reader.blocks(piece, converted.remarks, CHUNK_BYTES):
                converted.blank_rows += blank_rows(block)
                block, census = recipe.typed(block, reader)
                converted.count(census)
                check_width(len(converted.census), piece.file.path)
                yield block
