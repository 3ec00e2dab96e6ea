import gzip
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cloudvista.errors import InputError
from cloudvista.schemas import ReadOptions
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.readers.json_array import JsonArrayReader
from cloudvista.tables.sources.files import list_files
from cloudvista.tables.text.lines import Piece
from tests.tables.reading import read

ROWS = [{"a": 1, "b": 2.5}, {"b": 4, "a": 3}]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(ROWS).encode(),
        json.dumps(ROWS, indent=2).replace("\n", "\r\n").encode("utf-8-sig"),
        json.dumps(ROWS).encode("utf-16"),
        gzip.compress(json.dumps(ROWS).encode()),
        b"[[1, 2.5],\n [3, 4]]",
    ],
)
def test_an_array_of_records_is_read(content, save):
    assert read(save(content)).values.tolist() == [[1, 2.5], [3, 4]]


@given(st.lists(st.text('[]{},"\\\n aé', max_size=6), min_size=1), st.integers(4, 60))
def test_records_are_found_wherever_the_reads_end(tmp_path_factory, texts, size):
    rows = [{"n": [n], "text": text} for n, text in enumerate(texts)]
    path = tmp_path_factory.mktemp("json") / "t"
    path.write_text(json.dumps(rows, ensure_ascii=False, indent=size % 2 or None))
    (file,) = list_files(str(path)).files
    reader = JsonArrayReader(file, ReadOptions(encoding="utf-8"), None)
    blocks = reader.blocks(Piece(file), ReadIssues(), size)
    assert [row for block in blocks for row in block.to_pylist()] == rows


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[{"a": 1, "b": 2}, {"a": 3', "cut short in record 2"),
        ('[{"a": 1, "b": 2}] [{"a": 3, "b": 4}]', "goes on after its array"),
        ('[{"a": 1, "b": 2}, 7]', "record 2 is not a JSON object"),
        ('[{"a": "' + "x" * 2**23, "record 1 is longer than the limit"),
    ],
    ids=range(4),
)
def test_a_damaged_array_is_refused_by_its_record(content, cause, save):
    with pytest.raises(InputError, match=cause):
        read(save(content))
