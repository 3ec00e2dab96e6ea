/** The sidebar's choice of table. */

/** @import { Resource } from "../service/api.js" */
/** @import { PageStore } from "../state.js" */
import { subsetTitle } from "../../clusters/maps/tree.js";
import { div, el, fill, p, plainButton } from "../../dom.js";
import { plural } from "../../numbers.js";
import { attempt } from "../service/resources.js";
import { currentBatch, currentDataset } from "../state.js";
import { chooseBatch, chooseDataset } from "../tours/tours.js";
import { deleteTable, reviewTable } from "./tables.js";

/**
 * A table's name, and then that of each cluster or group that was drilled into.
 * @param {Resource} table
 * @returns {string[]}
 */
export const lineageOf = ({ name, request }) => [
  name,
  ...(request.within ?? []).map((/** @type {any} */ subset) =>
    subset.map ? subsetTitle(subset) : `Group ${subset.group}`,
  ),
];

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
  const summary = p("muted");
  const review = plainButton("Columns…", () => withDataset(reviewTable));
  const remove = plainButton("Delete", confirmDelete);

  /** @param {(store: PageStore, id: string) => Promise<void>} action */
  function withDataset(action) {
    const { datasetId } = store.state;
    if (datasetId) attempt(store, () => action(store, datasetId));
  }

  function confirmDelete() {
    const { batches, datasetId } = store.state;
    const tours = plural(batches.filter((batch) => batch.dataset === datasetId).length, "tour");
    if (confirm(`Delete this table, its ${tours} and its labels? Your own file is not touched.`))
      withDataset(deleteTable);
  }

  let listed = "";
  store.watch(["datasets", "batches", "datasetId", "batchId"], (state) => {
    const tables = [...state.datasets, ...state.batches.filter((batch) => !batch.dataset)];
    const paths = tables.map((table) => lineageOf(table).join(" › "));
    const names = tables.map(({ label, columns, rows, request }, at) => {
      const name = paths[at];
      if (!columns || paths.indexOf(name) === paths.lastIndexOf(name)) return name;
      const size = request.within?.length ? plural(rows ?? 0, "row") : `${columns.length} columns`;
      return `${name} (${size}, ${label ?? "no label"})`;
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
      ? `${plural(shown.rows ?? 0, "row")} × ${plural(shown.columns.length, "column")}`
      : (shown?.status ?? "");
  });

  const buttons = div("row", plainButton("Add…", add), review, remove);
  return el("section", {}, el("h2", {}, "Table"), choice, summary, buttons);
}
