"""Drawing and labelling as a user does."""

import json

import numpy as np
from playwright.sync_api import expect

from tests.web.explorer import Explorer

LEFT = [(-0.95, -0.95), (-0.02, -0.95), (-0.02, 0.95), (-0.95, 0.95)]
RIGHT = [(0.05, -0.9), (0.9, -0.9), (0.9, 0.9), (0.05, 0.9)]


def box(u, v, half):
    return [(u - half, v - half), (u + half, v - half), (u + half, v + half), (u - half, v + half)]


def star(radius):
    """A pentagram, whose middle is a hole by the even-odd rule."""
    angles = 0.3 + np.arange(5) * 4 * np.pi / 5
    return (radius * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()


class Editor(Explorer):
    def stroke(self, points, *, release=True):
        places = [self.on_screen(*point) for point in points]
        self.page.mouse.move(*places[0])
        self.page.mouse.down()
        for place in places[1:]:
            self.page.mouse.move(*place)
        if release:
            self.page.mouse.up()

    def draw(self, mode, *outlines):
        self.press(mode)
        self.until("state.scaling")
        for outline in outlines:
            self.stroke(outline)

    def item(self, cluster, kind="drawn"):
        return self.page.locator(f".{kind} > [data-cluster='{cluster}']")

    def choose(self, cluster, kind="drawn"):
        head = self.item(cluster, kind).locator(".head")
        if head.get_attribute("aria-expanded") == "false":
            head.click()

    def counts(self, kind="drawn"):
        """The rows that the page lists for each cluster."""
        self.until("state.shownMap?.rows" if kind == "drawn" else "state.result")
        pairs = self.page.locator(f".{kind} > li").evaluate_all(
            "(all) => all.map((li) => [li.dataset.cluster, li.querySelector('.count').textContent])"
        )
        return {int(cluster): int(text.replace(",", "")) for cluster, text in pairs}

    def label(self, button="Label all rows"):
        """Press the button, and return the sizes that the service found."""
        with self.page.expect_response(lambda reply: reply.url.endswith("/labelings")) as posted:
            self.press(button)
        assert posted.value.ok, posted.value.text()
        id = posted.value.json()["id"]
        made = self.server.http.get(f"/v1/labelings/{id}?wait=170").json()
        assert made["status"] == "done", made
        self.until(f"state.result?.id === '{id}'")
        return {size["cluster"]: size["rows"] for size in made["clusters"]}

    def tree(self):
        return json.loads(self.read("({ drawings }) => JSON.stringify(drawings[0].tree)"))

    def open_map(self, document):
        text = document if isinstance(document, str) else json.dumps(document)
        file = {"name": "map.json", "mimeType": "application/json", "buffer": text.encode()}
        self.page.locator(".map-file").set_input_files(file)

    def shows_all(self, rows, of=""):
        expect(self.badge).to_have_text(f"Exact: all {rows:,} rows{of}")
