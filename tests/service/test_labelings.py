import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from sklearn.metrics import adjusted_rand_score

import cloudvista
from tests.maps import box, flat_map


@pytest.fixture(scope="module")
def table():
    random = np.random.default_rng(0)
    codes = random.choice(3, 3000, p=[0.5, 0.3, 0.2])
    return pd.DataFrame(random.normal(np.eye(3)[codes], 0.05), columns=list("abc")).assign(
        kind=[f"k{code}" for code in codes]
    )


@pytest.fixture(scope="module")
def uploaded(server, table):
    with cloudvista.Client(server.url, progress=False) as client:
        yield client.dataset(table, label="kind")


def test_suggested_regions_label_the_table_and_every_download_agrees(
    server, uploaded, table, tmp_path
):
    batch = uploaded.batch(frames=1, start_view="pca")
    labeling = uploaded.label(batch.map(0), adaptive=True)
    assert adjusted_rand_score(table.kind, labeling.labels()) > 0.97
    assert labeling.summary["error_rate"] < 0.02
    labeling.save(tmp_path / "all.csv")
    expected = table.assign(row=range(3000), cluster=labeling.labels())
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "all.csv"), expected, check_dtype=False)
    assert labeling.table(2)["row"].to_pylist() == expected.row[expected.cluster == 2].tolist()
    assert labeling.snapshots()[-1]["map"] == labeling.map
    np.testing.assert_array_equal(labeling.snapshots()[-1]["density"], batch[0])
    assert Image.open(io.BytesIO(labeling._repr_png_())).size == (688, 688)

    again = server.http.post(
        "/v1/labelings", json={"dataset": uploaded.id, "map": batch.map(0), "adaptive": True}
    )
    assert (again.status_code, again.json()["id"]) == (200, labeling.id)
    assert {one["cluster"]: one["rows"] for one in again.json()["clusters"]} == labeling.sizes
    assert labeling.id in server.http.delete(f"/v1/datasets/{uploaded.id}").json()["detail"]
    labeling.delete()
    assert not (server.workspace / "labelings" / labeling.id).exists()


def test_the_search_finds_the_clusters_and_one_of_them_becomes_a_child(server, uploaded, table):
    found = uploaded.cluster()
    assert adjusted_rand_score(table.kind, found.labels()) > 0.99
    child = uploaded.drill(found.map, 1)
    assert child.rows == found.sizes[1]
    assert server.http.get(f"/v1/datasets/{child.id}").json()["parent"] == uploaded.id
    assert child.batch(frames=1)[0].sum() >= 0.999 * child.rows


@pytest.mark.parametrize("query", ["kmeans&clusters=3", "gmm&clusters=3", "hdbscan", "landmarks"])
def test_the_sample_is_coloured_by_an_algorithm_or_by_landmarks(server, uploaded, table, query):
    firsts = table.drop_duplicates("kind").index.tolist()
    query += "".join(f"&rows={row}" for row in firsts) * (query == "landmarks")
    found = server.http.get(f"/v1/datasets/{uploaded.id}/coloring?method={query}").json()
    rows = server.http.get(f"/v1/datasets/{uploaded.id}/sample/rows").json()
    assert adjusted_rand_score(table.kind[rows], found["codes"]) > 0.99
    assert len(found["classes"]) == max(found["codes"]) + 1
    assert len(found["landmarks"]) == 3 * query.startswith("landmarks")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"map": flat_map((1, box(0, 0, 1, 1)), columns="az")}, "needs 'z', which the table lacks"),
        ({"map": flat_map((1, [[0, 0], [1, 1], [2, 2]]))}, "degenerate"),
        ({"map": flat_map()}, "selection is empty"),
        ({"map": flat_map(format_version=3)}, "Upgrade CloudVista"),
        ({"map": flat_map((1, box(0, 0, 1, 1))), "clusters": 3}, "steer the search"),
        ({}, "`map` is required"),
    ],
)
def test_a_bad_labeling_is_refused_at_once(server, uploaded, body, message):
    before = server.http.get("/v1/labelings").json()["total"]
    reply = server.http.post("/v1/labelings", json={"dataset": uploaded.id, **body})
    assert reply.status_code == 422
    assert message in reply.json()["detail"]
    assert server.http.get("/v1/labelings").json()["total"] == before
