"""Making, listing, continuing, opening and deleting datasets and batches."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.service.work import frames, metric, refusal, small_table, state, submit

CSV = b"a,b,c,kind\n1,2,3,x\n4,6,5,y\n9,7,8,x\n"


def upload(server, content=CSV, name="upload.csv", **fields):
    return server.http.post("/v1/datasets?wait=170", files={"file": (name, content)}, data=fields)


def test_new_work_answers_202_and_the_same_work_when_done_200(server, dataset):
    request = {"dataset": dataset["id"], "frames": 2, "seed": 101}
    first = server.http.post("/v1/batches", json=request)
    assert first.status_code == 202
    assert first.json()["status"] in ("queued", "running")
    done = server.http.get(first.headers["location"], params={"wait": 170}).json()
    assert (done["status"], done["progress"], done["error"]) == ("done", 1, None)
    again = server.http.post("/v1/batches", json=request | {"step": 0.03})
    assert (again.status_code, again.json()) == (200, done)
    assert "location" not in again.headers


def test_identical_requests_at_once_share_one_computation(server, dataset):
    runs = 'cloudvista_work_seconds_count{kind="batch",status="done"}'
    before = metric(server, runs)
    with ThreadPoolExecutor(8) as callers:
        request = {"dataset": dataset["id"], "frames": 2, "seed": 102}
        made = list(callers.map(lambda _: server.finish("batches", **request), range(8)))
    assert len({(batch["id"], batch["created"]) for batch in made}) == 1
    assert metric(server, runs) == before + 1


def test_of_identical_uploads_at_once_only_one_gets_the_location(server):
    with ThreadPoolExecutor(8) as callers:
        replies = list(callers.map(lambda _: upload(server, name="at-once.csv"), range(8)))
    assert len({reply.json()["id"] for reply in replies}) == 1
    assert sum("location" in reply.headers for reply in replies) == 1


def test_a_dataset_shows_its_profile(server, dataset):
    assert (dataset["rows"], dataset["columns"]) == (3000, ["x0", "x1", "x2", "x3"])
    assert sum(state(server, dataset["id"], kind="datasets")["profile"]["classes"].values()) == 3000


def test_an_upload_takes_options_as_fields_or_as_json(server):
    by_fields = upload(server, label="kind", columns="c,a").json()
    by_json = upload(server, options=json.dumps({"label": "kind", "columns": ["c", "a"]})).json()
    assert (by_fields["rows"], by_fields["columns"], by_fields["label"]) == (3, ["c", "a"], "kind")
    assert by_json["id"] == by_fields["id"]


def test_an_uploads_name_cannot_place_it_outside_the_workspace(server):
    assert upload(server, name="../../../escape.csv").json()["name"] == "escape.csv"
    (kept,) = server.workspace.parent.rglob("escape.csv")
    assert kept.parent.parent == server.workspace / "uploads"


def test_lists_are_paged_newest_first(server, dataset, batch):
    newest = server.finish("batches", dataset=dataset["id"], frames=1, seed=103)
    ids, offset = [], 0
    while offset is not None:
        query = {"limit": 1, "offset": offset, "dataset": dataset["id"]}
        page = server.http.get("/v1/batches", params=query).json()
        ids, offset = ids + [item["id"] for item in page["items"]], page["next"]
    assert ids[0] == newest["id"]
    assert batch["id"] in ids
    assert len(set(ids)) == page["total"]
    assert dataset["id"] in server.http.get("/v1/datasets?limit=500").text
    assert "500" in refusal(server.http.get("/v1/datasets?limit=501"), 422)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"alpha": [1, 1]}, "`alpha` has 2 values"),
        ({"alpha": [1, 1, 1, 7]}, "`alpha` value 4"),
        ({"resolution": 4096}, "`resolution`"),
        ({"resolution": 2048, "frames": 2000}, "limited to 1,024 frames"),
        ({"frame": 3}, "no option 'frame'"),
    ],
)
def test_a_bad_batch_is_refused_before_it_is_queued(server, dataset, options, cause):
    before = server.http.get("/v1/batches").json()["total"]
    reply = server.http.post("/v1/batches", json={"dataset": dataset["id"], **options})
    assert cause in refusal(reply, 422)
    assert server.http.get("/v1/batches").json()["total"] == before


@pytest.mark.parametrize(
    ("content", "fields", "cause"),
    [
        (CSV, {"label": "nope"}, "nope"),
        (b"a,kind\n1.5,x\n2.5,y\n", {}, "numeric"),
        (b"a,b\n", {}, "empty"),
        (b"", {}, "empty"),
        (CSV, {"options": "[1"}, "not valid JSON"),
    ],
)
def test_a_bad_table_is_refused_at_once_and_not_kept(server, content, fields, cause):
    detail = refusal(upload(server, content, "refused.csv", **fields), 422)
    assert cause in detail
    assert str(server.workspace) not in detail
    assert not list(server.workspace.rglob("refused.csv"))


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b'{"source": "\\ud800"}', b"\xff", b"[" * 9999])
def test_a_body_that_is_no_json_object_is_refused(server, body):
    assert "Send a JSON object" in refusal(server.http.post("/v1/datasets", content=body), 422)


@pytest.mark.parametrize("kind", ["datasets", "batches"])
@pytest.mark.parametrize(
    ("method", "route"), [("GET", ""), ("GET", "/events"), ("POST", "/cancel"), ("DELETE", "")]
)
def test_an_unknown_id_is_not_found(server, kind, method, route):
    assert "'nope'" in refusal(server.http.request(method, f"/v1/{kind}/nope{route}"), 404)


def test_a_batch_may_be_asked_for_before_its_dataset_is_done(server):
    dataset = submit(server, "datasets", source=small_table(server, "eager.parquet"))
    assert server.finish("batches", dataset=dataset, frames=1)["rows"] == 3000


def test_work_that_fails_later_says_why_and_takes_no_batch(server, dataset):
    failed = submit(server, "datasets", source=dataset["name"], where="x0 > 1000")
    ended = state(server, failed, 170, "datasets")
    assert (ended["status"], ended["error_status"]) == ("failed", 422)
    assert "No row passes" in refusal(
        server.http.post("/v1/batches", json={"dataset": failed}), 409
    )


def test_continuations_walk_the_long_tour_with_no_jump_in_zoom(server, dataset):
    options = {"dataset": dataset["id"], "seed": 7, "resolution": 16}
    long = frames(server, server.finish("batches", frames=60, **options)["id"])
    ids = [submit(server, frames=20, **options)]
    for _ in range(2):
        ids.append(submit(server, after=ids[-1], frames=20))
    assert state(server, ids[-1], 170)["status"] == "done"
    joined = [frame for id in ids for frame in frames(server, id)]
    assert np.array_equal([f.view.alpha for f in joined], [f.view.alpha for f in long])
    steps = np.abs(np.diff(np.log([[f.view.zoom for f in tour] for tour in (long, joined)])))
    assert steps[1, [19, 39]].max() <= steps[0].max()
    assert max(frame.out_of_area for frame in joined) <= 3


def test_a_changed_source_is_refused_until_it_is_registered_again(server):
    old = server.finish("datasets", source=small_table(server, "moving.parquet"))
    made = server.finish("batches", dataset=old["id"], frames=1)
    small_table(server, "moving.parquet", rows=50)
    reply = server.http.post("/v1/batches", json={"dataset": old["id"], "seed": 1})
    assert "has changed" in refusal(reply, 409)
    assert frames(server, made["id"])[0].rows == 3000
    assert server.finish("datasets", source="moving.parquet")["rows"] == 50


def test_a_file_can_be_registered_after_its_folder_has_gained_another(server):
    file = small_table(server, "growing/one.parquet", rows=10)
    server.finish("datasets", source="growing")
    small_table(server, "growing/two.parquet", rows=10)
    alone = server.finish("datasets", source=file)
    assert server.finish("batches", dataset=alone["id"], frames=1)["rows"] == 10


def test_deleting_names_dependents_frees_the_disk_and_spares_the_source(server):
    (source := server.data / "precious.csv").write_bytes(CSV)

    def kept():
        return {path for path in server.workspace.rglob("*") if path.is_file()}

    before = kept()
    datasets = [server.finish("datasets", source=source.name), upload(server, name="d.csv").json()]
    for dataset in datasets:
        batch = server.finish("batches", dataset=dataset["id"], frames=1)["id"]
        assert batch in refusal(server.http.delete(f"/v1/datasets/{dataset['id']}"), 409)
        assert server.http.delete(f"/v1/datasets/{dataset['id']}?cascade=true").status_code == 204
        refusal(server.http.get(f"/v1/batches/{batch}/frames"), 404)
    assert kept() == before
    assert source.read_bytes() == CSV


def test_deleting_a_dataset_keeps_the_upload_that_another_uses(server):
    one, other = (upload(server, name="twice.csv", columns=pair).json() for pair in ("a,b", "b,c"))
    server.http.delete(f"/v1/datasets/{one['id']}").raise_for_status()
    assert server.finish("batches", dataset=other["id"], frames=1)["rows"] == 3


def test_a_deleted_batch_can_be_made_and_read_again(server, dataset):
    streams = []
    for _ in range(2):
        id = server.finish("batches", dataset=dataset["id"], frames=2, seed=104)["id"]
        streams.append(server.http.get(f"/v1/batches/{id}/frames").raise_for_status().content)
        assert server.http.delete(f"/v1/batches/{id}").status_code == 204
        assert not (server.workspace / "batches" / id).exists()
    assert streams[0] == streams[1]


@pytest.fixture
def folder(server, batch, request):
    """A batch under the data root, as a job would have left it."""
    target = server.data / request.node.name
    return shutil.copytree(server.workspace / "batches" / batch["id"], target)


def test_a_jobs_output_is_played_in_place_and_never_deleted(server, batch, folder):
    opened = server.finish("batches", source=folder.name)
    streams = [server.http.get(f"/v1/batches/{b['id']}/frames").content for b in (opened, batch)]
    assert streams[0] == streams[1]
    assert "no dataset" in refusal(
        server.http.post("/v1/batches", json={"after": opened["id"]}), 409
    )
    files = set(folder.iterdir())
    assert server.http.delete(f"/v1/batches/{opened['id']}").status_code == 204
    assert set(folder.iterdir()) == files


def test_an_opened_folder_that_has_gone_is_reported_before_any_frame(server, folder):
    opened = server.finish("batches", source=folder.name)["id"]
    assert len(frames(server, opened)) == 12
    shutil.rmtree(folder)
    assert "not a complete batch" in refusal(server.http.get(f"/v1/batches/{opened}/frames"), 422)
    server.http.delete(f"/v1/batches/{opened}")


def test_a_batch_in_a_newer_format_is_refused(server, folder):
    manifest = folder / "_manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    reply = server.http.post("/v1/batches", json={"source": folder.name})
    assert "Upgrade CloudVista" in refusal(reply, 422)
