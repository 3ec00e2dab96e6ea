"""What a request may name as its source: an upload, or files under a data root."""

import hashlib
import os
import re
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from cloudvista.errors import ForbiddenError, InputError
from cloudvista.service.workspace import Workspace
from cloudvista.settings import Settings
from cloudvista.tables.files import Listing, absolute, fixed_part, list_files

_UPLOAD = re.compile(r"upload:([0-9a-f]{24})/([^/\0]+)")


class Sources:
    def __init__(self, settings: Settings, workspace: Workspace) -> None:
        self._roots = [root.expanduser().resolve() for root in settings.data_roots]
        self._workspace = workspace

    def permitted(self, source: str) -> str:
        """`source` as an absolute path, if it lies under a data root once links are resolved.

        A relative path is taken from the first data root that has it.
        """
        if "://" in source and not source.startswith("file://"):
            raise ForbiddenError("This service reads no URLs. Upload the file, or name a local path.")
        if not source.startswith(("/", "~", "file://")):
            tried = [absolute(os.path.join(root, source)) for root in self._roots]
            source = next((path for path in tried if os.path.exists(path)), tried[0] if tried else source)
        source = absolute(source)
        self.check(fixed_part(source))
        return source

    def check(self, path: str) -> None:
        real = Path(os.path.realpath(path))
        if not any(real.is_relative_to(root) for root in self._roots):
            raise ForbiddenError(
                "The source is not under a data root, or links out of one. Upload the file, or "
                "start the service with --data-root for its folder."
            )

    def list(self, source: str) -> Listing:
        if upload := _UPLOAD.fullmatch(source):
            path = self._workspace.uploads / upload[1] / upload[2]
            if not os.path.isfile(path):
                raise InputError("That upload has been deleted. Upload the file again.")
            return replace(list_files(str(path)), upload=source)
        found = list_files(self.permitted(source))
        for path in [*(file.path for file in found.files), *found.ignored]:
            self.check(path)
        return found

    def receive(self, name: str, content: BinaryIO) -> tuple[Path, str]:
        """Copy an upload into a hidden folder; return that and the source that it will become."""
        name = re.sub(r"[\0-\x1f\x7f]", "", re.split(r"[/\\]", name)[-1]).strip(". ")
        name = name.encode(errors="replace")[-200:].decode(errors="ignore") or "table"
        draft = Path(tempfile.mkdtemp(prefix=".", dir=self._workspace.uploads))
        digest = hashlib.sha256(name.encode() + b"\0")
        try:
            with (draft / name).open("wb") as file:
                while data := content.read(2**20):
                    digest.update(data)
                    file.write(data)
        except BaseException:
            shutil.rmtree(draft, ignore_errors=True)
            raise
        return draft, f"upload:{digest.hexdigest()[:24]}/{name}"

    def keep(self, draft: Path, source: str) -> None:
        """Make a received upload the `source`, unless the same file is there already."""
        try:
            draft.rename(self._workspace.uploads / upload_id(source))
        except OSError:
            shutil.rmtree(draft)

    def tidy(self, message: str) -> str:
        """`message` with uploads called by their own names."""
        return re.sub(rf"{re.escape(str(self._workspace.uploads))}/[0-9a-f]{{24}}/", "", message)


def upload_id(source: str) -> str:
    found = _UPLOAD.fullmatch(source)
    return found[1] if found else ""
