"""Delimited text as programs and people write it."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cloudvista.errors import InputError
from tests.tables.reading import VALUES, lines, read

ROWS = lines("{0},{1},{2}")
COMMAS = lines("{0};{1};{2}").replace(".", ",")
NAMED = {
    "plain": "a,b,c\n" + ROWS,
    "no final newline": "a,b,c\n" + ROWS.rstrip(),
    "CRLF": ("a,b,c\n" + ROWS).replace("\n", "\r\n"),
    "CR": ("a,b,c\n" + ROWS).replace("\n", "\r"),
    "blank lines": "\n\na,b,c\n\n" + lines("{0},{1},{2}\n"),
    "padded": ' a , "b", c \n' + lines(' {0} , "{1}", {2} '),
    "trailing delimiters": "a,b,c\n" + lines("{0},{1},{2},"),
    "trailing delimiter in the header": "a,b,c,\n" + ROWS,
    "empty columns": ",a,,b,c\n" + lines(",{0},,{1},{2}"),
    "decimal commas": "a;b;c\n" + COMMAS,
    "decimal commas and blanks": ("a;b;c\n" + COMMAS).replace(";", "  "),
    "Excel's hint": "sep=;\na;b;c\n" + COMMAS,
    "Hive": ("a,b,c\n" + ROWS).replace(",", "\x01"),
    "doubled tabs": "a\tb\tc\n" + lines("{0}\t{1}\t{2}").replace("\t", "\t\t", 3),
    "title": "Survey of 2020, second wave\n\na,b,c\n" + ROWS,
    "padded metadata": "Station,12,\nHeight,45.2,\n,,\na,b,c\n" + ROWS,
    "comments": "# one\n# two, three\na,b,c\n" + ROWS + "# end\n",
    "units row": "a,b,c\ns,hPa,%\n" + ROWS,
    "units in cells": "a,b,c\n" + lines("{0} kg,{1}°C,{2}"),
    "repeated header": "a,b,c\n" + ROWS.replace("\n", "\na,b,c\n", 1),
    "total and note": "n,a,b,c\n" + lines("x,{0},{1},{2}") + "Total,1,2,3\n\nSource: a survey\n",
    "R write.csv": '"","a","b","c"\n' + lines('"{i}",{0},{1},{2}'),
    "R write.table": '"a" "b" "c" "s"\n' + lines('"{i}" {0} {1} {2} "x y"'),
    "pandas with its index": ",a,b,c\n" + lines("{i},{0},{1},{2}"),
    "numpy savetxt": "# a b c\n" + lines("{0:.18e} {1:.18e} {2:.18e}"),
    "Spark's escapes": "n,a,b,c\n" + lines('"say \\"hi\\", ok",{0},{1},{2}'),
    "Windows paths": "n,a,b,c\n" + lines('"C:\\dir\\",{0},{1},{2}'),
    "inch marks": "n,a,b,c\n" + lines('5" disk,{0},{1},{2}'),
    "single quotes": "n,a,b,c\n" + lines("'x, y',{0},{1},{2}"),
    "colours": "n,a,b,c\n" + lines("#ff00{i:02},{0},{1},{2}"),
    "quoted line breaks": "n,a,b,c\n" + lines('"x\n1,2,3,4\n",{0},{1},{2}'),
    "a column of lists": "a,b,c,n\n" + lines("{0},{1},{2},1|2|3|4|5|6"),
    "psql": " a | b | c\n---+---+---\n" + lines(" {0} | {1} | {2}") + "(30 rows)\n",
    "mysql": "+---+\n| a | b | c |\n+---+\n" + lines("| {0} | {1} | {2} |") + "+---+\n",
    "sqlcmd": "a    b    c\n---- ---- ----\n"
    + lines("{0} {1} {2}")
    + "\n(30 row(s) were affected)\n",
}


@pytest.mark.parametrize("form", NAMED)
def test_every_form_gives_the_same_table(form, save):
    table = read(save(NAMED[form]))
    assert table.columns == ["a", "b", "c"]
    assert_array_equal(table.values, VALUES)


@pytest.mark.parametrize(
    ("form", "notice"),
    [
        ("title", "Skipped 1 line above the data: 'Survey of 2020"),
        ("units row", "'s,hPa,%'"),
        ("comments", "Comment lines skipped: 1 (table.csv line 34"),
        ("repeated header", "Repeats of the header skipped: 1"),
        ("total and note", "as a total (table.csv line 32"),
        ("psql", "'(30 rows)'"),
        ("quoted line breaks", "60 line breaks"),
        ("R write.table", "one name short"),
    ],
)
def test_what_is_passed_over_is_reported(form, notice, save):
    assert notice in read(save(NAMED[form])).notices


@pytest.mark.parametrize("header", ["0,1,2", "1990,1991,1992", "400.5,410.5,420.5", "a,b,2020"])
def test_a_header_of_numbers_is_recognised_and_reported(header, save):
    table = read(save(f"{header}\n{ROWS}"))
    assert table.columns == header.split(",")
    assert_array_equal(table.values, VALUES)
    assert "is read as the header" in table.notices


def test_years_are_a_header_even_among_values_of_their_size(save):
    rows = "".join(f"x{i},{i * 150},{3000 - i * 70},{i * i * 5}\n" for i in range(30))
    assert read(save("land,1990,1991,1992\n" + rows)).columns == ["1990", "1991", "1992"]


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 2, 3]],
        [[1, 2], [3, 4]],
        [[0, 1, 2], [10, 20, 30], [40, 20, 10]],
        np.arange(60).reshape(10, 6).tolist(),
        [[1990 + i, 1991 + i * 2, 1992 + i * 3] for i in range(10)],
    ],
)
def test_a_first_row_like_the_others_is_data(rows, save):
    table = read(save("".join(",".join(map(str, row)) + "\n" for row in rows)))
    assert table.columns == [f"c{place + 1}" for place in range(len(rows[0]))]
    assert_array_equal(table.values, rows)


@pytest.mark.parametrize("header", ["a,b,c\n", ""])
@pytest.mark.parametrize("first", ["?,?,7.5", ",,7.5", "2.5,err,7.5"])
def test_a_first_row_with_gaps_or_a_stray_word_is_kept(header, first, save):
    table = read(save(f"{header}{first}\n{ROWS}"))
    assert_array_equal(table.values[:, 2], [7.5, *VALUES[:, 2]])


def test_a_row_of_mostly_words_below_the_header_is_not_taken_for_units(save):
    assert len(read(save("a,b,c\nerr,err,3\n" + ROWS)).values) == 31


@pytest.mark.parametrize("rows", [1, 2, 3])
def test_a_tiny_table_keeps_its_header(rows, save):
    assert_array_equal(read(save("a,b,c\n" + lines("{0},{1},{2}", rows))).values, VALUES[:rows])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a,a,A\n" + ROWS, ["a", "a_2", "A"]),
        ('"a\n(cm)",,"c, d"\n' + ROWS, ["a (cm)", "c2", "c, d"]),
        (
            "leaf length   leaf width   age\n" + lines("{0} {1} {2}"),
            ["leaf length", "leaf width", "age"],
        ),
    ],
)
def test_names_are_made_plain_and_unique(text, names, save):
    assert read(save(text)).columns == names


@pytest.mark.parametrize("top", ["a,x;b,y;c,z;\n", "Sales, north, south, east\n"])
def test_commas_in_the_first_line_do_not_split_decimal_commas(top, save):
    assert_array_equal(read(save(top + COMMAS)).values, VALUES)


def test_a_tab_beside_a_tab_is_a_missing_value_where_the_rows_agree(save):
    table = read(save("a\tb\tc\n1\t\t3\n" + lines("{0}\t{1}\t{2}")))
    assert_array_equal(table.values[0], [1, np.nan, 3])


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Größe"),
        ("utf-16", "Größe"),
        ("utf-16-be", "Größe"),
        ("utf-32", "Größe"),
        ("cp1252", "Größe (°C)"),
        ("cp1251", "Температура воздуха в городе"),
    ],
)
def test_the_encoding_is_guessed(encoding, name, save):
    assert read(save(f"{name},b,c\n{ROWS}".encode(encoding))).columns == [name, "b", "c"]


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(save):
    table = read(save("Größe,b,n\n1,2,é\n".encode() + b"3,4,\xff\n"))
    assert table.columns == ["Größe", "b"]
    assert "table.csv line 3" in table.notices


@pytest.mark.parametrize(
    ("content", "options", "columns", "first"),
    [
        ("a:b\n1:2\n", {"delimiter": ":"}, ["a", "b"], [1, 2]),
        ("5,7\n1,2\n", {"header": True}, ["5", "7"], [1, 2]),
        ("0,1,2\n" + ROWS, {"header": False}, ["c1", "c2", "c3"], [0, 1, 2]),
        ("8,9\n7,7\na,b\n1,2\n", {"skip_lines": 2}, ["a", "b"], [1, 2]),
        ("a,b\n!3,4\n1,2\n", {"comment": "!"}, ["a", "b"], [1, 2]),
        ("n,a,b\n# 1,1,2\nx,3,4\n", {"comment": "none"}, ["a", "b"], [1, 2]),
        ('n,a,b\n"x,1,2\n"y,3,4\n', {"quote": "none"}, ["a", "b"], [1, 2]),
        ('n,a,b\n"5\\", x",1,2\n', {"escape": "backslash"}, ["a", "b"], [1, 2]),
        ("a;b\n1.234;2\n5;6\n", {"decimal": "comma"}, ["a", "b"], [1234, 2]),
        ("a;b\n1.234;2\n5;6\n", {"decimal": "point"}, ["a", "b"], [1.234, 2]),
        ("a,b\n-200.0,2\n5,6\n", {"missing_values": [-200]}, ["a", "b"], [np.nan, 2]),
        ("ł,b\n1,2\n".encode("cp1250"), {"encoding": "cp1250"}, ["ł", "b"], [1, 2]),
        ("<table>,b\n1,2\n", {"format": "text"}, ["<table>", "b"], [1, 2]),
    ],
)
def test_every_guess_has_an_override(content, options, columns, first, save):
    table = read(save(content), **options)
    assert table.columns == columns
    assert_array_equal(table.values[0], first)


@pytest.mark.parametrize("form", ["title", "decimal commas", "single quotes", "psql"])
def test_the_guesses_given_back_as_options_read_the_same(form, save):
    path = save(NAMED[form])
    assert_array_equal(read(path, **read(path).guesses).values, VALUES)


def test_a_total_is_kept_on_request_or_where_it_is_a_class(save):
    assert len(read(save(NAMED["total and note"]), total="keep").values) == 31
    assert len(read(save("n,a,b\n" + "men,1,2\nTotal,3,4\n" * 2)).values) == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("a,b,c\n", "is empty"),
        ("a\n1\n2\n", "two numeric columns are needed, and there is only 'a'"),
        ("a,b\nx,y\nz,w\n", r"there is none. Skipped: 'a' \(text\)"),
        ("a,b,c\n1,2\n4,5\n", "line 1 looks like a header of 3 names"),
        ("a,b\n1,2,3\n4,5,6\n", "line 1 looks like a header of 2 names"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "line 3 has 3 values where the table has 2"),
        ("n,k,a,b,c\n" + lines("x,y,{0},{1},{2}") + "x,y,2.", "line 32 has 3 values"),
        ('n,a,b\nx,1,2\n"y,3,4\nz,5,6\n', "line 3 opens a quote"),
        ("<!DOCTYPE html><html>", "HTML"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ('{"a": [1, 2], "b": [3, 4]}', "JSON Lines"),
        (bytes(range(256)), "is not text"),
    ],
)
def test_a_refusal_names_the_cause(text, cause, save):
    with pytest.raises(InputError, match=cause):
        read(save(text))


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("x,x,y\n2020,2021,2020\n", ["x.2020", "x.2021", "y.2020"]),
        ("x,,y\n2020,2021,2020\n", ["x.2020", "x.2021", "y.2020"]),
        ("Title\n\nx,x,y\n100,500,100\n", ["x.100", "x.500", "y.100"]),
        ("x,x,y\nmin,max,min\n", ["x.min", "x.max", "y.min"]),
        ("x,x,y\n2019,2020,2021\n", ["x.2019", "x.2020", "y.2021"]),
        ("2020,2020,2021\nx,y,x\n", ["2020.x", "2020.y", "2021.x"]),
        ("x,y,z\nm,m,s\n", ["x", "y", "z"]),
        ("x,x,y\n", ["x", "x_2", "y"]),
    ],
)
def test_two_header_rows_give_the_names_where_neither_does_alone(header, names, save):
    table = read(save(header + lines("{0},{1},{2}")))
    assert (table.columns, table.values.tolist()) == (names, VALUES.tolist())


def test_two_header_rows_as_pandas_writes_them_above_a_named_index(save):
    table = read(save(",x,x,y\n,2020,2021,2020\nid,,,\n" + lines("{i},{0},{1},{2}")))
    assert (table.skipped, table.values.tolist()) == ({"id": "a row id"}, VALUES.tolist())
