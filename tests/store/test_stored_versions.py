"""What an earlier release stored must keep opening. The files beside this test are never remade."""

import io
import json
import shutil
from pathlib import Path

import numpy as np

import cloudvista
from tests.processes import Server

VERSION_1 = Path(__file__).parent / "version-1"
# The uploaded table's first frame, under alpha (1, 1), zoom 1 and 2 × 2 cells.
COUNTS = [[1, 2], [1, 0]]


def test_a_version_1_batch_opens():
    (folder,) = (VERSION_1 / "batches").iterdir()
    batch = cloudvista.open_batch(folder)
    assert (len(batch), batch.columns, batch.classes) == (3, ["a", "b"], ["x", "y"])
    assert batch[0].tolist() == COUNTS


def test_a_version_1_labeling_opens():
    (folder,) = (VERSION_1 / "labelings").iterdir()
    labeling = cloudvista.open_labeling(folder)
    assert (labeling.labels().tolist(), labeling.sizes) == ([0, 0, 1, 1], {0: 2, 1: 2})
    assert labeling.snapshots()[-1]["density"].tolist() == COUNTS
    assert labeling.snapshots()[-1]["map"] == labeling.map


def test_a_version_1_workspace_that_was_moved_serves_its_results_and_goes_on_from_them(tmp_path):
    shutil.copytree(VERSION_1, tmp_path / "workspace")
    with Server(tmp_path) as server:
        (batch,) = server.http.get("/v1/batches").json()["items"]
        dataset = server.http.get(f"/v1/datasets/{batch['dataset']}").json()
        assert dataset["profile"]["classes"] == {"x": 2, "y": 2}
        stored = server.http.get(f"/v1/batches/{batch['id']}/frames/0.npy").content
        assert np.load(io.BytesIO(stored)).tolist() == COUNTS
        assert server.finish("batches", after=batch["id"], frames=2)["rows"] == 4
        for kind, parts in ("labelings", "clusters"), ("groupings", "groups"), ("bands", "bands"):
            (made,) = server.http.get(f"/v1/{kind}").json()["items"]
            summary = server.http.get(f"/v1/{kind}/{made['id']}/summary").json()
            assert (summary["rows"], len(summary[parts]) > 1) == (4, True)
        again = {"dataset": batch["dataset"], **batch["request"]}
        assert server.finish("batches", **again)["id"] == batch["id"]
        assert server.finish("datasets", **dataset["request"])["id"] == dataset["id"]
        for kind in ("labelings", "groupings", "bands"):
            (path,) = (VERSION_1 / "records" / kind).iterdir()
            record = json.loads(path.read_text())
            again = {"dataset": record["resource"]["dataset"], **record["resource"]["request"]}
            again |= {"map": record["map"]} if "map" in record else {}
            assert server.finish(kind, **again)["id"] == path.stem
        children = [one for one in server.http.get("/v1/datasets").json()["items"] if one["parent"]]
        rows = [server.finish("batches", dataset=one["id"], frames=1)["rows"] for one in children]
        assert rows == [2, 2]


def test_a_version_1_dataset_of_components_gives_the_frames_and_labels_that_it_stored(tmp_path):
    shutil.copytree(VERSION_1.with_name("version-1-reduced"), tmp_path / "workspace")
    with Server(tmp_path) as server, cloudvista.Client(server.url, progress=False) as client:
        (dataset,), (batch,), (labeling,) = client.datasets(), client.batches(), client.labelings()
        assert dataset.columns == batch.columns == ["pc1", "pc2"]
        assert batch[0].tolist() == [[0, 0, 0, 0], [1, 1, 0, 0], [1, 2, 0, 1], [0, 0, 0, 0]]
        same_view = dataset.batch(views=[batch.view(0)], frames=1, resolution=4)
        assert (same_view.id != batch.id, same_view[0].tolist()) == (True, batch[0].tolist())
        again = dataset.label(labeling.map, adaptive=True)
        assert labeling.labels().tolist() == again.labels().tolist() == [1, 1, 1, 0, 1, 1]


def test_a_version_1_dataset_keeps_the_rows_and_classes_that_it_was_made_with(tmp_path):
    """Its filter compared ids as floats, and its reader took 3.10 for 3.1."""
    shutil.copytree(VERSION_1.with_name("version-1-filtered"), tmp_path / "workspace")
    with Server(tmp_path) as server, cloudvista.Client(server.url, progress=False) as client:
        (dataset,), (batch,) = client.datasets(), client.batches()
        again = dataset.batch(frames=2, resolution=2)
        assert (again.classes, again[0].sum()) == (["3.1"], 4) == (batch.classes, batch[0].sum())
        request = server.http.get(f"/v1/datasets/{dataset.id}").json()["request"]
        assert server.finish("datasets", **request | {"label": None})["rows"] == 1


def test_a_version_2_workspace_with_transforms_gives_what_it_stored(tmp_path):
    shutil.copytree(VERSION_1.with_name("version-2"), tmp_path / "workspace")
    with Server(tmp_path) as server, cloudvista.Client(server.url, progress=False) as client:
        (dataset,), (batch,), (labeling,) = client.datasets(), client.batches(), client.labelings()
        assert dataset.columns == batch.columns == ["income", "t", "gap", "pc1", "pc2", "pc3"]
        same_view = dataset.batch(views=[batch.view(0)], frames=1, resolution=2)
        assert batch[0].tolist() == same_view[0].tolist() == [[10, 9], [10, 13]]
        assert (
            labeling.sizes
            == dataset.label(labeling.map, adaptive=False, epsilon=3).sizes
            == {0: 22, 1: 20}
        )
        assert labeling.map["transforms"]["t"]["missing"] == [-999]
        for kind in ("groupings", "bands"):
            (made,) = server.http.get(f"/v1/{kind}").json()["items"]
            summary = server.http.get(f"/v1/{kind}/{made['id']}/summary").json()
            assert (summary["rows"], summary["transforms"]["income"]["kind"]) == (42, "log")
