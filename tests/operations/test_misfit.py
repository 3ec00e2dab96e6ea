"""A map warns of the columns in which a table is unlike its own."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.operations.conftest import EVERYTHING


def table_of(rows, seed):
    random = np.random.default_rng(seed)
    kind = random.integers(3, size=rows)
    columns = {
        "a": random.normal(size=rows) + 8 * kind,
        "b": random.normal(0.1, 1.4, rows),
        "income": np.exp(random.normal(10, 1, rows)),
        "rare": (random.random(rows) < 0.001) * 1.0,
        "sparse": np.where(random.random(rows) < 0.6, np.nan, random.normal(50, 5, rows)),
    }
    return pd.DataFrame(columns)


OWN, NEW = table_of(20_000, 0), table_of(3000, 1)


def warned(local, table, map_options=None, **options):
    drawn = local.dataset(OWN, **map_options or {}).batch(frames=1).map(0, [EVERYTHING])
    notices = (
        local.dataset(table, columns=["b", "income"], **options).label(drawn).summary["notices"]
    )
    return re.findall(r"may not fit this table: '(\w+)'", " ".join(notices))


@pytest.mark.parametrize("table", [OWN, NEW, NEW[:100], NEW[:3]])
@pytest.mark.parametrize(
    "options", [{}, {"prepare": "auto"}, {"bounds": "standard"}, {"reduce": 3}]
)
def test_more_rows_of_the_same_kind_raise_no_warning(table, options, local):
    assert warned(local, table, options) == []


def test_nor_do_the_maps_own_rows_outside_bounds_that_were_set_or_a_filtered_part(local):
    for given in (0, 0.5), (0, 1000):
        assert warned(local, OWN, {"column_bounds": {"b": given}}) == []
    assert warned(local, NEW, {"missing": "drop"}) == []
    assert warned(local, NEW, where="a < 4") == []


@pytest.mark.parametrize("options", [{}, {"reduce": 3}])
@pytest.mark.parametrize(
    "changes",
    [
        {"a": NEW.a / 1000},
        {"b": NEW.b / 1000},
        {"b": NEW.b * 10, "income": NEW.income * 100},
        {"a": NEW.a + 273},
        {"sparse": NEW["sparse"] * 1.8 + 32},
        {"a": 0.0},
        {"a": np.nan},
        {"a": NEW.a.where(NEW.b > 0), "sparse": np.nan},
    ],
)
def test_each_column_of_another_range_or_missing_share_is_named(changes, options, local):
    assert warned(local, NEW.assign(**changes), options) == list(changes)


def test_every_column_of_a_standardized_table_is_named(local):
    drawn = local.dataset(OWN[["a", "b"]]).batch(frames=1).map(0, [EVERYTHING])
    table = (NEW - NEW.mean()) / NEW.std()
    notices = local.dataset(table[["a", "b"]]).label(drawn).summary["notices"]
    assert re.findall(r"fit this table: '(\w+)'", " ".join(notices)) == ["a", "b"]


def test_neither_a_loose_filter_nor_few_rows_nor_a_level_curve_hides_a_misfit(local):
    small = NEW.assign(b=NEW.b / 1000)
    assert warned(local, small, where="a > -100") == warned(local, small[:20]) == ["b"]
    assert warned(local, NEW.assign(a=NEW.a * 1000)[:20], {"transform": {"a": "rank"}}) == ["a"]
    assert warned(local, NEW.assign(a=NEW.a.where(NEW.index % 20 > 0, -9999))) == ["a"]
