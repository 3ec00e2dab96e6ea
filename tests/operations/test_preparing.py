"""`transform` and `prepare`."""

import json
import shlex

import numpy as np
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cloudvista
from cloudvista.cli.options import request_from
from cloudvista.errors import InputError
from cloudvista.schemas import DatasetOptions

ROWS = 4000
RANDOM = np.random.default_rng(0)
KIND = RANDOM.choice(3, ROWS, p=[0.7, 0.15, 0.15])


def normal(mean=0.0, deviation=1.0):
    return RANDOM.normal(mean, deviation, ROWS)


def sometimes(share, value, values):
    return np.where(RANDOM.random(ROWS) < share, value, values)


BASE = {"u": normal() + 9 * KIND, "v": normal() - 9 * (KIND == 1)}
WELL_BEHAVED = {
    "normal": normal(170, 8),
    "uniform": RANDOM.uniform(0, 1e6, ROWS),
    "far clusters": normal() + 40 * KIND,
    "a small cluster": normal() + 15 * (RANDOM.random(ROWS) < 0.02),
    "a rare flag": sometimes(0.01, 1, 0),
    "a scale": RANDOM.integers(1, 10, ROWS),
    "per cent": RANDOM.integers(0, 100, ROWS),
    "up to 999": RANDOM.integers(0, 1000, ROWS),
    "saturated": normal(0.7, 0.5).clip(-1, 1),
    "mildly skewed": np.exp(normal(0, 0.3)),
    "prices": RANDOM.choice([4.99, 9.99, 14.99, 19.99, 99.99], ROWS),
    "memory": RANDOM.choice([1024, 2048, 4096, 32768], ROWS),
    "offsets": RANDOM.choice([-9, 0, 3, 7, 12], ROWS),
    "hour": RANDOM.integers(0, 24, ROWS),
    "often zero": sometimes(0.4, 0, normal(100, 5)),
}
TAILED = {
    "income": np.exp(normal(10, 1)).round(),
    "tiny": np.exp(normal(-12, 1.5)),
    "visits": RANDOM.negative_binomial(0.4, 0.02, ROWS),
    "rain": sometimes(0.9, 0, np.exp(normal(0, 1.2))).round(1),
    "debt": -np.exp(normal(5, 1.2)),
    "fluorescence": np.where(KIND == 0, normal(0, 80), np.exp(normal(9, 0.4))),
    "doses": 10.0 ** RANDOM.integers(-3, 4, ROWS),
    "cauchy": 1000 + RANDOM.standard_cauchy(ROWS),
}


def details(dataset):
    return {column["name"]: column for column in dataset.profile["details"]}


def said(result):
    return " ".join(result["notices"])


def test_well_behaved_columns_are_left_alone(local):
    table = pa.table(BASE | WELL_BEHAVED)
    plain, prepared = local.dataset(table), local.dataset(table, prepare="auto")
    assert prepared.profile["notices"] == plain.profile["notices"] == []
    assert_array_equal(prepared.batch(frames=2)[:], plain.batch(frames=2)[:])


@pytest.mark.parametrize("name", TAILED)
def test_a_long_tail_is_transformed_and_without_auto_the_notice_gives_the_same(name, local):
    table = pa.table(BASE | {name: TAILED[name]})
    plain, prepared = local.dataset(table), local.dataset(table, prepare="auto")
    column = details(prepared)[name]
    assert f"{name}={column['transform']}" in said(prepared.profile)
    assert f"Set `transform` to {name}={column['transform']}" in said(plain.profile)
    assert (column["min"], column["max"]) == (TAILED[name].min(), TAILED[name].max())
    filled = [sum(count > 4 for count in c["histogram"]) for c in (details(plain)[name], column)]
    assert filled[1] > filled[0] or max(column["histogram"]) < max(
        details(plain)[name]["histogram"]
    )
    asked = local.dataset(table, transform={name: column["transform"]})
    assert_array_equal(asked.batch(frames=2)[:], prepared.batch(frames=2)[:])


@pytest.mark.parametrize(
    ("value", "values"),
    [
        (-999, normal()),
        (-9999, normal(0, 300)),
        (999.9, normal(20, 5)),
        (-9, RANDOM.uniform(0, 5000, ROWS)),
        (999, RANDOM.uniform(0, 360, ROWS)),
        (-1, normal(5e4, 8e3)),
        (99, RANDOM.integers(1, 6, ROWS)),
        (np.float32(-999.9), normal().astype(np.float32)),
        (-200, normal(2, 0.5)),
        (65535, RANDOM.integers(0, 900, ROWS)),
        (np.float32(9.96921e36), normal().astype(np.float32)),
        (-3.4028234663852886e38, normal()),
    ],
)
def test_an_evident_sentinel_is_named_or_counted_as_missing(value, values, local):
    values = sometimes(0.08, value, values)
    table, count = pa.table(BASE | {"x": values}), int((values == value).sum())
    notice = next(n for n in local.dataset(table).profile["notices"] if "`missing_values`=" in n)
    spelled = notice.split()[0]
    assert (np.float32(spelled), f"({count} values)" in notice) == (np.float32(value), True)
    assert local.dataset(table, missing_values=[spelled]).profile["missing"] == {"x": count}
    assert local.dataset(table, prepare="auto").profile["missing"] == {"x": count}
    assert local.dataset(table, prepare="auto", keep_values=[spelled]).profile["missing"] == {}


def test_two_sentinels_of_one_column_and_a_plausible_one_of_another_are_found(local):
    x = sometimes(0.02, -999, sometimes(0.02, 9999, normal()))
    y = sometimes(0.02, -999, normal(0, 150))
    profile = local.dataset(pa.table(BASE | {"x": x, "y": y}), prepare="auto").profile
    assert profile["missing"] == {"x": (abs(x) >= 999).sum(), "y": (y == -999).sum()}


def test_constants_copies_codes_and_parts_of_a_date_are_left_out_unless_named(local):
    route = RANDOM.integers(1, 500, ROWS)
    extra = {
        "same": np.full(ROWS, 7),
        "again": BASE["u"],
        "fahrenheit": BASE["v"] * 1.8 + 32,
        "store_id": RANDOM.integers(0, 40, ROWS),
        "route": route,
        "length": np.random.default_rng(1).uniform(size=500)[route],
        **{part: RANDOM.integers(1, 13, ROWS) for part in ("month", "day", "hour")},
    }
    table = pa.table(BASE | extra)
    prepared = local.dataset(table, prepare="auto")
    assert prepared.columns == ["u", "v", "length"]
    assert prepared.profile["skipped"]["fahrenheit"] == "a copy of 'v'"
    assert "'same' (constant)" in said(local.dataset(table).profile)
    assert local.dataset(table, prepare="auto", columns=["same", "u"]).columns == ["same", "u"]


def test_a_row_with_values_only_in_columns_that_are_left_out_is_dropped_and_reported(local):
    blank = np.arange(ROWS) < 5
    columns = {name: np.where(blank, np.nan, values) for name, values in BASE.items()}
    dataset = local.dataset(pa.table(columns | {"same": np.ones(ROWS)}), prepare="auto")
    assert (dataset.profile["dropped_rows"], dataset.batch(frames=1)[0].sum() <= ROWS - 5) == (
        5,
        True,
    )


def test_explicit_options_win(local):
    table = pa.table(BASE | TAILED)
    asked = {"transform": {"income": "none", "visits": "sqrt"}, "column_bounds": {"debt": (-9, 0)}}
    found = details(local.dataset(table, prepare="auto", **asked))
    assert [found[name]["transform"] for name in ("income", "visits", "debt")] == [
        None,
        "sqrt",
        None,
    ]


@pytest.mark.parametrize("bounds", ["auto", "minmax", "standard"])
def test_transformed_frames_are_those_of_a_table_that_was_transformed_beforehand(bounds, local):
    income = sometimes(0.05, np.nan, TAILED["income"])
    raw = BASE | {"a": income, "b": TAILED["fluorescence"], "c": TAILED["debt"]}
    done = BASE | {"a": np.log1p(income), "b": np.arcsinh(raw["b"] / 150), "c": -np.sqrt(-raw["c"])}
    asked = {"a": "log", "b": "asinh:150", "c": "sqrt"}
    ours = local.dataset(pa.table(raw), transform=asked, bounds=bounds).batch(
        frames=3, resolution=64
    )
    theirs = local.dataset(pa.table(done), bounds=bounds).batch(frames=3, resolution=64)
    assert np.abs(ours[:].astype(int) - theirs[:]).sum() <= 2


def test_bounds_are_given_and_told_in_the_columns_own_units(local):
    options = {"transform": {"income": "log"}, "column_bounds": {"income": (1000, 1e6)}}
    dataset = local.dataset(pa.table(BASE | {"income": TAILED["income"]}), **options)
    column, bands = details(dataset)["income"], dataset.bands().summary
    assert (
        (column["lower"], column["upper"]) == (bands["lower"][2], bands["upper"][2]) == (1e3, 1e6)
    )
    assert column["mean"] == pytest.approx(TAILED["income"].mean())
    assert bands["transforms"]["income"]["kind"] == "log"


def dirty_table():
    embedding = RANDOM.normal(size=(ROWS, 48)) + 4 * np.eye(48)[KIND]
    vectors = pa.FixedSizeListArray.from_arrays(embedding.astype(np.float32).ravel(), 48)
    marked = sometimes(0.05, -999, normal())
    return pa.table({"emb": vectors, "income": TAILED["income"], "pc1": marked, "w": normal()})


def test_a_long_vector_becomes_its_telling_components_beside_the_other_columns(local):
    table = dirty_table()
    dataset = local.dataset(table, prepare="auto")
    assert dataset.columns == ["income", "pc1", "w", "_pc1", "_pc2", "_pc3"]
    assert "set `transform` to emb=none" in said(dataset.profile)
    assert len(local.dataset(table, prepare="auto", transform={"emb": "none"}).columns) == 51
    assert local.dataset(table, prepare="auto", reduce=4).columns == ["pc1", "pc2", "pc3", "pc4"]


def test_a_map_carries_its_preparing_and_labels_the_raw_table_as_its_frame_counted_it(
    local, tmp_path
):
    table = dirty_table()
    dataset = local.dataset(table, prepare="auto", transform={"w": "rank"})
    dataset.batch(frames=1, resolution=64, out=tmp_path / "tour")
    batch = cloudvista.open_batch(tmp_path / "tour")
    drawn = batch.map(0, [{"cluster": 1, "polygon": [[-1, -1], [0, -1], [0, 1], [-1, 1]]}])
    manifest = json.loads((tmp_path / "tour" / "_manifest.json").read_text())
    assert drawn["format_version"] == manifest["format_version"] == 2
    labeling = local.dataset(table, columns=["income", "w"]).label(drawn)
    assert labeling.sizes[1] == batch[0][:, :32].sum()
    assert_array_equal(labeling.labels(), dataset.label(drawn).labels())
    assert labeling.table().select(table.column_names).equals(table)
    income = next(t for t in labeling.summary["traits"][1] if t["column"] == "income")
    assert_allclose(income["mean"], TAILED["income"][labeling.labels() == 1].mean())
    assert "may not fit" not in said(labeling.summary)
    assert dataset.drill(drawn, 1).rows == labeling.sizes[1]


def test_a_group_of_a_prepared_table_is_found_again_by_its_rule(local):
    grouping = local.dataset(dirty_table(), prepare="auto").summarize()
    assert grouping.drill(1).rows == grouping.summary["groups"][0]["rows"]


def test_what_needs_no_new_field_keeps_format_1(local):
    dataset = local.dataset(pa.table(BASE), prepare="auto")
    drawn = dataset.batch(frames=1).map(0, [])
    assert (drawn["format_version"], drawn.keys() & {"transforms", "missing"}) == (1, set())


@pytest.mark.parametrize(
    ("transform", "cause"),
    [({"uu": "log"}, "no column 'uu'"), ({"u": "exp"}, "give log"), ({"t": "log"}, "not numeric")],
)
def test_a_transform_that_cannot_work_is_refused(transform, cause, local):
    with pytest.raises(InputError, match=cause):
        local.dataset(pa.table(BASE | {"t": ["x"] * ROWS}), transform=transform)


def test_the_advice_works_when_it_is_typed_into_a_shell(local):
    table = pa.table(BASE | {"cost, net": TAILED["income"], "it's owed": TAILED["debt"]})
    advice = said(local.dataset(table).profile).partition("`transform` to ")[2]
    flags = dict.fromkeys(DatasetOptions.model_fields) | {"transform": shlex.split(advice)[:1]}
    assert list(request_from(DatasetOptions, flags).transform) == ["cost, net", "it's owed"]


def test_a_log_that_hardly_bends_small_values_is_told_its_scale(local):
    dataset = local.dataset(pa.table(BASE | {"x": TAILED["tiny"]}), transform={"x": "log"})
    assert "Set `transform` to x=log:9e-07" in said(dataset.profile)
