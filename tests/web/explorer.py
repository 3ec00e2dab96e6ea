"""Driving the explorer as a user does, and reading back what it shows."""

import io
from base64 import b64decode

import numpy as np
from PIL import Image
from playwright.sync_api import expect

ROWS = 60_000
EXACT = "Exact: all 60,000 rows"
SAMPLE = "Sample: 50,000 of 60K rows"

_READ = """async () => {
  const { store } = await import("/web/explorer/main.js");
  return (%s)(store.state);
}"""
_GRID = """({ shown: { grid } }) => ({
  ...grid, cells: grid.cells.join(), counts: grid.counts.join(), classes: grid.classes.join(),
})"""


class Explorer:
    def __init__(self, page, server):
        self.page, self.server = page, server
        self.canvas = page.locator(".plot canvas")
        self.badge = page.locator(".badge")

    def open(self, batch):
        self.page.goto(f"{self.server.url}/#batch={batch['id']}&frame=0")
        self.until(f"state.shown?.source?.batch === '{batch['id']}'")
        self.until("state.sample && state.ranking && state.quality")

    def read(self, function):
        return self.page.evaluate(_READ % function)

    def until(self, condition):
        """Wait for an expression of the page's `state`. The limit only ends a broken test."""
        waiting = f"""async () => {{
          const {{ store }} = await import("/web/explorer/main.js");
          for (let turn = 0; turn < 9000; turn++) {{
            const {{ state }} = store;
            if ({condition}) return true;
            await new Promise((resolve) => setTimeout(resolve, 10));
          }}
        }}"""
        assert self.page.evaluate(waiting), condition

    def view(self):
        return self.read("({ shown }) => shown.view")

    def grid(self):
        """The counts on show, shape (cells, classes), and the rows out of area."""
        grid = self.read(_GRID)
        cells, classes, counts = (
            np.array(grid[name].split(","), int) for name in ("cells", "classes", "counts")
        )
        return dense(grid["resolution"], cells, classes, counts), grid["outOfArea"]

    def pixels(self):
        encoded = self.canvas.evaluate("(canvas) => canvas.toDataURL().split(',')[1]")
        return np.asarray(Image.open(io.BytesIO(b64decode(encoded))).convert("RGB"), int)

    def shows_frame(self, index):
        expect(self.canvas).to_have_attribute("data-frame", str(index))

    def counted(self):
        """Wait for the exact frame of a hand-made view, and return its batch's id."""
        self.until("state.steered && state.shown?.view === state.steered && state.shown.exact")
        expect(self.badge).to_have_text(EXACT)
        return self.read("({ shown }) => shown.source.batch")

    def on_screen(self, u, v):
        box = self.canvas.bounding_box()
        return box["x"] + (u + 1) * box["width"] / 2, box["y"] + (1 - v) * box["height"] / 2

    def drag(self, start, stop):
        """From one point of the display to another. The button stays down."""
        self.page.mouse.move(*self.on_screen(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.on_screen(*stop), steps=3)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def slide(self, name, step):
        self.page.get_by_role("slider", name=name, exact=True).fill(str(step))

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value

    def results(self, kind):
        """The service's results of the table on show, by id."""
        self.page.evaluate(
            "async () => (await import('/web/explorer/service/temporary.js')).abandonedWorkEnded()"
        )
        query = {"dataset": self.read("(state) => state.datasetId"), "limit": 500}
        items = self.server.http.get(f"/v1/{kind}", params=query).json()["items"]
        return {item["id"]: item for item in items}

    def held(self, kind):
        """The ids of those that will not expire."""
        return {id for id, item in self.results(kind).items() if not item["temporary"]}

    def make_tour(self, button="Make tour"):
        """Press the button, wait for the exact frames, and return what the service was asked."""
        with self.page.expect_response(
            lambda reply: (
                reply.request.method == "POST" and reply.request.post_data_json["frames"] > 1
            )
        ) as posted:
            self.press(button)
        assert posted.value.ok, posted.value.text()
        made = posted.value.json()
        self.until(f"state.shown?.exact && state.shown.source.batch === '{made['id']}'")
        return made["request"]


def dense(resolution, cells, classes, counts):
    grid = np.zeros((resolution**2, 4), int)
    grid[cells, classes] = counts
    return grid
