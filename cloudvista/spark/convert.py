"""The conversion pass: any other format to Parquet, once."""

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import accumulate, chain, groupby
from weakref import WeakValueDictionary

from cloudvista.errors import ConflictError
from cloudvista.spark.beacons import Beacon
from cloudvista.spark.engine import Engine
from cloudvista.spark.footers import all_footers
from cloudvista.spark.progress import Progress
from cloudvista.store import folders
from cloudvista.store.copies import Copy, copy_key, find_copy
from cloudvista.tables.readers.conversion import Converted, convert_pieces
from cloudvista.tables.readers.source import ReadPlan, Source
from cloudvista.tables.scan.table import Table, TableSchema, open_table
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import Listing
from cloudvista.tables.text.decimals import refuse_mixed, revise_number_format
from cloudvista.tables.text.layout import empty_table
from cloudvista.tables.text.lines import Piece
from cloudvista.tables.text.pieces import PieceScan, chain_pieces, cut_file, scan_piece

_CONVERTING = WeakValueDictionary[str, threading.Lock]()
_BYTES_PER_SECOND = 50e6
_PIECE_BYTES = 2**26
_FILE_BYTES = 2**19  # opening a file and guessing its dialect costs as much as parsing this many


@dataclass(frozen=True)
class Opened:
    """A source, ready for passes."""

    table: Table
    schema: TableSchema
    malformed_rows: int = 0
    blank_rows: int = 0
    notices: list[str] = field(default_factory=list)


def as_parquet(engine: Engine, source: Source, copies: str, progress: Progress) -> Opened:
    """The source itself if it is Parquet, or else its copy under `copies`, made if need be."""
    if source.read_plan is None:
        files = source.listing.files
        return Opened(
            *open_table(files, all_footers(engine, files, progress), source.schema.numbers)
        )
    folder = f"{copies}/{copy_key(source.listing, source.read_plan.options)}"
    with _CONVERTING.setdefault(folder, threading.Lock()):
        copy = find_copy(folder) or _make_copy(
            engine, source.listing, source.read_plan, folder, progress
        )
    if not (files := copy.files(folder, source.listing)):
        raise empty_table(source.listing.source)
    table, schema = open_table(
        files,
        all_footers(engine, files, progress.part(progress.step, 1, 1)),
        copy.numbers,
        origins=[source.listing.files[index].path for _, index in copy.parts],
        census=copy.census,
        verbatim=copy.verbatim,
    )
    return Opened(table, schema, copy.malformed_rows, copy.blank_rows, copy.notices)


def _make_copy(
    engine: Engine, files: Listing, read_plan: ReadPlan, folder: str, progress: Progress
) -> Copy:
    storage.delete(folder)
    try:
        with folders.draft_of(folder) as draft:
            copy = _convert(engine, files, read_plan, draft, progress)
            copy.write(draft)
    except ConflictError:
        if made := find_copy(folder):  # by another process, meanwhile
            return made
        raise
    return copy


def _convert(
    engine: Engine, files: Listing, read_plan: ReadPlan, draft: str, progress: Progress
) -> Copy:
    size = sum(file.size for file in files.files)
    tasks = engine.tasks_for((size + _FILE_BYTES * (len(files.files) - 1)) / _BYTES_PER_SECOND)
    piece_bytes = math.ceil(size / tasks / math.ceil(size / tasks / _PIECE_BYTES))
    cut = [cut_file(file, read_plan, piece_bytes) for file in files.files]
    pieces = [whole[0] for whole in cut if len(whole) == 1]
    if ranged := [piece for parts in cut if len(parts) > 1 for piece in parts]:
        survey = partial(_survey_share, read_plan=read_plan)
        surveys = engine.map(survey, _share(ranged, tasks), progress.part(progress.step, 0, 0.15))
        pieces += chain_pieces(ranged, list(chain.from_iterable(surveys)))
    order = {file.path: index for index, file in enumerate(files.files)}
    shares = _share(sorted(pieces, key=lambda piece: (order[piece.file.path], piece.start)), tasks)

    def run(read_plan: ReadPlan) -> Converted:
        convert = partial(_convert_share, read_plan=read_plan, folder=draft)
        return reduce(
            Converted.extend, engine.map(convert, shares, progress.part(progress.step, 0.15, 1))
        )

    converted = run(read_plan)
    if (
        numbers := revise_number_format(read_plan.numbers, converted.census, read_plan.options)
    ) != read_plan.numbers:
        converted = run(replace(read_plan, numbers=numbers))
    refuse_mixed(converted.census, read_plan.options)
    folders.keep_only(draft, {name for name, _ in converted.parts})
    return Copy(
        parts=[(name, order[origin]) for name, origin in converted.parts],
        numbers=numbers,
        census=converted.census,
        verbatim=read_plan.verbatim,
        malformed_rows=converted.remarks.counts.get("malformed", 0),
        blank_rows=converted.blank_rows,
        notices=converted.remarks.sentences(),
    )


def _survey_share(pieces: list[Piece], read_plan: ReadPlan) -> list[PieceScan]:
    return [scan_piece(piece, read_plan) for piece in _followed(pieces)]


def _convert_share(pieces: list[Piece], read_plan: ReadPlan, folder: str) -> Converted:
    folders.check_visible(folder)
    return convert_pieces(_followed(pieces), read_plan, folder)


def _followed(pieces: list[Piece]) -> Iterator[Piece]:
    return Beacon(sum(map(_cost, pieces))).follow(pieces, _cost)


def _cost(piece: Piece) -> int:
    return (piece.stop or piece.file.size) - piece.start + _FILE_BYTES


def _share(pieces: Sequence[Piece], tasks: int) -> list[list[Piece]]:
    """Runs of consecutive pieces, of about equal cost."""
    costs = [_cost(piece) for piece in pieces]
    total = sum(costs)
    owners = [
        (end - cost // 2) * tasks // total
        for end, cost in zip(accumulate(costs), costs, strict=True)
    ]
    runs = groupby(zip(owners, pieces, strict=True), key=lambda pair: pair[0])
    return [[piece for _, piece in run] for _, run in runs]
