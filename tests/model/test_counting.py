import os
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cloudvista.model.columns import Columns
from cloudvista.model.kernel.counting import Limits, count_tiles
from cloudvista.model.kernel.sample_frames import SampleFrames
from cloudvista.model.kernel.sparse_counts import SparseCounts, assemble_frame
from cloudvista.model.kernel.tiles import Rows, tile_rows
from cloudvista.model.kernel.view_weights import group_view_weights
from cloudvista.model.normalization import Normalization
from cloudvista.model.views import View, default_theta
from cloudvista.passes.shuffle import Merger, pack
from cloudvista.passes.spill import SpilledCounts
from tests import reference
from tests.processes import ROOT


def unit(columns):
    """Leaves values as they are."""
    return Normalization(-np.ones(columns), np.ones(columns), np.zeros(columns), (-1.0, 1.0))


def plain_view():
    return View(np.ones(2), default_theta(2), 1.0, np.zeros(2))


def random_views(random, columns, count):
    """Most have the default angles, which the kernel folds if the columns are even."""
    return [
        View(
            random.uniform(-1, 1, columns),
            default_theta(columns) + random.normal(0, 1, columns) * (random.random() < 0.3),
            random.uniform(0.2, 3),
            random.normal(0, 0.2, 2),
        )
        for _ in range(count)
    ]


def frames_of(
    streams, normalization, views, resolution, *, fold_bytes=2**20, block_rows=2**19, **limits
):
    merger = Merger(resolution, fold_bytes)
    for stream in streams:
        with closing(SpilledCounts()) as spill:
            found = list(
                count_tiles(
                    tile_rows(stream, normalization, block_rows),
                    views,
                    resolution,
                    spill=spill,
                    limits=Limits(**limits),
                )
            )
        # One per frame and class, so that the shuffle does not grow with the rows.
        assert len({(partial.frame, partial.code) for partial in found}) == len(found)
        for partial in found:
            for packed in pack(partial.code, partial.planes):
                merger.add(partial.frame, packed)
    return [
        assemble_frame(index, view, resolution, merger.take(index), labelled=True)
        for index, view in enumerate(views)
    ]


def cell_of(u, v, resolution=4):
    (frame,) = frames_of(
        [[Rows(Columns.of([np.array([u]), np.array([v])]))]], unit(2), [plain_view()], resolution
    )
    return None if frame.out_of_area else int(frame.cells[0])


@pytest.mark.parametrize(
    ("u", "v", "cell"),
    [
        (-1.0, 1.0, 0),
        (1.0, 1.0, 3),
        (-1.0, -1.0, 12),
        (1.0, -1.0, 15),
        (0.0, 0.0, 10),
        (-0.5, 0.5, 5),
        (-0.51, 0.51, 0),
        (1.001, 0.0, None),
        (0.0, -1.001, None),
        (1e300, 0.0, None),
    ],
)
def test_the_display_is_closed_and_its_right_and_bottom_edges_belong_to_the_last_cells(u, v, cell):
    assert cell_of(u, v) == cell


@pytest.mark.parametrize("missing", [np.nan, np.inf, -np.inf])
def test_a_value_that_is_not_finite_takes_the_fill(missing):
    assert cell_of(missing, 0.9) == cell_of(0.0, 0.9)


@given(
    rows=st.integers(1, 3000),
    columns=st.integers(2, 70),
    views=st.integers(1, 9),
    resolution=st.sampled_from([1, 2, 7, 64, 513]),
    kind=st.sampled_from([np.float32, np.float64]),
    seed=st.integers(0, 2**16),
)
def test_counts_match_the_float64_reference(rows, columns, views, resolution, kind, seed):
    random = np.random.default_rng(seed)
    values = random.normal(0, 0.4, (columns, rows)).astype(kind)
    tour = random_views(random, columns, views)
    for frame in frames_of([[Rows(Columns.of(values))]], unit(columns), tour, resolution):
        reference.assert_counts_match(frame, values.T.astype(float))


@given(
    cuts=st.lists(st.integers(0, 2000), max_size=5),
    block_rows=st.integers(50, 2500),
    held_bytes=st.sampled_from([0, 20_000, 2**30]),
    grid_bytes=st.sampled_from([0, 1000, 2**30]),
    fold_bytes=st.sampled_from([50_000, 2**30]),
    classes=st.sampled_from([1, 3, 64]),
)
def test_frames_do_not_depend_on_row_order_blocks_or_what_memory_allows(
    cuts, block_rows, held_bytes, grid_bytes, fold_bytes, classes
):
    random = np.random.default_rng(1)
    values = random.normal(0, 0.4, (5, 2000))
    codes = np.sort(random.integers(classes, size=2000)).astype(np.int16)
    views = random_views(random, 5, 2)
    whole = frames_of([[Rows(Columns.of(values), codes)]], unit(5), views, 16)

    parts = np.split(np.arange(2000)[::-1], sorted(cuts))
    streams = [[Rows(Columns.of(values[:, part]), codes[part])] for part in parts]
    limits = {"block_rows": block_rows, "held_bytes": held_bytes, "fold_bytes": fold_bytes}
    limits["grid_bytes"] = grid_bytes
    for found, expected in zip(
        frames_of(streams, unit(5), views, 16, **limits), whole, strict=True
    ):
        assert found.out_of_area == expected.out_of_area
        for name in ("cells", "counts", "classes"):
            np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))


def test_a_row_counted_alone_falls_in_the_cell_where_the_whole_frame_counted_it():
    """So selecting cells finds exactly the rows counted in them, even on a cell's edge."""
    random = np.random.default_rng(2)
    values = random.integers(-8, 9, (6, 300)) / 8  # many rows lie exactly on edges
    views = [View(np.full(6, 0.5), default_theta(6), 1.0, np.zeros(2))]
    (whole,) = frames_of([[Rows(Columns.of(values))]], unit(6), views, 32)
    streams = [[Rows(Columns.of(values[:, [row]]))] for row in range(300)]
    (one_by_one,) = frames_of(streams, unit(6), views, 32, block_rows=32)
    np.testing.assert_array_equal(one_by_one.dense(), whole.dense())


@pytest.mark.parametrize("columns", [4, 6, 8, 10, 68, 70, 3000])
def test_a_folded_view_matches_the_reference_whatever_views_are_counted_beside_it(columns):
    random = np.random.default_rng(columns)
    values = random.integers(-8, 9, (columns, 1000)) / 8  # many rows lie exactly on edges
    even = View(random.choice([-1, 0.5, 1], columns), default_theta(columns), 0.125, np.zeros(2))
    turned = replace(even, theta=even.theta + 0.1)
    tour = [even, turned, turned, even, even, turned, even]
    assert [one.folded for one in group_view_weights(tour)] == [True, False, True, False, True]

    rows = Rows(Columns.of(values))
    counted = frames_of([[rows]], unit(columns), tour, 32)
    located = SampleFrames(rows, unit(columns)).frames(tour, range(len(tour)), 32)
    for frame, other in zip(counted, located, strict=True):
        reference.assert_counts_match(frame, values.T)
        (alone,) = frames_of([[rows]], unit(columns), [frame.view], 32)
        np.testing.assert_array_equal(frame.dense(), alone.dense())
        np.testing.assert_array_equal(frame.dense(), other.dense())


def test_a_cell_repeats_once_per_class_in_ascending_order():
    u, v = np.array([[0.5, -0.5, 0.5, 0.5, 9.0], [0.5, 0.5, 0.5, 0.5, 0.0]])
    rows = Rows(Columns.of([u, v]), np.array([2, 1, 0, 2, 1], np.int16))
    (frame,) = frames_of([[rows]], unit(2), [plain_view()], 2)
    assert frame.cells.tolist() == [0, 1, 1]
    assert frame.classes.tolist() == [1, 0, 2]
    assert frame.counts.tolist() == [1, 1, 2]
    assert (frame.rows, frame.out_of_area) == (5, 1)


@pytest.mark.parametrize(
    "limits", [{}, {"block_rows": 9000}, {"block_rows": 9000, "grid_bytes": 0}]
)
def test_crowded_cells_carry_exactly_over_many_runs_and_bands(limits, monkeypatch):
    monkeypatch.setattr("cloudvista.model.kernel.counting._WRAP_BYTES", 20_000)
    random = np.random.default_rng(4)
    values = random.normal(0, 0.5, (3, 300_001))
    rows = Rows(Columns.of(values), (random.random(300_001) < 0.001).astype(np.int16))
    stream = [rows[start : start + 7001] for start in range(0, len(rows), 7001)]
    for frame in frames_of([stream], unit(3), random_views(random, 3, 37), 2, **limits):
        reference.assert_counts_match(frame, values.T)
        assert frame.counts[frame.classes == 1].sum() <= rows.classes.sum()


@pytest.mark.parametrize("fold_bytes", [0, 2**20])
def test_counts_past_32_bits_survive_the_merge(fold_bytes):
    plane = SparseCounts(3, np.zeros(1, np.uint32), np.eye(1, 32, dtype=np.uint8) * 128)
    merger = Merger(2, fold_bytes)
    for packed in list(pack(0, [plane])) * 5:
        merger.add(0, packed)
    assert assemble_frame(0, None, 2, merger.take(0), labelled=False).counts.tolist() == [5 * 2**31]


FINGERPRINT = """
import hashlib, numpy as np
from cloudvista.model.columns import Columns
from cloudvista.model.kernel.tiles import Rows
from tests.model.test_counting import frames_of, random_views, unit
random = np.random.default_rng(3)
rows = Rows(Columns.of(random.normal(0, 0.3, (10, 200_000))))
frames = frames_of([[rows]], unit(10), random_views(random, 10, 8), 2048)
assert len({tuple(frame.view.theta) for frame in frames}) in range(2, 8)  # folded and not
print(hashlib.sha256(b"".join(f.cells.tobytes() + f.counts.tobytes() for f in frames)).hexdigest())
"""


def test_a_generic_cpu_gives_the_same_cells(tmp_path):
    def fingerprint(**env):
        command = [sys.executable, "-c", FINGERPRINT]
        return subprocess.check_output(command, env=os.environ | env, cwd=ROOT, text=True)

    generic = fingerprint(NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=str(tmp_path))
    assert len(generic) > 64
    assert generic == fingerprint()
