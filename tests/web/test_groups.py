"""The Groups tab: glyphs, links, granularity, rescaling and drilling."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.glyph_tables import write_clover
from tests.web.explorer import Explorer

ROWS = 1211

# Drawn fractions are gone again too soon to be waited for on a loaded machine.
_RECORD_FRACTIONS = """(fractions) => {
  window.fractions = [];
  new MutationObserver((changes) => {
    for (const { addedNodes } of changes) {
      if (addedNodes.length) window.fractions.push(addedNodes.length);
    }
  }).observe(fractions, { childList: true });
}"""


class Groups(Explorer):
    def settled(self):
        self.until("state.grouping.result && !state.grouping.busy")
        return self.read("({ grouping }) => grouping.result.summary")

    def set_cell_size(self, size):
        self.slide("Cell size", self.settled()["cell_sizes"].index(size))
        return self.settled()

    def glyph(self, group):
        return self.page.locator(f".glyph[data-group='{group}']")

    def middle(self, group):
        box = self.glyph(group).locator(".disc").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def links(self):
        paths = self.page.locator(".links path").evaluate_all(
            "(all) => all.map((path) => path.getAttribute('d'))"
        )
        return "".join(paths).count("M")


@pytest.fixture(scope="module")
def clover(server):
    write_clover(server.data / "glyphs.parquet", ROWS)
    return server.finish("datasets", source="glyphs.parquet")


def open_groups(page, server, clover, model="vista"):
    batch = server.finish("batches", dataset=clover["id"], frames=2, resolution=128, model=model)
    opened = Groups(page, server)
    page.emulate_media(reduced_motion="reduce")
    opened.open(batch)
    opened.tab("Groups")
    opened.settled()
    return opened


@pytest.fixture
def groups(page, server, clover):
    yield open_groups(page, server, clover)
    assert not page.complaints


@pytest.mark.parametrize("model", ["vista", "kandogan"])
def test_glyphs_lie_on_their_centres_or_are_pinned_to_the_edge(page, server, clover, model):
    groups = open_groups(page, server, clover, model)
    found = groups.settled()["groups"]
    expect(page.locator(".glyph .hollow")).to_have_count(7)

    def pinned():
        view = groups.view()
        centers = np.array([group["center"] for group in found])
        centers = centers if model == "vista" else (centers + 1) / 2
        axes = np.column_stack([np.cos(view["theta"]), np.sin(view["theta"])])
        places = view["zoom"] * ((centers * view["alpha"]) @ axes - view["center"])
        reaches = np.abs(places).max(axis=1)
        for number, (place, reach) in enumerate(zip(places, reaches, strict=True), 1):
            wanted = groups.on_screen(*place / max(reach, 1))
            assert groups.middle(number) == pytest.approx(wanted, abs=16 if reach > 1 else 1)
        expect(page.locator(".glyph.pinned")).to_have_count(int((reaches > 1).sum()))
        return (reaches > 1).sum()

    pinned()
    groups.press("PCA view")
    before = pinned()
    for _ in range(4):
        page.keyboard.press("+")
    assert pinned() > before
    assert not page.complaints


def test_hover_shows_points_figures_and_links_and_click_the_rose(groups, page):
    group = groups.set_cell_size(0.125)["groups"][1]
    page.mouse.move(*groups.middle(2))
    card = page.locator(".glyph-layer .card")
    expect(card).to_contain_text(f"Group 2Rows{group['rows']} ")
    expect(card).to_contain_text(f"Link to group {group['links'][0]['group']}")
    assert page.locator(".points").get_attribute("d").count("M") == group["rows"]
    assert groups.links() == 2

    page.mouse.click(*groups.middle(2))
    expect(page.get_by_role("img", name="Circular parallel coordinates of Group 2")).to_be_visible()
    expect(page.locator(".circular .loop")).to_have_count(150)
    assert groups.read("(state) => state.steered") is None

    groups.slide("Nearest links", 9)
    assert groups.links() == 9
    groups.slide("Least strength", 8)
    assert 0 < groups.links() == sum(link["strength"] >= 0.4 for link in group["links"]) < 9
    groups.slide("Nearest links", 0)
    assert groups.links() == 0


def test_the_list_leads_the_keys_to_every_group(groups, page):
    page.locator(".group-list .head").first.focus()
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    expect(page.locator(".glyph-layer .card")).to_contain_text("Outlier 13Row of the input1,2")
    expect(page.locator(".group-list [data-group='13'] .circular")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator(".circular")).to_have_count(0)
    groups.shows_frame(0)


def test_granularity_splits_groups_in_motion_and_leaves_no_lasting_result(groups, page):
    page.locator(".fractions").evaluate(_RECORD_FRACTIONS)
    others = groups.held("groupings")
    groups.set_cell_size(0.125)
    expect(page.get_by_text("3 groups, 7 outliers")).to_be_visible()
    assert page.evaluate("window.fractions") == []

    page.emulate_media(reduced_motion="no-preference")
    groups.slide("Cell size", 0)
    groups.press("Automatic")
    groups.until("state.grouping.result.summary.groups.length === 13 && !state.grouping.busy")
    expect(groups.glyph(13)).to_be_visible()
    assert page.evaluate("window.fractions.at(-1)") == 6 + 7

    groups.slide("Components", 1)
    assert groups.settled()["components"] == 2
    assert groups.held("groupings") == others


def test_rescaling_an_axis_finds_the_groups_anew(groups, page):
    page.get_by_text("Rescale axes").click()
    grip = page.locator(".rescale .grip").first
    grip.hover()
    page.mouse.down()
    box = page.locator(".rescale").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"], steps=2)
    page.mouse.up()
    assert groups.settled()["weights"] == [3, 1, 1, 1, 1, 1, 1]

    page.get_by_label("Column to rescale").select_option("x2")
    groups.slide("Weight", 0)
    assert groups.settled()["weights"] == [3, 1, 0, 1, 1, 1, 1]
    groups.press("Reset all")
    assert groups.settled()["weights"] == [1] * 7


def test_settings_outlast_the_page_and_damaged_ones_take_their_defaults(groups, page, clover):
    groups.set_cell_size(0.125)
    groups.slide("Nearest links", 5)
    page.get_by_label("Show for all groups").check()
    page.reload()
    groups.tab("Groups")
    assert groups.settled()["cell_size"] == 0.125
    expect(page.get_by_label("Nearest links")).to_have_value("5")
    expect(page.get_by_label("Show for all groups")).to_be_checked()

    damaged = {"groupSettings": {"cell_size": "fine"}, "links": 99, "bandSettings": {"axes": 3}}
    key = f"cloudvista:1:settings:{clover['id']}"
    page.evaluate("([key, text]) => localStorage.setItem(key, text)", [key, json.dumps(damaged)])
    page.reload()
    groups.until("state.shown")
    chosen = "(state) => JSON.stringify([state.groupSettings, state.links, state.bandSettings])"
    assert json.loads(groups.read(chosen)) == [{}, 2, {}]


def test_too_fine_a_grid_shows_the_services_advice(page, server, clover):
    groups = open_groups(page, server, clover)
    page.evaluate("""async () => {
      const { store } = await import("/web/explorer/main.js");
      (await import("/web/groups/state.js")).adjust(store, { cell_size: 0.001 });
    }""")
    problem = page.locator(".groups .problem")
    expect(problem).to_contain_text("0.005 or more")
    expect(groups.glyph(13)).to_be_visible()
    groups.press("Automatic")
    expect(problem).to_be_hidden()


def test_a_group_is_drilled_into_and_left_by_the_breadcrumb(groups, page, clover):
    rows = groups.set_cell_size(0.125)["groups"][0]["rows"]
    page.locator(".group-list .head").first.click()
    groups.press("Drill into this group")
    trail = page.get_by_role("navigation", name="Drill-down")
    expect(trail).to_have_text("glyphs.parquet›Group 1")
    assert groups.settled()["rows"] == rows
    assert groups.read("(state) => state.groupSettings.cell_size") is None
    expect(page.get_by_label("Table", exact=True).locator(":checked")).to_contain_text("› Group 1")

    groups.tab("Clusters")
    expect(page.get_by_role("button", name="Join to the parent's map")).to_be_hidden()
    groups.tab("Groups")
    trail.get_by_role("button").click()
    groups.until(f"state.datasetId === '{clover['id']}'")
    expect(page.get_by_text("3 groups, 7 outliers")).to_be_visible()
