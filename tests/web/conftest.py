import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from playwright.sync_api import expect

from tests import reference
from tests.web.explorer import ROWS, Explorer

expect.set_options(timeout=90_000)


@pytest.fixture(scope="session")
def tour(server):
    """A short tour of a table that has more rows than its sample."""
    pq.write_table(pa.table(reference.clusters(ROWS, 4)), server.data / "played.parquet")
    dataset = server.finish("datasets", source="played.parquet", label="kind")
    return server.finish("batches", dataset=dataset["id"], frames=12, resolution=256)


@pytest.fixture
def explorer(page, server, tour):
    """The explorer, paused on the tour's first frame. It must end with no console error."""
    opened = Explorer(page, server)
    opened.open(tour)
    yield opened
    assert not page.complaints
