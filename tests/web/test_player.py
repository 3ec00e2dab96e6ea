"""Playing, making and exporting tours."""

import io
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.processes import Server, wait_until
from tests.web.explorer import EXACT, Explorer

MAX_FRAMES_HELD = 512
RECORD_ALPHAS = """async () => {
  const { store } = await import("/web/explorer/main.js");
  window.alphas = new Map();
  store.watch(["shown"], ({ shown, buffer }) => {
    if (shown?.source) alphas.set(buffer.offset + shown.source.index, shown.view.alpha);
  });
}"""


def test_a_loaded_tour_plays_steps_and_scrubs_with_no_further_request(explorer, page):
    explorer.until("state.buffer.frames.size === 12")
    loaded = page.evaluate("performance.getEntriesByType('resource').map(({ name }) => name)")
    assert all(url.startswith(explorer.server.url) for url in loaded)  # so it needs no internet
    asked = []
    page.on("request", lambda request: asked.append(request.url))

    page.get_by_label("Next frame").click()
    explorer.shows_frame(1)
    track = page.get_by_label("Frame", exact=True).bounding_box()
    page.mouse.move(track["x"] + 20, middle := track["y"] + 20)
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] * 9 / 11, middle, steps=3)
    explorer.shows_frame(9)
    page.mouse.up()
    page.get_by_label("Previous frame").click()
    explorer.shows_frame(8)
    page.get_by_label("Play", exact=True).click()
    explorer.until("state.direction === -1")
    page.get_by_label("Pause").click()
    page.keyboard.press("End")
    explorer.shows_frame(11)
    assert not [url for url in asked if "/v1/" in url]


def test_the_browser_draws_the_pixels_of_the_servers_png_in_each_look(explorer, server, tour):
    drawn = set()
    for theme in ("light", "dark"):
        for color in ("Density", "Class"):
            explorer.press(color)
            for shading in ("Equalized", "Log", "Linear"):
                explorer.press(shading)
                query = {"shading": shading.lower(), "color": color.lower(), "theme": theme}
                png = server.http.get(f"/v1/batches/{tour['id']}/frames/0.png", params=query)
                pixels = explorer.pixels()
                assert np.abs(pixels - np.asarray(Image.open(io.BytesIO(png.content)))).max() <= 3
                drawn.add(pixels.tobytes())
        ground = "rgb({}, {}, {})".format(*pixels[0, 0])
        expect(explorer.page.locator("body")).to_have_css("background-color", ground)
        explorer.press("Switch theme")
    assert len(drawn) == 12


def test_the_theme_follows_the_system_until_the_other_is_chosen(explorer, page):
    root = page.locator("html")
    page.emulate_media(color_scheme="dark")
    expect(root).to_have_attribute("data-theme", "dark")
    explorer.press("Switch theme")
    page.reload()
    expect(root).to_have_attribute("data-theme", "light")


def test_the_star_the_legend_and_the_read_out_say_what_is_in_the_frame(explorer, page):
    assert page.locator(".axes text").all_text_contents() == ["x0", "x1", "x2", "x3"]
    assert page.locator(".classes .name").all_text_contents() == ["k0", "k1", "k2", "k3"]
    expect(explorer.badge).to_have_text(EXACT)
    page.keyboard.press("End")
    explorer.shows_frame(11)
    rim = float(page.locator(".rim").get_attribute("r"))
    tip = float(page.locator(".tip").first.get_attribute("cx"))
    assert tip / rim == pytest.approx(explorer.view()["alpha"][0], abs=0.001)

    counts, _ = explorer.grid()
    row, column = divmod(cell := counts.sum(axis=1).argmax(), 256)
    page.mouse.move(*explorer.on_screen((column + 0.5) / 128 - 1, 1 - (row + 0.5) / 128))
    expect(page.locator(".tooltip strong")).to_have_text(f"{counts[cell].sum()} rows")
    fullest = f"k{counts[cell].argmax()}{counts[cell].max()}"
    expect(page.locator(".tooltip li").first).to_have_text(fullest)


def test_a_hidden_class_turns_grey_and_leaves_the_others_as_they_were(explorer, page):
    counts, before = explorer.grid()[0], explorer.pixels().reshape(-1, 3)
    page.get_by_role("button", name="k1").click()
    after = explorer.pixels().reshape(-1, 3)
    alone = (counts[:, 1] > 0) & (counts[:, 1] == counts.sum(axis=1))
    assert np.ptp(after[alone], axis=1).max() == 0
    assert after[alone].max() < 255
    assert np.array_equal(after[counts[:, 1] == 0], before[counts[:, 1] == 0])
    explorer.press("Show all")
    assert np.array_equal(explorer.pixels().reshape(-1, 3), before)


def test_one_click_on_the_timeline_reaches_the_best_frame_or_a_thumbnails(
    explorer, page, server, tour
):
    quality = server.http.get(f"/v1/batches/{tour['id']}/quality").json()
    for name in ("Coverage", "Purity"):
        explorer.press("Go to frame 5")
        explorer.shows_frame(5)
        page.keyboard.press("+")
        (button := page.get_by_role("button", name=name)).click()
        explorer.shows_frame(np.argmax(values := quality[name.lower()]))
        expect(button).to_have_text(f"{name} {max(values):.1%}")

    measured = page.evaluate(
        """async () => {
          const { store } = await import("/web/explorer/main.js");
          const { measureFrame } = await import("/web/player/frames/quality.js");
          return measureFrame(store.state.shown.grid);
        }"""
    )
    shown = {name: values[np.argmax(quality["purity"])] for name, values in quality.items()}
    assert measured == pytest.approx(shown)


def test_the_picture_and_the_animation_are_saved_as_files(explorer):
    explorer.press("Share and export")
    saved = explorer.download("Picture as PNG")
    assert saved.suggested_filename == "played-frame-0.png"
    picture = np.asarray(Image.open(saved.path()).convert("RGB"))
    assert np.array_equal(picture[::4, ::4], explorer.pixels())
    explorer.press("Share and export")
    with Image.open(explorer.download("Tour as WebP").path()) as animation:
        assert animation.n_frames == 12


@pytest.fixture(scope="module")
def lonely(server):
    column = np.zeros(1_000_001, np.int8)
    column[0] = 1
    pq.write_table(pa.table({"a": column, "b": column}), server.data / "lonely.parquet")
    dataset = server.finish("datasets", source="lonely.parquet")
    return server.finish("batches", dataset=dataset["id"], alpha=[1, 1], zoom=0.5, frames=1)


def test_a_single_row_stays_visible_beside_a_million_even_on_a_small_screen(page, server, lonely):
    explorer = Explorer(page, server)
    explorer.open(lonely)
    explorer.press("Linear")
    page.get_by_label("Star axes").uncheck()
    for width in (1360, 330):
        page.set_viewport_size({"width": width, "height": 800})
        for _ in ("light", "dark"):
            explorer.press("Switch theme")
            shot = np.asarray(Image.open(io.BytesIO(explorer.canvas.screenshot())).convert("L"))
            top_right = shot[: len(shot) // 2, len(shot) // 2 :]
            assert np.abs(top_right - np.median(top_right)).max() > 50


def test_the_form_makes_each_tour_with_its_own_options_and_explains_a_mistake(explorer, page):
    def make(tour, choices, **typed):
        for name, value in {"Kind of tour": tour, **choices}.items():
            page.get_by_label(name, exact=True).select_option(value)
        for name, value in typed.items():
            page.get_by_label(name, exact=True).fill(value)
        asked = explorer.make_tour()
        assert asked["tour"] == tour
        return asked

    page.keyboard.type("]wa")
    view = explorer.view()
    asked = make("grand", {}, Frames="3")
    assert (asked["alpha"], asked["theta"]) == (view["alpha"], view["theta"])
    asked = make("arr", {"Start from": "pca"})
    assert (asked["beta"], asked["start_view"]) == (0.5, "pca")
    assert make("addr", {"Column to sweep": "x2"})["dimension"] == "x2"
    asked = make("guided", {"Start from": "lda"})
    assert (asked["index"], asked["start_view"]) == ("classes", "lda")
    asked = make("randgen", {"Start from": "typed"}, Alpha="1, 0.5 -0.25 0", Seed="7", Step="0.05")
    assert [asked[name] for name in ("alpha", "seed", "step")] == [[1, 0.5, -0.25, 0], 7, 0.05]
    expect(page.locator(".tours [aria-current]")).to_contain_text("3 frames · from a view · seed 7")
    assert not page.complaints

    page.get_by_label("Alpha", exact=True).fill("1, 0.5")
    explorer.press("Make tour")
    expect(page.get_by_role("alert")).to_contain_text("alpha has 2 values, but the table has 4")
    page.get_by_label("Kind of tour").select_option("path")
    explorer.press("Make tour")
    expect(page.get_by_role("alert")).to_contain_text("A path needs two or more bookmarks")
    page.complaints.clear()  # the browser logs each refused request


def test_a_tour_that_the_page_does_not_know_is_listed_by_its_name_and_plays(explorer, page, tour):
    def rename_tours(route):
        listing = route.fetch().json()
        for batch in listing["items"]:
            batch["request"]["tour"] = "spiral"
        route.fulfill(json=listing)

    page.route("**/v1/batches?*", rename_tours)
    page.reload()
    expect(page.locator(".tours [aria-current] .choose")).to_contain_text("spiral")
    explorer.shows_frame(0)
    explorer.press("Play")
    explorer.until(f"state.shown.source.batch === '{tour['id']}' && state.index > 0")


def test_endless_playback_goes_on_with_the_same_walk_and_leaves_no_lasting_batch(explorer, page):
    others = explorer.held("batches")
    tours = page.locator(".tours li").count()
    page.evaluate(RECORD_ALPHAS)
    page.get_by_label("Speed").select_option("60")
    explorer.press("Endless")
    explorer.press("Play")
    explorer.until("state.buffer.offset >= 62")
    explorer.press("Pause")
    steps = np.abs(np.diff(page.evaluate("[...alphas.values()]"), axis=0)).max(axis=1)
    assert len(steps) >= 62
    assert steps == pytest.approx(0.03)
    assert page.locator(".tours li").count() == tours

    page.locator(".tours [aria-current] .choose").click()
    explorer.press("Endless")
    assert explorer.held("batches") == others
    assert not {"queued", "running"} & {
        one["status"] for one in explorer.results("batches").values()
    }


def test_a_long_tour_is_held_in_a_bounded_window_that_follows_the_playhead(
    explorer, page, server, tour
):
    asked = {"dataset": tour["dataset"], "frames": 700, "resolution": 16, "zoom": 0.5}
    explorer.open(long := server.finish("batches", **asked))
    for index, absent in (0, 699), (699, 0), (3, 699):
        page.get_by_label("Frame", exact=True).fill(str(index))
        explorer.shows_frame(index)
        explorer.until(f"state.buffer.frames.size > {MAX_FRAMES_HELD - 32}")
        held = explorer.read("({ buffer }) => [...buffer.frames.keys()]")
        assert len(held) <= MAX_FRAMES_HELD
        assert absent not in held

    # As if each frame were a crowded one of 1 MiB.
    explorer.read("({ buffer }) => { buffer.maxFrameBytes = 2 ** 20 }")
    page.get_by_label("Frame", exact=True).fill("350")
    explorer.shows_frame(350)
    explorer.until("state.buffer.frames.size <= 96")
    page.locator(".tours [aria-current]").get_by_label("Delete tour").click()
    wait_until(lambda: long["id"] not in explorer.held("batches"), "its deletion")


def test_frames_that_do_not_come_are_reported_and_can_be_asked_for_again(page, server, tour):
    page.route("**/frames?*", lambda route: route.abort())
    page.goto(f"{server.url}/#batch={tour['id']}")
    expect(page.get_by_role("alert")).to_contain_text("The service does not answer")
    page.unroute("**/frames?*")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".badge")).to_have_text(EXACT)


def test_the_demo_opens_with_a_million_rows_playing_and_a_real_table_beside_them(page, tmp_path):
    with Server(tmp_path, command=[sys.executable, "-m", "cloudvista", "demo"]) as demo:
        page.goto(demo.url)
        expect(page.locator(".badge")).to_have_text("Exact: all 1,000,000 rows")
        page.wait_for_selector('.plot canvas:not([data-frame="0"])')
        page.get_by_label("Table", exact=True).select_option(label="wine.parquet")
        expect(page.locator(".badge")).to_have_text("Exact: all 178 rows")
        assert page.locator(".classes li").count() == 3
        assert not page.complaints
