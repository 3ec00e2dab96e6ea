"""A first look at a source: quick, without Spark, and enough to refuse a bad request."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import pyarrow as pa

from cloudvista.errors import InputError
from cloudvista.model.normalization import component_names
from cloudvista.model.reduction import MAX_CHOSEN_COMPONENTS
from cloudvista.schemas import DatasetOptions, Format, ReadOptions
from cloudvista.tables.limits import HEAD_ROWS, check_width
from cloudvista.tables.names import align, listing
from cloudvista.tables.readers.base import READERS_VERSION, Guesses, Reader
from cloudvista.tables.readers.formats import READERS, recognise
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.scan.selection import choose
from cloudvista.tables.scan.table import (
    FEW_FILES,
    TableSchema,
    complete,
    literal_fields,
    open_table,
    partition_types,
    read_footers,
)
from cloudvista.tables.schema.description import describe
from cloudvista.tables.schema.type_inference import TypeCounts, retype, verbatim_columns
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
        verbatim = block.column_names if reader.literal else [*self.verbatim, *reader.declared_text]
        block, counts = retype(block, self.numbers, set(verbatim))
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
    copy_version: int = READERS_VERSION  # an older dataset keeps the copy that it was made from

    def expect(self, options: DatasetOptions) -> ExpectedColumns:
        """Try `options` on the first rows, and refuse them if they cannot work."""
        choice = choose(self.schema, options, whole=False)
        if options.reduce:
            return ExpectedColumns(component_names(options.reduce), options.reduce)
        names = choice.selection.names
        if options.prepare == "auto":
            vectors = any(column.element is not None for column in choice.selection.dimensions)
            return ExpectedColumns(names + component_names(MAX_CHOSEN_COMPONENTS * vectors), 0)
        return ExpectedColumns(names, choice.sure)


def open_source(files: Listing, options: ReadOptions) -> Source:
    ignored = [path.rpartition("/")[2] for path in files.ignored]
    notices = [f"Ignored {listing(ignored)}: not a table."] if ignored else []
    with files.files[0].reading():
        kind = recognise(files.files[0], options)
    if kind == "parquet":
        numbers = NumberFormat.asked(options)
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
    _, counts = _typed_head(found, read_plan)
    refuse_mixed(counts, options)
    verbatim = verbatim_columns(counts) + sorted(first.declared_text)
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
    first, numbers = found[0][0], read_plan.numbers
    literal = literal_fields(types if first.literal else (), in_folders)
    columns = describe(
        types, head, counts | in_folders, read_plan.verbatim, numbers, literal=literal
    )
    return TableSchema(columns, head, numbers, {}, first.conventions)
