"""Datasets and their results, as they live on a service."""

import gzip
import io
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.errors import CancelledError, InputError
from cloudvista.library import feedback
from cloudvista.library.batch import Backing, Batch
from cloudvista.library.connection import Connection, error_of
from cloudvista.library.dataset import Dataset, DatasetBacking
from cloudvista.library.labeling import Labeling, LabelingBacking
from cloudvista.library.summaries import Bands, Grouping, SummaryBacking
from cloudvista.model.frames import Frame
from cloudvista.render.frame_stream import decode_stream
from cloudvista.render.images import AnimationFormat
from cloudvista.schemas import (
    AnimationOptions,
    BatchRequest,
    ContinuationRequest,
    PictureOptions,
    Request,
    parse,
)
from cloudvista.schemas.datasets import DrillRequest
from cloudvista.schemas.labelings import LabelingRequest, MapOptions
from cloudvista.schemas.maps import ClusterMap, Subset
from cloudvista.schemas.summaries import (
    BandSettings,
    BandsRequest,
    GroupDrillRequest,
    GroupingRequest,
    GroupOptions,
)

_POLL_SECONDS = 0.25


class Remote:
    """Asks a service for work, waits for it, and wraps what it made."""

    def __init__(self, connection: Connection, progress: bool) -> None:
        self.connection = connection
        self._progress = progress

    def post(self, kind: str, request: Request) -> dict[str, Any]:
        body = request.model_dump(mode="json", exclude_unset=True)
        return self.connection.resource("POST", kind, json=body)

    def dataset(self, resource: dict[str, Any]) -> Dataset:
        resource = self.finished("datasets", resource)
        feedback.print_notices(resource["profile"]["notices"])
        id = resource["id"]
        return Dataset(_RemoteDataset(self, "datasets", id), id, resource["profile"])

    def batch(self, resource: dict[str, Any]) -> Batch:
        resource = self.finished("batches", resource)
        return Batch(
            _RemoteBatch(self, "batches", resource["id"]),
            frames=resource["request"]["frames"],
            resolution=resource["request"]["resolution"],
            **{name: resource[name] for name in ("id", "rows", "columns", "classes")},
        )

    def labeling(self, resource: dict[str, Any]) -> Labeling:
        id = self.finished("labelings", resource)["id"]
        backing = _RemoteLabeling(self, "labelings", id)
        feedback.print_notices((summary := backing.get("summary").json())["notices"])
        return Labeling(backing, id, summary)

    def grouping(self, resource: dict[str, Any]) -> Grouping:
        def drill(group: int) -> Dataset:
            asked = parse(GroupDrillRequest, {"grouping": resource["id"], "group": group})
            return self.dataset(self.post("datasets", asked))

        return Grouping(*self._summary("groupings", resource), drill)

    def bands(self, resource: dict[str, Any]) -> Bands:
        return Bands(*self._summary("bands", resource))

    def finished(self, kind: str, resource: dict[str, Any]) -> dict[str, Any]:
        """Wait for the work. An interrupt leaves it running, since others may share it."""
        with feedback.progress_bar(self._progress) as report:
            while resource["status"] in ("queued", "running"):
                report(resource["step"] or "Queued", resource["progress"])
                path = f"{kind}/{resource['id']}?wait={_POLL_SECONDS}"
                resource = self.connection.resource("GET", path)
        if resource["status"] == "cancelled":
            raise CancelledError("The work was cancelled on the service. Ask again to start anew.")
        if resource["status"] == "failed":
            raise error_of(resource["error_status"], resource["error"])
        return resource

    def _summary(
        self, kind: str, resource: dict[str, Any]
    ) -> tuple[SummaryBacking, str, dict[str, Any]]:
        address = Address(self, kind, id := self.finished(kind, resource)["id"])
        feedback.print_notices((summary := address.get("summary").json())["notices"])
        backing = SummaryBacking(lambda end: address.get(f"picture{end}").content, address.delete)
        return backing, id, summary


class Address:
    """One resource of a service."""

    def __init__(self, remote: Remote, kind: str, id: str) -> None:
        self._remote = remote
        self._id = id
        self._path = f"{kind}/{id}"

    def get(self, route: str, **query: Any) -> Any:
        return self._remote.connection.request("GET", f"{self._path}/{route}", params=_given(query))

    def delete(self) -> None:
        self._remote.connection.request("DELETE", self._path)


class _RemoteDataset(Address, DatasetBacking):
    def batch(self, options: dict[str, Any]) -> Batch:
        asked = parse(BatchRequest, _served(options) | {"dataset": self._id})
        return self._remote.batch(self._remote.post("batches", asked))

    def ranking(self) -> list[dict[str, Any]]:
        return list(self.get("ranking").json()["items"])

    def labeling(self, map: ClusterMap | None, options: dict[str, Any]) -> Labeling:
        asked = parse(
            LabelingRequest, _served(options) | {"dataset": self._id, "map": map or "auto"}
        )
        return self._remote.labeling(self._remote.post("labelings", asked))

    def groups(self, options: GroupOptions) -> Grouping:
        asked = GroupingRequest(dataset=self._id, **dict(options))
        return self._remote.grouping(self._remote.post("groupings", asked))

    def bands(self, options: BandSettings) -> Bands:
        asked = BandsRequest(dataset=self._id, **dict(options))
        return self._remote.bands(self._remote.post("bands", asked))

    def drill(self, subset: Subset) -> Dataset:
        asked = DrillRequest(parent=self._id, map=subset.map, cluster=subset.cluster)
        return self._remote.dataset(self._remote.post("datasets", asked))

    def delete(self) -> None:
        self._remote.connection.request("DELETE", f"{self._path}?cascade=true")


class _RemoteBatch(Address, Backing):
    def frames(self, indices: range) -> list[Frame]:
        return _frames(self.get("frames", start=indices.start, stop=indices.stop).content)

    def gzipped_stream(self, indices: range, resolution: int) -> bytes:
        reply = self.get("frames", start=indices.start, stop=indices.stop, resolution=resolution)
        return gzip.compress(reply.content, 4, mtime=0)

    def png(self, index: int, options: PictureOptions) -> bytes:
        return bytes(self.get(f"frames/{index}.png", **dict(options)).content)

    def animation(self, kind: AnimationFormat, options: AnimationOptions) -> bytes:
        return bytes(self.get(f"frames.{kind}", **dict(options)).content)

    def quality(self) -> dict[str, Any]:
        return dict(self.get("quality").json())

    def map(self, index: int, options: MapOptions) -> dict[str, Any]:
        return dict(self.get(f"frames/{index}/map", **dict(options)).json())

    def more(self, frames: int) -> Batch:
        asked = parse(ContinuationRequest, {"after": self._id, "frames": frames})
        return self._remote.batch(self._remote.post("batches", asked))


class _RemoteLabeling(Address, LabelingBacking):
    def map(self) -> dict[str, Any]:
        return dict(self.get("map").json())

    def table(self, cluster: int | None, *, bare: bool) -> pa.Table:
        data = self.get("labels.parquet", cluster=cluster, bare=bare).content
        return pq.ParquetFile(pa.BufferReader(data)).read()

    def download(self, suffix: str, cluster: int | None) -> Iterator[bytes]:
        query = _given({"cluster": cluster})
        return self._remote.connection.stream(f"{self._path}/labels{suffix}", query)

    def picture(self, node: int) -> bytes:
        return bytes(self.get("map.png", node=node).content)

    def snapshots(self, node: int) -> tuple[list[dict[str, Any]], list[Frame]]:
        items = self.get("snapshots", node=node).json()["items"]
        return items, _frames(self.get("snapshots/frames", node=node).content)


def _served(options: dict[str, Any]) -> dict[str, Any]:
    if "out" in options:
        raise InputError("`out` is for Local. A service keeps its results: fetch one with `save`.")
    return options


def _frames(stream: bytes) -> list[Frame]:
    return list(decode_stream(io.BytesIO(stream)))


def _given(query: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in query.items() if value is not None}
