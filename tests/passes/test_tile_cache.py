import os

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cloudvista
from cloudvista.errors import ConflictError
from cloudvista.model.columns import Columns
from cloudvista.model.kernel.tiles import Rows, tile_rows
from cloudvista.passes.tile_cache import make_room, through_cache
from tests.model.test_counting import unit
from tests.reference import clusters


def test_kept_tiles_give_the_same_frames_and_never_those_of_other_rows(tmp_path):
    table = pa.table(clusters(140_000, 8))
    pq.write_table(table, path := tmp_path / "table.parquet")
    with cloudvista.Local(engine="embedded", progress=False) as local:
        kept = local._backend.session.engine.tiles
        dataset = local.dataset(path, label="kind")
        first, files = dataset.batch(frames=2), sorted(kept.glob("*/*"))
        again = dataset.batch(frames=2)
        assert sorted(kept.glob("*/*")) == files != []
        np.testing.assert_array_equal(again.by_class(1), first.by_class(1))
        assert not np.array_equal(dataset.batch(frames=1, model="kandogan")[0], first[0])
        assert len(list(kept.glob("*/*"))) > len(files)
        pq.write_table(table[1:], path)
        with pytest.raises(ConflictError, match="changed"):
            dataset.batch(frames=2)


def blocks():
    values = np.random.default_rng(0).random((3, 1000))
    return tile_rows([Rows(Columns.of(values), (values[0] > 0.5).astype(np.int16))], unit(3), 300)


def seen(stream):
    return [
        (b.tiles[1:, 0].tobytes(), [m.tiles.tolist() for m in b.members], b.last) for b in stream
    ]


def test_only_a_whole_pass_is_kept_and_a_folder_that_fails_costs_nothing(tmp_path):
    expected = seen(blocks())
    assert seen(through_cache(tmp_path / "absent", "key", blocks())) == expected
    broken_off = through_cache(tmp_path, "key", blocks())
    next(broken_off)
    broken_off.close()
    assert not os.listdir(tmp_path)
    assert seen(through_cache(tmp_path, "key", blocks())) == expected
    assert seen(through_cache(tmp_path, "key", [])) == expected


def test_room_is_made_by_deleting_what_was_used_longest_ago(tmp_path):
    for age, name in enumerate(["one/a", "two/b", "one/c"]):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(bytes(30))
        os.utime(tmp_path / name, (1000 - age,) * 2)
    assert not make_room(tmp_path / "three", 51, 100)
    assert make_room(tmp_path / "three", 35, 100)
    assert sorted(file.name for file in tmp_path.glob("*/*")) == ["a", "b"]
