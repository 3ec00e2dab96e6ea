"""A first look at a source: quick, without Spark, and enough to refuse a bad request."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import pyarrow as pa

from cloudvista.errors import InputError
from cloudvista.model.normalization import component_names
from cloudvista.schemas import DatasetOptions, Format, ReadOptions
from cloudvista.tables.limits import HEAD_ROWS, check_width
from cloudvista.tables.names import align, listing
from cloudvista.tables.readers.base import Guesses, Reader
from cloudvista.tables.readers.formats import READERS, recognise
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.scan.selection import choose
from cloudvista.tables.scan.table import (
    FEW_FILES,
    TableSchema,
    complete,
    open_table,
    partition_types,
    read_footers,
)
from cloudvista.tables.schema.columns import describe
from cloudvista.tables.schema.type_inference import TypeCounts, holds_codes, retype
from cloudvista.tables.sources.files import Listing, SourceFile
from cloudvista.tables.text.decimals import guess_numbers, refuse_mixed
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.layout import EmptyTableError, empty_table
from cloudvista.tables.text.lines import Piece
from cloudvista.tables.text.numbers import NumberFormat

_HEAD_BLOCK_BYTES = 2**21
_HEAD_BLOCKS = 2


@dataclass(frozen=True)
class ReadPlan:
    """How every file of a source is read and given types."""

    format: Format
    options: ReadOptions
    dialect: Dialect | None  # of the first file
    numbers: NumberFormat
    verbatim: list[str]  # columns of words or codes, whose text is kept even in a block of numbers

    def reader(self, file: SourceFile) -> Reader | None:
        """The reader of one file, or None if the file has no rows."""
        found = recognise(file, self.options)
        if found != self.format:
            raise InputError(
                f"The source mixes formats: {file.path} is {found}, and the first file is "
                f"{self.format}. Use a glob, such as *.csv, that matches one kind."
            )
        try:
            return READERS[self.format](file, self.options, self.dialect)
        except EmptyTableError:
            return None

    def typed(self, block: pa.Table, reader: Reader) -> tuple[pa.Table, dict[str, TypeCounts]]:
        if not reader.untyped:
            return block, {}
        known = list({*self.verbatim, *self.numbers.exceptions, *self.numbers.units})
        block = block.rename_columns(align(block.column_names, known))
        block, counts = retype(block, self.numbers, {*self.verbatim, *reader.declared_text})
        return block, {name: counts[name] for name in counts if name not in reader.declared_text}


@dataclass(frozen=True)
class ExpectedColumns:
    """The dimensions that the first rows promise. All but `fewest` may yet prove empty."""

    columns: list[str]
    fewest: int


@dataclass(frozen=True)
class Source:
    listing: Listing
    schema: TableSchema  # of the first rows or files
    guesses: Guesses
    notices: list[str]
    read_plan: ReadPlan | None  # None for Parquet, which is used in place

    def expect(self, options: DatasetOptions) -> ExpectedColumns:
        """Try `options` on the first rows, and refuse them if they cannot work."""
        choice = choose(self.schema, options, whole=False)
        if options.reduce:
            return ExpectedColumns(component_names(options.reduce), options.reduce)
        return ExpectedColumns(choice.selection.names, choice.sure)


def open_source(files: Listing, options: ReadOptions) -> Source:
    ignored = [path.rpartition("/")[2] for path in files.ignored]
    notices = [f"Ignored {listing(ignored)}: not a table."] if ignored else []
    with files.files[0].reading():
        kind = recognise(files.files[0], options)
    if kind == "parquet":
        numbers = NumberFormat(options.decimal == "comma", [], options.missing_values)
        for start in range(0, len(files.files), FEW_FILES):
            some = files.files[start : start + FEW_FILES]
            table, schema = open_table(some, read_footers(some), numbers)
            if table.rows:
                return Source(files, schema, {"format": kind}, notices, None)
        raise empty_table(files.source)

    found = list(_first_blocks(files, ReadPlan(kind, options, None, NumberFormat(), [])))
    if not found:
        raise empty_table(files.source)
    first = found[0][0]
    delimiter = first.dialect.quoting.delimiter if first.dialect else None
    untyped = [block for _, block in found if first.untyped]
    numbers, doubts = guess_numbers(untyped, options, delimiter)
    read_plan = ReadPlan(kind, options, first.dialect, numbers, [])
    blocks, counts = _typed_head(found, read_plan)
    refuse_mixed(counts, options)
    verbatim = _verbatim(blocks, counts, numbers) + sorted(first.declared_text)
    read_plan = replace(read_plan, verbatim=verbatim)

    guesses: Guesses = {"format": kind, **first.guesses}
    if first.untyped:
        guesses["decimal"] = "comma" if numbers.comma else "point"
    notices += first.notices + doubts
    return Source(files, _head_schema(found, read_plan, files), guesses, notices, read_plan)


def _first_blocks(files: Listing, read_plan: ReadPlan) -> Iterator[tuple[Reader, pa.Table]]:
    rows, known = HEAD_ROWS, dict[str, None]()
    for file in files.files[:HEAD_ROWS]:
        with file.reading():
            reader = read_plan.reader(file)
            if reader is None:
                continue
            read_plan = replace(read_plan, dialect=read_plan.dialect or reader.dialect)
            issues = ReadIssues(skip_malformed=read_plan.options.malformed == "skip")
            blocks = reader.blocks(Piece(file), issues, _HEAD_BLOCK_BYTES)
            for block in islice(blocks, _HEAD_BLOCKS):
                names = align(block.column_names, list(known))
                known |= dict.fromkeys(names)
                check_width(len(known), file.path)
                yield reader, block.rename_columns(names).slice(0, rows)
                rows -= len(block)
                if rows <= 0:
                    return


def _typed_head(
    found: list[tuple[Reader, pa.Table]], read_plan: ReadPlan
) -> tuple[list[pa.Table], dict[str, TypeCounts]]:
    blocks, counts = [], dict[str, TypeCounts]()
    for reader, block in found:
        block, held = read_plan.typed(block, reader)
        blocks.append(block)
        counts |= {name: counts.get(name, TypeCounts()) + held[name] for name in held}
    return blocks, counts


def _verbatim(
    head: list[pa.Table], counts: dict[str, TypeCounts], numbers: NumberFormat
) -> list[str]:
    """The columns that the first rows show to be words, or codes such as 007."""
    coded = set()
    for block in head:
        for name, column in zip(block.column_names, block.columns, strict=True):
            numeric = column.type == pa.string() and counts.get(name, TypeCounts()).numeric
            for text in column.chunks if numeric else ():
                if holds_codes(text, numbers.parse(text, name).values):
                    coded.add(name)
    wordy = {name for name, held in counts.items() if held.words and not held.numeric}
    return [name for name in counts if name in coded or name in wordy]


def _head_schema(
    found: list[tuple[Reader, pa.Table]], read_plan: ReadPlan, files: Listing
) -> TableSchema:
    blocks, counts = _typed_head(found, read_plan)
    types: dict[str, list[pa.DataType]] = {}
    for block in blocks:
        for field in block.schema:
            types.setdefault(field.name, []).append(field.type)
    in_folders = partition_types(files.files, list(types))
    types |= {name: [pa.string()] for name in in_folders}
    head = [
        complete(block.column_names, block, reader.file, list(types))
        for (reader, _), block in zip(found, blocks, strict=True)
    ]
    columns = describe(types, head, counts | in_folders, read_plan.verbatim, read_plan.numbers)
    return TableSchema(columns, head, read_plan.numbers, {})
