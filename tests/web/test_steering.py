"""Steering by hand, and what keeps a hand-made view: bookmarks, files and links."""

import io
import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from playwright.sync_api import expect

from cloudvista.render.frame_stream import decode_stream
from tests import reference
from tests.processes import wait_until
from tests.web.explorer import SAMPLE, Explorer, dense

REACH = 0.88
COLUMNS = ["x0", "x1", "x2", "x3"]
PIXEL = 0.01  # on the display, generously


def tip(view, column):
    angle = view["theta"][column]
    return REACH * view["alpha"][column] * np.array([np.cos(angle), np.sin(angle)])


def served(server, batch, route):
    [frame] = decode_stream(io.BytesIO(server.http.get(f"/v1/batches/{batch}/{route}").content))
    return dense(frame.resolution, frame.cells, frame.classes, frame.counts), frame.out_of_area


def assert_agree(one, other):
    """Equal, but for the few rows that lie within float32's rounding of a cell's edge."""
    assert np.abs(one[0] - other[0]).sum() + abs(one[1] - other[1]) <= 20


def test_a_drag_shows_the_sample_as_the_server_projects_it_and_a_release_shows_all_rows(
    explorer, page, server
):
    before, others = explorer.view(), explorer.held("batches")
    counted, tours = explorer.results("batches").keys(), page.locator(".tours li").count()
    explorer.drag(tip(before, 0), (0.4, 0.5))
    expect(explorer.badge).to_have_text(SAMPLE)
    dragged, projected = explorer.view(), explorer.grid()
    assert tip(dragged, 0) == pytest.approx([0.4, 0.5], abs=PIXEL)
    assert dragged["alpha"][1:] == before["alpha"][1:]
    assert explorer.results("batches").keys() <= counted

    page.mouse.up()
    first = explorer.counted()
    assert explorer.view() == dragged
    assert_agree(projected, served(server, first, "preview"))
    assert np.array_equal(explorer.grid()[0], served(server, first, "frames")[0])
    assert page.locator(".tours li").count() == tours

    explorer.drag((0.95, -0.95), (0.45, -0.75))
    panned, projected = explorer.view(), explorer.grid()
    moved = (np.array(dragged["center"]) - panned["center"]) * dragged["zoom"]
    assert moved == pytest.approx([-0.5, 0.2], abs=PIXEL)
    assert projected[1] > 0
    page.mouse.up()
    second = explorer.counted()
    assert_agree(projected, served(server, second, "preview"))
    assert explorer.results("batches")[second]["temporary"]

    page.get_by_label("Next frame").click()
    explorer.shows_frame(1)
    assert explorer.held("batches") == others
    page.go_back()
    explorer.counted()
    assert explorer.view() == panned


def test_a_users_own_one_frame_batch_is_listed_and_the_pages_are_not(explorer, page, server, tour):
    tours = page.locator(".tours li").count()
    page.keyboard.type("]w")
    temporary = explorer.counted()
    view = {"alpha": [1, 0.5, 0, 0], "zoom": 1, "center": [0.1, 0.2]}
    theirs = server.finish("batches", dataset=tour["dataset"], frames=1, **view)["id"]
    page.reload()
    expect(page.locator(".tours li")).to_have_count(tours + 1)
    listed = explorer.read("({ batches }) => batches.map(({ id }) => id)")
    assert (theirs in listed, temporary in listed) == (True, False)
    server.http.delete(f"/v1/batches/{theirs}")


def test_the_page_renews_the_result_that_it_shows(page, server, tour):
    page.clock.install()
    explorer = Explorer(page, server)
    explorer.open(tour)
    page.keyboard.type("]ww")
    path = f"/v1/batches/{explorer.counted()}"
    server.http.delete(path).raise_for_status()  # as if it had expired during a sleep
    page.clock.fast_forward(60_000)
    wait_until(lambda: server.http.get(path).status_code == 200, "the page to ask again")


def test_gestures_sliders_and_keys_each_change_their_own_part_of_the_view(explorer, page):
    start = explorer.view()
    explorer.drag(tip(start, 0), (-0.44, 0.005))
    page.mouse.up()
    view = explorer.view()
    assert (view["alpha"][0], view["theta"][0]) == (pytest.approx(-0.5, abs=PIXEL), 0)

    page.locator(".axes text", has_text="x1").hover()
    page.mouse.down()
    page.mouse.move(*explorer.on_screen(-0.6, 0.6))
    page.mouse.up()
    view = explorer.view()
    assert view["alpha"][1] == start["alpha"][1]
    assert view["theta"][1] == pytest.approx(0.75 * np.pi, abs=0.03)

    page.mouse.move(*explorer.on_screen(0.5, -0.25))
    page.mouse.wheel(0, -400)
    explorer.until(f"state.shown.view.zoom > {view['zoom']}")
    under = [np.array([0.5, -0.25]) / v["zoom"] + v["center"] for v in (view, explorer.view())]
    assert under[1] == pytest.approx(under[0], abs=PIXEL / view["zoom"])
    page.keyboard.type("+++")
    assert explorer.grid()[1] > 1000
    page.keyboard.press("f")
    assert explorer.grid()[1] < 100

    explorer.tab("Axes")
    page.get_by_label("Alpha of x2").fill("0.25")
    for key in ("ArrowRight", "ArrowDown", "0", "w", "a"):
        page.keyboard.press(key)
    view = explorer.view()
    assert view["alpha"][2:] == pytest.approx([0.26, 0.05])
    assert np.degrees(view["theta"][3]) == pytest.approx(275)
    page.get_by_label("Angle").fill("45")
    assert explorer.view()["theta"][3] == pytest.approx(np.pi / 4)


def test_two_fingers_zoom_a_plot_that_fits_a_phone(browser, server, tour):
    with browser.new_context(viewport={"width": 360, "height": 740}, has_touch=True) as phone:
        explorer = Explorer(page := phone.new_page(), server)
        explorer.open(tour)
        zoom, screen = explorer.view()["zoom"], phone.new_cdp_session(page)
        for kind, reach in ("touchStart", 0.3), ("touchMove", 0.6):
            fingers = [explorer.on_screen(side * reach, side * reach) for side in (-1, 1)]
            points = [{"x": x, "y": y} for x, y in fingers]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        explorer.until(f"Math.abs(state.shown.view.zoom / {zoom} - 2) < 0.05")
        explorer.tab("Axes")
        page.get_by_label("Angle").scroll_into_view_if_needed()
        expect(explorer.canvas).to_be_in_viewport(ratio=0.99)
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_sliders_of_a_wide_table_come_in_pages_that_can_be_searched_and_ranked(page, server):
    pq.write_table(pa.table(reference.clusters(200, 300)), server.data / "wide.parquet")
    dataset = server.finish("datasets", source="wide.parquet")["id"]
    explorer, names = Explorer(page, server), page.locator(".sliders .name")
    page.goto(f"{server.url}/#dataset={dataset}")
    explorer.until("state.ranking")
    explorer.press("Steer from PCA")
    explorer.tab("Axes")
    assert explorer.view() == server.http.get(f"/v1/datasets/{dataset}/views/pca").json()
    expect(names).to_have_count(100)
    expect(page.locator(".axis")).to_have_count(100)

    ranking = server.http.get(f"/v1/datasets/{dataset}/ranking").json()["items"]
    page.get_by_label("Order of the columns").select_option("ranking")
    explorer.press("Show more (200 left)")
    assert names.all_text_contents() == [item["column"] for item in ranking[:200]]
    page.get_by_label("Find a column").fill("X299")
    page.get_by_label("Alpha of x299").fill("-1")
    assert explorer.view()["alpha"][299] == -1
    expect(page.locator(".axis.chosen text")).to_have_text("x299")
    assert not page.complaints


def test_bookmarks_outlast_the_page_and_make_a_path_that_ends_on_the_last(explorer, page):
    views = []
    for key, index in ("Home", 0), ("End", 11):
        page.keyboard.press(key)
        explorer.shows_frame(index)
        page.keyboard.press("b")
        views.insert(0, explorer.view())
    explorer.tab("Bookmarks")
    page.get_by_label("Name", exact=True).last.fill("<b>apart</b>")
    page.get_by_label("Move up").last.click()

    page.reload()
    explorer.tab("Bookmarks")
    expect(page.get_by_label("Name", exact=True).first).to_have_value("<b>apart</b>")
    saved = json.loads(explorer.download("Export").path().read_text())
    assert saved == {"format_version": 1, "columns": COLUMNS, "views": views}

    page.get_by_label("Speed").select_option("60")
    asked = explorer.make_tour("Play a path through them")
    assert (asked["tour"], asked["views"]) == ("path", views)
    explorer.shows_frame(asked["frames"] - 1)
    expect(page.get_by_label("Play", exact=True)).to_be_visible()
    for column in range(4):
        assert tip(explorer.view(), column) == pytest.approx(tip(views[1], column), abs=1e-5)


def test_a_file_of_views_is_read_by_column_name_or_refused_with_the_reason(explorer, page):
    view = {"alpha": [1, 0.5, 0, -1], "theta": [0, 1, 2, 3], "zoom": 0.5, "center": [0, 0.1]}
    good = {"format_version": 1, "columns": COLUMNS[::-1], "views": [view]}
    explorer.tab("Bookmarks")

    def load(content):
        file = {"name": "v.json", "mimeType": "application/json", "buffer": content.encode()}
        page.locator("#tab-bookmarks input[type=file]").set_input_files(file)

    for content, reason in {
        "{": "v.json is not a file of views",
        json.dumps(good | {"format_version": 2}): "from a newer CloudVista",
        json.dumps(good | {"columns": ["x0", "x1", "x2", "y"]}): "this table has no column “y”",
        json.dumps(good | {"columns": COLUMNS[:3]}): "it has no column “x3”",
        json.dumps(good | {"views": [view, view | {"zoom": 0}]}): "View 2 of v.json needs",
    }.items():
        load(content)
        expect(page.get_by_role("alert")).to_contain_text(reason)
    expect(page.locator(".bookmarks li")).to_have_count(0)
    load(json.dumps(good))
    expect(page.locator(".bookmarks li")).to_have_count(1)
    assert explorer.view() == view | {"alpha": [-1, 0, 0.5, 1], "theta": [3, 2, 1, 0]}


def test_a_kandogan_view_is_projected_alike_and_exported_as_the_same_picture(
    explorer, page, server, tour
):
    asked = {"dataset": tour["dataset"], "resolution": 256}
    explorer.open(server.finish("batches", **asked, frames=2, model="kandogan"))
    explorer.drag(tip(explorer.view(), 0), (-0.5, 0.3))
    projected = explorer.grid()
    page.mouse.up()
    assert_agree(projected, served(server, explorer.counted(), "preview"))

    explorer.press("Share and export")
    [view] = json.loads(explorer.download("View as JSON").path().read_text())["views"]
    in_vista = server.finish("batches", **asked, **view, frames=1)["id"]
    assert_agree(explorer.grid(), served(server, in_vista, "frames"))
    server.http.delete(f"/v1/batches/{in_vista}")


def test_a_link_restores_a_hand_made_view_and_its_colours_in_another_browser(
    explorer, page, browser, server
):
    explorer.press("Log")
    page.get_by_role("button", name="k2").click()
    page.keyboard.type("]]wwa+")
    batch = explorer.counted()
    view, pixels = explorer.view(), explorer.pixels()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    explorer.press("Share and export")
    explorer.press("Copy link")
    link = wait_until(lambda: page.evaluate("navigator.clipboard.readText()"), "the link")
    expect(page).to_have_url(link)
    page.goto("about:blank")
    server.http.delete(f"/v1/batches/{batch}").raise_for_status()  # as if it had expired

    with browser.new_context() as stranger:
        other = Explorer(stranger.new_page(), server)
        other.page.goto(link)
        other.counted()
        assert other.view() == view
        assert np.array_equal(other.pixels(), pixels)
        for broken, reason in {
            link[:-20]: "The view in that link is damaged",
            link.replace("v=1", "v=2"): "from a newer CloudVista",
            f"{server.url}/#dataset=gone": "not on this service",
        }.items():
            other.page.goto(broken)
            expect(other.page.get_by_role("alert")).to_contain_text(reason)
