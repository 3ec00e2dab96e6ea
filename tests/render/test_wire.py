import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cloudvista.errors import InputError
from cloudvista.model.frames import Frame
from cloudvista.model.views import View, default_theta
from cloudvista.render.frame_stream import StreamHeader, decode_stream, encode_stream
from cloudvista.render.shading import fit_curve

ENTRIES = st.dictionaries(
    st.tuples(st.integers(0, 2048**2 - 1), st.integers(0, 63)), st.integers(1, 2**50)
)


def frame_of(entries, resolution=2048):
    table = np.array([(*key, count) for key, count in sorted(entries.items())], np.int64).reshape(
        -1, 3
    )
    cells, classes, counts = table.T
    view = View(np.array([0.1, -1 / 3]), default_theta(2), 0.7, np.array([1e-9, 2.0]))
    rows = int(counts.sum()) + 3
    return Frame(
        0, resolution, view, rows, 3, cells.astype(np.int32), counts, classes.astype(np.int16)
    )


def encoded(*frames):
    curve = fit_curve([frame_of({(0, 0): 1}, 2)])
    stream_header = StreamHeader(len(frames), 2048, ["a", "b"], None, None, None, curve)
    return [b"".join(parts) for parts in encode_stream(stream_header, frames)]


@given(ENTRIES)
def test_the_stream_is_lossless(entries):
    frame = frame_of(entries)
    (back,) = decode_stream(io.BytesIO(b"".join(encoded(frame))))
    for name in ("cells", "counts", "classes", "rows", "out_of_area", "resolution"):
        np.testing.assert_array_equal(getattr(back, name), getattr(frame, name))
    for name in ("alpha", "theta", "zoom", "center"):
        np.testing.assert_array_equal(getattr(back.view, name), getattr(frame.view, name))


def test_a_frame_decodes_before_the_next_arrives_and_a_cut_stream_is_noticed():
    stream_header, first, second = encoded(frame_of({(5, 1): 2}), frame_of({(6, 1): 9}))
    frames = decode_stream(io.BytesIO(stream_header + first + second[:-1]))
    assert next(frames).counts.tolist() == [2]
    with pytest.raises(InputError, match="ended early"):
        next(frames)


def test_a_newer_stream_is_refused():
    newer = encoded()[0].replace(b'"format_version":1', b'"format_version":2')
    with pytest.raises(InputError, match="Upgrade"):
        list(decode_stream(io.BytesIO(newer)))


def test_a_lower_resolution_adds_up_blocks_of_cells_class_by_class():
    frame = frame_of({(0, 1): 1, (1, 0): 2, (5, 1): 4, (2, 0): 8, (15, 3): 16}, 4).coarsened(2)
    assert list(zip(frame.cells, frame.classes, frame.counts, strict=True)) == [
        (0, 0, 2),
        (0, 1, 5),
        (1, 0, 8),
        (3, 3, 16),
    ]
    assert frame_of({}, 4).coarsened(2).dense().sum() == 0


def test_a_resolution_that_would_split_cells_is_refused_with_those_that_work():
    with pytest.raises(InputError, match="1, 2, 3, 4, 6, 12"):
        frame_of({}, 12).coarsened(5)


def test_the_equalized_curve_spreads_cells_evenly_and_the_others_span_the_counts():
    counts = np.random.default_rng(0).lognormal(5, 1, 4096).astype(np.int64) + 1
    curve = fit_curve([frame_of({(cell, 0): count for cell, count in enumerate(counts)}, 64)])
    shares = np.histogram(curve.shade(counts, "equalized"), 4, (0, 1))[0] / len(counts)
    np.testing.assert_allclose(shares, 0.25, atol=0.02)
    for shading in ("log", "linear"):
        assert curve.shade(np.array([1, counts.max(), 10**12]), shading).tolist() == [0, 1, 1]
