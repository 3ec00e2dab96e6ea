"""Batches and labelings read from their folders, with no service and no Spark."""

import os
from collections.abc import Callable, Iterator
from typing import Any

import pyarrow as pa

from cloudvista.errors import ConflictError
from cloudvista.library.batch import Batch, BatchBacking
from cloudvista.library.job import Job
from cloudvista.library.labeling import Labeling, LabelingBacking
from cloudvista.model.frames import Frame
from cloudvista.render.compression import compress
from cloudvista.render.images import AnimationFormat
from cloudvista.schemas import AnimationOptions, PictureOptions
from cloudvista.schemas.labelings import MapOptions
from cloudvista.store import downloads, exports
from cloudvista.store.batches import StoredBatch
from cloudvista.store.documents import as_json
from cloudvista.store.labelings import StoredLabeling
from cloudvista.tables.sources import storage


def open_batch(folder: str | os.PathLike[str]) -> Batch:
    """The batch that `cloudvista frames`, a job or `Local` wrote to a folder or URL."""
    return BatchFolder(StoredBatch(storage.absolute(os.fspath(folder)))).batch()


def open_labeling(folder: str | os.PathLike[str]) -> Labeling:
    """The labeling that `cloudvista label` or `cluster`, a job or `Local` wrote."""
    return LabelingFolder(StoredLabeling(storage.absolute(os.fspath(folder)))).labeling()


class BatchFolder(BatchBacking):
    def __init__(
        self,
        stored: StoredBatch,
        *,
        more: Callable[[int, bool], Job[Batch]] | None = None,
        temporary: bool = False,
    ) -> None:
        self._stored = stored
        self._more = more
        self._temporary = temporary

    def batch(self) -> Batch:
        manifest = self._stored.manifest
        return Batch(
            self,
            id=self._stored.folder,
            frames=manifest.frames,
            resolution=manifest.resolution,
            rows=manifest.rows,
            columns=manifest.normalization.columns,
            classes=manifest.classes,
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

    def map(self, index: int, options: MapOptions) -> dict[str, Any]:
        return exports.as_map(self._stored, index, options).document()

    def more(self, frames: int, wait: bool) -> Job[Batch]:
        if self._more is None:
            raise ConflictError(
                "An opened batch has no dataset to go on with. Make it anew from its table."
            )
        return self._more(frames, wait)

    def delete(self) -> None:
        _delete(self._stored.folder, self._temporary)


class LabelingFolder(LabelingBacking):
    def __init__(
        self, stored: StoredLabeling, *, temporary: bool = False, owner: object = None
    ) -> None:
        self._owner = owner  # whose temporary folder lasts as long as it is referred to
        self._stored = stored
        self._temporary = temporary

    def labeling(self) -> Labeling:
        return Labeling(self, self._stored.folder, as_json(self._stored.summary))

    def map(self) -> dict[str, Any]:
        return self._stored.map().document()

    def table(self, cluster: int | None, *, bare: bool) -> pa.Table:
        return pa.concat_tables(self._stored.tables(cluster, bare=bare))

    def download(self, suffix: str, cluster: int | None) -> Iterator[bytes]:
        encode = downloads.as_csv if suffix == ".csv" else downloads.as_parquet
        return encode(self._stored, cluster)

    def picture(self, node: int) -> bytes:
        return self._stored.picture(node)

    def snapshots(self, node: int) -> tuple[list[dict[str, Any]], list[Frame]]:
        items = [as_json(s) | {"map": s.map.document()} for s in self._stored.snapshots(node)]
        return items, self._stored.snapshot_frames(node)

    def delete(self) -> None:
        _delete(self._stored.folder, self._temporary)


def _delete(folder: str, temporary: bool) -> None:
    if not temporary:
        raise ConflictError(f"{folder} is your own folder. Delete it as any other.")
    storage.delete(folder)
