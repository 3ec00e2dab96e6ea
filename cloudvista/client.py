"""The client of a CloudVista service. Importing it loads neither pyspark nor numba."""

import gzip
import io
import json
import os
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from cloudvista.errors import CancelledError, InputError
from cloudvista.library import feedback
from cloudvista.library.batch import Backing, Batch
from cloudvista.library.connection import Connection, error_of
from cloudvista.library.dataset import Dataset
from cloudvista.model.frames import Frame
from cloudvista.render.images import AnimationFormat
from cloudvista.render.wire import decode_stream
from cloudvista.requests import (
    AnimationOptions,
    BatchRequest,
    ContinuationRequest,
    DatasetOptions,
    DatasetRequest,
    PictureOptions,
    Request,
    parse,
)
from cloudvista.tables.memory import save_table

_POLL_SECONDS = 0.25


class Client:
    """Make and fetch frames on a running service.

        with cloudvista.Client("http://127.0.0.1:8000") as service:
            batch = service.dataset(frame, label="species").batch(frames=200)
            counts = batch[0]

    `token` defaults to CLOUDVISTA_TOKEN. `timeout` is for each exchange, not for the work.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        *,
        token: str | None = None,
        timeout: float = 60.0,
        retries: int = 3,
        progress: bool = True,
    ) -> None:
        self._connection = Connection(
            url, token or os.environ.get("CLOUDVISTA_TOKEN"), timeout, retries
        )
        self._progress = progress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self._connection.url}>"

    def close(self) -> None:
        self._connection.close()

    def dataset(self, table: Any, **options: Any) -> Dataset:
        """Upload a file, or a pandas, polars, Arrow or NumPy table.

        The options are those of `cloudvista inspect`.
        """
        asked = parse(DatasetOptions, options)
        if isinstance(table, str | os.PathLike):
            return self._upload(Path(table).expanduser(), asked)
        with tempfile.TemporaryDirectory(prefix="cloudvista-") as folder:
            save_table(table, f"{folder}/table.parquet")
            return self._upload(Path(folder, "table.parquet"), asked)

    def register(self, source: str | os.PathLike[str], **options: Any) -> Dataset:
        """Use a file, folder, glob or URL that the service can read itself."""
        asked = parse(DatasetRequest, {**options, "source": os.fspath(source)})
        return self._dataset(self._post("datasets", asked))

    def batch(self, id: str) -> Batch:
        """A batch that was made earlier, by its id."""
        return self._batch(self._connection.resource("GET", f"batches/{quote(id, safe='')}"))

    def _upload(self, path: Path, options: DatasetOptions) -> Dataset:
        if not path.is_file():
            raise InputError(
                f"{path} is not a file on this machine. For a folder, a glob, a URL or a file on "
                "the service's machine, use `register`."
            )
        with path.open("rb") as file:
            form = {"options": options.model_dump_json(exclude_unset=True)}
            resource = self._connection.resource(
                "POST", "datasets", data=form, files={"file": (path.name, file)}
            )
        return self._dataset(resource)

    def _post(self, kind: str, request: Request) -> dict[str, Any]:
        body = request.model_dump(mode="json", exclude_unset=True)
        return self._connection.resource("POST", kind, json=body)

    def _dataset(self, resource: dict[str, Any]) -> Dataset:
        resource = self._finished("datasets", resource)
        id = resource["id"]
        feedback.print_notices(resource["profile"]["notices"])

        def make(**options: Any) -> Batch:
            return self._batch(
                self._post("batches", parse(BatchRequest, {**options, "dataset": id}))
            )

        return Dataset(
            id, resource["profile"], make, partial(self._delete, f"datasets/{id}?cascade=true")
        )

    def _batch(self, resource: dict[str, Any]) -> Batch:
        resource = self._finished("batches", resource)
        return Batch(
            _Remote(self, resource["id"]),
            frames=resource["request"]["frames"],
            resolution=resource["request"]["resolution"],
            **{name: resource[name] for name in ("id", "rows", "columns", "classes")},
        )

    def _delete(self, path: str) -> None:
        self._connection.request("DELETE", path)

    def _finished(self, kind: str, resource: dict[str, Any]) -> dict[str, Any]:
        """Wait for the work. An interrupt leaves it running, since others may share it."""
        with feedback.progress_bar(self._progress) as report:
            while resource["status"] in ("queued", "running"):
                report(resource["step"] or "Queued", resource["progress"])
                path = f"{kind}/{resource['id']}?wait={_POLL_SECONDS}"
                resource = self._connection.resource("GET", path)
        if resource["status"] == "cancelled":
            raise CancelledError("The work was cancelled on the service. Ask again to start anew.")
        if resource["status"] == "failed":
            raise error_of(resource["error_status"], resource["error"])
        return resource


class _Remote(Backing):
    def __init__(self, client: Client, id: str) -> None:
        self._client = client
        self._id = id

    def frames(self, indices: range) -> list[Frame]:
        return list(
            decode_stream(io.BytesIO(self._get("frames", start=indices.start, stop=indices.stop)))
        )

    def gzipped_stream(self, indices: range, resolution: int) -> bytes:
        stream = self._get("frames", start=indices.start, stop=indices.stop, resolution=resolution)
        return gzip.compress(stream, 4, mtime=0)

    def png(self, index: int, options: PictureOptions) -> bytes:
        return self._get(f"frames/{index}.png", **options.model_dump(exclude_none=True))

    def animation(self, kind: AnimationFormat, options: AnimationOptions) -> bytes:
        return self._get(f"frames.{kind}", **options.model_dump(exclude_none=True))

    def quality(self) -> dict[str, Any]:
        return dict(json.loads(self._get("quality")))

    def more(self, frames: int) -> Batch:
        asked = parse(ContinuationRequest, {"after": self._id, "frames": frames})
        return self._client._batch(self._client._post("batches", asked))

    def delete(self) -> None:
        self._client._delete(f"batches/{self._id}")

    def _get(self, route: str, **query: Any) -> bytes:
        path = f"batches/{self._id}/{route}"
        return self._client._connection.request("GET", path, params=query).content
