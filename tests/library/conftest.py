import pytest

from tests.reference import clusters


@pytest.fixture(scope="session")
def table():
    return clusters(2000, 3, seed=11)


@pytest.fixture(scope="session")
def stored(passes, table):
    """What the command line makes of the table, which every other way must equal."""
    return passes.batch(table, label="kind", frames=20, resolution=64, seed=2)
