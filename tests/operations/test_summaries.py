import json

import numpy as np
import pyarrow as pa
import pytest
from click.testing import CliRunner

import cloudvista
from benchmarks.glyph_tables import COLUMNS, clover, write_clover
from cloudvista.cli.main import cloudvista as command
from cloudvista.errors import InputError

ROWS = 60_000  # more than a sample holds, so that the passes read the table


@pytest.fixture(scope="module")
def values():
    values = np.vstack([block for block, _ in clover(ROWS)])
    values[5] = np.nan  # a dropped row
    return values


@pytest.fixture(scope="module")
def datasets(values):
    """The same table in one task and in three."""
    table, sessions = pa.table(dict(zip(COLUMNS, values.T.copy(), strict=True))), []
    with pytest.MonkeyPatch.context() as patch:
        for partitions in "13":
            patch.setenv("CLOUDVISTA_PARTITIONS", partitions)
            sessions.append(cloudvista.Local(engine="embedded", progress=False))
    yield [session.dataset(table) for session in sessions]
    for session in sessions:
        session.close()


def test_groups_add_up_on_any_partitioning_and_each_can_be_drilled_into(datasets):
    one, three = (dataset.summarize(cell_size=0.025, iterations=2) for dataset in datasets)
    groups = one.summary["groups"]
    assert sum(group["rows"] for group in groups) == ROWS - 1
    assert [g["first_row"] for g in groups[6:]] == list(range(ROWS - 7, ROWS))
    assert one.summary["sample_groups"] == three.summary["sample_groups"]
    for ours, theirs in zip(groups, three.summary["groups"], strict=True):
        assert (ours["rows"], ours["links"]) == (theirs["rows"], theirs["links"])
        for name in ("spread", "density", "center", "deviation", "min", "max"):
            assert ours[name] == pytest.approx(theirs[name], rel=2e-8, abs=2e-9)

    child = one.drill(2)
    assert child.rows == groups[1]["rows"] == child.bands().summary["rows"]
    # A fine grid cuts through the cluster, where any difference in arithmetic would show.
    inner = child.summarize(cell_size=0.04, components=2)
    assert len(inner.summary["groups"]) > 1
    assert inner.drill(2).rows == inner.summary["groups"][1]["rows"]
    assert one.drill(13).summarize().summary["groups"][0]["outlier"]
    with pytest.raises(InputError, match="no group 14"):
        one.drill(14)


def test_bands_count_every_row_on_any_partitioning(datasets, values):
    one, three = (d.bands(axes=["x3", "X0", "x5"], components=3).summary for d in datasets)
    assert one == three
    assert one["axes"] == ["x3", "x0", "x5"]
    assert np.sum([band["rows"] for band in one["bands"]], axis=0).tolist() == [ROWS - 1] * 3
    highest = max(band["quantiles"][0][-1] for band in one["bands"])
    lower, upper = one["lower"][0], one["upper"][0]
    assert lower + (highest + 1) / 2 * (upper - lower) == pytest.approx(np.nanmax(values[:, 3]))


def test_the_commands_draw_pictures_and_drill_by_a_saved_rule(tmp_path, monkeypatch):
    def run(arguments):
        return (
            CliRunner()
            .invoke(command, [*arguments.split(), "--engine=embedded"], catch_exceptions=False)
            .stdout
        )

    monkeypatch.chdir(tmp_path)
    write_clover(tmp_path / "t.parquet", 1211)
    flags = "--cell-size 0.025 --reduce 6 --weights pc1=0.9 --rule r.json --picture g.svg --json"
    groups = json.loads(run(f"summarize t.parquet {flags}"))["groups"]
    assert {"rows", "spread", "density", "outlier"} <= groups[0].keys()
    found = json.loads(run("bands t.parquet --within r.json:3 --axes x2,x1 --picture b.png --json"))
    assert found["rows"] == groups[2]["rows"]
    assert "<svg" in (tmp_path / "g.svg").read_text()
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")
