/** What fills the stage while there is nothing to play, and the banner for errors. */

/** @import { PageStore, State } from "./state.js" */
import { el, fill } from "../dom.js";
import { isBusy } from "./api.js";
import { message, progressBar } from "./message.js";
import { currentBatch, currentDataset } from "./state.js";

/**
 * @param {PageStore} store
 * @param {() => void} add opens the dialog for a new table
 */
export function createPlaceholder(store, add) {
  const placeholder = el("div", { class: "placeholder" });
  store.watch(["opening", "started", "datasets", "batches", "datasetId", "batchId"], (state) => {
    placeholder.hidden = state.opening !== null;
    if (!placeholder.hidden) fill(placeholder, ...explain(state, add));
  });
  return placeholder;
}

/** @param {PageStore} store */
export function createErrorBanner(store) {
  const text = el("p");
  const dismiss = el(
    "button",
    { type: "button", click: () => store.set({ error: null }) },
    "Dismiss",
  );
  const banner = el("div", { class: "banner problem", role: "alert" }, text, dismiss);
  store.watch(["error"], ({ error }) => {
    banner.hidden = !error;
    fill(text, ...message(error ?? ""));
  });
  return banner;
}

/**
 * @param {State} state
 * @param {() => void} add
 */
function explain(state, add) {
  /** @type {(title: string, text: string) => HTMLElement[]} */
  const say = (title, text) => [el("h3", {}, title), el("p", { class: "muted" }, ...message(text))];
  const work = currentBatch(state) ?? currentDataset(state);
  if (!state.started) return [];
  if (!work) {
    return [
      ...say(
        "Drop a table here",
        "CSV, Parquet, Excel, JSON Lines, Arrow, ARFF or .npy, with two or more numeric columns.",
      ),
      el("button", { type: "button", class: "primary", click: add }, "Add a table…"),
    ];
  }
  if (isBusy(work)) return [progressBar(work.step ?? "Queued", work.progress)];
  if (work.status === "failed") return say("That did not work", work.error ?? "");
  if (work.status === "cancelled") return say("Cancelled", "Ask for it again to start anew.");
  return state.batchId
    ? say("Loading the frames…", "")
    : say("No tour yet", "Press Make tour to see every row in motion.");
}
