import json

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import cloudvista
from tests.maps import box, flat_map

HALVES = flat_map((1, box(-1, -1, 0, 1)), (2, box(0, 0, 1, 1)))


@pytest.fixture(scope="module")
def table():
    random = np.random.default_rng(8)
    codes = random.choice(3, 3000, p=[0.5, 0.3, 0.2])
    values = random.normal(np.eye(3)[codes] - 0.5, 0.05)
    return pd.DataFrame(values, columns=["a", "b", "$c^$"]).assign(kind=codes)


@pytest.fixture(scope="module")
def client(server):
    with cloudvista.Client(server.url, progress=False) as client:
        yield client


@pytest.fixture(scope="module")
def uploaded(client, table):
    dataset = client.dataset(table, label="kind")
    yield dataset
    dataset.delete()


def test_a_grouping_is_shared_and_its_child_outlives_it(server, client, uploaded, table, tmp_path):
    grouping = uploaded.summarize(cell_size=0.1)
    rows = server.http.get(f"/v1/datasets/{uploaded.id}/sample/rows").json()
    assert adjusted_rand_score(table.kind[rows], grouping.summary["sample_groups"]) == 1
    again = server.http.post("/v1/groupings", json={"dataset": uploaded.id, "cell_size": 0.1})
    assert (again.status_code, again.json()["id"], again.json()["groups"]) == (200, grouping.id, 3)
    assert '"done"' in server.http.get(f"/v1/groupings/{grouping.id}/events").text
    assert client.grouping(grouping.id).summary == grouping.summary
    assert grouping._repr_png_().startswith(b"\x89PNG")
    grouping.save(tmp_path / "groups.json")
    assert json.loads((tmp_path / "groups.json").read_text())["format_version"] == 1
    assert grouping.id in server.http.delete(f"/v1/datasets/{uploaded.id}").json()["detail"]

    child = grouping.drill(2)
    grouping.delete()
    assert not (server.workspace / "groupings" / grouping.id).exists()
    assert server.http.get(f"/v1/datasets/{child.id}").json()["parent"] == uploaded.id
    assert child.rows == child.bands(map=HALVES).summary["rows"] == (table.kind == 1).sum()
    inner = child.summarize()
    child.delete()
    assert server.http.get(f"/v1/groupings/{inner.id}").status_code == 404


def test_bands_are_fitted_or_are_the_clusters_of_a_map(client, uploaded, table, tmp_path):
    fitted = uploaded.bands(axes=["$c^$", "a", "b"], components=3)
    sizes = table.kind.value_counts().tolist()
    assert [band["rows"] for band in fitted.summary["bands"]] == [[size] * 3 for size in sizes]
    client.bands(fitted.id).save(tmp_path / "bands.svg")
    assert "<svg" in (tmp_path / "bands.svg").read_text()

    mapped = uploaded.bands(map=HALVES, axes=["b", "$c^$"]).summary
    found = {band["band"]: band["rows"][0] for band in mapped["bands"]}
    assert found == {0: sizes[0], 1: sizes[1] + sizes[2]}


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        ("groupings", {"cell_size": 0.0001}, "too fine"),
        ("groupings", {"components": 4}, "3 at most"),
        ("groupings", {"weights": {"z": 2}}, "no dimension 'z'"),
        ("groupings", {"weights": {"a": 0, "b": 0, "$c^$": 0}}, "leaves no column"),
        ("bands", {"axes": ["a", "A"]}, "twice"),
        ("bands", {"axes": ["a", "kind"]}, "no dimension 'kind'"),
        ("bands", {"map": HALVES, "window": 2}, "steers the fit"),
        ("bands", {"map": flat_map((1, box(0, 0, 1, 1)), columns="az")}, "needs 'z'"),
    ],
)
def test_a_bad_summary_is_refused_at_once(server, uploaded, kind, body, message):
    before = server.http.get(f"/v1/{kind}").json()["total"]
    reply = server.http.post(f"/v1/{kind}", json={"dataset": uploaded.id, **body})
    assert reply.status_code == 422
    assert message in reply.json()["detail"]
    assert server.http.get(f"/v1/{kind}").json()["total"] == before
