"""What only a Client does. test_verbs.py has what it shares with Local."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import cloudvista
from cloudvista import errors
from tests.service.work import metric

TOUR = {"frames": 20, "resolution": 64, "seed": 2}


@pytest.fixture(scope="module")
def client(server):
    with cloudvista.Client(server.url, progress=False, timeout=180) as connected:
        yield connected


@pytest.fixture(scope="module")
def dataset(client, table):
    return client.dataset(pd.DataFrame(table), label="kind")


@pytest.fixture
def batch(dataset):
    return dataset.batch(**TOUR)


def test_using_the_client_loads_neither_pyspark_nor_numba(server, batch):
    program = (
        "import sys, cloudvista\n"
        f"batch = cloudvista.Client({server.url!r}).batch({batch.id!r})\n"
        "batch[0], batch._repr_html_(), cloudvista.open_batch\n"
        "print(sorted({'pyspark', 'numba', 'fastapi'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_frames_are_fetched_when_first_used_and_then_kept(server, dataset):
    def fetches():
        route = 'method="GET",route="/v1/batches/{id}/frames"'
        return metric(server, f"cloudvista_request_seconds_count{{{route}")

    before = fetches()
    batch = dataset.batch(**TOUR)
    assert fetches() == before
    batch[3][:] = -1
    assert batch[3].min() == 0
    assert fetches() == before + 1
    assert np.array_equal(list(batch), batch[:])
    assert fetches() == before + 3


def test_a_batch_of_a_closed_client_says_what_to_do(server, batch):
    with cloudvista.Client(server.url) as client:
        same = client.batch(batch.id)
    with pytest.raises(errors.ConflictError, match="closed"):
        same[0]


def test_what_the_service_cannot_do_is_refused(client, dataset, tmp_path):
    with pytest.raises(errors.InputError, match="not a file"):
        client.dataset(tmp_path)
    with pytest.raises(errors.ForbiddenError, match="data root"):
        client.register(tmp_path)
    with pytest.raises(errors.InputError, match="`out` is for Local"):
        dataset.batch(out=tmp_path / "tour")


def test_lists_leave_out_the_temporary_results_of_others(server, client, dataset):
    theirs = server.finish("batches", dataset=dataset.id, frames=1, seed=77, temporary=True)["id"]
    assert theirs not in [batch.id for batch in client.batches(dataset)]
    assert dataset.batch(frames=1, seed=77).id == theirs == client.batches(dataset)[0].id
