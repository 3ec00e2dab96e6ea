"""The explorer in headless Chromium: playback, a drag, and memory over a long batch."""

import argparse
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measuring import machine, verdict
from benchmarks.serving import Service, serving
from benchmarks.tables import write_mixture

COLUMNS = 36
SECONDS = 5
LONG_STRETCHES = 10
DRAG_TARGET = 30
FLAT_MIB = 32

_PRELUDE = """async () => {
  window.store = (await import("/web/explorer/main.js")).store;
  window.until = async (holds) => {
    while (!holds(store.state)) await new Promise((resolve) => setTimeout(resolve, 1));
  };
  window.drawn = 0;
  store.watch(["shown"], () => drawn++);
  window.drawnPerSecond = async (seconds, each) => {
    const began = await new Promise(requestAnimationFrame);
    let now = began;
    for (drawn = 0; now - began < 1000 * seconds; now = await new Promise(requestAnimationFrame)) {
      each?.(now - began);
    }
    return (1000 * drawn) / (now - began);
  };
  await until(({ sample, ranking, shown }) => sample && ranking && shown);
}"""
_PLAY = """async (seconds) => {
  await until(({ buffer, quality }) => buffer.frames.size === buffer.length && quality);
  store.set({ fps: 60, playing: true });
  const played = await drawnPerSecond(seconds);
  store.set({ playing: false, index: 0 });
  const { length } = store.state.buffer;
  const began = performance.now();
  for (let step = 1; step <= 3 * length; step++) store.set({ index: step % length });
  const flatOut = (3000 * length) / (performance.now() - began);
  return [played, flatOut, store.state.shown.grid.cells.length];
}"""
# One move for each refresh of the display, as a real mouse gives. Playwright's own come slower.
_DRAG = """(seconds) => {
  const plot = document.querySelector(".plot");
  const { left, top, width } = plot.getBoundingClientRect();
  return drawnPerSecond(seconds, (time) => {
    const clientX = left + width * (0.5 + 0.3 * Math.cos(time / 300));
    const clientY = top + width * (0.5 + 0.3 * Math.sin(time / 300));
    plot.dispatchEvent(new PointerEvent("pointermove", { pointerId: 1, clientX, clientY }));
  });
}"""
_VISIT = """async ([start, stop]) => {
  let most = 0;
  for (let index = start; index < stop; index++) {
    store.set({ index });
    await until(({ shown }) => shown.source.index === index);
    most = Math.max(most, store.state.buffer.frames.size);
  }
  return most;
}"""


def opened(browser: Browser, service: Service, batch: str) -> Page:
    page = browser.new_page(viewport={"width": 1360, "height": 850})
    page.goto(f"{service.http.base_url}#batch={batch}&frame=0")
    page.evaluate(_PRELUDE)
    return page


def playback(page: Page) -> None:
    played, flat_out, entries = page.evaluate(_PLAY, SECONDS)
    print(
        f"Frames of {entries:,} occupied cells and classes, played at 60 a second: "
        f"{played:.1f} a second"
    )
    print(
        f"  decoded and drawn without waiting for the display: {flat_out:.0f} a second "
        f"(target: 60) {verdict(flat_out >= 60)}"
    )


def drag(page: Page) -> None:
    page.get_by_role("tab", name="Axes").click()
    page.locator(".tip").first.hover(force=True)
    page.mouse.down()
    rate = page.evaluate(_DRAG, SECONDS)
    if page.evaluate("store.state.axis === null || !store.state.dragging"):
        raise RuntimeError("The pointer did not take hold of an axis.")
    print(
        f"A drag over a sample of {page.evaluate('store.state.sample.rows'):,} × {COLUMNS}: "
        f"{rate:.1f} redraws a second (target: {DRAG_TARGET}) {verdict(rate >= DRAG_TARGET)}"
    )


def memory(browser: Browser, page: Page, frames: int) -> None:
    """Show every frame in turn, and weigh the page after each tenth of them."""
    inspector, overseer = page.context.new_cdp_session(page), browser.new_browser_cdp_session()
    held, live, resident = [], [], []
    for part in range(LONG_STRETCHES):
        stretch = [frames * end // LONG_STRETCHES for end in (part, part + 1)]
        held.append(page.evaluate(_VISIT, stretch))
        for process in overseer.send("SystemInfo.getProcessInfo")["processInfo"]:
            with suppress(psutil.Error):
                if process["type"] == "renderer":
                    resident.append(psutil.Process(process["id"]).memory_info().rss / 2**20)
        inspector.send("HeapProfiler.collectGarbage")
        heap = inspector.send("Runtime.getHeapUsage")
        live.append((heap["usedSize"] + heap["backingStorageSize"]) / 2**20)
    early, late = max(live[: LONG_STRETCHES // 2]), max(live[LONG_STRETCHES // 2 :])
    print(
        f"Through {frames:,} frames, at most {max(held)} held: the page's objects and buffers peak "
        f"at {early:.0f} MiB in the first half and {late:.0f} MiB in the second (target: within "
        f"{FLAT_MIB} MiB) {verdict(late - early <= FLAT_MIB)}"
    )
    print(f"  the page's whole process: at most {max(resident):.0f} MiB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--long-frames", type=int, default=5000)
    asked = parser.parse_args()
    print(f"{machine()}\n{asked.rows:,} rows × {COLUMNS} columns, 8 classes, 512² cells")
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with tempfile.TemporaryDirectory(prefix="cloudvista-bench-") as name:
        write_mixture(Path(name) / "table.parquet", asked.rows, COLUMNS)
        with serving(Path(name)) as service, sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=path)
            print(f"Chromium {browser.version}, headless")
            dataset = service.post("datasets", source="table.parquet", label="kind")
            page = opened(browser, service, service.batch(dataset))
            playback(page)
            drag(page)
            page.close()
            long = service.batch(dataset, frames=asked.long_frames)
            memory(browser, opened(browser, service, long), asked.long_frames)


if __name__ == "__main__":
    main()
