"""What a request may name as its source: an upload, files under a data root, or an allowed URL."""

import glob
import hashlib
import os
import re
import shutil
from pathlib import Path
from typing import BinaryIO

from cloudvista.errors import ForbiddenError, InputError
from cloudvista.service.jobs.workspace import Workspace
from cloudvista.settings import Settings
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import Listing, SourceFile, fixed_part, list_files

_UPLOAD = re.compile(r"upload:([0-9a-f]{24})/([^/\0.][^/\0]*)")


class Sources:
    def __init__(self, settings: Settings, workspace: Workspace) -> None:
        self._roots = [root.expanduser().resolve() for root in settings.data_roots]
        self._prefixes = [f"{storage.absolute(prefix)}/" for prefix in settings.remote_prefixes]
        self._workspace = workspace
        self._uploads = workspace.uploads

    def permitted(self, source: str) -> str:
        """`source` in its absolute form, if it may be read.

        A relative path is taken from the first data root that has it.
        """
        if storage.is_url(source) and not source.startswith("file://"):
            try:
                source = storage.absolute(source)
            except InputError as error:
                raise ForbiddenError(str(error)) from None
        elif source.startswith(("/", "file://")) or not self._roots:
            source = storage.absolute(source)
        else:
            tried = [storage.absolute(os.path.join(root, source)) for root in self._roots]
            source = next(filter(self._is_there, tried), tried[0])
        self.check(fixed_part(source))
        return source

    def check(self, path: str) -> None:
        if storage.is_url(path):
            if not f"{path}/".startswith(tuple(self._prefixes)):
                raise ForbiddenError(
                    "The URL is not under an allowed prefix. Add one to the service's "
                    "remote_prefixes, or upload the file."
                )
            return
        real = Path(os.path.realpath(path))
        if not any(real.is_relative_to(root) for root in self._roots):
            raise ForbiddenError(
                "The source is not under a data root, or links out of one. Upload the file, or "
                "start the service with --data-root for its folder."
            )
        if self._workspace.owns(real):
            raise ForbiddenError(
                "The source reaches into the service's own workspace, whose files come and go. "
                "Name a file or folder outside it."
            )

    def list(self, source: str) -> Listing:
        upload = _UPLOAD.fullmatch(source)
        if upload:
            path = f"{self._uploads}/{upload[1]}/{upload[2]}"
            entry = storage.find(path) if len(source) < 250 else None
            if entry is None:
                raise InputError("That upload has been deleted. Upload the file again.")
            return Listing(
                entry.path, [SourceFile(entry.path, entry.size, entry.modified_ns)], [], source
            )
        found = list_files(self.permitted(source))
        for path in [*(file.path for file in found.files), *found.ignored]:
            self.check(path)
        return found

    def keep(self, source: str, content: BinaryIO) -> None:
        """Store an upload under its `source`, unless the same file is there already."""
        path = f"{self._uploads}/{source.removeprefix('upload:')}"
        if not storage.is_file(path):
            storage.make_folder(os.path.dirname(path))
            with storage.publish(path) as file:
                content.seek(0)
                shutil.copyfileobj(content, file, 2**20)

    def tidy(self, message: str) -> str:
        """`message` with uploads called by their own names."""
        return re.sub(rf"{re.escape(self._uploads)}/[0-9a-f]{{24}}/", "", message)

    def _is_there(self, path: str) -> bool:
        inside = any(Path(path).is_relative_to(root) for root in self._roots)
        return inside and (os.path.exists(path) or any(glob.iglob(path, recursive=True)))


def check_data_roots(settings: Settings) -> None:
    for root in settings.data_roots:
        if not root.expanduser().is_dir():
            raise InputError(f"The data root {root} is not a folder. Check data_roots.")


def upload_source(name: str, content: BinaryIO) -> str:
    """The `source` that an upload is known by, which follows from its name and content."""
    name = re.sub(r"[\0-\x1f\x7f]", "", re.split(r"[/\\]", name)[-1])
    name = name.encode(errors="replace")[-200:].decode(errors="ignore").strip(". ") or "table"
    digest = hashlib.sha256(name.encode() + b"\0")
    while data := content.read(2**20):
        digest.update(data)
    return f"upload:{digest.hexdigest()[:24]}/{name}"


def upload_id(source: str) -> str:
    return source.removeprefix("upload:").partition("/")[0]
