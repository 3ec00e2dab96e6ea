"""The client against a real service."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from PIL import Image

import cloudvista
from cloudvista import errors
from tests.service.work import metric, small_table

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


def test_the_public_surface_is_small_and_importable():
    names = ["Bands", "Batch", "Client", "Dataset", "Grouping", "Labeling", "Local", "__version__"]
    names += ["errors", "open_batch", "open_labeling", "refine_map"]
    assert cloudvista.__all__ == names
    assert all(getattr(cloudvista, name) for name in names)
    assert all(issubclass(getattr(errors, name), errors.CloudVistaError) for name in errors.__all__)

    def verbs(kind):
        return {name for name in dir(kind) if not name.startswith("_")}

    expected = {
        "Client": "dataset register batch labeling grouping bands close",
        "Local": "dataset close",
        "Dataset": "batch ranking label cluster drill summarize bands delete",
        "Batch": "by_class view quality map more save delete",
        "Labeling": "map labels table snapshots save delete",
        "Grouping": "drill save delete",
        "Bands": "save delete",
    }
    for kind, names in expected.items():
        assert verbs(getattr(cloudvista, kind)) == set(names.split())


def test_using_the_client_loads_neither_pyspark_nor_numba(server, batch):
    program = (
        "import sys, cloudvista\n"
        f"batch = cloudvista.Client({server.url!r}).batch({batch.id!r})\n"
        "batch[0], batch._repr_html_(), cloudvista.open_batch\n"
        "print(sorted({'pyspark', 'numba', 'fastapi'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_an_uploaded_data_frame_gives_the_command_lines_frames(dataset, batch, stored):
    assert (dataset.rows, dataset.columns) == (2000, ["x0", "x1", "x2"])
    assert (len(batch), batch.rows, batch.classes) == (20, 2000, stored.manifest.classes)
    expected = np.array([frame.dense() for frame in stored.frames(range(20))])
    assert np.array_equal(list(batch), expected)
    for index in (0, -1, np.int64(3), slice(2, 19), slice(None, None, -3), slice(5, 5)):
        assert np.array_equal(batch[index], expected[index])
    with pytest.raises(IndexError, match="no frame 20"):
        batch[20]


def test_classes_and_views_come_with_each_frame(batch, stored):
    assert np.array_equal(batch.by_class(4).sum(axis=0), batch[4])
    assert batch.view(4)["alpha"] == stored.frame(4).view.alpha.tolist()
    assert batch[4].sum() + batch.view(4)["out_of_area"] == 2000


@pytest.mark.parametrize("convert", [pl.DataFrame, pa.table, lambda t: np.array([*t.values()]).T])
def test_other_kinds_of_table_are_uploaded(client, convert):
    columns = {"a": [1.5, 2.0, 7.0], "b": [3.0, 1.0, 2.5]}
    assert client.dataset(convert(columns)).rows == 3


def test_a_file_is_uploaded_with_progress_and_its_notices(server, tmp_path, capsys):
    (path := tmp_path / "gaps.csv").write_text("a,b\n1.5,2\n,5\n4,9\n")
    with cloudvista.Client(server.url, timeout=180) as client:
        assert client.dataset(path).profile["missing"]["a"] == 1
    assert "Note:" in capsys.readouterr().err


def test_a_long_batch_shows_a_progress_bar(server, table, capsys):
    with cloudvista.Client(server.url, timeout=180) as client:
        client.dataset(pd.DataFrame(table)).batch(frames=1500, resolution=16)
    assert "% |" in capsys.readouterr().err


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


def test_more_continues_the_tour(dataset, batch):
    longer = dataset.batch(**TOUR | {"frames": 23})
    assert batch.more(3).view(2)["alpha"] == longer.view(22)["alpha"]


@pytest.mark.parametrize(("name", "frames"), [("a.gif", 5), ("a.webp", 5), ("a.png", 1)])
def test_saving_writes_what_the_folder_would_give(batch, stored, tmp_path, name, frames):
    options = {"start": 1, "stop": 6, "resolution": 32, "color": "density"}
    batch.save(tmp_path / name, **options)
    cloudvista.open_batch(stored.folder).save(tmp_path / f"own-{name}", **options)
    assert (tmp_path / name).read_bytes() == (tmp_path / f"own-{name}").read_bytes()
    with Image.open(tmp_path / name) as image:
        assert (image.size, image.n_frames) == ((32, 32), frames)


def test_a_registered_source_and_its_batches_can_be_deleted(server, client):
    dataset = client.register(small_table(server, "registered.parquet"))
    first, second = dataset.batch(frames=1), dataset.batch(frames=2)
    first.delete()
    dataset.delete()
    for gone in (first, second):
        with pytest.raises(errors.NotFoundError):
            client.batch(gone.id)
    assert (server.data / "registered.parquet").exists()


def test_mistakes_are_typed_errors(client, dataset, table, tmp_path):
    with pytest.raises(errors.InputError, match="`alpha` has 2 values"):
        dataset.batch(alpha=np.ones(2))
    with pytest.raises(errors.InputError, match="no option 'frame'"):
        dataset.batch(frame=3)
    with pytest.raises(errors.InputError, match="not a file"):
        client.dataset(tmp_path)
    with pytest.raises(errors.InputError, match="not a table"):
        client.dataset(3)
    with pytest.raises(errors.InputError, match="No row passes"):
        client.dataset(pd.DataFrame(table), where="x0 > 1000")
    with pytest.raises(errors.ForbiddenError, match="data root"):
        client.register(tmp_path)


def test_a_batch_of_a_closed_client_says_what_to_do(server, batch):
    with cloudvista.Client(server.url) as client:
        same = client.batch(batch.id)
    with pytest.raises(errors.ConflictError, match="closed"):
        same[0]
