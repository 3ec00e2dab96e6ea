"""Opening a file as a stream of its unpacked bytes."""

import bz2
import gzip
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

import pyarrow as pa

from cloudvista.errors import InputError
from cloudvista.tables.limits import MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO
from cloudvista.tables.names import listing
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import SourceFile

_MAGIC = {
    b"\x1f\x8b": "gzip",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\xfd7zXZ\x00": "xz",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
}
_BZIP2_BLOCKS = (b"1AY&SY", b"\x17rE8P\x90")
_NOTES = (".md", ".names", ".pdf", ".html", ".doc", ".docx")
_LEEWAY = 2**22  # bytes, before a high ratio is looked into


class Unpacked:
    """Reads a file's content, up to the limit on what a compressed file may unpack to."""

    def __init__(self, stream: IO[bytes], raw: IO[bytes], file: SourceFile) -> None:
        self._stream, self._raw = stream, raw
        self._file = file
        self._given = 0
        self._measured = stream is raw

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        self._given += len(data)
        _check_size(self._file, self._given)
        if not self._measured and self._given > MAX_UNPACKED_RATIO * self._raw.tell() + _LEEWAY:
            # Unpacking alone is many times as quick as parsing what comes before the limit.
            self._measured = True
            with unpack(self._file) as ahead:
                ahead._measured = True
                while ahead.read(_LEEWAY):
                    pass
        return data


def compression_of(file: SourceFile) -> str | None:
    with storage.open_file(file.path) as raw:
        start = raw.read(10)
    if start.startswith(b"BZh") and start[4:] in _BZIP2_BLOCKS:
        return "bzip2"
    return next((name for magic, name in _MAGIC.items() if start.startswith(magic)), None)


@contextmanager
def unpack(file: SourceFile, start: int = 0) -> Iterator[Unpacked]:
    """The content of `file`. Only a file that is not compressed can be read from a `start`."""
    compression = compression_of(file)
    with ExitStack() as stack:
        raw = stack.enter_context(storage.open_file(file.path))
        stream: Any = raw
        stream.seek(start)
        try:
            if compression == "zip":
                stream = _only_table(stack.enter_context(zipfile.ZipFile(stream)), file)
            elif compression == "zstd":
                stream = pa.CompressedInputStream(stream, "zstd")
            elif compression:
                stream = {"gzip": gzip, "bzip2": bz2, "xz": lzma}[compression].open(stream)
            yield Unpacked(stream, raw, file)
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
            raise OSError(str(error)) from error


def zip_members(file: SourceFile) -> list[zipfile.ZipInfo]:
    try:
        with storage.open_file(file.path) as raw, zipfile.ZipFile(raw) as archive:
            return archive.infolist()
    except zipfile.BadZipFile as error:
        raise OSError(str(error)) from error


def _only_table(archive: zipfile.ZipFile, file: SourceFile) -> IO[bytes]:
    members = []
    for member in archive.infolist():
        name = os.path.basename(member.filename).lower()
        notes = name.startswith((".", "_", "readme", "license")) or name.endswith(_NOTES)
        if not (notes or member.is_dir() or member.filename.startswith("__MACOSX")):
            members.append(member)
    if len(members) != 1:
        held = listing([member.filename for member in members]) or "no table"
        raise InputError(
            f"{file.path} holds {held}, and a .zip must hold one table. Unpack it, and name the "
            "file or the folder that you want."
        )
    _check_size(file, members[0].file_size)
    try:
        return archive.open(members[0])
    except RuntimeError as error:  # a password, or a method that zipfile lacks
        raise InputError(f"{file.path} cannot be opened ({error}). Unpack it first.") from None


def _check_size(file: SourceFile, unpacked: int) -> None:
    if unpacked > max(MAX_UNPACKED_BYTES, MAX_UNPACKED_RATIO * file.size):
        raise InputError(
            f"{file.path} unpacks to more than {MAX_UNPACKED_BYTES // 2**30} GiB and to more than "
            f"{MAX_UNPACKED_RATIO} times its size, which is the limit. Unpack it yourself first."
        )
