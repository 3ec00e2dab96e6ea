"""A few far values must not cost the other rows their picture."""

import re

import numpy as np
import pyarrow as pa
import pytest

from tests import reference


def table_of(rows, *, outliers=(), blank=0.0):
    """`outliers` has the number of rows and their value, for one column after another."""
    columns = reference.clusters(rows, 4, seed=1)
    del columns["kind"]
    columns = {name: np.array(values, float) for name, values in columns.items()}
    random = np.random.default_rng(2)
    columns["x0"][random.random(rows) < blank] = np.nan
    places = iter(random.permutation(rows))
    for number, (count, value) in enumerate(outliers):
        for _ in range(count):
            columns[f"x{number // 2}"][next(places)] = value
    return pa.table(columns)


def occupied(dataset, **tour):
    batch = dataset.batch(frames=5, resolution=128, **tour)
    return min((batch[n] > 0).sum() for n in range(5)), max(batch.quality()["out_of_area"])


@pytest.mark.parametrize(
    ("rows", "outliers", "blank"),
    [
        (5000, [(3, 8500)], 0),
        (5000, [(5, -1e30)], 0),
        (5000, [(4, 8500), (1, -300)], 0),
        (5000, [(1, 8500), (1, -8500), (2, 1e7), (1, 1e300)], 0.05),
        (5000, [(5, 1e12)], 0.7),
        (120_000, [(1, 1e15)], 0.01),
        (120_000, [(40, 8500)], 0),
        (120_000, [(119, 8500)], 0),
        (120_000, [(50, 8500), (0, 0), (60, -1e9)], 0.1),
        (120_000, [(3, 1e9)], 0.85),
    ],
)
def test_up_to_a_thousandth_of_the_rows_fall_out_of_area_and_the_rest_spread_out(
    rows, outliers, blank, local
):
    clean, _ = occupied(local.dataset(table_of(rows, blank=blank)))
    dataset = local.dataset(table_of(rows, outliers=outliers, blank=blank))
    cells, outside = occupied(dataset)
    assert cells > 0.7 * clean
    assert outside <= 0.00105
    drawn = dataset.batch(frames=1).map(0, [])
    assert drawn["lower"][0] < drawn["fill"][0] < drawn["upper"][0]
    assert "squeezes" not in " ".join(dataset.profile["notices"])


@pytest.mark.parametrize(
    ("rows", "count"), [(300, 1), (999, 2), (30, 2), (5000, 20), (5000, 600), (120_000, 300)]
)
def test_more_than_can_be_spared_are_named_and_preparing_clips_them(rows, count, local):
    table = table_of(rows, outliers=[(count, 8512.5)])
    plain = local.dataset(table)
    assert "The value 8512.5 in 'x0' (row " in " ".join(plain.profile["notices"])
    assert occupied(plain)[1] <= 0.001
    clean, _ = occupied(local.dataset(table_of(rows)))
    prepared = local.dataset(table, prepare="auto")
    assert prepared.profile["details"][0]["transform"].startswith("clip:")
    assert occupied(prepared)[0] > 0.6 * clean


def test_components_survive_outliers_too(local):
    clean, _ = occupied(local.dataset(table_of(5000), reduce=3))
    assert occupied(local.dataset(table_of(5000, outliers=[(4, 1e6)]), reduce=3))[0] > 0.7 * clean


@pytest.mark.parametrize("bounds", ["auto", "minmax"])
def test_far_values_outside_given_bounds_are_spared_or_named_and_do_not_drag_the_fill(
    bounds, local
):
    clean = local.dataset(table_of(5000, blank=0.1))
    column = clean.profile["details"][0]
    given = {"bounds": bounds, "column_bounds": {"x0": (column["min"], column["max"])}}
    few, many = (table_of(5000, outliers=[(n, 1e9 + 0.5)], blank=0.1) for n in (4, 20))
    notices = " ".join(local.dataset(many, prepare="auto", **given).profile["notices"])
    advised = {"x0": re.search(r"squeezes.*x0=(clip\S+)\.", notices)[1]}
    for dataset in local.dataset(few, **given), local.dataset(many, transform=advised, **given):
        assert occupied(dataset)[0] > 0.6 * occupied(clean)[0]
