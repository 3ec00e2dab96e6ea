"""`where` compares by type, and keeps the rows that DuckDB keeps."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cloudvista.errors import InputError
from cloudvista.tables.scan.table import open_table, read_footers
from cloudvista.tables.schema.cells import Cells
from cloudvista.tables.sources.files import list_files
from cloudvista.tables.text.numbers import NumberFormat
from cloudvista.tables.where.parser import parse_conditions
from tests.tables.reading import read

NOON = datetime(2024, 1, 2, 12)
TIMES = [NOON + timedelta(microseconds=n) for n in (-1, 0, 1, 10**11)] + [datetime(9999, 12, 31)]


def quoted(value):
    return "'" + str(value).replace("'", "''") + "'"


def of_time(value):
    return quoted(value.isoformat()), f"timestamp {quoted(value)}"


# By column: its type, its values, and a value as we and as DuckDB spell it.
COLUMNS = {
    "small": (pa.int8(), [-128, -1, 0, 1, 127], lambda v: (str(v), str(v))),
    "long": (
        pa.int64(),
        [-(2**63), 2**53, 2**53 + 1, 2**63 - 2, 2**63 - 1],
        lambda v: (str(v),) * 2,
    ),
    "hash": (pa.uint64(), [0, 2**63, 2**63 + 1, 2**64 - 2, 2**64 - 1], lambda v: (str(v),) * 2),
    "price (net)": (
        pa.decimal128(30, 4),
        [Decimal(text) for text in ("-0.1", "0.1", "10000000000000000.0001", "10000000000000000")],
        lambda v: (str(v), f"{quoted(v)}::decimal(30, 4)"),
    ),
    "single": (pa.float32(), [-0.0, 0.1, 2.5, 1e30], lambda v: (str(v), f"{quoted(v)}::float")),
    "flag": (pa.bool_(), [False, True], lambda v: (str(v), str(v))),
    "salt and pepper": (
        pa.string(),
        ["", "NA", "OR", "and", "it's", "a (b)", "007", "7", "é%_"],
        lambda v: (quoted(v),) * 2,
    ),
    "seen": (pa.timestamp("us"), TIMES, of_time),
    "day": (
        pa.date32(),
        [date(1, 1, 1), NOON.date(), date(2024, 1, 3)],
        lambda v: (str(v), quoted(v)),
    ),
    "clock": (pa.time64("us"), [time(0), time(9, 5), time(9, 5, 0, 1)], lambda v: (quoted(v),) * 2),
    "took": (
        pa.duration("ms"),
        [timedelta(seconds=n) for n in (-60, 0, 59.999, 60, 86_400)],
        lambda v: (f"{v.total_seconds()}s", f"to_milliseconds({v // timedelta(milliseconds=1)})"),
    ),
}
RANDOM = np.random.default_rng(0)
TABLE = pa.table(
    {
        name: pa.array(
            [[*values, None][at] for at in RANDOM.integers(len(values) + 1, size=200)], kind
        )
        for name, (kind, values, _) in COLUMNS.items()
    }
    | {"row": range(200)}
)


@st.composite
def comparisons(draw):
    name = draw(st.sampled_from(list(COLUMNS)))
    kind, values, spell = COLUMNS[name]
    one, other = (spell(draw(st.sampled_from(values))) for _ in range(2))
    forms = ["{} %s {}" % sign for sign in ("=", "!=", "<", "<=", ">", ">=")]  # noqa: UP031
    forms += ["{} in ({}, {})", "{} not in ({},{})", "{} between {} and {}"]
    forms += ["{} not between {} and {}", "{} is missing", "{} is not missing"]
    form = draw(st.sampled_from(forms + ["{} contains {}"] * 4 * (kind == pa.string())))
    theirs = form.replace("missing", "null").replace("{} contains {}", "contains({}, {})")
    return form.format(name, one[0], other[0]), theirs.format(f'"{name}"', one[1], other[1])


def combined(parts):
    forms = st.sampled_from(["{} and {}", "{} or {}", "({} OR {})", "not ({} and {})", "not {}"])
    return st.builds(lambda form, *both: tuple(map(form.format, *both)), forms, parts, parts)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    pq.write_table(TABLE, path := tmp_path_factory.mktemp("where") / "t.parquet")
    files = list_files(str(path)).files
    return open_table(files, read_footers(files), NumberFormat())[1].columns, duckdb.from_arrow(
        TABLE
    )


@settings(max_examples=400)
@given(st.recursive(comparisons(), combined, max_leaves=4))
def test_any_filter_keeps_the_rows_that_duckdb_keeps(opened, texts):
    columns, relation = opened
    (condition,) = parse_conditions(texts[0], columns)
    ours = np.flatnonzero(condition.holds(Cells(TABLE, NumberFormat()))).tolist()
    assert ours == sorted(row for (row,) in relation.filter(texts[1]).select("row").fetchall())


def kept(path, where):
    return read(path, where=where, columns=["n", "m"]).values[:, 0].tolist()


@pytest.mark.parametrize(
    ("cells", "where", "rows"),
    [
        ("4658615927801509760 4658615927801509761 oops 5 6", "x = 4658615927801509761", [1]),
        ("18446744073709551001 18446744073709551002", "x < 18446744073709551002", [0]),
        ("1 2 3", "x > 1.5 and x < 1e30 and x != 2.000000000000000000001", [1, 2]),
        ("7% 8%", "x = 0.07", [0]),
        ("3.1 3.10 3.9", "x = '3.10'", [1]),
        ("3.1 3.10 3.9", "x = 3.10", [1]),
        ("3.1 3.10 3.9", "x != 3.1", [1, 2]),
        ("01234 00007", "x = 1234", [0]),
        ("9 10 100 a b c d", "x > 9.5", [1, 2]),
        ("9:30 10:15", "x < 10:00", [0]),
        ("NA EU ?", "x = NA", [0]),
        ("NA EU ?", "x is missing", [0, 2]),
        ("OR WA AND", "x = OR or x = AND", [0, 2]),
        ("2024-01-02T05:00:00 2024-01-02T07:00:00", "x >= 2024-01-02 06:00", [1]),
        ("2024-01-01 2024-02-01 2024-02-30", "x >= 2024-02", [1]),
        ("2024-01-02T05:00:00+02:00 2024-01-02T04:00:00Z", "x > '2024-01-02 03:30Z'", [1]),
        ("2024-01-02T05:00:00+02:00 2024-01-02T04:00:00Z", "x > '2024-01-02 04:30'", [0]),
        ("2024-01-02 9999-12-31", "x > 2262", [1]),
    ],
)
def test_the_columns_of_a_text_file_compare_by_what_they_hold(cells, where, rows, save):
    lines = [f"{n},0.5,{cell}\n" for n, cell in enumerate(cells.split())]
    assert kept(save("n,m,x\n" + "".join(lines)), where) == rows


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("zoned >= '2024-07-01 12:00'", [1, 2]),
        ("zoned >= '2024-07-01 11:00Z'", [2]),
        ("zoned = '2024-07-01T06:00:00-04:00'", [1]),
        ("fine > '2024-01-01 00:00:00.000000001'", [2]),
        ("fine < 9999-12-31", [0, 1, 2]),
        ("took > 1h30min", [2]),
        ("took <= 90 min and took > 0", [0, 1]),
        ("tags is missing", [1]),
    ],
)
def test_zones_nanoseconds_and_units_are_honoured(where, rows, tmp_path):
    columns = {
        "zoned": pd.date_range("2024-07-01 11:00", periods=3, freq="h", tz="Europe/Oslo"),
        "fine": pd.date_range("2024-01-01", periods=3, freq="ns"),
        "took": pd.to_timedelta([60, 90, 91], "min"),
        "tags": [["a"], None, []],
    }
    pd.DataFrame({"n": range(3), "m": 0.5, **columns}).to_parquet(tmp_path / "t")
    assert kept(tmp_path / "t", where) == rows


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("took > 60", "Give a unit"),
        ("seen > yesterday", "Give a date or time"),
        ("seen > 2024-13-01", "Give a date or time"),
        ("clock > 9", "Give a time of day"),
        ("small between 1", "ends too soon"),
        ("(small = 1", "ends too soon"),
        ("small = 1 small", "from 'small' on"),
        ("smal = 1", "Did you mean 'small'"),
        ("(" * 5000, "limit of 32 levels"),
        ("not " * 2000, "limit of 32 levels"),
    ],
)
def test_a_filter_that_cannot_work_is_refused(where, cause, opened):
    with pytest.raises(InputError, match=cause):
        parse_conditions(where, opened[0])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("01/12/2017", "2017-12-01"),
        ("1/2/2024", "1/1/2024"),
        ("1-Feb-2024", "2024-02"),
        ("2 days", "9s"),
    ],
)
def test_times_in_other_forms_are_not_put_in_the_order_of_the_alphabet(cell, value, save):
    with pytest.raises(InputError, match="another form than 2024-01-31"):
        kept(save(f"n,m,x\n1,2,{cell}\n3,4,{cell}\n"), f"x > {value}")


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from(
            [
                *COLUMNS,
                *"()',`\"=<!-.e19 ",
                " and ",
                " or ",
                "not ",
                " in ",
                " is ",
                "missing",
                " between ",
                " contains ",
                "2024-01-01",
                "s",
            ]
        )
    )
)
def test_any_text_is_parsed_or_refused(opened, words):
    try:
        conditions = parse_conditions("".join(words), opened[0])
    except InputError as error:
        assert "`where`" in str(error)  # noqa: PT017
    else:
        assert all(len(one.holds(Cells(TABLE, NumberFormat()))) == 200 for one in conditions)
