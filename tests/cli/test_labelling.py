import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from PIL import Image

from cloudvista.cli.main import main
from tests.maps import box, flat_map


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The command in this process: (status, output, errors)."""
    random = np.random.default_rng(0)
    codes = np.arange(600) % 3
    values = random.normal(np.array([[-0.5, 0.5], [-0.5, -0.5], [0.5, 0]])[codes], 0.04)
    table = pd.DataFrame(values, columns=["a", "b"]).assign(kind=np.array(list("xyz"))[codes])
    table.to_csv(tmp_path / "t.csv", index=False)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CLOUDVISTA_ENGINE", "embedded")
    monkeypatch.setattr("signal.signal", lambda *arguments: None)

    def command(line, **documents):
        for name, document in documents.items():
            (tmp_path / f"{name}.json").write_text(json.dumps(document))
        with pytest.raises(SystemExit) as exit:
            main(line.split())
        return exit.value.code, *capsys.readouterr()

    return command


SIDES = flat_map((1, box(-1, -1, 0, 1)), (2, box(0, -1, 1, 1)))
UPPER = flat_map((1, box(-1, 0, 1, 1)))


def test_label_joins_a_child_map_and_export_gives_one_cluster(run):
    line = "label t.csv --map sides.json --child upper.json:1 --out out --label kind --json"
    status, output, _ = run(line, sides=SIDES, upper=UPPER)
    found = json.loads(output)
    assert (status, [one["rows"] for one in found["clusters"]]) == (0, [0, 200, 200, 200])
    assert found["error_rate"] == 0
    assert pq.read_table("out")["cluster"].to_pylist() == [3, 1, 2] * 200
    assert run("export out --out three.csv --cluster 3")[0] == 0
    assert set(pd.read_csv("three.csv").kind) == {"x"}
    assert json.loads(run("inspect t.csv --within out/_map.json:2 --json")[1])["rows"] == 200


def test_cluster_writes_a_tree_that_label_takes_back_and_a_picture_of_each_map(run, tmp_path):
    status, output, _ = run("cluster t.csv --out found --label kind")
    assert (status, "Error rate by 'kind': 0.00%" in output) == (0, True)
    assert Image.open(tmp_path / "found/_map-0.png").size == (688, 688)
    assert run("label t.csv --map found/_map.json --out again")[0] == 0
    assert pq.read_table("again") == pq.read_table("found")


def test_a_path_of_exported_views_gives_a_frame_whose_suggested_map_labels(run):
    views = [{"alpha": [1, 0.2]}, SIDES["view"]]
    marks = {"format_version": 1, "columns": ["a", "b"], "views": views}
    assert (
        run("frames t.csv --views marks.json --frames 4 --zoom 0.8 --out tour", marks=marks)[0] == 0
    )
    assert pq.read_table("tour")["alpha"].to_pylist()[::3] == [[1, 0.2], [1, 1]]
    assert run("export tour --start 3 --out map.json")[0] == 0
    output = run("label t.csv --map map.json --out out --label kind --json")[1]
    assert json.loads(output)["error_rate"] < 0.03


def test_evaluate_gives_the_documented_json_and_a_chart(run, tmp_path):
    pd.read_csv("t.csv").assign(side=lambda table: table.a > 0).to_csv("s.csv", index=False)
    line = "evaluate s.csv --label kind --rounds 2 --steps 5 --against side --picture c.png --json"
    status, output, _ = run(line)
    found = json.loads(output)
    assert (status, found["columns"], found["error_rate"]) == (0, ["a", "b"], pytest.approx(1 / 3))
    for model in ("vista", "kandogan"):
        # Each of the 600 rows covers nine cells at most.
        assert 0 < found[model]["coverage"] <= 9 * 600 / 512**2
        assert 0.5 < found[model]["purity"] <= 1
        assert 0 < found[model]["out_of_area"] < 0.3
    assert Image.open(tmp_path / "c.png").width > 600


@pytest.mark.parametrize(
    ("line", "document", "cause"),
    [
        ("label t.csv --out out --map m.json", SIDES | {"columns": ["a", "q"]}, "needs 'q'"),
        ("label t.csv --out out --map m.json", flat_map((1, [[0, 0]] * 3)), "degenerate"),
        ("label t.csv --out out --map m.json", flat_map(), "selection is empty"),
        ("label t.csv --out out --map m.json", SIDES | {"format_version": 3}, "Upgrade"),
        ("label t.csv --out out --map m.json", [], "--map"),
        ("label t.csv --out out --map m.json", {"sites": []}, "A rule is for --within"),
        ("label t.csv --out out --map .", {}, "_map.json"),
        ("label t.csv --out out --map t.csv", {}, "cannot be read as JSON"),
        ("label t.csv --out out --map absent.json", {}, "no file absent.json"),
        ("label t.csv --out out --map m.json --child m.json", SIDES, "FILE:CLUSTER"),
        ("label t.csv --out out --map m.json --where a>5", SIDES, "selection is empty"),
        ("cluster t.csv --out out --within m.json:0", SIDES, "selection is empty"),
        ("cluster t.csv --out out --within m.json:7", SIDES, "no cluster 7"),
        ("cluster t.csv --out out --clusters 0", {}, "--clusters cannot be"),
        ("frames t.csv --out out --views m.json", {"format_version": 2}, "Upgrade"),
        ("evaluate t.csv", {}, "--label"),
        ("evaluate t.csv --label kind --picture out", {}, "must end in .png or .svg"),
    ],
)
def test_a_mistake_exits_with_2_and_its_cause_and_writes_nothing(
    run, tmp_path, line, document, cause
):
    status, output, errors = run(line, m=document)
    assert (status, output) == (2, "")
    assert cause in errors
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.json", "t.csv"]


def test_a_map_of_a_transformed_table_labels_the_raw_file(run):
    line = "cluster t.csv --out found --prepare auto --transform a=sqrt,b=asinh:3 --json"
    assert run(line)[0] == 0
    status, _, notes = run("label t.csv --map found/_map.json --out again")
    assert (status, "may not fit" in notes) == (0, False)
    assert pq.read_table("again") == pq.read_table("found")
    with open("found/_map.json") as file:
        assert json.load(file)["transforms"]["b"]["scale"] == 3
    assert "Write NAME=CURVE" in run("inspect t.csv --transform log")[2]
