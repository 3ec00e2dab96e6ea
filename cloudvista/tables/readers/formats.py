"""Recognising a file by its content. Names mislead: .data, .txt and .xls are often plain CSV."""

import json
import re

from cloudvista.errors import InputError
from cloudvista.schemas import Format, ReadOptions
from cloudvista.tables.limits import MAX_NESTING
from cloudvista.tables.readers.arff import ArffReader
from cloudvista.tables.readers.arrow import ArrowReader
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.delimited import DelimitedReader
from cloudvista.tables.readers.excel import ExcelReader
from cloudvista.tables.readers.fcs import FcsReader
from cloudvista.tables.readers.h5ad import H5adReader
from cloudvista.tables.readers.json_array import JsonArrayReader
from cloudvista.tables.readers.jsonl import JsonLinesReader
from cloudvista.tables.readers.npy import NpyReader
from cloudvista.tables.sources.compression import compression_of, unpack, zip_members
from cloudvista.tables.sources.files import SourceFile
from cloudvista.tables.text.json_structure import deepest
from cloudvista.tables.text.lines import TextFile

READERS: dict[Format, type[Reader]] = {
    "text": DelimitedReader,
    "jsonl": JsonLinesReader,
    "arff": ArffReader,
    "excel": ExcelReader,
    "arrow": ArrowReader,
    "npy": NpyReader,
    "json": JsonArrayReader,
    "fcs": FcsReader,
    "h5ad": H5adReader,
}

_MAGIC: dict[bytes, Format] = {
    b"PAR1": "parquet",
    b"ARROW1\0": "arrow",
    b"FEA1\0": "arrow",
    b"\xff\xff\xff\xff": "arrow",
    b"\x93NUMPY": "npy",
    b"\x89HDF\r\n\x1a\n": "h5ad",
    b"\xd0\xcf\x11\xe0": "excel",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_REMEDY = "Save the table as CSV, Parquet, Arrow, JSON, .xlsx, ARFF or .npy."


def recognise(file: SourceFile, options: ReadOptions) -> Format:
    if options.format:
        return options.format
    compression = compression_of(file)
    if compression == "zip" and _WORKBOOK_PARTS & {part.filename for part in zip_members(file)}:
        return "excel"
    with unpack(file) as stream:
        name = _recognise_binary(stream.read(10))
    if name and compression:
        raise InputError(f"{file.path} holds a compressed {name} file. Unpack it first.")
    return name or _recognise_text(TextFile(file, options.encoding).start, file.path)


def _recognise_binary(start: bytes) -> Format | None:
    if re.fullmatch(rb"FCS\d\.\d    ", start):
        return "fcs"
    if re.fullmatch(rb"[ -~\t\r\n]*", start[:8]):  # a header can start with PAR1 too
        return None
    return next((name for magic, name in _MAGIC.items() if start.startswith(magic)), None)


def _recognise_text(start: str, path: str) -> Format:
    text = start.rstrip("\0\x1a").lstrip()
    if len(re.findall("[\0\x02-\x08\x0e-\x19]", text[:4096])) > len(text[:4096]) / 100:
        raise InputError(f"{path} is not text, nor a known kind of table. {_REMEDY}")
    if text.startswith("version https://git-lfs"):
        raise InputError(f"{path} is a Git LFS pointer, not the table. Run git lfs pull.")
    if re.match(r"<(!doctype|html|\?xml|table)", text, re.IGNORECASE):
        raise InputError(f"{path} is an HTML or XML page, not a table. {_REMEDY}")
    if re.match(r"(?:[ \t\r]*(?:%.*)?\n)*\s*@(relation|attribute)\b", text, re.IGNORECASE):
        return "arff"
    text = re.sub(r"\A((#|//).*\s*)+", "", text)
    if re.match(r'\{[ \t]*["}]', text) and not _is_document(text):
        return "jsonl"
    if _is_list(text.partition("\n")[0]):
        return "jsonl"
    if re.match(r"\[\s*(null\s*,\s*)*[\[{]", text):
        return "json"
    if re.match(r'\{\s*"', text):
        raise InputError(
            f"{path} is one JSON document, but no array of records. Save it as one, or as JSON "
            "Lines, as pandas' to_json(orient='records') does."
        )
    return "text"


def _is_list(line: str) -> bool:
    """Whether the line is one row, as a JSON array of numbers and words."""
    try:
        row = json.loads(line) if line.startswith("[") and deepest(line.encode()) == 1 else []
    except ValueError:
        return False
    return len(row) > 1 and not any(isinstance(value, dict | list) for value in row)


def _is_document(text: str) -> bool:
    """Whether the text is a single object that holds whole columns, as pandas writes by default."""
    if deepest(text.encode(errors="replace")) > MAX_NESTING:
        return False
    try:
        return all(isinstance(value, dict | list) for value in json.loads(text).values())
    except ValueError:
        return False
