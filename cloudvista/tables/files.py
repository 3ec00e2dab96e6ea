"""Finding the files of a source, and noticing when they change."""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import unquote

import pyarrow as pa
from pyarrow import fs

from cloudvista.errors import ConflictError, InputError
from cloudvista.tables.names import listing, natural_order

FILESYSTEM = fs.LocalFileSystem()

_NOT_TABLES = re.compile(
    r"(readme|license|licence|changelog)(\..*)?|thumbs\.db|desktop\.ini|~\$.*"
    r"|.*\.(md|names|pdf|html?|docx?|png|jpe?g|crc|md5|sha\d*|py|ipynb)",
    re.IGNORECASE,
)
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class SourceFile:
    """A file as it was when found: its size and time of change are its fingerprint."""

    path: str
    size: int
    modified_ns: int
    partition: dict[str, str | None] = field(default_factory=dict)  # from key=value folders

    def check_unchanged(self) -> None:
        now = FILESYSTEM.get_file_info(self.path)
        if (now.size, now.mtime_ns) != (self.size, self.modified_ns):
            raise _changed(f"{self.path} {'has changed' if now.is_file else 'is gone'}")

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Explain a failure to read the file, and refuse what was read if it changed meanwhile."""
        self.check_unchanged()
        try:
            yield
        except PermissionError:
            raise InputError(f"{self.path} may not be read. Check its permissions.") from None
        except (OSError, EOFError, pa.ArrowException) as error:
            self.check_unchanged()
            raise InputError(
                f"{self.path} is damaged or cut short ({str(error).strip()[:200]}). "
                "Save or copy it again."
            ) from None
        self.check_unchanged()


@dataclass(frozen=True)
class Listing:
    source: str  # absolute
    files: list[SourceFile]  # in reading order
    ignored: list[str]  # visible files that are evidently no table
    upload: str | None = None  # names a file that cannot change, wherever it is moved

    @property
    def fingerprint(self) -> object:
        return self.upload or [(file.path, file.size, file.modified_ns) for file in self.files]

    def check_same(self, earlier: "Listing") -> None:
        if self.fingerprint != earlier.fingerprint:
            for file in earlier.files:
                file.check_unchanged()
            added = {file.path for file in self.files} - {file.path for file in earlier.files}
            raise _changed(f"{self.source} has gained {listing(sorted(added), most=1)}")


def absolute(source: str) -> str:
    """`source` as an absolute local path or pattern."""
    if source.startswith("file://"):
        source = unquote(source.removeprefix("file://"))
    if re.match(r"[a-z][a-z0-9+.-]*://", source, re.IGNORECASE):
        raise InputError("URLs are not supported. Copy the table to a local or mounted folder.")
    if not source.isprintable() and re.search("[\0\ud800-\udfff]", source):
        raise InputError("The path holds a character that is not valid text. Rename the file.")
    return os.path.abspath(os.path.expanduser(source))


def fixed_part(source: str) -> str:
    """The file or folder that an absolute path or pattern stays within."""
    while glob.has_magic(source) and not os.path.exists(source):
        source = os.path.dirname(source)
    return source


def list_files(source: str) -> Listing:
    """The files of a file, folder or glob. Hidden and empty ones, and _SUCCESS, are passed over."""
    source = absolute(source)
    root = fixed_part(source)
    try:
        if root == source and (info := FILESYSTEM.get_file_info(source)).is_file:
            return Listing(source, [SourceFile(source, info.size, info.mtime_ns)], [])
        found = _walk(root, source)
    except OSError as error:
        raise InputError(f"{source} cannot be listed ({error}). Check the path.") from None

    files, ignored = [], []
    for path in sorted(found, key=natural_order):
        *folders, name = os.path.relpath(path, root).split(os.sep)
        if _hidden(name) or any(_hidden(folder) and "=" not in folder for folder in folders):
            continue
        if _NOT_TABLES.fullmatch(name):
            ignored.append(path)
        elif found[path].size:
            files.append(SourceFile(path, found[path].size, found[path].mtime_ns, _hive(folders)))
    if not files:
        if root != source:
            raise InputError(f"No table file matches {source}. Check the pattern.")
        if os.path.isdir(source):
            raise InputError(f"The folder {source} is empty of table files. Check the path.")
        if os.path.exists(source):
            raise InputError(f"{source} is a pipe or a device. Save the table to a file first.")
        raise InputError(f"{source} does not exist. Check the path.")
    return Listing(source, files, ignored)


def _walk(root: str, source: str) -> dict[str, fs.FileInfo]:
    matches = glob.glob(glob.escape(root) + source.removeprefix(root), recursive=True)
    found = []
    for info in FILESYSTEM.get_file_info([match.rstrip(os.sep) or os.sep for match in matches]):
        is_folder = info.type == fs.FileType.Directory
        selector = fs.FileSelector(info.path, recursive=True)
        found += FILESYSTEM.get_file_info(selector) if is_folder else [info]
    return {info.path: info for info in found if info.is_file}


def _hidden(name: str) -> bool:
    return name.startswith((".", "_"))


def _hive(folders: list[str]) -> dict[str, str | None]:
    pairs = [folder.split("=", 1) for folder in folders if "=" in folder[1:]]
    return {unquote(key): None if value == _HIVE_NULL else unquote(value) for key, value in pairs}


def _changed(what: str) -> ConflictError:
    return ConflictError(
        f"The source has changed since it was registered: {what}. Register it again, or run the "
        "command again, once nothing is writing to it."
    )
