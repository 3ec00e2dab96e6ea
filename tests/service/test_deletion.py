"""Temporary results, and what a delete or a preview may hold up."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import uvicorn

from cloudvista.service.app import create_app
from cloudvista.service.service import Service
from cloudvista.settings import load_settings
from cloudvista.store.datasets import StoredDataset
from cloudvista.tables.sources import storage
from tests.maps import box, flat_map
from tests.processes import NO_SPARK, Server, wait_until
from tests.service.work import (
    HUGE,
    await_counting,
    long_dataset,
    long_table,
    refusal,
    small_table,
    submit,
)


class InProcess(Server):
    """A real uvicorn in a thread, on the tests' own Spark, so that a test can slow its parts."""

    def __init__(self, folder):
        self.data, self.workspace = folder / "data", folder / "workspace"
        self.data.mkdir()
        settings = load_settings(workspace=self.workspace, data_roots=[self.data])
        self.service = Service(settings, warm=False)
        app = create_app(settings, self.service)
        self._uvicorn = uvicorn.Server(uvicorn.Config(app, "127.0.0.1", 0, log_config=None))
        self._thread = threading.Thread(target=self._uvicorn.run)
        self._thread.start()
        wait_until(lambda: self._uvicorn.started, "the server")
        port = self._uvicorn.servers[0].sockets[0].getsockname()[1]
        self.http = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False)

    def __exit__(self, *exception):
        self.http.close()
        self._uvicorn.should_exit = True
        self._thread.join()

    def expire_all(self):
        self.service.deletion.expire(0)

    def listed(self, kind):
        return {item["id"] for item in self.http.get(f"/v1/{kind}").json()["items"]}


@pytest.fixture(scope="module")
def own(spark_context, tmp_path_factory):
    with InProcess(tmp_path_factory.mktemp("own")) as running:
        yield running


@pytest.fixture
def dataset(own, request):
    return own.finish("datasets", source=small_table(own, f"{request.node.name}.parquet"))["id"]


def test_the_server_expires_what_is_temporary_and_unused_even_after_a_restart(passes, tmp_path):
    folders = [passes.batch({"a": [1, 2], "b": [3, 5]}, frames=1).folder for _ in range(3)]
    roots = ["--data-root", passes.folder]
    with Server(tmp_path, *roots, env=NO_SPARK) as server:
        unused, used = (submit(server, source=folder, temporary=True) for folder in folders[:2])
        lasting = submit(server, source=folders[2])
    with Server(tmp_path, *roots, env=NO_SPARK | {"CLOUDVISTA_TEMPORARY_SECONDS": "3"}) as server:

        def expired():
            server.http.get(f"/v1/batches/{used}").raise_for_status()
            listed = {item["id"] for item in server.http.get("/v1/batches").json()["items"]}
            return unused not in listed and listed

        assert wait_until(expired, "the unused batch to expire") == {used, lasting}


@pytest.mark.parametrize("kind", ["batches", "labelings", "groupings", "bands"])
def test_any_kind_may_be_temporary_until_someone_asks_for_it_to_last(own, dataset, kind):
    request = {"dataset": dataset}
    request |= {"frames": 1} if kind == "batches" else {}
    if kind == "labelings":
        request["map"] = flat_map((1, box(-1, -1, 1, 1)), columns=("x0", "x1"))
    made = own.finish(kind, **request, temporary=True)
    assert made["temporary"]
    own.expire_all()
    assert made["id"] not in own.listed(kind)
    assert not (own.workspace / kind / made["id"]).exists()

    replies = [own.finish(kind, **request, temporary=flag) for flag in (True, False, True)]
    assert [reply["temporary"] for reply in replies] == [True, False, False]
    own.expire_all()
    assert {reply["id"] for reply in replies} == {made["id"]} <= own.listed(kind)


def test_what_is_unfinished_or_needed_does_not_expire(own):
    dataset = own.finish("datasets", source=long_table(own), temporary=True)["id"]
    first = own.finish("batches", dataset=dataset, temporary=True, **HUGE | {"frames": 1})["id"]
    later = submit(own, after=first, frames=HUGE["frames"], temporary=True)
    await_counting(own, later)
    own.expire_all()
    assert {first, later} <= own.listed("batches")
    own.http.post(f"/v1/batches/{later}/cancel")
    own.expire_all()
    own.expire_all()
    assert not {first, later, dataset} & (own.listed("batches") | own.listed("datasets"))


def test_a_lasting_result_makes_its_dataset_last(own):
    dataset = own.finish("datasets", source=small_table(own, "t.parquet"), temporary=True)["id"]
    own.finish("batches", dataset=dataset, frames=1)
    assert not own.http.get(f"/v1/datasets/{dataset}").json()["temporary"]


def test_temporary_results_go_with_what_they_depend_on_and_lasting_ones_hold_it(own, dataset):
    lasting = own.finish("batches", dataset=dataset, frames=1)["id"]
    temporary = own.finish("batches", dataset=dataset, frames=2, temporary=True)["id"]
    said = refusal(own.http.delete(f"/v1/datasets/{dataset}"), 409)
    assert (lasting in said, temporary in said) == (True, False)
    own.http.delete(f"/v1/batches/{lasting}").raise_for_status()
    own.http.delete(f"/v1/datasets/{dataset}").raise_for_status()
    assert temporary not in own.listed("batches")


def test_deleting_a_dataset_keeps_the_tiles_of_the_others(own):
    source = long_table(own)
    ids = [own.finish("datasets", source=source, columns=list(c))["id"] for c in ("ab", "bc")]
    for id in ids:
        own.finish("batches", dataset=id, frames=1)
    own.http.delete(f"/v1/datasets/{ids[0]}?cascade=true").raise_for_status()
    kept = {file.parent.name for file in own.workspace.glob("scratch/*/tiles/*/*")}
    assert (ids[0] in kept, ids[1] in kept) == (False, True)


def test_slow_storage_holds_up_only_its_delete_and_the_same_work_again(own, dataset, monkeypatch):
    batch = own.finish("batches", dataset=dataset, frames=1)["id"]
    deleting, may_go_on, delete = threading.Event(), threading.Event(), storage.delete

    def slowly(path):
        if path.endswith(batch):
            deleting.set()
            may_go_on.wait(120)
        delete(path)

    monkeypatch.setattr(storage, "delete", slowly)
    with ThreadPoolExecutor(1) as pool:
        try:
            deleted = pool.submit(own.http.delete, f"/v1/batches/{batch}")
            assert deleting.wait(60)
            own.finish("batches", dataset=dataset, frames=2)
            assert submit(own, dataset=dataset, frames=1) == batch
            assert own.http.get(f"/v1/batches/{batch}?wait=0.5").json()["status"] != "done"
        finally:
            may_go_on.set()
        assert deleted.result().status_code == 204
    own.finish("batches", dataset=dataset, frames=1)
    assert own.http.get(f"/v1/batches/{batch}/frames/0.png").status_code == 200


def test_previews_that_are_planning_do_not_hold_up_a_cancel_and_end_with_it(own, monkeypatch):
    dataset = long_dataset(own)
    first = submit(own, dataset=dataset, **HUGE)
    await_counting(own, first)
    planning = threading.Event()

    def plan_for_ever(self, options, after, check):
        planning.set()
        wait_until(check, "a cancel")

    monkeypatch.setattr(StoredDataset, "plan", plan_for_ever)
    batch = submit(own, dataset=dataset, seed=1, **HUGE)
    with ThreadPoolExecutor(50) as pool:  # more than the threads that routes share
        previews = [pool.submit(own.http.get, f"/v1/batches/{batch}/preview") for _ in range(50)]
        assert planning.wait(60)
        own.http.delete(f"/v1/batches/{first}").raise_for_status()
        wait_until(lambda: own.http.get(f"/v1/batches/{batch}").json()["step"], "its own planning")
        assert own.http.post(f"/v1/batches/{batch}/cancel").json()["status"] == "cancelled"
        assert {preview.result().status_code for preview in previews} == {409}


@pytest.mark.parametrize("listed", [True, False])
def test_an_upload_takes_within_as_a_field_of_its_own(own, listed):
    left = {"cluster": 1, "map": flat_map((1, box(-1, -1, 0, 1)))}
    form = {"within": json.dumps([left] if listed else left), "temporary": "true"}
    table = {"file": ("t.csv", b"a,b\n-0.5,0.1\n-0.2,0.7\n0.5,0.3\n")}
    made = own.http.post("/v1/datasets?wait=50", data=form, files=table).json()
    assert (made["rows"], made["temporary"]) == (2, True)
    assert "not valid JSON" in refusal(
        own.http.post("/v1/datasets", data={"within": "map.json:1"}, files=table), 422
    )
