"""Tables in several files, sources that change, and the cache of converted copies."""

import os

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import cloudvista
from cloudvista.errors import ConflictError, InputError
from cloudvista.store.copies import trim_copies
from tests.tables.reading import read


def test_parts_are_read_in_natural_order_with_columns_matched_by_name(save, tmp_path):
    save("a,b\n", "part-0.csv")
    save("a,b\n1,2\n", "part-2.csv")
    save(" B ;A\n4;3\n", "part-10.csv")
    save("a,b,c\n5,6,7\n", "part-11.csv")
    for name in "_SUCCESS", ".part-2.csv.crc", "_temporary/part-3.csv", "README.md":
        save("a,b\n9,9\n", name)
    table = read(tmp_path)
    assert_array_equal(table.values, [[1, 2, np.nan], [3, 4, np.nan], [5, 6, 7]])
    assert "README.md" in table.notices
    assert len(read(tmp_path / "part-1?.csv").values) == 2


def test_a_column_that_some_files_lack_is_reported(save, tmp_path, passes):
    save("a,b,c\n1,2,3\n", "1.csv")
    save("a,b\n4,5\n", "2.csv")
    assert "Some files lack 'c'" in " ".join(passes.profile(tmp_path).notices)


def test_later_parts_need_no_header(save, tmp_path):
    save("a,b\n1,2\n", "xaa")
    save("3,4\n", "xab")
    assert read(tmp_path).values.tolist() == [[1, 2], [3, 4]]


def test_hive_folders_are_columns(tmp_path):
    frame = pd.DataFrame({"a": [1, 2, 3], "year": [2020, 2021, 2021], "city": ["A/B", "C", "C"]})
    frame.to_parquet(tmp_path, partition_cols=["year", "city"])
    assert read(tmp_path).values.tolist() == [[1, 2020], [2, 2021], [3, 2021]]
    assert read(tmp_path / "**" / "*.parquet", where="city = A/B").values.tolist() == [[1, 2020]]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("2.csv", "p,q\n1,2\n", "has none of the columns"),
        ("2.jsonl", '{"a": 1, "b": 2}\n', "mixes formats"),
        ("_delta_log/0.json", "{}", "is a Delta table"),
    ],
)
def test_a_folder_that_is_not_one_table_is_refused(name, content, cause, save, tmp_path):
    save("a,b\n1,2\n", "1.csv")
    save(content, name)
    with pytest.raises(InputError, match=cause):
        read(tmp_path)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("none.csv", "does not exist"), ("*.csv", "No table file matches"), ("", "empty of table")],
)
def test_a_source_with_no_files_is_refused(name, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path / name)


@pytest.mark.parametrize(
    ("write", "name", "how"), [("to_csv", "1", "has changed"), ("to_parquet", "2", "is new")]
)
def test_a_source_that_changed_is_never_mixed_with_its_profile(write, name, how, tmp_path):
    getattr(pd.DataFrame({"a": [1, 2], "b": [3, 4]}), write)(tmp_path / "1")
    with cloudvista.Local(engine="embedded", progress=False) as local:
        dataset = local.dataset(tmp_path)
        getattr(pd.DataFrame({"a": [5, 60], "b": [7, 8]}), write)(tmp_path / name)
        with pytest.raises(ConflictError, match=f"/{name} {how}"):
            dataset.batch(frames=1)


def test_a_big_file_converts_once_for_any_choice_of_columns(save, passes, tmp_path, monkeypatch):
    monkeypatch.setenv("CLOUDVISTA_CACHE", str(tmp_path / "cache"))
    path = save("a,b,c,n\n" + f"1,2,3,{'x' * 1000}\n" * 17_000)

    def parts():
        return set((tmp_path / "cache").glob("copies/*/*.parquet"))

    passes.profile(path)
    first = parts()
    passes.profile(path, columns=["c", "a"])
    assert parts() == first != set()
    assert passes.profile(path, missing_values=["3"]).columns == ["a", "b"]
    assert parts() > first


def test_trimming_deletes_the_oldest_copies_but_none_in_recent_use(save, tmp_path):
    for name, used in ("oldest", 1), ("old", 2), ("recent", None):
        os.utime(save("x" * 100, f"{name}/_copy.json"), used and (used, used))
    trim_copies(str(tmp_path), 250)
    assert sorted(os.listdir(tmp_path)) == ["old", "recent"]
    trim_copies(str(tmp_path), 0)
    assert os.listdir(tmp_path) == ["recent"]
