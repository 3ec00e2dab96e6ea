"""The pure steps of ingestion, run in this process so that a test of a form costs no Spark job."""

import tempfile
from contextlib import closing
from dataclasses import dataclass
from unittest import mock

import numpy as np
import pyarrow as pa

from cloudvista.operations.steps import conversion
from cloudvista.runners.engine import Engine
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions, parse
from cloudvista.settings import load_settings
from cloudvista.tables.output.checks import check_split
from cloudvista.tables.output.layout import plan_layout
from cloudvista.tables.readers.source import open_source
from cloudvista.tables.scan.blocks import Scan, read_blocks
from cloudvista.tables.scan.selection import choose
from cloudvista.tables.scan.splits import plan_splits
from cloudvista.tables.scan.table import read_footers
from cloudvista.tables.sources.files import list_files
from cloudvista.tables.text.pieces import chain_pieces, cut_file, scan_piece


@dataclass
class Read:
    columns: list[str]
    values: np.ndarray  # (rows, columns), with every row and NaN for the missing
    skipped: dict[str, str]
    guesses: dict
    notices: str
    pieces: int
    written: pa.Table | None  # as a labeling would write it


def read(path, *, piece_bytes=2**30, labelled=False, **options):
    asked = parse(DatasetOptions, options)
    source = open_source(list_files(str(path)), asked.reading)
    pieces = []
    for file in source.listing.files if source.read_plan else ():
        cut = cut_file(file, source.read_plan, piece_bytes)
        scans = (scan_piece(piece, source.read_plan) for piece in cut)
        pieces += chain_pieces(cut, list(scans)) if len(cut) > 1 else cut
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Engine(load_settings(engine="embedded", partitions=1))) as engine,
        mock.patch.object(conversion, "_PIECE_BYTES", piece_bytes),
    ):
        opened = conversion.as_parquet(engine, source, folder, Progress())
        table, schema, notices = opened.table, opened.schema, source.notices + opened.notices
        choice = choose(schema, asked)
        scan = Scan(table.fields, table.numbers, choice.selection)
        blocks = read_blocks(scan, plan_splits(table, 1)[0])
        values = np.concatenate([np.array(list(b.columns), float).T[b.matching] for b in blocks])
        written = _written(table, scan) if labelled else None
    names, said = choice.selection.names, " ".join(notices)
    return Read(names, values, choice.skipped, source.guesses, said, len(pieces), written)


def _written(table, scan):
    (splits,) = plan_splits(table, 1)
    layout = plan_layout(
        table,
        read_footers([part.file for part in table.files]),
        lambda checks: {doubt for split in splits for doubt in check_split(checks, split)},
    )
    blocks = read_blocks(scan, splits, whole=True)
    return pa.concat_tables(layout.table(block, np.int32(0)) for block in blocks)


def lines(pattern, rows=None):
    """`pattern` once for each row of VALUES, which fills {0}, {1} and {2}; {i} counts the rows."""
    return "".join(pattern.format(*row, i=i) + "\n" for i, row in enumerate(VALUES[:rows]))


VALUES = np.random.default_rng(0).uniform(1, 9, (30, 3)).round(2)
