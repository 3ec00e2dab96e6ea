"""Versioned JSON documents, written whole or not at all."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

from cloudvista.errors import InputError
from cloudvista.tables.sources import storage

Document = TypeVar("Document")


def as_json(document: object) -> Any:
    """A dataclass or model as plain lists, dicts and scalars."""
    return _adapter(type(document)).dump_python(document, mode="json")


def identity(*parts: object) -> str:
    """An id that follows from the request, so that identical requests share one result."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def write_document(path: str, document: object, version: int) -> None:
    text = json.dumps({"format_version": version, **as_json(document)}, indent=1)
    with storage.publish(path) as file:
        file.write(text.encode())


def read_document(
    path: str,
    kind: type[Document],
    version: int,
    arrange: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> Document:
    """Read a document of format `version` or older. `arrange` turns its fields into `kind`'s."""
    try:
        with storage.open_file(path) as file:
            fields = json.loads(file.read())
        found = int(fields.pop("format_version"))
        if found <= version:
            document: Document = _adapter(kind).validate_python(arrange(fields))
            return document
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"{path} cannot be read ({reason}). Make it again.") from None
    raise InputError(
        f"{path} has format version {found}, and this CloudVista reads up to {version}. "
        "Upgrade CloudVista."
    )


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
