"""The passes that ready a source: finding its rows, converting them, and reading footers."""

from collections.abc import Sequence
from itertools import accumulate, groupby

from cloudvista.passes.task_progress import Report, TaskProgress
from cloudvista.store import folders
from cloudvista.tables.readers.conversion import Converted, convert_pieces
from cloudvista.tables.readers.source import ReadPlan
from cloudvista.tables.scan.table import FEW_FILES, Footer, read_footers
from cloudvista.tables.sources.files import SourceFile
from cloudvista.tables.text.lines import Piece
from cloudvista.tables.text.pieces import PieceScan, scan_piece

FILE_BYTES = 2**19  # opening a file and guessing its dialect costs as much as parsing this many


def scan_share(read_plan: ReadPlan, pieces: list[Piece], report: Report) -> list[PieceScan]:
    progress = TaskProgress(report, sum(map(_cost, pieces)))
    return [scan_piece(piece, read_plan) for piece in progress.follow(pieces, _cost)]


def convert_share(
    read_plan: ReadPlan, folder: str, pieces: list[Piece], report: Report
) -> Converted:
    folders.check_visible(folder)
    progress = TaskProgress(report, sum(map(_cost, pieces)))
    return convert_pieces(progress.follow(pieces, _cost), read_plan, folder, progress.advance)


def footers_of_share(files: Sequence[SourceFile], report: Report) -> list[Footer]:
    footers: list[Footer] = []
    for start in range(0, len(files), FEW_FILES):
        footers += read_footers(files[start : start + FEW_FILES])
        report(len(footers) / len(files))
    return footers


def share_pieces(pieces: Sequence[Piece], tasks: int) -> list[list[Piece]]:
    """Runs of consecutive pieces, of about equal cost."""
    costs = [_cost(piece) for piece in pieces]
    total = sum(costs)
    middles = [end - cost // 2 for end, cost in zip(accumulate(costs), costs, strict=True)]
    runs = groupby(zip(middles, pieces, strict=True), key=lambda pair: pair[0] * tasks // total)
    return [[piece for _, piece in run] for _, run in runs]


def _cost(piece: Piece) -> int:
    return (piece.stop or piece.file.size) - piece.start + FILE_BYTES
