"""The client of a CloudVista service. Importing it loads neither pyspark nor numba."""

import os

from cloudvista.library.backends.connection import Connection
from cloudvista.library.backends.remote import RemoteBackend
from cloudvista.library.host import Host


class Client(Host):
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
        connection = Connection(url, token or os.environ.get("CLOUDVISTA_TOKEN"), timeout, retries)
        super().__init__(RemoteBackend(connection, progress))
        self._url = connection.url

    def __repr__(self) -> str:
        return f"<Client of {self._url}>"
