/** What replaces the player while there is nothing to play. */

/** @import { PageStore } from "../state.js" */
import { div, el, fill, p, plainButton } from "../../dom.js";
import { progressOf } from "../service/api.js";
import { currentBatch, currentDataset } from "../state.js";
import { chooseBatch, makeTour } from "../tours/tours.js";
import { showStartingView } from "../views/samples.js";
import { actionButton, message, progressBar } from "./widgets.js";

/**
 * @param {PageStore} store
 * @param {() => void} add opens the dialog for a new table
 */
export function createPlaceholder(store, add) {
  const placeholder = div("placeholder");
  store.watch(
    ["shown", "started", "datasets", "batches", "datasetId", "batchId", "steered", "error"],
    (state) => {
      placeholder.hidden = state.shown !== null;
      if (!placeholder.hidden) fill(placeholder, ...explain(store, add));
    },
  );
  return placeholder;
}

/**
 * @param {PageStore} store
 * @param {() => void} add
 */
function explain(store, add) {
  const { state } = store;
  /** @type {(title: string, text: string) => HTMLElement[]} */
  const titled = (title, text) => [el("h3", {}, title), p("muted", ...message(text))];
  const batch = currentBatch(state);
  const work = batch ?? currentDataset(state);
  if (!state.started) {
    return state.error ? [actionButton(store, "Try again", () => location.reload())] : [];
  }
  if (!work) {
    return [
      ...titled(
        "Drop a table here",
        "CSV, Parquet, Excel, JSON Lines, Arrow, ARFF or .npy, with two or more numeric columns.",
      ),
      plainButton("Add a table…", add, { class: "primary" }),
    ];
  }
  const progress = progressOf(work);
  if (progress) return [progressBar(progress)];
  if (work.status === "failed") return titled("That did not work", work.error ?? "");
  if (work.status === "cancelled") return titled("Cancelled", "Ask for it again to start anew.");
  if (batch && state.error) {
    return [
      ...titled("The frames did not come", ""),
      actionButton(store, "Try again", () => chooseBatch(store, batch)),
    ];
  }
  if (batch || state.steered) return [p("facts waiting", "Loading the frames…")];
  return [
    ...titled("No tour yet", "A tour shows every row in motion. Or steer the view yourself."),
    div(
      "row",
      actionButton(store, "Play a random walk", () => makeTour(store, { dataset: work.id }), {
        class: "primary",
      }),
      actionButton(store, "Steer from PCA", () => showStartingView(store, "pca")),
    ),
  ];
}
