import pytest

from tests.processes import Server
from tests.service.work import TOKEN, small_table


@pytest.fixture(scope="session")
def guarded(tmp_path_factory):
    """A server with a token, tight limits, and two cores, so that long work is long anywhere."""
    settings = {
        "MASTER": "local[2]",
        "TOKEN": TOKEN,
        "ALLOWED_HOSTS": "vista.example, other.example",
        "CORS_ORIGINS": '["https://friend.example"]',
        "MAX_UPLOAD_BYTES": "2000000",
        "MAX_QUEUED": "2",
    }
    env = {f"CLOUDVISTA_{name}": value for name, value in settings.items()}
    with Server(tmp_path_factory.mktemp("guarded"), env=env) as running:
        yield running


@pytest.fixture(scope="session")
def dataset(server):
    return server.finish("datasets", source=small_table(server, "mixture.parquet"), label="kind")


@pytest.fixture(scope="session")
def batch(server, dataset):
    return server.finish("batches", dataset=dataset["id"], frames=12, resolution=64, seed=5)
