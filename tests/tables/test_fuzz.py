"""Damaged files are read or refused, and never raise anything else.

FUZZ_ROUNDS=5000 make test ARGS=tests/tables/test_fuzz.py runs a longer search.
"""

import gzip
import io
import json
import os
import random

import flowio
import numpy as np
import pandas as pd
import pytest

from cloudvista.errors import InputError
from tests.tables.reading import VALUES, lines, read

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "50"))
RECORDS = [
    {"a": a, "b": b, "v": [a, b], "o": {"t": "2024-01-01", "s": 'x"y'}} for a, b, _ in VALUES[:6]
]
PIECES = [
    *b"\0\n\r\t \"',;#%{}[]\\:-+.e0\xff\xc3",
    b"1e999",
    b"9" * 30,
    b"null",
    b"\\ud800",
    b"@data\n",
]


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


SEEDS = {
    "csv": ('# note\na,b,"c d",e\n' + lines('{0},{1},"x,""{i}",{2}%', 8) + "Total,1,,2\n").encode(),
    "stacked": ("x;x;y\n2020;2021;2020\n" + lines("{0};{1};{2}", 8).replace(".", ",")).encode(),
    "blanks": lines("  {0}  {1} 'a b'  {2}", 8).encode(),
    "vectors": ("n,v\n" + lines('{i},"[{0}, {1}, {2}, 1e-3, 5, 6, 7, 8]"', 8)).encode(),
    "gzip": gzip.compress(lines("{0}\t{1}", 8).encode("utf-16"), mtime=0),
    "jsonl": "\n".join(map(json.dumps, RECORDS)).encode(),
    "json": json.dumps(RECORDS, indent=1).encode(),
    "arff": b"@relation r\n@attribute a real\n@attribute 'b c' real\n"
    b"@attribute k {x,y}\n@data\n1,2,x\n{0 3,2 y}\n",
    "parquet": written(pd.DataFrame(RECORDS).to_parquet),
    "npy": written(lambda file: np.save(file, VALUES[:4])),
    "fcs": written(lambda file: flowio.create_fcs(file, VALUES[:4].ravel().tolist(), list("abc"))),
}


def damaged(content, chance):
    data = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5])):
        start = chance.randrange(len(data) + 1)
        stop = start + chance.choice([0, 1, 1, 3, 40])
        piece = chance.choice([*PIECES, b"", data[chance.randrange(len(data) + 1) :][:20]])
        data[start:stop] = bytes([piece]) if isinstance(piece, int) else piece
    return bytes(data)


@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_is_read_or_refused(name, save):
    assert len(read(save(SEEDS[name])).columns) >= 2
    chance, faults = random.Random(name), {}
    for _ in range(ROUNDS):
        content = damaged(SEEDS[name], chance)
        try:
            read(save(content), labelled=True, malformed=chance.choice(["refuse", "skip"]))
        except InputError:
            pass
        except Exception as error:
            faults.setdefault(repr(error)[:60], content)
    assert faults == {}
