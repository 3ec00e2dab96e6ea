"""The pure steps of ingestion, run in this process so that a test of a form costs no Spark job."""

import tempfile
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from cloudvista.requests import DatasetOptions, parse
from cloudvista.store.copies import Copy
from cloudvista.tables.blocks import Scan, read_blocks
from cloudvista.tables.conversion import convert_pieces
from cloudvista.tables.files import list_files
from cloudvista.tables.labelled import plan_layout
from cloudvista.tables.pieces import chain_pieces, cut_file, survey_piece
from cloudvista.tables.selection import choose
from cloudvista.tables.source import open_source
from cloudvista.tables.splits import plan_splits
from cloudvista.tables.table import open_table, read_footers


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
    files, recipe, notices, pieces = source.listing.files, source.recipe, source.notices, []
    with tempfile.TemporaryDirectory() as folder:
        if recipe:
            for cut in (cut_file(file, recipe, piece_bytes) for file in files):
                surveys = (survey_piece(piece, recipe) for piece in cut)
                pieces += chain_pieces(cut, list(surveys)) if len(cut) > 1 else cut
            made = convert_pieces(pieces, recipe, folder)
            notices = notices + made.remarks.sentences()
            order = [file.path for file in files]
            parts = [(name, order.index(origin)) for name, origin in made.parts]
            copies = Copy(parts, recipe.numbers, {}, [], 0, 0, []).files(folder, source.listing)
            table, outline = open_table(
                copies,
                read_footers(copies),
                recipe.numbers,
                origins=[origin for _, origin in made.parts],
                census=made.census,
                verbatim=recipe.verbatim,
            )
        else:
            table, outline = open_table(files, read_footers(files), source.outline.numbers)
        choice = choose(outline, asked)
        scan = Scan(table.fields, table.numbers, choice.selection)
        blocks = read_blocks(scan, plan_splits(table, 1)[0])
        values = np.concatenate([np.array(b.columns, float).T[b.matching] for b in blocks])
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
