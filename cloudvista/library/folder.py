"""A batch read from its folder, with no service and no Spark."""

import os
from collections.abc import Callable
from typing import Any

from cloudvista.errors import ConflictError
from cloudvista.library.batch import Backing, Batch
from cloudvista.model.frames import Frame
from cloudvista.render.compressing import compress
from cloudvista.render.images import AnimationFormat
from cloudvista.requests import AnimationOptions, PictureOptions
from cloudvista.store import exports
from cloudvista.store.batches import StoredBatch
from cloudvista.tables import storage


def open_batch(folder: str | os.PathLike[str]) -> Batch:
    """The batch that `cloudvista frames`, a job or `Local` wrote to a folder or URL."""
    return FolderBacking(StoredBatch(storage.absolute(os.fspath(folder)))).batch()


class FolderBacking(Backing):
    def __init__(
        self,
        stored: StoredBatch,
        *,
        more: Callable[[int], Batch] | None = None,
        temporary: bool = False,
    ) -> None:
        self._stored = stored
        self._more = more
        self._temporary = temporary

    def batch(self) -> Batch:
        about = self._stored.manifest
        return Batch(
            self,
            id=self._stored.folder,
            frames=about.frames,
            resolution=about.resolution,
            rows=about.rows,
            columns=about.columns,
            classes=about.classes,
        )

    def frames(self, indices: range) -> list[Frame]:
        return list(self._stored.frames(indices))

    def gzipped_stream(self, indices: range, resolution: int) -> bytes:
        return b"".join(compress(exports.as_stream(self._stored, indices, resolution), "gzip"))

    def png(self, index: int, options: PictureOptions) -> bytes:
        return exports.as_png(self._stored, index, options)

    def animation(self, kind: AnimationFormat, options: AnimationOptions) -> bytes:
        return exports.as_animation(self._stored, kind, options)

    def quality(self) -> dict[str, Any]:
        return exports.as_quality(self._stored, range(self._stored.manifest.frames))

    def more(self, frames: int) -> Batch:
        if self._more is None:
            raise ConflictError(
                "An opened batch has no dataset to go on with. Make it anew from its table."
            )
        return self._more(frames)

    def delete(self) -> None:
        if not self._temporary:
            raise ConflictError(
                f"{self._stored.folder} is your own folder. Delete it as any other."
            )
        storage.delete(self._stored.folder)
