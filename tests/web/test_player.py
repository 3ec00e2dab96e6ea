import io
import sys
from base64 import b64decode

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests import reference
from tests.processes import Server

PIXELS = """() => {
  const canvas = document.querySelector("canvas");
  return canvas.toDataURL().split(",")[1];
}"""


@pytest.fixture(scope="module")
def batch(server):
    pq.write_table(pa.table(reference.clusters(60_000, 4)), server.data / "played.parquet")
    dataset = server.finish("datasets", source="played.parquet", label="kind")
    return server.finish("batches", dataset=dataset["id"], frames=12, resolution=256)


def open_paused(page, server, batch):
    page.goto(f"{server.url}/#batch={batch['id']}")
    page.wait_for_selector(f'.player[data-loaded="{batch["request"]["frames"]}"]')
    page.keyboard.press("Home")
    shows_frame(page, 0)


def shows_frame(page, index):
    expect(page.locator("canvas")).to_have_attribute("data-frame", str(index), timeout=60_000)


def pixels(page):
    return np.asarray(Image.open(io.BytesIO(b64decode(page.evaluate(PIXELS)))).convert("RGB"), int)


def test_a_loaded_tour_plays_steps_and_scrubs_with_no_further_request(page, server, batch):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    open_paused(page, server, batch)
    assert all(url.startswith(server.url) for url in asked)  # so it needs no internet
    asked.clear()

    page.get_by_label("Next frame").click()
    shows_frame(page, 1)
    page.get_by_role("slider").fill("9")
    shows_frame(page, 9)
    page.get_by_label("Previous frame").click()
    shows_frame(page, 8)
    page.get_by_label("Play", exact=True).click()
    page.wait_for_selector('canvas[data-frame="11"]')
    page.wait_for_selector('canvas[data-frame="3"]')  # on its way back
    page.get_by_label("Pause").click()
    page.get_by_role("button", name="Log").click()
    page.keyboard.press("End")
    shows_frame(page, 11)
    assert not asked
    assert not page.complaints


@pytest.mark.parametrize("color", ["Density", "Class"])
def test_the_browser_draws_the_pixels_of_the_servers_png_in_each_shading(
    page, server, batch, color
):
    open_paused(page, server, batch)
    page.get_by_role("button", name=color).click()
    drawn = []
    for shading in ("Equalized", "Log", "Linear"):
        page.get_by_role("button", name=shading).click()
        query = {"shading": shading.lower(), "color": color.lower()}
        png = server.http.get(f"/v1/batches/{batch['id']}/frames/0.png", params=query).content
        drawn.append(pixels(page))
        assert np.abs(drawn[-1] - np.asarray(Image.open(io.BytesIO(png)))).max() <= 3
    assert len({image.tobytes() for image in drawn}) == 3


def test_the_star_and_the_legend_name_the_columns_and_classes_and_follow_the_frame(
    page, server, batch
):
    open_paused(page, server, batch)
    assert page.locator(".axes text").all_text_contents() == ["x0", "x1", "x2", "x3"]
    assert page.locator(".classes .name").all_text_contents() == ["k0", "k1", "k2", "k3"]
    expect(page.locator(".badge")).to_have_text("Exact: all 60,000 rows")
    page.keyboard.press("End")
    stored = pq.read_table(
        pa.BufferReader(server.http.get(f"/v1/batches/{batch['id']}/frames.parquet").content)
    )
    rim = float(page.locator(".rim").get_attribute("r"))
    tip = float(page.locator(".axis circle").first.get_attribute("cx"))
    assert tip / rim == pytest.approx(stored["alpha"][11][0].as_py(), abs=0.001)


@pytest.mark.parametrize("width", [1360, 330])
def test_a_single_row_stays_visible_beside_a_million_even_on_a_small_screen(page, server, width):
    column = np.zeros(1_000_001, np.int8)
    column[0] = 1
    pq.write_table(pa.table({"a": column, "b": column}), server.data / f"lonely-{width}.parquet")
    dataset = server.finish("datasets", source=f"lonely-{width}.parquet")
    batch = server.finish("batches", dataset=dataset["id"], alpha=[1, 1], zoom=0.5, frames=1)
    page.set_viewport_size({"width": width, "height": 800})
    open_paused(page, server, batch)
    page.get_by_role("button", name="Linear").click()
    page.get_by_label("Star axes").uncheck()
    shot = np.asarray(Image.open(io.BytesIO(page.locator("canvas").screenshot())).convert("L"), int)
    top_right = shot[: len(shot) // 2, len(shot) // 2 :]
    assert top_right.max() > np.median(top_right) + 50


def test_the_form_makes_a_tour_from_alpha_seed_frames_and_step_and_explains_a_mistake(
    page, server, batch
):
    open_paused(page, server, batch)
    page.get_by_label("Alpha", exact=True).fill("1, 0.5")
    page.get_by_role("button", name="Make tour").click()
    expect(page.get_by_role("alert")).to_contain_text("alpha has 2 values, but the table has 4")

    for name, value in {
        "Alpha": "1, 0.5 -0.25 0",
        "Seed": "7",
        "Frames": "30",
        "Step": "0.05",
    }.items():
        page.get_by_label(name, exact=True).fill(value)
    page.get_by_role("button", name="Make tour").click()
    page.wait_for_selector(".tours progress")
    page.wait_for_selector('.player[data-loaded="30"] .badge:not(.approximate)')
    expect(page.get_by_role("alert")).to_be_hidden()
    made = server.http.get(f"/v1/batches/{page.url.rpartition('=')[2]}").json()["request"]
    assert [made[name] for name in ("alpha", "seed", "frames", "step")] == [
        [1, 0.5, -0.25, 0],
        7,
        30,
        0.05,
    ]


def test_the_demo_opens_with_a_million_rows_playing_and_a_real_table_beside_them(page, tmp_path):
    with Server(tmp_path, command=[sys.executable, "-m", "cloudvista", "demo"]) as demo:
        page.goto(demo.url)
        expect(page.locator(".badge")).to_have_text("Exact: all 1,000,000 rows")
        page.wait_for_selector('canvas:not([data-frame="0"])')
        page.get_by_label("Table", exact=True).select_option(label="wine.parquet")
        expect(page.locator(".badge")).to_have_text("Exact: all 178 rows")
        assert page.locator(".classes li").count() == 3
        assert not page.complaints
