import pytest

from tests.service.work import small_table


@pytest.fixture(scope="session")
def dataset(server):
    return server.finish("datasets", source=small_table(server, "mixture.parquet"), label="kind")


@pytest.fixture(scope="session")
def batch(server, dataset):
    return server.finish("batches", dataset=dataset["id"], frames=12, resolution=64, seed=5)
