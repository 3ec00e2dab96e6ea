import io
import json
import struct
from types import SimpleNamespace

import numpy as np
from PIL import Image

from cloudvista.model.quality import measure_frame
from cloudvista.render.frame_stream import decode_stream
from tests import reference


def frames(server, batch, query=""):
    reply = server.http.get(f"/v1/batches/{batch['id']}/frames?{query}")
    return list(decode_stream(io.BytesIO(reply.content)))


def test_the_sample_under_a_starting_view_is_the_exact_frame_of_that_view(server, dataset):
    data = server.http.get(f"/v1/datasets/{dataset['id']}/sample").content
    (size,) = struct.unpack_from("<I", data, 4)
    about = json.loads(data[8 : 8 + size])
    rows, columns = about["rows"], len(about["columns"])
    assert (data[:4], size % 4, rows) == (b"CVSM", 0, dataset["rows"])
    points = np.frombuffer(data, "<f4", rows * columns, 8 + size).reshape(columns, rows).T
    assert np.bincount(np.frombuffer(data[-rows:], np.uint8)).tolist() == about["class_rows"]

    view = server.http.get(f"/v1/datasets/{dataset['id']}/views/lda").json()
    (frame,) = frames(server, server.finish("batches", dataset=dataset["id"], frames=1, **view))
    assert frame.view.plain() == view
    reference.assert_counts_match(frame, points.astype(float))
    assert (reference.cells(points, SimpleNamespace(**view), 1) == 0).mean() >= 0.999


def test_the_ranking_names_every_dimension_best_first(server, dataset):
    items = server.http.get(f"/v1/datasets/{dataset['id']}/ranking").json()["items"]
    assert sorted(item["column"] for item in items) == dataset["columns"]
    assert items[0]["score"] >= items[1]["score"] >= items[-1]["score"] >= 0


def test_quality_and_thumbnails_are_of_the_frames_asked_for(server, batch):
    found = server.http.get(f"/v1/batches/{batch['id']}/quality?start=3&stop=7").json()
    expected = [measure_frame(frame) for frame in frames(server, batch)[3:7]]
    assert found == {name: [getattr(q, name) for q in expected] for name in vars(expected[0])}
    assert [f.index for f in frames(server, batch, "start=1&stride=5&resolution=8")] == [1, 6, 11]


def test_a_light_picture_has_a_white_ground_and_the_same_cells(server, batch):
    picture = server.http.get(f"/v1/batches/{batch['id']}/frames/0.png?theme=light").content
    marked = (np.asarray(Image.open(io.BytesIO(picture))) != 255).any(axis=2)
    np.testing.assert_array_equal(marked, frames(server, batch)[0].dense() > 0)


def test_a_tour_with_an_end_is_not_continued(server, dataset):
    guided = server.finish(
        "batches", dataset=dataset["id"], tour="guided", frames=3, index="clusters"
    )
    reply = server.http.post("/v1/batches", json={"after": guided["id"]})
    assert (reply.status_code, "has an end" in reply.json()["detail"]) == (422, True)
