"""Cutting big text files into pieces that tasks can parse independently.

A cut at the start of a line may still fall inside a quoted value. So each piece is first scanned
on its own, for both cases, and the pieces are then chained to see which cuts hold.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from cloudvista.tables.limits import MAX_LINE_BYTES
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.readers.source import ReadPlan
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import SourceFile
from cloudvista.tables.text.lines import Piece

CHUNK_BYTES = 4 * 2**20
_STEP = 2**16


@dataclass(frozen=True)
class PieceScan:
    lines: int
    ends_inside: tuple[bool, bool]  # quotes, if it starts outside quotes and if it starts inside


def cut_file(file: SourceFile, read_plan: ReadPlan, size: int) -> list[Piece]:
    """Pieces of about `size` bytes that start with a line; one piece if the file cannot be cut."""
    if file.size <= size or read_plan.format not in ("text", "jsonl", "arff"):
        return [Piece(file)]
    with file.reading():
        reader = read_plan.reader(file)
        if not (reader and reader.text and reader.text.splittable):
            return [Piece(file)]
        count = -(-file.size // size)
        starts = {_line_start(file, file.size * part // count) for part in range(1, count)}
    cuts = sorted(start for start in starts if 0 < start < file.size)
    return [Piece(file, start or 0, stop) for start, stop in pairwise([0, *cuts, None])]


def scan_piece(piece: Piece, read_plan: ReadPlan) -> PieceScan:
    with piece.file.reading():
        reader = read_plan.reader(piece.file)
        assert reader is not None and reader.text is not None  # noqa: PT018
        # Titles above the table are not parsed, so a quote in them opens nothing.
        skip = reader.dialect.layout.data_line - 1 if reader.dialect and not piece.start else 0
        lines, states = skip, (False, True)
        for chunk in reader.text.chunks(piece, ReadIssues(), CHUNK_BYTES, skip=skip):
            lines = chunk.first_line - 1 + chunk.data.count(b"\n")
            if reader.quoting:
                scan = reader.quoting.scan
                ends = {state: scan(chunk.data, inside=state)[1] for state in set(states)}
                states = ends[states[0]], ends[states[1]]
    return PieceScan(lines, states)


def chain_pieces(pieces: Sequence[Piece], scans: Sequence[PieceScan]) -> Iterator[Piece]:
    """`pieces` with their line numbers, joined wherever a cut fell inside a quoted value."""
    line, inside, opened = 1, False, None
    for piece, scan in zip(pieces, scans, strict=True):
        opened = opened or replace(piece, first_line=line)
        line += scan.lines
        inside = scan.ends_inside[inside]
        if not inside or piece.stop is None:
            yield replace(opened, stop=piece.stop)
            opened = None
        if piece.stop is None:
            line, inside = 1, False


def _line_start(file: SourceFile, offset: int) -> int:
    """The start of the first line after `offset`, or 0 if there is none within the limit."""
    with storage.open_file(file.path) as raw:
        for start in range(offset, min(offset + MAX_LINE_BYTES, file.size), _STEP):
            found = raw.read_at(_STEP, start).find(b"\n")
            if found >= 0:
                return int(start + found + 1)
    return 0
