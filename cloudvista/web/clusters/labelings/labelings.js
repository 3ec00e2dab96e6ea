/** Making, opening and deleting a table's labelings. */

/** @import { Resource } from "../../explorer/service/api.js" */
/** @import { PageStore } from "../../explorer/state.js" */
/** @import { ClusterMap } from "../maps/tree.js" */
import { TAB as BANDS_TAB } from "../../bands/state.js";
import { call, isBusy, listAll } from "../../explorer/service/api.js";
import { attempt, follow } from "../../explorer/service/resources.js";
import { plural } from "../../numbers.js";
import { openTree } from "../editor/commands.js";
import { TAB } from "../state.js";
import { observe } from "./observer.js";

/** @typedef {{cluster: number, name: string | null, rows: number}} Size */
/** @typedef {{column: string, mean: number, others_mean: number | null, effect: number}} Trait */
/** @typedef {{kind: string, place: number[], message: string}} Warning */

/**
 * @typedef {object} Labelled
 * @property {string} dataset
 * @property {string} created
 * @property {boolean} automatic
 * @property {Size[] | null} clusters
 */

/** @typedef {Resource & Labelled} Labeling */

/**
 * @typedef {object} Summary
 * @property {number} rows
 * @property {Size[]} clusters from the outliers' 0 upwards
 * @property {Record<number, Trait[]>} traits the most telling first
 * @property {Warning[][]} warnings by map
 * @property {string | null} label
 * @property {number | null} error_rate
 * @property {boolean} adaptive
 * @property {string[]} notices
 */

/** @typedef {{id: string, summary: Summary, tree: ClusterMap}} Result */

const WHEN = new Intl.DateTimeFormat("en", {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});

/** @param {Labeling} labeling */
export function describeLabeling({ automatic, request, clusters, status, created }) {
  const manual = request.adaptive ? "Adaptive" : "Basic";
  const kind = automatic ? "Automatic" : manual;
  return {
    title: `${kind} · ${clusters ? plural(clusters.length - 1, "cluster") : status}`,
    time: WHEN.format(new Date(created)),
  };
}

/** @param {PageStore} store */
export function fetchLabelings(store) {
  /** @type {string | null} */
  let listed = null;
  store.watch(["datasetId", "tab"], ({ datasetId, tab }) => {
    if (datasetId !== listed) listed = null;
    if (![TAB, BANDS_TAB].includes(tab) || !datasetId || listed) return;
    listed = datasetId;
    const before = store.state.labelings;
    attempt(store, async () => {
      /** @type {Labeling[]} */
      const own = await listAll("labelings", { dataset: datasetId });
      if (store.state.datasetId !== datasetId) return;
      const fresh = store.state.labelings.filter((one) => !before.includes(one));
      const labelings = [...fresh, ...own.filter(({ id }) => !fresh.some((one) => one.id === id))];
      store.set({ labelings });
      await Promise.all(labelings.filter(isBusy).map((one) => follow(store, "labelings", one)));
    });
  });
}

/**
 * @param {PageStore} store
 * @param {{map: ClusterMap | "auto", adaptive?: boolean, clusters?: number | null}} request
 */
export async function label(store, request) {
  const dataset = store.state.datasetId;
  store.set({ playing: false });
  const labeling = await call("POST", "labelings", { dataset, ...request });
  if (store.state.datasetId === dataset) await openLabeling(store, labeling);
}

/**
 * Show its result once it has one, with its map on the plot unless the user has moved on.
 * @param {PageStore} store
 * @param {Labeling} labeling
 */
export async function openLabeling(store, labeling) {
  const { id } = labeling;
  const ending = follow(store, "labelings", labeling);
  store.set({ pane: "labels", tool: "steer", labelingId: id, result: null, cluster: null });
  if ((await ending).status !== "done" || store.state.labelingId !== id) return;
  const [summary, tree] = await Promise.all(
    ["summary", "map"].map((part) => call("GET", `labelings/${id}/${part}`)),
  );
  if (store.state.labelingId !== id) return;
  store.set({ result: { id, summary, tree } });
  if (store.state.tab !== TAB || store.state.pane !== "labels") return;
  await (summary.adaptive ? observe(store, 0) : openTree(store, tree));
}

/**
 * @param {PageStore} store
 * @param {string} id
 */
export async function deleteLabeling(store, id) {
  if (store.state.labelingId === id) store.set({ labelingId: null, result: null });
  await call("DELETE", `labelings/${id}`);
  store.set({ labelings: store.state.labelings.filter((one) => one.id !== id) });
}
