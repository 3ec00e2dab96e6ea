import pytest

import cloudvista

EVERYTHING = {"cluster": 1, "polygon": [[-2, -2], [2, -2], [2, 2], [-2, 2]]}


@pytest.fixture(scope="module")
def local():
    with cloudvista.Local(engine="embedded", progress=False) as session:
        yield session


@pytest.fixture
def label_all(local):
    """Label a table by a map with one region."""

    def label_all(table, out=None, **options):
        dataset = local.dataset(table, **options)
        drawn = dataset.batch(frames=1, resolution=2).map(0, [EVERYTHING])
        return dataset.label(drawn, out=out)

    return label_all
