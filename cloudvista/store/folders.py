"""Folders that appear whole or not at all."""

import os
import re
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pyarrow import fs

from cloudvista.errors import ConflictError, InputError
from cloudvista.tables.files import FILESYSTEM

_DRAFT = re.compile(r"\.draft-(?P<host>.*)-(?P<pid>\d+)-[0-9a-f]{32}")


def entries(folder: str) -> list[fs.FileInfo]:
    """What `folder` holds, apart from drafts; nothing if it does not exist."""
    return [info for info in _list(folder) if not _DRAFT.fullmatch(info.base_name)]


def remove(folder: str) -> None:
    with suppress(FileNotFoundError):
        FILESYSTEM.delete_dir(folder)


def keep_only(folder: str, names: set[str]) -> None:
    """Delete the files of task attempts whose results were not used."""
    for info in _list(folder):
        if info.base_name not in names:
            FILESYSTEM.delete_file(info.path)


@contextmanager
def draft_of(target: str, *, replace: bool = False) -> Iterator[str]:
    """A hidden folder to write in, which becomes `target` if the block ends without an error."""
    # An empty folder may be a mount point or a shell's current folder, so it is filled in place.
    in_place = os.path.isdir(target) and not entries(target)
    parent = target if in_place else os.path.dirname(target)
    draft = _draft_name(parent)
    try:
        FILESYSTEM.create_dir(draft)
        sweep_drafts(parent)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Cannot write in {parent} ({reason}). Choose another place.") from None
    try:
        yield draft
        if entries(target) and not replace:
            raise ConflictError(f"{target} was written by something else meanwhile, and is kept.")
        if in_place:
            # The manifest, whose name starts with an underscore, comes last.
            for info in sorted(_list(draft), key=lambda info: info.base_name.startswith("_")):
                FILESYSTEM.move(info.path, f"{target}/{info.base_name}")
        else:
            _swap(draft, target)
    finally:
        remove(draft)


def sweep_drafts(folder: str) -> None:
    """Delete the drafts that killed processes of this machine left in `folder`."""
    for info in _list(folder):
        found = _DRAFT.fullmatch(info.base_name)
        if found and found["host"] == socket.gethostname() and not _alive(int(found["pid"])):
            with suppress(OSError):
                remove(info.path)


def _swap(draft: str, target: str) -> None:
    old = _draft_name(os.path.dirname(target))
    if entries(target):
        FILESYSTEM.move(target, old)
    FILESYSTEM.move(draft, target)
    remove(old)


def _draft_name(parent: str) -> str:
    return f"{parent}/.draft-{socket.gethostname()}-{os.getpid()}-{uuid.uuid4().hex}"


def _list(folder: str) -> list[fs.FileInfo]:
    return list(FILESYSTEM.get_file_info(fs.FileSelector(folder, allow_not_found=True)))


def _alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True
