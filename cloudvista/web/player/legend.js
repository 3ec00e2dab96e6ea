/** What the colours mean, and the controls that choose them. */

/** @import { Opening } from "./stream.js" */
/** @import { PlayerState, PlayerStore } from "./state.js" */
import { el, fill } from "../dom.js";
import { compact, whole } from "../numbers.js";
import { countAt } from "./shading.js";

/** @param {PlayerStore} store */
export function createLegend(store) {
  const colors = segmented(store, "Colour", "color", { density: "Density", class: "Class" });
  const scale = el("div", { class: "scale" });
  const classes = el("div", { class: "classes" });
  /** @type {HTMLInputElement} */
  const axes = el("input", { type: "checkbox", change: () => store.set({ axes: axes.checked }) });

  store.watch(["opening", "color", "shading", "axes"], (state) => {
    const { opening } = state;
    if (!opening) return;
    const byClass = state.color === "class" && opening.classes !== null;
    colors.hidden = !opening.classes;
    axes.checked = state.axes;
    fill(scale, ...countScale(opening, state, byClass));
    fill(classes, ...(byClass ? classList(opening) : []));
  });

  return el(
    "aside",
    { class: "legend", "aria-label": "Legend" },
    colors,
    segmented(store, "Shading", "shading", {
      equalized: "Equalized",
      log: "Log",
      linear: "Linear",
    }),
    scale,
    el("label", { class: "check", title: "A dashed axis has a negative alpha" }, axes, "Star axes"),
    classes,
  );
}

/**
 * @param {PlayerStore} store
 * @param {string} caption
 * @param {"color" | "shading"} key
 * @param {Record<string, string>} options
 */
function segmented(store, caption, key, options) {
  const buttons = Object.entries(options).map(([value, text]) => {
    const button = el("button", { type: "button", click: () => store.set({ [key]: value }) }, text);
    store.watch([key], (state) =>
      button.setAttribute("aria-pressed", String(state[key] === value)),
    );
    return button;
  });
  const group = el("div", { class: "segmented", role: "group", "aria-label": caption }, ...buttons);
  return el("div", {}, el("h2", {}, caption), group);
}

/**
 * @param {Opening} opening
 * @param {PlayerState} state
 * @param {boolean} byClass
 */
function countScale({ palette, curve }, { shading }, byClass) {
  const dim = Math.round(230 * palette.class_floor);
  const stops = byClass
    ? [dim, 230].map((grey) => [grey, grey, grey])
    : palette.density.filter((_, level) => level % 15 === 0);
  const bar = el("div", { class: "ramp" });
  bar.style.background = `linear-gradient(to right, ${stops.map((rgb) => `rgb(${rgb})`)})`;
  const counts = [0, 0.25, 0.5, 0.75, 1].map((level) => compact(countAt(curve, shading, level)));
  const ticks = counts.map((text, at) => {
    const repeats = at % 4 !== 0 && (text === counts[at - 1] || text === counts[4]);
    return el("span", {}, repeats ? "" : text);
  });
  return [el("h2", {}, "Rows per cell"), bar, el("div", { class: "ticks" }, ...ticks)];
}

/** @param {Opening} opening */
function classList({ label, classes, class_rows, palette }) {
  const items = (classes ?? []).map((name, code) => {
    const swatch = el("span", { class: "swatch" });
    swatch.style.background = `rgb(${palette.classes[code]})`;
    const rows = el("span", { class: "count" }, whole(class_rows?.[code] ?? 0));
    return el("li", {}, swatch, el("span", { class: "name", title: name }, name), rows);
  });
  return [el("h2", { class: "as-typed" }, label), el("ul", {}, ...items)];
}
