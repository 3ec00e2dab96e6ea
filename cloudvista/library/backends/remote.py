"""Datasets and their results, as they live on a service."""

import gzip
import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.errors import InputError, NotFoundError
from cloudvista.library.backends.connection import Connection, error_of
from cloudvista.library.batch import Batch, BatchBacking
from cloudvista.library.dataset import SUMMARIES, Dataset, DatasetBacking, Output
from cloudvista.library.documents import RankDict
from cloudvista.library.host import Backend
from cloudvista.library.job import Job, JobBacking, JobState
from cloudvista.library.labeling import Labeling, LabelingBacking
from cloudvista.library.summary import SummaryBacking
from cloudvista.model.frames import Frame
from cloudvista.render.frame_stream import decode_stream
from cloudvista.render.images import AnimationFormat
from cloudvista.schemas import (
    AnimationOptions,
    ContinuationRequest,
    DatasetOptions,
    PictureOptions,
    Request,
    parse,
)
from cloudvista.schemas.labelings import MapOptions
from cloudvista.schemas.maps import Subset
from cloudvista.schemas.summaries import GroupDrillRequest
from cloudvista.tables.sources.in_memory import save_table

Resource = dict[str, Any]


class RemoteBackend(Backend):
    def __init__(self, connection: Connection, progress: bool) -> None:
        self.connection = connection
        self._progress = progress

    def add(self, table: Any, options: DatasetOptions, wait: bool) -> Job[Dataset]:
        if isinstance(table, str | os.PathLike):
            return self._upload(Path(table).expanduser(), options)
        with tempfile.TemporaryDirectory(prefix="cloudvista-") as folder:
            save_table(table, f"{folder}/table.parquet")
            return self._upload(Path(folder, "table.parquet"), options)

    def register(self, source: str, options: DatasetOptions, wait: bool) -> Job[Dataset]:
        return self.post("datasets", options, source=source)

    def job(self, kind: str, id: str) -> Job[Any]:
        return self._job(kind, self.connection.resource("GET", f"{kind}/{quote(id, safe='')}"))

    def unfinished(self, kind: str) -> list[Job[Any]]:
        found = self._resources(kind, None)
        return [self._job(kind, one) for one in found if one["status"] in ("queued", "running")]

    def finished(self, kind: str, dataset: str | None) -> list[Any]:
        results = []
        for resource in self._resources(kind, dataset):
            if resource["status"] == "done":
                with suppress(NotFoundError):  # deleted since it was listed
                    results.append(_RemoteJob(self, kind, resource).result()[0])
        return results

    def close(self) -> None:
        self.connection.close()

    def post(self, kind: str, request: Request, **fields: str) -> Job[Any]:
        body = request.model_dump(mode="json", exclude_unset=True) | fields
        return self._job(kind, self.connection.resource("POST", kind, json=body))

    def _job(self, kind: str, resource: Resource) -> Job[Any]:
        backing = _RemoteJob(self, kind, resource)
        return Job(backing, kind, resource["id"], show_progress=self._progress)

    def _resources(self, kind: str, dataset: str | None) -> list[Resource]:
        """All pages. The temporary ones belong to whoever asked for them, and are left out."""
        found: dict[str, Resource] = {}
        offset = 0
        while offset is not None:
            query = _given({"dataset": dataset, "offset": offset})
            page = self.connection.request("GET", kind, params=query).json()
            found |= {one["id"]: one for one in page["items"] if not one.get("temporary")}
            offset = page["next"]
        return list(found.values())

    def _upload(self, path: Path, options: DatasetOptions) -> Job[Dataset]:
        if not path.is_file():
            raise InputError(
                f"{path} is not a file on this machine. For a folder, a glob, a URL or a file on "
                "the service's machine, use `register`."
            )
        with path.open("rb") as file:
            form = {"options": options.model_dump_json(exclude_unset=True)}
            resource = self.connection.resource(
                "POST", "datasets", data=form, files={"file": (path.name, file)}
            )
        return self._job("datasets", resource)


class _Address:
    """One resource of a service."""

    def __init__(self, remote: RemoteBackend, kind: str, id: str) -> None:
        self._remote = remote
        self._kind = kind
        self._id = id
        self._path = f"{kind}/{id}"

    def get(self, route: str, **query: Any) -> Any:
        return self._remote.connection.request("GET", f"{self._path}/{route}", params=_given(query))

    def delete(self) -> None:
        self._remote.connection.request("DELETE", self._path)


class _RemoteJob(_Address, JobBacking):
    def __init__(self, remote: RemoteBackend, kind: str, resource: Resource) -> None:
        super().__init__(remote, kind, resource["id"])
        self._resource = resource

    def state(self, wait: float) -> JobState:
        if self._resource["status"] in ("queued", "running"):
            self._resource = self._remote.connection.resource("GET", f"{self._path}?wait={wait}")
        now = self._resource
        error = error_of(now["error_status"], now["error"]) if now["status"] == "failed" else None
        return JobState(now["status"], now["progress"], now["step"], error)

    def cancel(self) -> None:
        self._resource = self._remote.connection.resource("POST", f"{self._path}/cancel")

    def result(self) -> tuple[Any, list[str]]:
        resource, address = self._resource, (self._remote, self._kind, self._id)
        if self._kind == "datasets":
            if "profile" not in resource:  # as in a list
                resource = self._remote.connection.resource("GET", self._path)
            profile = resource["profile"]
            dataset = Dataset(_RemoteDataset(*address), self._id, resource["name"], profile)
            return dataset, profile["notices"]
        if self._kind == "batches":
            asked = {name: resource["request"][name] for name in ("frames", "resolution")}
            found = {name: resource[name] for name in ("id", "rows", "columns", "classes")}
            return Batch(_RemoteBatch(*address), **asked, **found), []
        summary = self.get("summary").json()
        if self._kind == "labelings":
            return Labeling(_RemoteLabeling(*address), self._id, summary), summary["notices"]
        made = SUMMARIES[self._kind](_RemoteSummary(*address), self._id, summary)
        return made, summary["notices"]


class _RemoteDataset(_Address, DatasetBacking):
    def start(
        self, kind: str, options: Request, wait: bool, output: Output | None = None
    ) -> Job[Any]:
        if output:
            raise InputError(
                "`out` is for Local. A service keeps its results: fetch one with `save`."
            )
        return self._remote.post(kind, options, dataset=self._id)

    def drill(self, subset: Subset, wait: bool) -> Job[Dataset]:
        return self._remote.post("datasets", subset, parent=self._id)

    def ranking(self) -> list[RankDict]:
        return list(self.get("ranking").json()["items"])

    def delete(self) -> None:
        self._remote.connection.request("DELETE", f"{self._path}?cascade=true")


class _RemoteSummary(_Address, SummaryBacking):
    def picture(self, suffix: str) -> bytes:
        return bytes(self.get(f"picture{suffix}").content)

    def drill(self, group: int, wait: bool) -> Job[Dataset]:
        asked = parse(GroupDrillRequest, {"grouping": self._id, "group": group})
        return self._remote.post("datasets", asked)


class _RemoteBatch(_Address, BatchBacking):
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

    def more(self, frames: int, wait: bool) -> Job[Batch]:
        asked = parse(ContinuationRequest, {"after": self._id, "frames": frames})
        return self._remote.post("batches", asked)


class _RemoteLabeling(_Address, LabelingBacking):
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


def _frames(stream: bytes) -> list[Frame]:
    return list(decode_stream(io.BytesIO(stream)))


def _given(query: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in query.items() if value is not None}
