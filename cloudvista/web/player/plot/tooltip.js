/** The rows and classes in the cell under the pointer. */

/** @import { ShownFrame } from "../frames/shown.js" */
/** @import { Appearance, PlayerStore } from "../state.js" */
/** @import { Grid } from "../frames/stream.js" */
import { div, el, fill, span } from "../../dom.js";
import { plural, whole } from "../../numbers.js";
import { classSwatch } from "../legend.js";
import { cellAt, centerOf, toDisplay, toPixels } from "./coordinates.js";

const SNAP_PIXELS = 5; // a single row is too small to point at
const MAX_CLASSES = 6;

/**
 * @param {PlayerStore} store
 * @param {HTMLElement} plot
 */
export function createTooltip(store, plot) {
  const card = div("tooltip");
  const mark = div("mark", card);
  /** @type {number[] | null} */
  let point = null;

  function update() {
    const { shown, dragging, theme } = store.state;
    mark.hidden = true;
    // A hidden plot has no width, and the search radius would be infinite.
    if (!shown || !point || dragging || !plot.clientWidth) return;
    const { grid } = shown;
    const radius = Math.floor((SNAP_PIXELS * grid.resolution) / plot.clientWidth);
    const cell = nearestOccupied(grid, cellAt(point[0], point[1], grid.resolution), radius);
    if (cell < 0) return;
    const center = centerOf(cell, grid.resolution);
    const [x, y] = toPixels(plot, center);
    mark.style.translate = `${x}px ${y}px`;
    card.classList.toggle("leftward", center[0] > 0);
    card.classList.toggle("upward", center[1] < 0);
    fill(card, ...describe(shown, cell, theme));
    mark.hidden = false;
  }

  /** @param {PointerEvent} event */
  function follow(event) {
    point = toDisplay(plot, event);
    update();
  }
  plot.addEventListener("pointermove", follow);
  plot.addEventListener("pointerdown", follow);
  plot.addEventListener("pointerleave", (event) => {
    // A touch fires pointerleave as it lifts, which is when the tooltip can first be seen.
    if (event.pointerType !== "touch") point = null;
    update();
  });
  /** @param {PointerEvent} event */
  function dismiss({ pointerType, target }) {
    const tapped = !store.state.dragging && target instanceof Node && plot.contains(target);
    if (pointerType === "touch" && !tapped) point = null;
    update();
  }
  addEventListener("pointerdown", dismiss, { capture: true });
  addEventListener("pointerup", dismiss, { capture: true });
  store.watch(["shown", "dragging"], update);
  return el("div", {}, mark);
}

/**
 * @param {ShownFrame} shown
 * @param {number} cell
 * @param {Appearance["theme"]} theme
 */
function describe({ grid, legend, exact }, cell, theme) {
  const parts = [];
  for (let entry = firstFrom(grid, cell); grid.cells[entry] === cell; entry++) {
    parts.push({ code: grid.classes?.[entry] ?? 0, count: grid.counts[entry] });
  }
  const total = parts.reduce((sum, { count }) => sum + count, 0);
  const heading = el("strong", {}, plural(total, exact ? "row" : "sample row"));
  const { classes } = legend;
  if (!classes) return [heading];
  const lines = parts
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_CLASSES)
    .map(({ code, count }) =>
      el(
        "li",
        {},
        classSwatch(legend.palette, theme, code),
        span("name", classes[code]),
        span("count", whole(count)),
      ),
    );
  const others = parts.length - lines.length;
  const more = others > 0 && el("li", { class: "count" }, `and ${others} more`);
  return [heading, el("ul", {}, ...lines, more)];
}

/**
 * @param {Grid} grid
 * @param {number} cell
 * @param {number} radius in cells
 * @returns {number} -1 if there is none
 */
function nearestOccupied(grid, cell, radius) {
  if (cell < 0) return -1;
  const { cells, resolution } = grid;
  const [row, column] = [Math.floor(cell / resolution), cell % resolution];
  let nearest = -1;
  let least = Infinity;
  for (let y = row - radius; y <= row + radius; y++) {
    const first = y * resolution + Math.max(column - radius, 0);
    const last = y * resolution + Math.min(column + radius, resolution - 1);
    for (let entry = firstFrom(grid, first); cells[entry] <= last; entry++) {
      const distance = Math.hypot(y - row, (cells[entry] % resolution) - column);
      if (distance < least) [nearest, least] = [cells[entry], distance];
    }
  }
  return nearest;
}

/**
 * Binary search for the first entry of `cell` or of a later cell.
 * @param {Grid} grid
 * @param {number} cell
 */
function firstFrom({ cells }, cell) {
  let [low, high] = [0, cells.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cells[middle] < cell) low = middle + 1;
    else high = middle;
  }
  return low;
}
