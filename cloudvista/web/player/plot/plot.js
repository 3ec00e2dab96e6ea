/** The square that shows the current frame, and the layers over it. */

/** @import { PlayerStore } from "../state.js" */
import { div, el } from "../../dom.js";
import { APPEARANCE } from "../state.js";
import { Painter } from "./painter.js";

/**
 * A layer over the plot. It may listen to the plot's pointer events while `state.tool` is
 * its own, and may return an element, which is stretched over the plot. See coordinates.js.
 * @typedef {(plot: HTMLElement) => Element | undefined} Layer
 */

/**
 * @param {PlayerStore} store
 * @param {Layer[]} layers lowest first
 */
export function createPlot(store, layers) {
  const canvas = el("canvas", { role: "img", "aria-label": "The current frame" });
  const plot = div("plot", canvas);
  plot.append(...layers.flatMap((layer) => layer(plot) ?? []));
  const painter = new Painter(canvas);
  let maxSide = 0;

  function draw() {
    const { shown } = store.state;
    if (!shown) return;
    painter.paint(shown, store.state, maxSide || undefined);
    canvas.dataset.frame = String(shown.source?.index ?? "");
  }

  store.watch(["shown", "cellColors", ...APPEARANCE], draw);
  store.watch(["tool", "sample"], ({ tool, sample }) => {
    plot.dataset.tool = tool;
    plot.classList.toggle("steerable", tool === "steer" && sample !== null);
  });
  new ResizeObserver(() => {
    maxSide = Math.floor(plot.clientWidth * devicePixelRatio);
    draw();
  }).observe(plot);
  return plot;
}
