/** Small parts that the tab's panes share. */

/** @import { PageStore, State } from "../explorer/state.js" */
/** @import { Resource } from "../explorer/api.js" */
/** @import { Attributes } from "../dom.js" */
import { el } from "../dom.js";
import { call, isBusy } from "../explorer/api.js";
import { progressBar } from "../explorer/message.js";
import { attempt } from "../explorer/resources.js";
import { colorOf } from "./colors.js";

export const MOST_ASKED = 63; // as in requests/labelings.py

/**
 * @param {State} state
 * @param {number} cluster
 */
export function clusterSwatch(state, cluster) {
  const swatch = el("span", { class: "swatch" });
  swatch.style.color = colorOf(state, cluster);
  return swatch;
}

/**
 * A button whose failure is shown.
 * @param {PageStore} store
 * @param {string} text
 * @param {() => unknown} action
 * @param {Attributes} [attributes]
 */
export function actionButton(store, text, action, attributes = {}) {
  const click = () => attempt(store, async () => action());
  return el("button", { type: "button", click, ...attributes }, text);
}

/**
 * @param {PageStore} store
 * @param {"tinted" | "adaptive"} key
 * @param {string} text
 */
export function checkbox(store, key, text) {
  /** @type {HTMLInputElement} */
  const box = el("input", { type: "checkbox", change: () => store.set({ [key]: box.checked }) });
  store.watch([key], (state) => {
    box.checked = state[key];
  });
  return el("label", { class: "check" }, box, text);
}

/**
 * The number of clusters in a field, or null if it is empty.
 * @param {HTMLInputElement} input
 */
export function askedClusters(input) {
  if (!input.validity.valid) throw new Error(`Ask for 1 to ${MOST_ASKED} clusters.`);
  return input.value ? input.valueAsNumber : null;
}

/**
 * A progress bar whose button outlasts its updates, so that a press is never lost.
 * @param {PageStore} store
 * @param {(resource: Resource) => unknown} cancel
 */
export function createMeter(store, cancel) {
  /** @type {Resource | undefined} */
  let work;
  const bar = el("div");
  const button = actionButton(store, "Cancel", () => work && cancel(work));
  const element = el("div", { class: "working", hidden: true }, bar, button);
  /** @param {Resource | undefined} busy */
  function show(busy) {
    work = busy;
    element.hidden = !busy;
    if (busy) bar.replaceChildren(progressBar(busy.step ?? "Queued", busy.progress));
  }
  return { element, show };
}

/**
 * The progress of the child that is being drilled into.
 * @param {PageStore} store
 */
export function createDrillMeter(store) {
  const meter = createMeter(store, ({ id }) => call("POST", `datasets/${id}/cancel`));
  store.watch(["datasets", "nextDataset"], ({ datasets, nextDataset }) =>
    meter.show(datasets.find((dataset) => dataset.id === nextDataset && isBusy(dataset))),
  );
  return meter.element;
}

/**
 * Replace a list's items, and give the focus to the control that takes the focused one's place.
 * @param {HTMLElement} list
 * @param {HTMLElement[]} items whose controls have a `data-key`
 */
export function refill(list, items) {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && list.contains(focused) && focused.dataset.key;
  list.replaceChildren(...items);
  if (key) /** @type {HTMLElement | null} */ (list.querySelector(`[data-key="${key}"]`))?.focus();
}
