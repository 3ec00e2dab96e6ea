"""Opening a source for passes. Any format but Parquet is converted first, once."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import chain, pairwise
from weakref import WeakValueDictionary

from cloudvista.errors import ConflictError
from cloudvista.passes import conversion
from cloudvista.runners.base import even_cuts
from cloudvista.runners.engine import Engine
from cloudvista.runners.progress import Progress, holding
from cloudvista.store import folders
from cloudvista.store.copies import Copy, copy_key, find_copy
from cloudvista.tables.readers.conversion import Converted
from cloudvista.tables.readers.formats import READERS
from cloudvista.tables.readers.source import ReadPlan, Source
from cloudvista.tables.scan.table import (
    FEW_FILES,
    Footer,
    Table,
    TableSchema,
    open_table,
    read_footers,
)
from cloudvista.tables.schema.type_inference import verbatim_columns
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import Listing, SourceFile
from cloudvista.tables.text.decimals import refuse_mixed, revise_number_format
from cloudvista.tables.text.layout import empty_table
from cloudvista.tables.text.pieces import chain_pieces, cut_file

_CONVERTING = WeakValueDictionary[str, threading.Lock]()
_BYTES_PER_SECOND = 50e6
_PIECE_BYTES = 2**26
_FOOTERS_PER_SECOND = 500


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
    folder = f"{copies}/{copy_key(source.listing, source.read_plan.options, source.copy_version)}"
    with holding(_CONVERTING.setdefault(folder, threading.Lock()), progress.check):
        copy = find_copy(folder) or _make_copy(
            engine, source.listing, source.read_plan, folder, progress
        )
    files = copy.files(folder, source.listing)
    if not files:
        raise empty_table(source.listing.source)
    table, schema = open_table(
        files,
        all_footers(engine, files, progress.part(progress.step, 1, 1)),
        copy.numbers,
        origins=[source.listing.files[index].path for _, index in copy.parts],
        type_counts=copy.census,
        verbatim=copy.verbatim,
        literal=READERS[source.read_plan.format].literal,
    )
    schema = replace(schema, conventions=source.schema.conventions)
    return Opened(table, schema, copy.malformed_rows, copy.blank_rows, copy.notices)


def all_footers(engine: Engine, files: Sequence[SourceFile], progress: Progress) -> list[Footer]:
    """A few are quicker to read here than to send to a runner."""
    if len(files) <= FEW_FILES:
        return read_footers(files)
    seconds = len(files) / _FOOTERS_PER_SECOND
    runner = engine.runner(seconds, progress)
    cuts = sorted(set(even_cuts(len(files), runner.tasks_for(seconds))))
    shares = [files[first:last] for first, last in pairwise(cuts)]
    return list(chain.from_iterable(runner.map(conversion.footers_of_share, shares, progress)))


def _make_copy(
    engine: Engine, files: Listing, read_plan: ReadPlan, folder: str, progress: Progress
) -> Copy:
    storage.delete(folder)
    try:
        with folders.draft_of(folder) as draft:
            copy = _convert(engine, files, read_plan, draft, progress)
            copy.write(draft)
    except ConflictError:
        made = find_copy(folder)  # by another process, meanwhile
        if made:
            return made
        raise
    return copy


def _convert(
    engine: Engine, files: Listing, read_plan: ReadPlan, draft: str, progress: Progress
) -> Copy:
    size = sum(file.size for file in files.files)
    seconds = (size + conversion.FILE_BYTES * (len(files.files) - 1)) / _BYTES_PER_SECOND
    runner = engine.runner(seconds, progress)
    tasks = runner.tasks_for(seconds)
    piece_bytes = math.ceil(size / tasks / math.ceil(size / tasks / _PIECE_BYTES))
    cut = [cut_file(file, read_plan, piece_bytes) for file in files.files]
    pieces = [whole[0] for whole in cut if len(whole) == 1]
    ranged = [piece for parts in cut if len(parts) > 1 for piece in parts]
    if ranged:
        scans = runner.map(
            partial(conversion.scan_share, read_plan),
            conversion.share_pieces(ranged, tasks),
            progress.part(progress.step, 0, 0.15),
        )
        pieces += chain_pieces(ranged, list(chain.from_iterable(scans)))
    order = {file.path: index for index, file in enumerate(files.files)}
    pieces.sort(key=lambda piece: (order[piece.file.path], piece.start))
    shares = conversion.share_pieces(pieces, tasks)

    def convert(read_plan: ReadPlan) -> Converted:
        task = partial(conversion.convert_share, read_plan, draft)
        results = runner.map(task, shares, progress.part(progress.step, 0.15, 1))
        return reduce(Converted.extend, results)

    converted = convert(read_plan)
    numbers = revise_number_format(read_plan.numbers, converted.type_counts, read_plan.options)
    if numbers != read_plan.numbers:
        read_plan = replace(read_plan, numbers=numbers)
        converted = convert(read_plan)
    # Words or codes that only later rows showed must be kept as text in the earlier ones too.
    late = [
        name for name in verbatim_columns(converted.type_counts) if name not in read_plan.verbatim
    ]
    read_plan = replace(read_plan, verbatim=read_plan.verbatim + late)
    if late and not READERS[read_plan.format].literal:
        converted = convert(read_plan)
    refuse_mixed(converted.type_counts, read_plan.options)
    folders.keep_only(draft, {name for name, _ in converted.parts})
    return Copy(
        parts=[(name, order[origin]) for name, origin in converted.parts],
        numbers=numbers,
        census={name: counts.settled() for name, counts in converted.type_counts.items()},
        verbatim=read_plan.verbatim,
        malformed_rows=converted.issues.counts.get("malformed", 0),
        blank_rows=converted.blank_rows,
        notices=converted.issues.sentences(),
    )
