/** The square that shows the current frame. */

/** @import { PlayerStore } from "./state.js" */
import { el } from "../dom.js";
import { createAxes } from "./axes.js";
import { Painter, spreadFor } from "./painter.js";

/** @param {PlayerStore} store */
export function createPlot(store) {
  const canvas = el("canvas", { role: "img", "aria-label": "The current frame" });
  const plot = el("div", { class: "plot" }, canvas, createAxes(store));
  /** @type {Painter | null} */
  let painter = null;

  function draw() {
    const { frames, index } = store.state;
    if (!painter || !frames[index]) return;
    canvas.getContext("2d")?.putImageData(painter.paint(frames[index]), 0, 0);
    canvas.dataset.frame = String(frames[index].frame);
  }

  function prepare() {
    const { opening, frames, color, shading } = store.state;
    painter = null;
    if (!opening) return;
    // The browser would drop single rows when scaling down, so we never ask it to.
    const room = Math.floor(plot.clientWidth * devicePixelRatio) || opening.resolution;
    const side = Math.min(opening.resolution, room);
    const spread = spreadFor(frames[0].entries, side);
    painter = new Painter(opening, { shading, byClass: color === "class", side, spread });
    canvas.width = canvas.height = side;
    draw();
  }

  store.watch(["opening", "color", "shading"], prepare);
  store.watch(["index"], draw);
  new ResizeObserver(prepare).observe(plot);
  return plot;
}
