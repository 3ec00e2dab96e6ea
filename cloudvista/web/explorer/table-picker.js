/** The sidebar's choice of table. */

/** @import { PageStore } from "./state.js" */
import { el, fill } from "../dom.js";
import { counted } from "../numbers.js";
import { attempt } from "./resources.js";
import { currentBatch, currentDataset } from "./state.js";
import { deleteTable, reviewTable } from "./tables.js";
import { chooseBatch, chooseDataset } from "./tours.js";

/**
 * @param {PageStore} store
 * @param {() => void} add opens the dialog for a new table
 */
export function createTablePicker(store, add) {
  const choice = el("select", { "aria-label": "Table" });
  choice.addEventListener("change", () => {
    const opened = store.state.batches.find(({ id }) => id === choice.value);
    attempt(store, () =>
      opened ? chooseBatch(store, opened) : chooseDataset(store, choice.value),
    );
  });
  const summary = el("p", { class: "muted" });
  const review = el(
    "button",
    { type: "button", click: () => withDataset(reviewTable) },
    "Columns…",
  );
  const remove = el("button", { type: "button", click: confirmDelete }, "Delete");

  /** @param {(store: PageStore, id: string) => Promise<void>} action */
  function withDataset(action) {
    const { datasetId } = store.state;
    if (datasetId) attempt(store, () => action(store, datasetId));
  }

  function confirmDelete() {
    const { batches, datasetId } = store.state;
    const tours = counted(batches.filter((batch) => batch.dataset === datasetId).length, "tour");
    if (confirm(`Delete this table and its ${tours}? Your own file is not touched.`))
      withDataset(deleteTable);
  }

  let listed = "";
  store.watch(["datasets", "batches", "datasetId", "batchId"], (state) => {
    const tables = [...state.datasets, ...state.batches.filter((batch) => !batch.dataset)];
    const names = tables.map(({ id, name, label, columns }) => {
      const twins = tables.some((other) => other.name === name && other.id !== id);
      return twins && columns
        ? `${name} (${columns.length} columns, ${label ?? "no label"})`
        : name;
    });
    // Rebuilding an open list would close it, so it is rebuilt only when it differs.
    const listing = JSON.stringify([tables.map(({ id }) => id), names]);
    if (listing !== listed)
      fill(choice, ...tables.map(({ id }, at) => el("option", { value: id }, names[at])));
    listed = listing;

    const shown = currentDataset(state) ?? currentBatch(state);
    choice.value = shown?.id ?? "";
    choice.hidden = !tables.length;
    review.hidden = remove.hidden = !currentDataset(state);
    summary.textContent = shown?.columns
      ? `${counted(shown.rows ?? 0, "row")} × ${counted(shown.columns.length, "column")}`
      : (shown?.status ?? "");
  });

  const buttons = el(
    "div",
    { class: "row" },
    el("button", { type: "button", click: add }, "Add…"),
    review,
    remove,
  );
  return el("section", {}, el("h2", {}, "Table"), choice, summary, buttons);
}
