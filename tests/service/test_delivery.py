"""A batch's frames in each form that the service sends."""

import io
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.parquet as pq
import pytest
import zstandard
from PIL import Image

from cloudvista.render.frame_stream import decode_stream
from cloudvista.render.palettes import BACKGROUNDS
from tests.service.work import (
    LONG_ROWS,
    frames,
    huge_batch,
    long_dataset,
    refusal,
    state,
    stream_header,
)

FORMS = ["frames", "preview", "frames.parquet", "frames/0.npy", "frames/0.png", "frames.gif"]


@pytest.fixture
def get(server, batch):
    return lambda route, **more: server.http.get(f"/v1/batches/{batch['id']}/{route}", **more)


def test_the_stream_and_the_parquet_file_hold_exactly_what_is_stored(server, batch, get):
    stored = pq.read_table(server.workspace / "batches" / batch["id"]).sort_by("frame").to_pylist()
    assert pq.read_table(io.BytesIO(get("frames.parquet").content)).to_pylist() == stored
    streamed = frames(server, batch["id"])
    assert len(streamed) == 12
    for frame, row in zip(streamed, stored, strict=True):
        fields = vars(frame) | vars(frame.view) | {"frame": frame.index}
        assert {name: np.asarray(fields[name]).tolist() for name in row} == row
        assert frame.counts.sum() + frame.out_of_area == 3000


@pytest.mark.parametrize("encoding", ["zstd", "gzip"])
def test_the_first_frames_decode_before_the_rest_has_arrived(server, batch, encoding):
    path, headers = f"/v1/batches/{batch['id']}/frames", {"Accept-Encoding": encoding}
    with server.http.stream("GET", path, headers=headers) as reply:
        assert "content-length" not in reply.headers
        sent = b"".join(reply.iter_raw())
    zstd, gzip = zstandard.ZstdDecompressor().decompressobj(), zlib.decompressobj(31)
    half = (zstd if encoding == "zstd" else gzip).decompress(sent[: len(sent) // 2])
    arriving = decode_stream(io.BytesIO(half))
    assert [next(arriving).index for _ in range(3)] == [0, 1, 2]


@pytest.mark.parametrize(
    ("offer", "chosen"),
    [
        ("gzip, deflate, br, zstd", "zstd"),
        ("gzip", "gzip"),
        ("zstd;q=0.5, gzip", "gzip"),
        ("zstd;q=0, *", "gzip"),
        ("gzip;q=0", None),
        ("identity", None),
    ],
)
def test_compression_is_negotiated(get, offer, chosen):
    reply = get("frames", headers={"Accept-Encoding": offer})
    assert reply.headers.get("content-encoding") == chosen
    assert "Accept-Encoding" in reply.headers["vary"]
    assert reply.content == get("frames").content


def test_a_range_at_a_lower_resolution_adds_up_blocks_of_cells(server, batch):
    fine = frames(server, batch["id"])[3:5]
    coarse = frames(server, batch["id"], start=3, stop=5, resolution=16)
    assert [frame.index for frame in coarse] == [3, 4]
    for one, other in zip(fine, coarse, strict=True):
        assert np.array_equal(one.dense().reshape(16, 4, 16, 4).sum(axis=(1, 3)), other.dense())


@pytest.mark.parametrize(
    ("route", "status", "cause"),
    [
        ("frames?resolution=48", 422, "does not divide"),
        ("frames?start=13", 422, "`start`"),
        ("frames/12.npy", 404, "0 to 11"),
        ("frames/-1.png", 404, "0 to 11"),
        ("frames/0.png?shading=loud", 422, "`shading`"),
        ("frames.gif?start=3&stop=3", 422, "not 0"),
        ("frames.mp4", 422, "gif"),
    ],
)
def test_frames_that_cannot_be_had_are_explained(get, route, status, cause):
    assert cause in refusal(get(route), status)


@pytest.mark.parametrize("route", FORMS)
def test_results_are_immutable_and_revalidate(get, route):
    first = get(route)
    assert "immutable" in first.headers["cache-control"]
    again = get(route, headers={"If-None-Match": first.headers["etag"]})
    assert (again.status_code, again.content) == (304, b"")
    assert get(route, headers={"If-None-Match": '"other"'}).content == first.content


def test_each_form_and_encoding_has_its_own_etag(get):
    replies = [
        *map(get, FORMS),
        get("frames?stop=1"),
        get("frames", headers={"Accept-Encoding": ""}),
    ]
    assert len({reply.headers["etag"] for reply in replies}) == len(replies)


def test_npy_is_the_dense_frame_and_png_lights_exactly_its_cells(server, batch, get):
    counts = np.load(io.BytesIO(get("frames/4.npy").content))
    assert np.array_equal(counts, frames(server, batch["id"])[4].dense())
    picture = get("frames/4.png")
    assert "content-encoding" not in picture.headers
    pixels = np.asarray(Image.open(io.BytesIO(picture.content)))
    assert np.array_equal((pixels != BACKGROUNDS["dark"]).any(axis=2), counts > 0)


@pytest.mark.parametrize(("kind", "tolerance"), [("webp", 0), ("gif", 24)])
def test_an_animation_shows_the_same_pictures_as_png(get, kind, tolerance):
    animation = Image.open(io.BytesIO(get(f"frames.{kind}?start=2&stop=8").content))
    assert (animation.format, animation.n_frames) == (kind.upper(), 6)
    animation.seek(3)
    still = np.asarray(Image.open(io.BytesIO(get("frames/5.png").content)), int)
    assert np.abs(np.asarray(animation.convert("RGB")) - still).max() <= tolerance


def test_the_preview_of_a_table_that_is_its_own_sample_equals_the_exact_frames(server, batch):
    pairs = zip(frames(server, batch["id"], "preview"), frames(server, batch["id"]), strict=True)
    for early, exact in pairs:
        for name in ("cells", "counts", "classes", "out_of_area", "rows"):
            assert np.array_equal(getattr(early, name), getattr(exact, name))


def test_a_running_batch_has_a_preview_marked_approximate_and_no_frames(guarded, get):
    with huge_batch(guarded) as huge:
        preview = guarded.http.get(f"/v1/batches/{huge}/preview?stop=5").content
        assert "still running" in refusal(guarded.http.get(f"/v1/batches/{huge}/frames"), 409)
    assert stream_header(preview)["approximate"]
    assert not stream_header(get("frames").content)["approximate"]
    (rows,) = {f.counts.sum() + f.out_of_area for f in decode_stream(io.BytesIO(preview))}
    assert 0 < rows < LONG_ROWS


def test_many_readers_get_whole_streams_during_a_running_batch(guarded):
    done = guarded.finish("batches", dataset=long_dataset(guarded), frames=5, resolution=64)

    def read(reader=0):
        return guarded.http.get(f"/v1/batches/{done['id']}/frames").raise_for_status().content

    with huge_batch(guarded) as huge, ThreadPoolExecutor(32) as readers:
        streams = set(readers.map(read, range(32)))
        assert state(guarded, huge)["status"] == "running"
    assert streams == {read()}
