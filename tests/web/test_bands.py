"""The Bands tab: reordering, refitting, comparing and highlighting."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.web.explorer import Explorer

ROWS = 1500
COLUMNS = ["a", "<b>b</b>", "c", "d", *(f"n{at}" for at in range(22))]
FLAT = {"alpha": [1, 0, 1] + [0] * 23, "theta": [0, 0, np.pi / 2] + [0] * 23, "center": [0, 0]}

_ON_THE_MEDIAN = """(path) => {
  const { x, y } = path.getPointAtLength(8).matrixTransform(path.getScreenCTM());
  return [x, y];
}"""


class Bands(Explorer):
    def settled(self, job="banding"):
        self.until(f"state.{job}.result && !state.{job}.busy")
        return self.read(f"(state) => state.{job}.result.summary")

    def handle(self, name):
        return self.page.get_by_role("button", name=f"{name}, axis")


@pytest.fixture(scope="module")
def table():
    """Three clusters of 750, 450 and 300 rows, far apart on every column."""
    random = np.random.default_rng(0)
    codes = np.repeat([0, 1, 2], [750, 450, 300])
    centers = np.array([random.permutation(3) for _ in COLUMNS]).T
    centers[:, 0] = [0, 1, 2]
    noise = random.normal(size=(ROWS, len(COLUMNS)))
    return pd.DataFrame(20 * centers[codes] + noise, columns=COLUMNS)


@pytest.fixture(scope="module")
def batch(server, table):
    table.to_parquet(server.data / "ribbons.parquet")
    dataset = server.finish("datasets", source="ribbons.parquet")
    return server.finish(
        "batches", dataset=dataset["id"], frames=2, resolution=128, zoom=0.9, **FLAT
    )


@pytest.fixture
def bands(page, server, batch):
    opened = Bands(page, server)
    opened.open(batch)
    opened.tab("Bands")
    assert opened.settled()["axes"] == COLUMNS[:24]
    yield opened
    assert not page.complaints


def test_moving_an_axis_refits_and_leaves_no_lasting_bands(bands, page):
    first = bands.read("({ banding }) => banding.result.id")
    others = bands.held("bands")
    start, stop = (bands.handle(name).bounding_box() for name in ("a", "c"))
    page.mouse.move(start["x"] + start["width"] / 2, start["y"] + 8)
    page.mouse.down()
    page.mouse.move(stop["x"] + stop["width"] / 2, stop["y"] + 8, steps=3)
    page.mouse.up()
    assert bands.settled()["axes"][:4] == ["<b>b</b>", "c", "a", "d"]

    bands.handle("d").focus()
    for _ in range(2):
        page.keyboard.press("ArrowLeft")
    assert bands.settled()["axes"][:4] == ["<b>b</b>", "d", "c", "a"]
    expect(bands.handle("d")).to_be_focused()
    expect(page.locator(".axis-names button").first).to_have_text("<b>b</b>")
    assert bands.read("({ banding }) => banding.result.id") != first
    assert bands.held("bands") == others


def test_axes_window_and_count_are_chosen_and_outlast_the_page(bands, page):
    page.get_by_text("Axes: 24 of 26 columns").click()
    page.get_by_label("a", exact=True).uncheck()
    page.get_by_label("Find an axis").fill("n21")
    page.locator(".axis-choices input").check()
    bands.slide("Window", 4)
    bands.slide("Bands", 1)
    found = bands.settled()
    assert (found["axes"], found["window"]) == ([*COLUMNS[1:24], "n21"], 5)
    expect(page.locator("[data-chart=banding] .half")).to_have_count(2)

    page.reload()
    bands.tab("Bands")
    again = bands.settled()
    assert (again["axes"], again["window"], len(again["bands"])) == (found["axes"], 5, 2)


def test_hover_tells_a_bands_weight_and_k_means_is_measured_beside_it(bands, page, table):
    bands.slide("Bands", 2)
    heaviest = max(bands.settled()["bands"], key=lambda band: band["weight"])["band"]
    median = page.locator(f"[data-chart=banding] .median[data-band='{heaviest}']")
    page.mouse.move(*median.evaluate(_ON_THE_MEDIAN))
    expect(page.locator("[data-chart=banding] .card")).to_have_text(
        f"Band {heaviest}Weight50.0%Rows750"
    )
    expect(page.locator(".half.focus")).to_have_attribute("data-band", str(heaviest))

    page.get_by_label("Compare with k-means").check()
    assert bands.settled("baseline")["method"] == "kmeans"
    expect(page.locator("[data-chart=baseline] .half")).to_have_count(3)
    drawn = table[COLUMNS[:24]]
    clusters = drawn.groupby(np.repeat([0, 1, 2], [750, 450, 300]))
    halves = (clusters.quantile(0.75) - clusters.quantile(0.25)) / (drawn.max() - drawn.min())
    width, overlap, staying = page.locator(".clutter tr").last.locator("td").all_text_contents()
    assert float(width[:-1]) == pytest.approx(halves.mean(axis=1) @ [50, 30, 20], abs=0.15)
    assert (overlap, staying) == ("≈ 0%", "100.0%")


def test_a_labelings_clusters_are_shown_as_bands(page, server, batch):
    drawn = server.http.get(f"/v1/batches/{batch['id']}/frames/0/map?suggest=false").json()
    left = [[-1, -1], [-0.4, -1], [-0.4, 1], [-1, 1]]
    drawn["regions"] = [{"cluster": 1, "name": "<i>left</i>", "polygon": left}]
    labeling = server.finish("labelings", dataset=batch["dataset"], map=drawn)
    bands = Bands(page, server)
    bands.open(batch)
    bands.tab("Bands")
    page.get_by_label("Show", exact=True).select_option(labeling["id"])
    assert bands.settled()["method"] == "map"
    expect(page.locator(".band-list li")).to_have_text(["Outliers50.0%", "<i>left</i>50.0%"])
    assert not page.complaints


def test_the_frame_returns_after_a_tap_on_it_and_a_visit_to_the_bands(bands, page):
    bands.tab("Legend")
    x, y = bands.on_screen(0, 0)
    tap = {"pointerType": "touch", "clientX": x, "clientY": y}
    page.locator(".plot").dispatch_event("pointermove", tap)
    page.get_by_role("tab", name="Bands").press("Enter")
    expect(bands.canvas).to_be_hidden()
    bands.tab("Legend")
    expect(bands.canvas).to_be_visible()
