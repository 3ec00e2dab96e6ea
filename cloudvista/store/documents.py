"""Versioned JSON documents, written whole or not at all."""

import json
import uuid
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

from cloudvista.errors import InputError
from cloudvista.tables.files import FILESYSTEM

Document = TypeVar("Document")


def exists(path: str) -> bool:
    return bool(FILESYSTEM.get_file_info(path).is_file)


def as_json(document: object) -> Any:
    """A dataclass or model as plain lists, dicts and scalars."""
    return _adapter(type(document)).dump_python(document, mode="json")


def write_document(path: str, document: object, version: int) -> None:
    text = json.dumps({"format_version": version, **as_json(document)}, indent=1)
    folder, _, name = path.rpartition("/")
    draft = f"{folder}/.{name}.{uuid.uuid4().hex}"
    try:
        with FILESYSTEM.open_output_stream(draft, compression=None) as file:
            file.write(text.encode())
        FILESYSTEM.move(draft, path)
    except OSError:
        with suppress(OSError):
            FILESYSTEM.delete_file(draft)
        raise


def read_document(path: str, kind: type[Document], version: int) -> Document:
    """Read a document of format `version` or older."""
    try:
        with FILESYSTEM.open_input_stream(path, compression=None) as file:
            fields = json.loads(file.read())
        found = int(fields.pop("format_version"))
        if found <= version:
            document: Document = _adapter(kind).validate_python(fields)
            return document
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"{path} cannot be read ({reason}). Make it again.") from None
    raise InputError(
        f"{path} has format version {found}, and this CloudVista reads up to {version}. "
        "Upgrade CloudVista."
    )


@cache
def _adapter(kind: type[Any]) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
