/** What the colours mean, and the controls that choose them. */

/** @import { Appearance, PlayerStore } from "./state.js" */
/** @import { Legend, Palette } from "./frames/stream.js" */
import { checkbox, segmented, swatch } from "../controls.js";
import { div, el, fill, plainButton, span } from "../dom.js";
import { compact, whole } from "../numbers.js";
import { colorsOf } from "./plot/painter.js";
import { countAt } from "./plot/shading.js";
import { APPEARANCE } from "./state.js";

/** @param {PlayerStore} store */
export function createLegend(store) {
  const colors = createChoice(store, "color", "Colour", { density: "Density", class: "Class" });
  const scale = div("scale");
  /** @type {Legend | undefined} */
  let scaled;

  function rescale() {
    scaled = store.state.shown?.legend;
    if (!scaled) return;
    colors.hidden = !scaled.classes;
    fill(scale, ...countScale(scaled, store.state));
  }
  store.watch(APPEARANCE, rescale);
  store.watch(["shown"], ({ shown }) => shown?.legend !== scaled && rescale());

  const shadings = { equalized: "Equalized", log: "Log", linear: "Linear" };
  return div(
    "legend",
    colors,
    createChoice(store, "shading", "Shading", shadings),
    scale,
    checkbox(store, "axes", "Star axes", "A dashed axis has a negative alpha"),
    createClassList(store),
  );
}

/**
 * @param {Palette} palette
 * @param {Appearance["theme"]} theme
 * @param {number} code
 */
export const classSwatch = (palette, theme, code) =>
  swatch(`rgb(${colorsOf(palette, theme).classes[code]})`);

/**
 * @param {PlayerStore} store
 * @param {"color" | "shading"} key
 * @param {string} caption
 * @param {Record<string, string>} options
 */
const createChoice = (store, key, caption, options) =>
  el("div", {}, el("h2", {}, caption), segmented(store, key, caption, options));

/**
 * @param {Legend} legend
 * @param {Appearance} appearance
 */
function countScale({ palette, curve, classes }, { shading, color, theme }) {
  const faintest = `color-mix(in srgb, var(--text) ${100 * palette.class_floor}%, var(--plot))`;
  const ramp = colorsOf(palette, theme).density.filter((_, level) => level % 15 === 0);
  const byClass = classes && color === "class";
  const stops = byClass ? [faintest, "var(--text)"] : ramp.map((rgb) => `rgb(${rgb})`);
  const bar = div("ramp");
  bar.style.background = `linear-gradient(to right, ${stops})`;
  const counts = [0, 0.25, 0.5, 0.75, 1].map((level) => compact(countAt(curve, shading, level)));
  const ticks = counts.map((text, at) => {
    const repeats = at % 4 !== 0 && (text === counts[at - 1] || text === counts[4]);
    return el("span", {}, repeats ? "" : text);
  });
  return [el("h2", {}, "Rows per cell"), bar, div("ticks", ...ticks)];
}

/** @param {PlayerStore} store */
function createClassList(store) {
  const section = div("classes");
  const showAll = plainButton("Show all", () => store.set({ hidden: [] }), { class: "link" });
  /** @type {HTMLElement[]} */
  let buttons = [];
  /** @type {unknown[]} */
  let builtFor = [];

  /**
   * @param {number} code
   * @param {boolean} alone
   */
  function toggle(code, alone) {
    const { hidden } = store.state;
    const codes = [...buttons.keys()];
    if (alone) store.set({ hidden: codes.filter((one) => one !== code) });
    else store.set({ hidden: codes.filter((one) => hidden.includes(one) !== (one === code)) });
  }

  store.watch(["shown", "theme", "hidden"], ({ shown, theme, hidden }) => {
    section.hidden = !shown?.legend.classes;
    if (!shown?.legend.classes) return;
    const { label, classes, class_rows, palette } = shown.legend;
    // Compared by value: each batch brings an equal list, and a rebuild would drop the focus.
    const inputs = [JSON.stringify([label, classes, class_rows]), theme, hidden];
    if (inputs.every((part, at) => part === builtFor[at])) return;
    if (inputs[0] !== builtFor[0] || theme !== builtFor[1]) {
      buttons = classes.map((name, code) =>
        el(
          "button",
          {
            type: "button",
            class: "head",
            title: `${name}\nClick to hide or show. Shift-click to show it alone.`,
            click: (event) => toggle(code, event.shiftKey),
          },
          classSwatch(palette, theme, code),
          span("name", name),
          span("count", whole(class_rows?.[code] ?? 0)),
        ),
      );
      const heading = el("header", {}, el("h2", { class: "as-typed" }, label), showAll);
      fill(section, heading, el("ul", {}, ...buttons.map((button) => el("li", {}, button))));
    }
    builtFor = inputs;
    showAll.hidden = !hidden.length;
    for (const [code, button] of buttons.entries()) {
      button.setAttribute("aria-pressed", String(!hidden.includes(code)));
    }
  });
  return section;
}
