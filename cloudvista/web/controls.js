/** Small controls that the player and the tabs share. */

/** @import { Attributes } from "./dom.js" */
import { el, plainButton, span } from "./dom.js";

/**
 * @template State
 * @typedef {object} BoundStore the part of a store that a control uses
 * @property {(changes: Partial<State>) => void} set
 * @property {(keys: (keyof State)[], listener: (state: State) => void) => void} watch
 */

/**
 * A box that shows and sets one field of the state.
 * @template State
 * @param {BoundStore<State>} store
 * @param {keyof State} key
 * @param {string} text
 * @param {string} [title]
 */
export function checkbox(store, key, text, title) {
  const box = el("input", { type: "checkbox" });
  box.addEventListener("change", () => assign(store, key, box.checked));
  store.watch([key], (state) => {
    box.checked = Boolean(state[key]);
  });
  return el("label", { class: "check", title }, box, text);
}

/**
 * A row of buttons that shows and sets one field of the state.
 * @template State
 * @param {BoundStore<State>} store
 * @param {keyof State} key
 * @param {string} name for screen readers
 * @param {Record<string, string>} options the text for each value
 */
export function segmented(store, key, name, options) {
  const buttons = Object.entries(options).map(([value, text]) => {
    const button = plainButton(text, () => assign(store, key, value));
    store.watch([key], (state) =>
      button.setAttribute("aria-pressed", String(state[key] === value)),
    );
    return button;
  });
  return el("div", { class: "segmented", role: "group", "aria-label": name }, ...buttons);
}

/**
 * A hidden input, for a button to click.
 * @param {(file: File) => unknown} onChoose
 * @param {Attributes} [attributes]
 */
export function fileChooser(onChoose, attributes = {}) {
  const chooser = el("input", { type: "file", hidden: true, ...attributes });
  chooser.addEventListener("change", () => {
    const file = chooser.files?.[0];
    chooser.value = ""; // or the same file could not be chosen twice
    if (file) onChoose(file);
  });
  return chooser;
}

/** @param {string} color */
export function swatch(color) {
  const element = span("swatch");
  element.style.color = color;
  return element;
}

/**
 * @template State
 * @param {BoundStore<State>} store
 * @param {keyof State} key
 * @param {unknown} value
 */
const assign = (store, key, value) => store.set(/** @type {Partial<State>} */ ({ [key]: value }));
