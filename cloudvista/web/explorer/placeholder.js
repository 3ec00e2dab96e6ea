/** What fills the stage while there is nothing to play, and the banners. */

/** @import { PageStore } from "./state.js" */
import { el, fill } from "../dom.js";
import { isBusy } from "./api.js";
import { message, progressBar } from "./message.js";
import { attempt } from "./resources.js";
import { showStartingView } from "./samples.js";
import { currentBatch, currentDataset } from "./state.js";
import { chooseBatch, makeTour } from "./tours.js";

const NOTICE_MS = 4000;

/**
 * @param {PageStore} store
 * @param {() => void} add opens the dialog for a new table
 */
export function createPlaceholder(store, add) {
  const placeholder = el("div", { class: "placeholder" });
  store.watch(
    ["shown", "started", "datasets", "batches", "datasetId", "batchId", "steered", "error"],
    (state) => {
      placeholder.hidden = state.shown !== null;
      if (!placeholder.hidden) fill(placeholder, ...explain(store, add));
    },
  );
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

/** @param {PageStore} store */
export function createNotice(store) {
  const banner = el("div", { class: "notice", role: "status" });
  let timer = 0;
  store.watch(["notice"], ({ notice }) => {
    banner.textContent = notice;
    clearTimeout(timer);
    // One that ends in an ellipsis tells of work, and stays until that is over.
    if (notice && !notice.endsWith("…")) {
      timer = setTimeout(() => store.set({ notice: null }), NOTICE_MS);
    }
  });
  return banner;
}

/**
 * @param {PageStore} store
 * @param {() => void} add
 */
function explain(store, add) {
  const { state } = store;
  /** @type {(text: string, action: () => Promise<unknown>, style?: string) => HTMLElement} */
  const offer = (text, action, style) =>
    el("button", { type: "button", class: style, click: () => attempt(store, action) }, text);
  /** @type {(title: string, text: string) => HTMLElement[]} */
  const say = (title, text) => [el("h3", {}, title), el("p", { class: "muted" }, ...message(text))];
  const batch = currentBatch(state);
  const work = batch ?? currentDataset(state);
  if (!state.started) {
    return state.error ? [offer("Try again", async () => location.reload())] : [];
  }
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
  if (batch && state.error) {
    return [
      ...say("The frames did not come", ""),
      offer("Try again", () => chooseBatch(store, batch)),
    ];
  }
  if (batch || state.steered) return [el("p", { class: "facts waiting" }, "Loading the frames…")];
  return [
    ...say("No tour yet", "A tour shows every row in motion. Or steer the view yourself."),
    el(
      "div",
      { class: "row" },
      offer("Play a random walk", () => makeTour(store, { dataset: work.id }), "primary"),
      offer("Steer from PCA", () => showStartingView(store, "pca")),
    ),
  ];
}
