"""Finding the files of a source, and noticing when they change."""

import fnmatch
import glob
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import unquote

import pyarrow as pa

from cloudvista.errors import ConflictError, InputError, UnseenError
from cloudvista.tables.names import natural_order
from cloudvista.tables.sources import storage

_NOT_TABLES = re.compile(
    r"(readme|license|licence|changelog)(\..*)?|thumbs\.db|desktop\.ini|~\$.*"
    r"|.*\.(md|names|pdf|html?|docx?|png|jpe?g|crc|md5|sha\d*|py|ipynb)",
    re.IGNORECASE,
)
_TRANSACTION_LOGS = {"_delta_log": "Delta", ".hoodie": "Hudi"}
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class SourceFile:
    """A file as it was when found: its size and time of change are its fingerprint."""

    path: str
    size: int
    modified_ns: int
    partition: dict[str, str | None] = field(default_factory=dict)  # from key=value folders

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Explain a failure to read the file, and refuse what was read if it changed meanwhile."""
        self._check_unchanged()
        try:
            yield
        except PermissionError:
            raise InputError(f"{self.path} may not be read. Check its permissions.") from None
        except (OSError, EOFError, UnicodeDecodeError, pa.ArrowException) as error:
            self._check_unchanged()
            if str(error).startswith(("AWS Error", "When ")):
                raise _unreachable(self.path, error) from None
            raise InputError(
                f"{self.path} is damaged or cut short ({str(error).strip()[:200]}). "
                "Save or copy it again."
            ) from None
        self._check_unchanged()

    def _check_unchanged(self) -> None:
        try:
            now = storage.find(self.path)
        except OSError as error:
            raise _unreachable(self.path, error) from None
        if now is None:
            raise UnseenError(self.path)
        if (now.size, now.modified_ns) != (self.size, self.modified_ns):
            raise _changed(f"{self.path} has changed")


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
            now, then = ({file.path: file for file in each.files} for each in (self, earlier))
            path = next(path for path in then | now if now.get(path) != then.get(path))
            if path not in then:
                raise _changed(f"{path} is new")
            raise _changed(f"{path} has changed" if path in now else f"{path} is gone")


def fixed_part(source: str) -> str:
    """The file or folder that an absolute path or pattern stays within."""
    while glob.has_magic(source) and not os.path.exists(source):
        source = os.path.dirname(source)
    return source


def list_files(source: str) -> Listing:
    """The files of a file, folder or glob. Hidden and empty ones, and _SUCCESS, are passed over."""
    source = storage.absolute(source)
    root = fixed_part(source)
    try:
        entry = storage.find(source) if root == source else None
        if entry and entry.is_file:
            return Listing(source, [SourceFile(source, entry.size, entry.modified_ns)], [])
        found = {entry.path: entry for entry in _matches(root, source) if entry.is_file}
    except OSError as error:
        raise _unreachable(source, error) from None

    files, ignored = [], []
    for path in sorted(found, key=natural_order):
        entry = found[path]
        *folders, name = path[len(root) :].lstrip("/").split("/")
        _refuse_transactions(root, folders)
        parts = [name, *(folder for folder in folders if "=" not in folder)]
        if any(part.startswith((".", "_")) for part in parts):
            continue
        if _NOT_TABLES.fullmatch(name):
            ignored.append(path)
        elif entry.size:
            files.append(SourceFile(path, entry.size, entry.modified_ns, _partition(folders)))
    if not files:
        if root != source:
            raise InputError(f"No table file matches {source}. Check the pattern.")
        if storage.find(source):
            raise InputError(f"The folder {source} is empty of table files. Check the path.")
        if os.path.exists(source):
            raise InputError(f"{source} is a pipe or a device. Save the table to a file first.")
        raise InputError(f"{source} does not exist. Check the path.")
    return Listing(source, files, ignored)


def _matches(root: str, source: str) -> Iterator[storage.Entry]:
    """Each file that matches, or lies in a folder that does."""
    if storage.is_url(root) or root == source:
        pattern = source[len(root) :].split("/")[1:]
        for entry in storage.list_folder(root, recursive=True):
            if _starts_like(entry.path[len(root) :].split("/")[1:], pattern):
                yield entry
        return
    for match in glob.iglob(glob.escape(root) + source.removeprefix(root), recursive=True):
        found = storage.find(match.rstrip("/") or "/")
        if found:
            yield from [found] if found.is_file else storage.list_folder(found.path, recursive=True)


def _starts_like(parts: Sequence[str], pattern: Sequence[str]) -> bool:
    if not pattern or not parts:
        return not pattern
    if pattern[0] == "**":
        return _starts_like(parts, pattern[1:]) or _starts_like(parts[1:], pattern)
    return fnmatch.fnmatchcase(parts[0], pattern[0]) and _starts_like(parts[1:], pattern[1:])


def _refuse_transactions(root: str, folders: list[str]) -> None:
    """Such a folder keeps deleted and superseded rows in its files."""
    for folder in _TRANSACTION_LOGS.keys() & folders:
        raise InputError(
            f"{root} is a {_TRANSACTION_LOGS[folder]} table, whose files may hold deleted rows. "
            "Load it with Spark, and give the DataFrame to cloudvista.Local."
        )


def _partition(folders: list[str]) -> dict[str, str | None]:
    pairs = [folder.split("=", 1) for folder in folders if "=" in folder[1:]]
    return {unquote(key): None if value == _HIVE_NULL else unquote(value) for key, value in pairs}


def _unreachable(path: str, error: BaseException) -> InputError:
    check = "the endpoint and the credentials" if storage.is_url(path) else "the path"
    return InputError(f"{path} cannot be reached ({str(error)[:300]}). Check {check}.")


def _changed(what: str) -> ConflictError:
    return ConflictError(
        f"The source has changed since it was registered: {what}. Register it again, or run the "
        "command again, once nothing is writing to it."
    )
