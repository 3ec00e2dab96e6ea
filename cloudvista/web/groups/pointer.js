/** Pointing at glyphs and clicking them. Drags stay with the steering. */

/** @import { PageStore } from "../explorer/state.js" */
/** @import { Glyph } from "./glyphs.js" */
import { toDisplay, toPixels } from "../player/plot/coordinates.js";
import { glyphsAt } from "./glyphs.js";

const MOUSE_PIXELS = 3;
const FINGER_PIXELS = 14;

/**
 * @param {PageStore} store
 * @param {HTMLElement} plot
 * @param {() => Glyph[]} glyphs as they are drawn now
 */
export function listenToPointer(store, plot, glyphs) {
  let clicking = false;

  /** @param {PointerEvent} event */
  function under(event) {
    if (store.state.tool !== "steer" || store.state.dragging) return [];
    const tolerance = event.pointerType === "touch" ? FINGER_PIXELS : MOUSE_PIXELS;
    const point = toPixels(plot, toDisplay(plot, event));
    return glyphsAt(glyphs(), point, tolerance).map(({ group }) => group.group);
  }

  /** @param {number | null} group */
  function point(group) {
    plot.classList.toggle("on-glyph", group !== null);
    if (group !== store.state.hoveredGroup) store.set({ hoveredGroup: group });
  }

  plot.addEventListener("pointermove", (event) => {
    if (event.pointerType === "touch") return;
    const found = under(event);
    point(found.find((group) => group === store.state.openGroup) ?? found[0] ?? null);
  });
  plot.addEventListener("pointerleave", () => point(null));
  plot.addEventListener("pointerdown", ({ button, isPrimary }) => {
    clicking = button === 0 && isPrimary;
  });
  store.watch(["dragging"], ({ dragging }) => {
    if (dragging) clicking = false;
  });
  plot.addEventListener("pointerup", (event) => {
    if (!clicking || !glyphs().length) return;
    clicking = false;
    // Groups may coincide in a view, so each click opens the next of them, and the last closes.
    const found = under(event);
    const openGroup = found[found.indexOf(store.state.openGroup ?? 0) + 1] ?? null;
    store.set({ openGroup });
    point(event.pointerType === "touch" ? null : (openGroup ?? found[0] ?? null));
  });
  // Two clicks on a glyph are not a request to fit the view.
  plot.addEventListener(
    "dblclick",
    (event) => store.state.hoveredGroup && event.stopImmediatePropagation(),
    { capture: true },
  );
}
