/** The quality of each frame: curves along the timeline, and buttons that lead to the best. */

/** @import { Quality } from "../frames/quality.js" */
/** @import { PlayerStore } from "../state.js" */
import { el, fill, span, svg } from "../../dom.js";
import { percent } from "../../numbers.js";
import { bestFrames, measureFrame } from "../frames/quality.js";
import { seek } from "./controls.js";

/** @type {{key: keyof Quality, name: string, sign: 1 | -1, meaning: string}[]} */
const MEASURES = [
  { key: "coverage", name: "Coverage", sign: 1, meaning: "Cells that hold a row or touch one" },
  { key: "purity", name: "Purity", sign: 1, meaning: "Occupied cells that hold one class only" },
  { key: "out_of_area", name: "Out of area", sign: -1, meaning: "Rows outside the plot" },
];
// Each curve is scaled to its own range. This floor keeps a few stray rows from making a peak.
const MIN_OUT_OF_AREA_RANGE = 0.002;

/** @param {PlayerStore} store */
export function createQualityCurves(store) {
  const chart = svg("svg", { class: "curves", viewBox: "0 0 1 1", preserveAspectRatio: "none" });
  chart.setAttribute("aria-hidden", "true");
  store.watch(["quality", "buffer"], ({ quality, buffer }) => {
    const last = Math.max((buffer?.length ?? 1) - 1, 1);
    const curves = MEASURES.toReversed().map(({ key, sign }) => {
      const values = quality?.[key];
      if (!values?.length) return null;
      const low = Math.min(...values);
      const range = Math.max(Math.max(...values) - low, sign > 0 ? 1e-9 : MIN_OUT_OF_AREA_RANGE);
      const points = values.map(
        (value, index) => `${(index / last).toFixed(4)} ${(1 - (value - low) / range).toFixed(3)}`,
      );
      const peak = `M${points[bestFrames(values, sign)[0]]}h0`;
      return svg(
        "g",
        { class: key },
        svg("path", { d: `M${points.join("L")}` }),
        sign > 0 && svg("path", { class: "peak", d: peak }),
      );
    });
    fill(chart, ...curves);
  });
  return chart;
}

/** @param {PlayerStore} store */
export function createBestButtons(store) {
  const parts = MEASURES.map(({ key, name, sign, meaning }) => {
    function click() {
      const best = bestFrames(store.state.quality?.[key] ?? [], sign);
      const at = store.state.steered ? -1 : best.indexOf(store.state.index);
      if (best.length) seek(store, best[(at + 1) % best.length]);
    }
    const value = span("count");
    const title = `${meaning}. Click for the best frame, and again for the next best.`;
    const button = el("button", { type: "button", class: key, title, click }, name, " ", value);
    return { key, button, value };
  });
  store.watch(["quality", "index", "steered", "steeredExact"], (state) => {
    const { quality, index, steered, steeredExact } = state;
    const own = steered && steeredExact?.view === steered ? measureFrame(steeredExact.grid) : null;
    for (const { key, button, value } of parts) {
      const fraction = steered ? own?.[key] : quality?.[key]?.[index];
      button.hidden = !quality?.[key];
      value.textContent = fraction === undefined ? "–" : percent(fraction);
    }
  });
  const buttons = parts.map(({ button }) => button);
  return el("div", { class: "measures", role: "group", "aria-label": "Best frames" }, ...buttons);
}
