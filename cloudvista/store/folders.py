"""Folders that appear whole or not at all."""

import os
import re
import socket
import uuid
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from cloudvista.errors import ConflictError, InputError, UnseenError
from cloudvista.tables.sources import storage

_DRAFT = re.compile(r"\.draft-(?P<host>.*)-(?P<pid>\d+)-[0-9a-f]{32}")


def entries(folder: str) -> list[storage.Entry]:
    """What `folder` holds, apart from drafts; nothing if it does not exist."""
    return [entry for entry in storage.list_folder(folder) if not _DRAFT.fullmatch(entry.name)]


def keep_only(folder: str, names: Collection[str]) -> None:
    """Delete all else, such as a failed attempt's files. An old manifest goes before its files."""
    for entry in _manifest_last(storage.list_folder(folder))[::-1]:
        if entry.name not in names:
            storage.delete(entry.path)


def check_target(out: str, noun: str, own: re.Pattern[str], *, overwrite: bool) -> str:
    """The folder to write to. It is replaced only if asked, and if all its files are our `own`."""
    target = storage.absolute(out)
    target = target if storage.is_url(target) else os.path.realpath(target)
    try:
        if storage.is_file(target):
            raise ConflictError(f"{out} already exists, and is a file. Choose another `out`.")
        names = [entry.name for entry in entries(target) if entry.name != ".DS_Store"]
    except OSError as error:
        raise InputError(f"Cannot write to {out} ({error}). Choose another `out`.") from None
    if not all(map(own.fullmatch, names)):
        raise ConflictError(
            f"{out} already exists, and holds files that are not part of a {noun}. Choose "
            "another `out`."
        )
    if names and not overwrite:
        raise ConflictError(
            f"{out} already exists. Choose another `out`, or set `overwrite` to replace it."
        )
    return target


def draft_of(target: str, *, replace: bool = False) -> AbstractContextManager[str]:
    """The folder to write in, which is `target` if the block ends without an error.

    The writer puts a manifest, whose name starts with an underscore, last. In an object store,
    which cannot rename, that alone marks the folder as complete.
    """
    return _renamed(target, replace) if storage.can_rename(target) else _direct(target)


def check_visible(folder: str) -> None:
    """For a task to call before its work: the driver's folder may not be shared with it."""
    if storage.can_rename(folder) and not storage.find(folder):
        raise UnseenError(os.path.dirname(folder))


def draft_name(parent: str) -> str:
    """A hidden name in `parent`. If this process is killed, a later one deletes what it left."""
    return f"{parent}/.draft-{socket.gethostname()}-{os.getpid()}-{uuid.uuid4().hex}"


@contextmanager
def _direct(target: str) -> Iterator[str]:
    before = {entry.name for entry in entries(target)}
    try:
        yield target
    except BaseException:
        with suppress(OSError):
            keep_only(target, before)
        raise


@contextmanager
def _renamed(target: str, replace: bool) -> Iterator[str]:
    # An empty folder may be a mount point or a shell's current folder, so it is filled in place.
    in_place = os.path.isdir(target) and not entries(target)
    parent = target if in_place else os.path.dirname(target)
    draft = draft_name(parent)
    try:
        storage.make_folder(draft)
        _sweep_drafts(parent)
    except (PermissionError, NotADirectoryError, FileNotFoundError) as error:
        reason = os.strerror(error.errno or 0)
        raise InputError(f"Cannot write in {parent} ({reason}). Choose another place.") from None
    try:
        yield draft
        if entries(target) and not replace:
            raise ConflictError(f"{target} was written by something else meanwhile, and is kept.")
        if in_place:
            for entry in _manifest_last(storage.list_folder(draft)):
                storage.move(entry.path, f"{target}/{entry.name}")
        else:
            old = draft_name(parent)
            if replace and storage.find(target):
                storage.move(target, old)
            storage.move(draft, target)  # fails, rather than replace a folder that holds anything
            storage.delete(old)
    finally:
        with suppress(OSError):  # a killed task may still be writing; the next run sweeps it
            storage.delete(draft)


def _sweep_drafts(folder: str) -> None:
    for entry in storage.list_folder(folder):
        found = _DRAFT.fullmatch(entry.name)
        if found and found["host"] == socket.gethostname() and not _alive(int(found["pid"])):
            with suppress(OSError):
                storage.delete(entry.path)


def _manifest_last(found: list[storage.Entry]) -> list[storage.Entry]:
    return sorted(
        found, key=lambda entry: (entry.name.startswith("_"), entry.name == "_labeling.json")
    )


def _alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True
