"""The client of a CloudVista service. Importing it loads neither pyspark nor numba."""

import os
import tempfile
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from cloudvista.errors import InputError
from cloudvista.library.batch import Batch
from cloudvista.library.connection import Connection
from cloudvista.library.dataset import Dataset
from cloudvista.library.labeling import Labeling
from cloudvista.library.remote import Remote
from cloudvista.library.summaries import Bands, Grouping
from cloudvista.schemas import (
    DatasetOptions,
    DatasetRequest,
    parse,
)
from cloudvista.tables.sources.in_memory import save_table


class Client:
    """Make and fetch frames and labels on a running service.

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
        self._remote = Remote(self._connection, progress)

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
        return self._remote.dataset(self._remote.post("datasets", asked))

    def batch(self, id: str) -> Batch:
        """A batch that was made earlier, by its id."""
        return self._remote.batch(self._fetch("batches", id))

    def labeling(self, id: str) -> Labeling:
        """A labeling that was made earlier, by its id."""
        return self._remote.labeling(self._fetch("labelings", id))

    def grouping(self, id: str) -> Grouping:
        """A grouping that was made earlier, by its id."""
        return self._remote.grouping(self._fetch("groupings", id))

    def bands(self, id: str) -> Bands:
        """Bands that were made earlier, by their id."""
        return self._remote.bands(self._fetch("bands", id))

    def _fetch(self, kind: str, id: str) -> dict[str, Any]:
        return self._connection.resource("GET", f"{kind}/{quote(id, safe='')}")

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
        return self._remote.dataset(resource)
