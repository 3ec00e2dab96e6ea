import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from cloudvista.errors import InputError
from cloudvista.tables import limits
from tests.tables.reading import read


def zip_that_declares(size, member, path):
    """A small archive whose directory says that `member` unpacks to `size` bytes."""
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "a,b\n1,2\n")
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, size)
    path.write_bytes(content)
    return path


def test_over_two_thousand_columns_are_read(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 2100))).add_prefix("x")
    frame.to_csv(tmp_path / "wide.csv", index=False)
    assert_array_equal(read(tmp_path / "wide.csv").values, frame)


def test_too_many_columns_are_refused(save):
    with pytest.raises(InputError, match="20,001 columns, past the limit of 20,000"):
        read(save(("1," * limits.MAX_COLUMNS + "1\n") * 2))


def test_too_many_dimensions_are_refused_until_some_are_chosen(tmp_path):
    pd.DataFrame({"v": [np.arange(limits.MAX_DIMENSIONS + 1)]}).to_parquet(path := tmp_path / "v")
    with pytest.raises(InputError, match=r"past the limit of 8,192.*`columns`"):
        read(path)
    assert read(path, columns=["v[7]", "v[9]"]).values.tolist() == [[7, 9]]


def test_too_long_a_line_is_refused(save):
    with pytest.raises(InputError, match="line 3 is longer than the limit of 4 MiB"):
        read(save("a,b\n1,2\n" + "3" * (limits.MAX_LINE_BYTES + 1)))


def test_an_archive_that_unpacks_too_far_is_refused(tmp_path):
    path = zip_that_declares(limits.MAX_UNPACKED_BYTES + 1, "table.csv", tmp_path / "table.zip")
    with pytest.raises(InputError, match="unpacks to more than 1 GiB"):
        read(path)


def test_too_big_a_workbook_is_refused(tmp_path):
    path = zip_that_declares(limits.MAX_WORKBOOK_BYTES + 1, "xl/workbook.xml", tmp_path / "b.xlsx")
    with pytest.raises(InputError, match="limit of 512 MiB for a workbook"):
        read(path)
