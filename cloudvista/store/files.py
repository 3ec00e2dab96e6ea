"""Single files that the user names: checked before the work, and written whole."""

import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from cloudvista.errors import ConflictError, InputError
from cloudvista.tables.sources import storage

MAX_DOCUMENT_BYTES = 2**24


def check_file(name: str | os.PathLike[str], suffixes: Sequence[str], *, overwrite: bool) -> Path:
    path = Path(name).expanduser()
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if path.exists() and not overwrite:
        raise ConflictError(f"{path} already exists. Choose another name, or set `overwrite`.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Create it first.")
    if path.suffix.lower() not in suffixes:
        kinds = " or ".join(filter(None, [", ".join(suffixes[:-1]), suffixes[-1]]))
        raise InputError(f"{path.name} must end in {kinds}.")
    return path


def write_file(path: Path, data: bytes | Iterable[bytes]) -> None:
    with storage.publish(str(path.absolute())) as file:
        for chunk in [data] if isinstance(data, bytes) else data:
            file.write(chunk)


def read_json(name: str | os.PathLike[str], option: str) -> Any:
    """A document that the user names in `option`, by path or URL."""
    name = os.fspath(name)
    found = storage.find(storage.absolute(name))
    if not found:
        raise InputError(f"There is no file {name}. Check `{option}`.")
    if not found.is_file:
        raise InputError(
            f"{name} is a folder. Give `{option}` a JSON file, such as a labeling's _map.json."
        )
    if found.size > MAX_DOCUMENT_BYTES:
        raise InputError(
            f"{name} is past the limit of {MAX_DOCUMENT_BYTES:,} bytes. Check `{option}`."
        )
    try:
        with storage.open_file(found.path) as file:
            return json.loads(file.read())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{name} cannot be read as JSON ({error}). Check `{option}`.") from None
