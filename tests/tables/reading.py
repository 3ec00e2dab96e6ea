"""The pure steps of ingestion, run in this process so that a test of a form costs no Spark job."""

import tempfile
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from cloudvista.schemas import DatasetOptions, parse
from cloudvista.store.copies import Copy
from cloudvista.tables.readers.conversion import convert_pieces
from cloudvista.tables.readers.source import open_source
from cloudvista.tables.scan.blocks import Scan, read_blocks
from cloudvista.tables.scan.labelled_rows import plan_layout
from cloudvista.tables.scan.selection import choose
from cloudvista.tables.scan.splits import plan_splits
from cloudvista.tables.scan.table import open_table, read_footers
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
    files, read_plan, notices, pieces = source.listing.files, source.read_plan, source.notices, []
    with tempfile.TemporaryDirectory() as folder:
        if read_plan:
            for cut in (cut_file(file, read_plan, piece_bytes) for file in files):
                scans = (scan_piece(piece, read_plan) for piece in cut)
                pieces += chain_pieces(cut, list(scans)) if len(cut) > 1 else cut
            made = convert_pieces(pieces, read_plan, folder, lambda: None)
            notices = notices + made.issues.sentences()
            order = [file.path for file in files]
            parts = [(name, order.index(origin)) for name, origin in made.parts]
            copies = Copy(parts, read_plan.numbers, {}, [], 0, 0, []).files(folder, source.listing)
            table, schema = open_table(
                copies,
                read_footers(copies),
                read_plan.numbers,
                origins=[origin for _, origin in made.parts],
                type_counts=made.type_counts,
                verbatim=read_plan.verbatim,
            )
        else:
            table, schema = open_table(files, read_footers(files), source.schema.numbers)
        choice = choose(schema, asked)
        scan = Scan(table.fields, table.numbers, choice.selection)
        blocks = read_blocks(scan, plan_splits(table, 1)[0])
        values = np.concatenate([np.array(list(b.columns), float).T[b.matching] for b in blocks])
        written = _written(table, scan) if labelled else None
    names, said = choice.selection.names, " ".join(notices)
    return Read(names, values, choice.skipped, source.guesses, said, len(pieces), written)


def _written(table, scan):
    layout = plan_layout(table, read_footers([part.file for part in table.files]))
    blocks = read_blocks(scan, plan_splits(table, 1)[0], whole=True)
    return pa.concat_tables(layout.table(block, np.int32(0)) for block in blocks)


def lines(pattern, rows=None):
    """`pattern` once for each row of VALUES, which fills {0}, {1} and {2}; {i} counts the rows."""
    return "".join(pattern.format(*row, i=i) + "\n" for i, row in enumerate(VALUES[:rows]))


VALUES = np.random.default_rng(0).uniform(1, 9, (30, 3)).round(2)
