"""One suite for Client, against a real service, and for Local."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from PIL import Image

import cloudvista
from cloudvista import errors
from tests.maps import box, flat_map
from tests.processes import wait_until
from tests.service.work import HUGE, long_table

TOUR = {"frames": 20, "resolution": 64, "seed": 2}
LEFT = flat_map((1, box(-1, -1, 0, 1)))


@pytest.fixture(scope="module", params=["Client", "Local"])
def connect(request, server):
    if request.param == "Client":
        return partial(cloudvista.Client, server.url, timeout=180)
    return partial(cloudvista.Local, engine="embedded")


@pytest.fixture(scope="module")
def host(connect):
    with connect(progress=False) as opened:
        yield opened


@pytest.fixture(scope="module")
def dataset(host, table):
    return host.dataset(pd.DataFrame(table), label="kind")


@pytest.fixture
def batch(dataset):
    return dataset.batch(**TOUR)


@pytest.fixture
def fresh(host):
    """A dataset that has no results yet."""
    values = np.random.default_rng(4).uniform(-1, 1, (300, 2))
    made = host.dataset(pd.DataFrame(values, columns=["a", "b"]))
    yield made
    if made.id in ids(host.datasets()):
        made.delete()


def ids(results):
    return [result.id for result in results]


def test_a_data_frame_gives_the_command_lines_frames(dataset, batch, stored):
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
def test_other_kinds_of_table_are_read(host, convert):
    columns = {"a": [1.5, 2.0, 7.0], "b": [3.0, 1.0, 2.5]}
    assert host.dataset(convert(columns)).rows == 3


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


def test_a_file_is_read_with_its_notices_which_a_list_does_not_repeat(host, tmp_path, capsys):
    (path := tmp_path / "gaps.csv").write_text("a,b\n1.5,2\n,5\n4,9\n")
    assert host.dataset(path).profile["missing"]["a"] == 1
    assert "Note:" in capsys.readouterr().err
    assert host.datasets()[0].name == "gaps.csv"
    assert not capsys.readouterr().err


def test_long_work_shows_its_progress(connect, server, capsys):
    with connect() as host:
        dataset = host.register(server.data / long_table(server))
        job = dataset.batch(**HUGE, wait=False)
        with pytest.raises(TimeoutError, match="still"):
            job.result(timeout=1)
        job.cancel()
    assert "% |" in capsys.readouterr().err


def test_results_are_listed_newest_first_and_found_by_their_ids(host, fresh):
    first, second = fresh.batch(frames=1), fresh.batch(frames=2)
    labeling, grouping, bands = fresh.label(LEFT), fresh.summarize(), fresh.bands()
    assert (host.datasets()[0].id, host.datasets()[0].profile) == (fresh.id, fresh.profile)
    assert ids(host.batches(fresh)) == ids(host.batches()[:2]) == [second.id, first.id]
    assert np.array_equal(host.batches(fresh)[0][:], second[:])
    assert host.batch(second.id).more(1).view(0) == second.more(1).view(0)
    for made, listed, by_id in [
        (labeling, host.labelings, host.labeling),
        (grouping, host.groupings, host.grouping),
        (bands, host.bands, host.bands),
    ]:
        assert [(one.id, one.summary) for one in listed(fresh)] == [(made.id, made.summary)]
        assert by_id(made.id).summary == made.summary
        made.delete()
        assert listed(fresh) == []
        with pytest.raises(errors.NotFoundError):
            by_id(made.id)


def test_every_verb_can_start_without_waiting(host, fresh):
    jobs = [
        fresh.batch(frames=3, wait=False),
        fresh.label(LEFT, wait=False),
        fresh.summarize(wait=False),
        fresh.bands(wait=False),
        fresh.drill(LEFT, 1, wait=False),
    ]
    batch, labeling, grouping, bands, child = made = [job.result() for job in jobs]
    assert [(job.id, job.status, job.progress) for job in jobs] == [(m.id, "done", 1) for m in made]
    assert (len(batch), child.rows, bands.summary["rows"]) == (3, labeling.sizes[1], 300)
    assert len(batch.more(2, wait=False).result()) == 2
    group = grouping.drill(1, wait=False).result()
    assert group.rows == grouping.summary["groups"][0]["rows"]
    jobs[0].cancel()
    assert jobs[0].status == "done"


def test_running_and_queued_work_can_be_cancelled(host, server):
    dataset = host.register(server.data / long_table(server), wait=False).result()
    running = dataset.batch(**HUGE, wait=False)
    queued = dataset.batch(**HUGE, seed=1, wait=False)
    wait_until(lambda: running.progress > 0.05, "the counting")
    assert {job.id: job.status for job in host.jobs()} == {
        running.id: "running",
        queued.id: "queued",
    }
    for job in (queued, running):
        job.cancel()
        assert job.status == "cancelled"
        with pytest.raises(errors.CancelledError):
            job.result()
    assert host.jobs() == []
    assert not {running.id, queued.id} & {*ids(host.batches())}


def test_deleting_a_dataset_stops_its_work_and_spares_its_source(host, server):
    path = server.data / long_table(server)
    dataset = host.register(path, columns=["b", "a"])
    done, job = dataset.batch(frames=1), dataset.batch(**HUGE, wait=False)
    wait_until(lambda: job.progress > 0.05, "the counting")
    dataset.delete()
    assert (host.jobs(), path.exists()) == ([], True)
    assert dataset.id not in ids(host.datasets())
    for use in (dataset.batch, partial(host.batch, done.id)):
        with pytest.raises(errors.NotFoundError):
            use()


def test_a_drilled_dataset_outlives_its_parent(fresh):
    child = fresh.drill(LEFT, 1)
    fresh.delete()
    assert child.batch(frames=1).rows == child.rows
    child.delete()


def test_mistakes_are_typed_errors_whether_or_not_one_waits(host, dataset, table):
    for wait in (True, False):
        with pytest.raises(errors.InputError, match="`alpha` has 2 values"):
            dataset.batch(alpha=np.ones(2), wait=wait)
        with pytest.raises(errors.InputError, match="no option 'frame'"):
            dataset.batch(frame=3, wait=wait)
        with pytest.raises(errors.InputError, match="needs 'a'"):
            dataset.label(LEFT, wait=wait)
        with pytest.raises(errors.InputError, match="nope"):
            host.dataset(pd.DataFrame(table), label="nope", wait=wait)
    with pytest.raises(errors.InputError, match="not a table"):
        host.dataset(3)
    with pytest.raises(errors.InputError, match="No row passes"):
        host.dataset(pd.DataFrame(table), where="x0 > 1000")
    job = host.dataset(pd.DataFrame(table), where="x0 > 2000", wait=False)
    with pytest.raises(errors.InputError, match="No row passes"):
        job.result()
    assert job.status == "failed"
