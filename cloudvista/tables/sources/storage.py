"""All file access, by local path or by URL, through pyarrow.fs."""

import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
from pyarrow import fs

from cloudvista.errors import InputError

# Where S3 is. Executors are given the driver's values; credentials they must have themselves.
S3_VARIABLES = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_REGION", "AWS_DEFAULT_REGION")

_URL = re.compile(r"([a-z][a-z0-9+.-]*)://([^/]*)(.*)", re.IGNORECASE | re.DOTALL)
_SCHEMES = ("s3", "gs", "gcs", "abfs", "abfss", "hdfs", "viewfs")
_WITH_RENAME = ("/", "hdfs:", "viewfs:")
_LOCAL = fs.LocalFileSystem()


@dataclass(frozen=True)
class Entry:
    path: str
    is_file: bool
    size: int
    modified_ns: int

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


def is_url(path: str) -> bool:
    return bool(_URL.match(path))


def absolute(path: str) -> str:
    """An absolute local path, or a URL in its one spelling. Either may be a pattern."""
    if re.search("[\0\ud800-\udfff]", path):
        raise InputError("The path holds a character that is not valid text. Rename the file.")
    if path.startswith("file://"):
        path = unquote(path.removeprefix("file://"))
    url = _URL.match(path)
    if not url:
        return os.path.abspath(os.path.expanduser(path))
    scheme = re.sub("^s3[an]$", "s3", url[1].lower())
    # The URL is not quoted back, since it may hold a secret.
    if scheme not in _SCHEMES:
        raise InputError(
            f"Only these URLs are read: {', '.join(_SCHEMES)}. Download the file first."
        )
    if re.search(r"\?\w+=|://[^/@]*:[^@]*@", path) or ("@" in url[2] and "abfs" not in scheme):
        raise InputError(
            "A URL may hold neither credentials nor options. Set them in the environment, as "
            "AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL."
        )
    parts = [part for part in url[3].split("/") if part]
    if {".", ".."} & set(parts) or not re.fullmatch(r"[\w.:@-]+", url[2]):
        raise InputError("The URL needs a plain bucket or host name, and may hold neither . nor ..")
    return "/".join([f"{scheme}://{url[2]}", *parts])


def find(path: str) -> Entry | None:
    """The file or folder at `path`. A pipe or a device is neither."""
    system, inner = _locate(path)
    return _entry(path, system.get_file_info(inner))


def is_file(path: str) -> bool:
    found = find(path)
    return found is not None and found.is_file


def list_folder(folder: str, *, recursive: bool = False) -> list[Entry]:
    """What `folder` holds; nothing if it does not exist."""
    system, inner = _locate(folder)
    infos = system.get_file_info(fs.FileSelector(inner, allow_not_found=True, recursive=recursive))
    return list(filter(None, (_entry(folder + info.path[len(inner) :], info) for info in infos)))


def open_file(path: str) -> pa.NativeFile:
    system, inner = _locate(path)
    return system.open_input_file(inner)


@contextmanager
def publish(path: str) -> Iterator[Any]:
    """A stream whose bytes appear at `path` together, and only if the block ends without error."""
    system, inner = _locate(path)
    if not can_rename(path):  # an object appears whole when its upload completes
        with tempfile.NamedTemporaryFile(prefix="cloudvista-") as spool:
            with pa.OSFile(spool.name, "w") as stream:
                yield stream
            with system.open_output_stream(inner, compression=None) as upload:
                shutil.copyfileobj(spool, upload, 2**22)
        return
    draft = f"{inner.rpartition('/')[0]}/.{uuid.uuid4().hex}.tmp"
    try:
        with system.open_output_stream(draft, compression=None) as stream:
            yield stream
        system.move(draft, inner)
    except BaseException:
        with suppress(OSError):
            system.delete_file(draft)
        raise


def can_rename(path: str) -> bool:
    return path.startswith(_WITH_RENAME)


def make_folder(folder: str) -> None:
    """Object stores need none."""
    if can_rename(folder):
        system, inner = _locate(folder)
        system.create_dir(inner)


def move(source: str, target: str) -> None:
    system, inner = _locate(source)
    system.move(inner, _locate(target)[1])


def delete(path: str) -> None:
    """Delete a file, or a folder with all that it holds, if it is there."""
    system, inner = _locate(path)
    with suppress(FileNotFoundError):
        found = find(path)
        if found:
            (system.delete_file if found.is_file else system.delete_dir)(inner)


def _entry(path: str, info: fs.FileInfo) -> Entry | None:
    if not info.is_file and info.type != fs.FileType.Directory:
        return None
    modified = info.mtime_ns or 0
    if is_url(path):  # a store gives milliseconds when it lists an object, but seconds otherwise
        modified -= modified % 10**9
    return Entry(path, info.is_file, info.size or 0, modified)


def _locate(path: str) -> tuple[fs.FileSystem, str]:
    url = _URL.match(path)
    if not url:
        return _LOCAL, path
    system, root = _connect(url[1], url[2], tuple(map(os.environ.get, S3_VARIABLES)))
    return system, root.rstrip("/") + url[3]


@lru_cache(maxsize=32)
def _connect(scheme: str, host: str, s3: tuple[str | None, ...]) -> tuple[fs.FileSystem, str]:
    endpoint, region = s3[0] or s3[1], s3[2] or s3[3]
    try:
        if scheme == "s3" and endpoint:
            return fs.S3FileSystem(endpoint_override=endpoint, region=region or "us-east-1"), host
        system, root = fs.FileSystem.from_uri(f"{scheme}://{host}/")
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{scheme}://{host} cannot be reached ({error}). Check the URL.") from None
    return system, root
