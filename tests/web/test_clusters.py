"""From picture to labels in the page: regions, labelings, the Observer and drilling down."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from cloudvista.clusters.maps.raster import rasterize
from cloudvista.clusters.maps.trees import as_map, with_child
from cloudvista.model.transforms import denormalized
from cloudvista.render.palettes import class_colors
from cloudvista.schemas.maps import Region
from tests.web.editor import LEFT, RIGHT, Editor, box, star

ROWS = 6000
CENTERS = np.array([[-4, -3, 0], [-4, 3, 0], [4, 0, -4], [4, 0, 4]])
FLAT = {"alpha": [1, 1, 0], "theta": [0, np.pi / 2, 0], "zoom": 0.9, "center": [0, 0]}


def blobs(rows):
    """Four clusters, of which the two on the right differ only in `c`."""
    random = np.random.default_rng(rows)
    codes = random.integers(4, size=rows)
    values = CENTERS[codes] + 0.6 * random.normal(size=(rows, 3))
    side = np.where(codes < 2, "west", "east")
    return pd.DataFrame(values, columns=list("abc")).assign(
        kind=[f"k{c}" for c in codes], side=side
    )


@pytest.fixture(scope="module")
def flat(server):
    blobs(ROWS).to_parquet(server.data / "blobs.parquet")
    dataset = server.finish("datasets", source="blobs.parquet", label="kind")
    return server.finish("batches", dataset=dataset["id"], frames=2, resolution=200, **FLAT)


@pytest.fixture
def editor(page, server, flat):
    opened = Editor(page, server)
    opened.open(flat)
    opened.tab("Clusters")
    opened.until("state.scaling")
    yield opened
    assert not page.complaints


def test_from_upload_to_lasso_labels_download_and_drill_down(page, server, tmp_path):
    table = blobs(1500)
    table.to_csv(tmp_path / "uploaded.csv", index=False)
    editor = Editor(page, server)
    page.goto(server.url)
    editor.until("state.started")
    editor.press("Add…")
    page.locator("dialog input[type=file]").set_input_files(tmp_path / "uploaded.csv")
    editor.until("state.draft?.dataset && state.datasetId === state.draft.dataset.id")
    editor.press("Close")
    editor.press("Steer from PCA")
    editor.shows_all(1500)

    editor.press("Lasso")
    editor.draw("New", LEFT, RIGHT)
    page.get_by_label("Call it").fill("<b>right</b>")
    page.keyboard.press("Enter")
    drawn = editor.counts()
    assert editor.label() == drawn == editor.counts("labelled")

    editor.choose(2, "labelled")
    expect(page.locator(".traits li")).to_have_count(3)
    with page.expect_download() as download:
        page.get_by_label("Download its rows as CSV").click()
    rows = pd.read_csv(download.value.path())
    assert (len(rows), set(rows.cluster)) == (drawn[2], {2})
    assert rows.a.to_numpy() == pytest.approx(table.a[rows.row].to_numpy())

    parent, parent_id = editor.tree(), editor.read("(state) => state.datasetId")
    editor.press("Drill down")
    editor.shows_all(drawn[2])
    expect(page.locator(".breadcrumb")).to_have_text("uploaded.csv›<b>right</b>")
    expect(page.locator("option:checked", has_text="uploaded.csv › <b>right</b>")).to_have_count(1)
    editor.draw("New", LEFT, RIGHT)
    inner, child = editor.counts(), editor.tree()

    # The way back up does not depend on the parent being there.
    server.http.delete(f"/v1/datasets/{parent_id}?cascade=true").raise_for_status()
    editor.until("location.hash.includes('view=')")
    page.reload()
    editor.tab("Clusters")
    assert editor.counts() == inner
    editor.press("Join to the parent's map")
    editor.shows_all(1500)
    assert as_map(editor.tree()) == with_child(as_map(parent), 2, as_map(child))
    assert editor.label() == drawn | {2: inner[0], 3: inner[1], 4: inner[2]}
    assert not page.complaints


def test_counts_are_live_and_equal_the_labels_for_a_crossing_lasso_with_holes(editor, page):
    editor.press("Lasso")
    editor.stroke(star(0.97), release=False)
    expect(page.locator(".overlay .live")).to_be_visible()
    editor.until("state.pendingEdit?.drawing.tree.regions[0].polygon.length === 5")
    live = editor.counts()
    expect(page.locator(".overlay .live")).to_have_text(f"{live[1]:,} rows")
    page.mouse.up()
    assert editor.counts() == live

    editor.draw("Erase", box(0.55, 0.05, 0.05))
    editor.draw("New", [(-1.05, 0.3), (-0.3, 0.9), (-0.3, 0.3), (-0.9, 0.9)][::-1])
    drawn = editor.counts()
    assert 0 < drawn[1] < live[1]
    assert sum(drawn.values()) == ROWS
    assert editor.label() == drawn


def test_the_page_rasterizes_as_the_service_does_and_outlines_cells_exactly(editor, page):
    random = np.random.default_rng(0)
    # Corners on cell centres and edges, where the two could part, and anywhere at all.
    polygons = [random.integers(-24, 25, (9, 2)) / 20 for _ in range(6)]
    polygons += [random.uniform(-1.3, 1.3, (9, 2)) for _ in range(3)]
    regions = [{"cluster": at % 4, "polygon": p.tolist()} for at, p in enumerate(polygons)]
    both = """async ([regions, size]) => {
      const { rasterize } = await import("/web/clusters/maps/raster.js");
      const { bridged, outlinesOf } = await import("/web/clusters/maps/outlines.js");
      const owners = rasterize(regions, size);
      const traced = [...outlinesOf(owners, size)];
      return [owners.join(), traced.map(([cluster, all]) => ({ cluster, polygon: bridged(all) }))];
    }"""
    for size in (20, 77):
        owners, traced = page.evaluate(both, [regions, size])
        expected = rasterize([Region(**region) for region in regions], size)
        assert np.array_equal(np.array(owners.split(","), int), expected.ravel())
        assert np.array_equal(rasterize([Region(**region) for region in traced], size), expected)


def test_split_merge_reshape_and_delete_can_be_undone(editor, page):
    editor.draw("New", LEFT, RIGHT)
    two = editor.counts()
    editor.draw("Split", [(-0.99, 0.02), (0, 0.02)])
    three = editor.counts()
    assert (three[1] + three[3], three[2]) == (two[1], two[2])
    assert min(three[1], three[3]) > ROWS / 5
    editor.stroke([*box(0.6, 0, 0.08), (0.52, -0.07)])
    four = editor.counts()
    assert (four[2] + four[4], four[4] > 0) == (two[2], True)

    page.get_by_label("Merge into").select_option(label="Cluster 1")
    assert editor.counts() == {0: two[0], 1: three[1] + four[4], 2: four[2], 3: three[3]}
    editor.choose(3)
    editor.press("Delete cluster")
    assert editor.counts()[0] == two[0] + three[3]
    for _ in range(2):
        page.keyboard.press("Control+z")
    assert editor.counts() == four
    editor.press("Undo")
    editor.press("Undo")
    assert editor.counts() == two
    editor.press("Redo")
    assert editor.counts() == three

    editor.choose(2)
    editor.draw("New", [RIGHT[2], (0.3, 0)])
    reshaped = editor.counts()
    assert reshaped.keys() == three.keys()
    assert reshaped[2] < three[2]
    assert editor.label() == reshaped


def test_a_finger_draws_outlines_that_start_side_by_side_and_a_tap_chooses_one(editor, page):
    screen = page.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    editor.press("Lasso")
    for path in (LEFT, [(0, -0.94), *RIGHT[1:]], [(-0.5, 0)]):
        for at, point in enumerate(path):
            x, y = editor.on_screen(*point)
            touch = {"type": "touchMove" if at else "touchStart", "touchPoints": [{"x": x, "y": y}]}
            screen.send("Input.dispatchTouchEvent", touch)
            editor.until(f"state.stroke?.path.length === {at + 1}")
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        editor.until("!state.stroke")
    expect(editor.item(1).locator(".head")).to_have_attribute("aria-expanded", "true")
    assert editor.counts().keys() == {0, 1, 2}


def test_a_polygon_is_drawn_by_keys_and_its_regions_wait_on_their_view(editor, page):
    page.keyboard.press("p")
    for key, times in [("ArrowDown", 12), ("ArrowRight", 24), ("ArrowUp", 24), ("ArrowLeft", 24)]:
        for _ in range(times):
            page.keyboard.press(key)
        page.keyboard.press("Space")
    page.keyboard.press("Enter")
    first = editor.counts()
    assert first[1] == (blobs(ROWS).side == "east").sum()

    editor.press("Next frame")
    expect(page.locator(".overlay .region")).to_have_count(0)
    expect(editor.item(1).locator(".count")).to_have_text("–")
    editor.press("Return to it")
    assert editor.counts() == first

    editor.press("Next frame")
    editor.shows_frame(1)
    for corner in [*LEFT, LEFT[0]]:
        page.mouse.click(*editor.on_screen(*corner))
    second = editor.counts()
    editor.until("location.hash.includes('frame=1')")
    page.reload()
    editor.tab("Clusters")
    assert editor.counts() == second != first
    page.locator(".other-maps button").click()
    editor.shows_frame(0)
    assert editor.counts() == first


def test_a_saved_map_opens_again_and_a_bad_one_is_refused_in_words(editor, page):
    editor.press("Suggest here")
    suggested = editor.counts()
    assert len(suggested) == 4
    saved = json.loads(editor.download("Save map").path().read_text())
    editor.press("Discard")

    line = [{"cluster": 1, "polygon": [[0, 0], [0.1, 0.1], [0.3, 0.3]]}]
    for document, words in [
        ("a,b", "not JSON"),
        (saved | {"format_version": 3}, "newer than the 2"),
        (saved | {"columns": ["a", "b", "z"]}, "this table lacks: z"),
        (saved | {"regions": line}, "region 1 is degenerate"),
        (saved | {"view": {}}, "view cannot be used"),
    ]:
        editor.open_map(document)
        expect(page.get_by_role("alert")).to_contain_text(words)
    editor.press("Dismiss")
    assert editor.read("(state) => state.drawings") == []
    editor.open_map(saved)
    assert editor.counts() == suggested

    editor.open_map(saved | {"lower": [-9, -9, -9]})
    expect(page.locator(".note")).to_contain_text("made on other data")
    foreign = editor.counts()
    assert foreign != suggested
    assert editor.label() == foreign

    editor.press("Regions")
    editor.open_map(saved | {"value_range": [0, 1]})
    editor.until("state.model === 'kandogan'")
    kandogan = editor.counts()
    assert editor.label() == kandogan != suggested


def test_the_observer_steps_through_snapshots_and_hands_the_grown_map_to_the_editor(editor, page):
    editor.draw("New", box(0.58, 0, 0.1))
    drawn = editor.counts()
    page.get_by_role("checkbox", name="Adaptive").check()
    grown = editor.label()
    assert grown[1] > drawn[1]
    editor.until("state.observer")
    editor.shows_all(ROWS)
    id = editor.read("(state) => state.result.id")
    snapshots = editor.server.http.get(f"/v1/labelings/{id}/snapshots").json()["items"]
    assert snapshots[-1]["warnings"]

    for at in (3, 6):
        page.get_by_label("Snapshot").fill(str(at))
        rows, warnings = snapshots[at]["rows"], snapshots[at]["warnings"]
        claim = f"Snapshot: a random {rows:,} of 6,000 rows" if at < 6 else "Exact: all 6,000 rows"
        expect(editor.badge).to_have_text(claim)
        assert editor.read("({ shown }) => [shown.grid.rows, shown.exact]") == [rows, at == 6]
        expect(page.locator(".warnings li")).to_have_count(len(warnings))
        expect(page.locator(".overlay .warning")).to_have_count(len(warnings))

    # Snapshots have no classes, and so bring no colours of their own.
    assert (editor.pixels() == class_colors("light")[0]).all(axis=2).any()

    editor.press("Edit the grown map")
    assert editor.counts() == grown
    editor.draw("Erase", box(0.58, 0, 0.05))
    edited = editor.counts()
    assert editor.label() == edited

    page.locator(".labelings .choose", has_text="Adaptive").click()
    editor.until("state.observer")
    page.once("dialog", lambda dialog: dialog.accept())
    page.locator(".labelings [aria-current]").get_by_label("Delete labeling").click()
    expect(page.locator(".labelings .choose", has_text="Adaptive")).to_have_count(0)
    assert editor.server.http.get(f"/v1/labelings/{id}").status_code == 404


def test_one_button_finds_the_clusters_and_its_map_can_be_corrected(editor, page):
    page.get_by_label("How many clusters").fill("4")
    found = editor.label("Find clusters")
    assert sorted(found) == [0, 1, 2, 3, 4]
    expect(page.locator(".clusters")).to_contain_text("error against kind")
    picture = page.locator(".pictures img").first
    picture.scroll_into_view_if_needed()
    expect(picture).to_have_js_property("naturalWidth", 688)

    picture.click()
    editor.until("state.shownMap?.rows && state.pane === 'regions'")
    editor.draw("Erase", LEFT)
    left = editor.counts()[0]
    assert editor.label()[0] == left > found[0]


def test_a_child_map_in_its_parents_bounds_is_counted_on_its_own_rows(editor, page):
    editor.draw("New", LEFT, RIGHT)
    outer, root = editor.counts(), editor.tree()
    view = FLAT | {"alpha": [1, 0, 1], "theta": [0, 0, np.pi / 2]}
    child = root | {"view": view, "regions": [{"cluster": 3, "polygon": box(0, 1, 1)}]}
    datasets = editor.held("datasets")
    editor.open_map(root | {"children": [{"cluster": 2, "map": child}]})
    page.get_by_label("Map of the tree").select_option(index=1)
    editor.shows_all(outer[2], " of Cluster 2")
    assert editor.held("datasets") == datasets

    editor.draw("New", box(0.55, -0.55, 0.1))
    inner = editor.counts()
    assert min(inner.values()) > 0
    assert editor.label() == outer | {2: inner[0], 3: inner[3], 4: inner[4]}

    page.locator(".pictures button").nth(1).click()
    editor.shows_all(outer[2], " of Cluster 2")
    editor.press("Discard child")
    editor.shows_all(ROWS)
    assert as_map(editor.tree()) == as_map(root)


def test_a_labeling_shows_its_progress_and_can_be_cancelled(editor, page, flat):
    # A real one of so few rows would end before it could be cancelled.
    labeling = {
        "id": "slow",
        "dataset": flat["dataset"],
        "created": flat["created"],
        "request": {},
        "status": "running",
        "step": "Labelling",
        "progress": 0.4,
    }
    polls = []

    def answer(route):
        if route.request.url.endswith("/cancel"):
            labeling["status"] = "cancelled"
        elif route.request.method == "GET" and labeling["status"] == "running":
            return polls.append(route)
        for waiting in [route, *polls]:
            waiting.fulfill(json=labeling)
        return polls.clear()

    page.route(re.compile(r"/v1/labelings(/slow.*)?$"), answer)
    editor.draw("New", LEFT)
    editor.press("Label all rows")
    expect(page.locator(".working:visible")).to_contain_text("Labelling… 40%")
    editor.press("Cancel")
    expect(page.get_by_text("It was cancelled.")).to_be_visible()
    expect(page.locator(".working:visible")).to_have_count(0)


def test_the_rows_take_the_colours_of_an_algorithm_landmarks_or_a_column(editor, page):
    editor.draw("New", LEFT)
    drawn, view = editor.counts(), editor.view()
    editor.press("Compare")
    page.get_by_label("Algorithm").select_option("kmeans")
    expect(page.locator(".key li")).to_have_count(5)
    expect(editor.badge).to_have_text("Preview of all 6,000 rows")
    assert editor.counts() == drawn

    page.get_by_label("Algorithm").select_option("landmarks")
    page.get_by_label("Landmark rows").fill("7")
    page.keyboard.press("Enter")
    expect(page.locator(".overlay .landmark")).to_have_count(1)
    table = blobs(ROWS)
    page.mouse.click(*editor.on_screen(0.58 if table.side[7] == "west" else -0.58, 0.3))
    expect(page.locator(".overlay .landmark")).to_have_count(2)
    rows = editor.read("(state) => state.landmarks.map(({ row }) => row)")
    assert set(table.side[rows]) == {"west", "east"}

    page.get_by_label("By the column").select_option("side")
    editor.until("state.shown?.exact && state.shown.legend.label === 'side'")
    assert (editor.view(), editor.counts()) == (view, drawn)


def test_regions_on_a_prepared_table_carry_its_transforms_into_child_maps_too(page, server):
    table = blobs(ROWS)
    table = table.assign(a=np.exp(table.a), c=table.c.where(table.index % 30 > 0, -999))
    table.to_parquet(server.data / "tailed.parquet")
    asked = {"prepare": "auto", "transform": {"a": "log:0.001", "b": "rank"}}
    dataset = server.finish("datasets", source="tailed.parquet", **asked)
    editor = Editor(page, server)
    editor.open(server.finish("batches", dataset=dataset["id"], frames=2, resolution=200, **FLAT))
    editor.tab("Clusters")
    editor.draw("New", LEFT, RIGHT)
    outer, root = editor.counts(), editor.tree()
    assert (root["format_version"], root["transforms"]["c"]["missing"]) == (2, [-999])
    assert editor.label() == outer

    child = server.finish("datasets", parent=dataset["id"], map=root, cluster=2)
    batch = server.finish("batches", dataset=child["id"], frames=1)
    drawn = server.http.get(f"/v1/batches/{batch['id']}/frames/0/map?suggest=false").json()
    drawn["regions"] = [{"cluster": 3, "polygon": box(0, 1, 1)}]
    editor.press("Regions")
    editor.open_map(root | {"children": [{"cluster": 2, "map": drawn}]})
    page.get_by_label("Map of the tree").select_option(index=1)
    editor.shows_all(outer[2], " of Cluster 2")

    script = """async (transforms) => {
      const { denormalized } = await import("/web/transforms.js");
      return Object.values(transforms).map((one) => denormalized(0.3, 0.5, 3, one));
    }"""
    expected = [denormalized(0.3, 0.5, 3, one) for one in as_map(root).transforms.values()]
    assert page.evaluate(script, root["transforms"]) == pytest.approx(expected)
    assert not page.complaints
