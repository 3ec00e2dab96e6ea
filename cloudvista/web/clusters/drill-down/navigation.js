/** Drilling down into a cluster, going back up, and joining a child's map to its parent's. */

/** @import { Dataset } from "../../explorer/service/api.js" */
/** @import { PageStore } from "../../explorer/state.js" */
/** @import { ClusterMap, Subset } from "../maps/tree.js" */
import { create } from "../../explorer/service/api.js";
import { follow } from "../../explorer/service/resources.js";
import { currentDataset } from "../../explorer/state.js";
import { deleteIfUnused, trackCreated } from "../../explorer/tables/tables.js";
import { chooseDataset } from "../../explorer/tours/tours.js";
import { showStartingView } from "../../explorer/views/samples.js";
import { commit } from "../editor/drawings.js";
import { clustersOf, pruned, same, subsetTitle, withChild } from "../maps/tree.js";
import { showMapView } from "../overlay/map-view.js";

/**
 * @param {PageStore} store
 * @param {Subset} subset
 * @param {number | null} rows that it has, if that is known
 */
export async function drillInto(store, subset, rows) {
  if (rows === 0) throw new Error(`There is no row in ${subsetTitle(subset)} to drill into.`);
  await enterChild(store, { parent: store.state.datasetId, ...subset });
}

/**
 * @param {PageStore} store
 * @param {object} request for the dataset of a cluster's or a group's rows
 */
export async function enterChild(store, request) {
  const child = await awaitDataset(store, request);
  if (!child) return;
  await chooseDataset(store, child.id);
  await showInitialView(store);
}

/**
 * @param {PageStore} store
 * @param {number} depth how many of the table's filters stay
 */
export async function drillUp(store, depth) {
  if (await chooseAncestor(store, depth)) await showInitialView(store);
}

/** @param {PageStore} store */
export async function joinToParent(store) {
  const child = store.state.drawings[0].tree;
  /** @type {Subset[]} */
  const within = currentDataset(store.state)?.request.within;
  const subset = within[within.length - 1];
  if (!(await chooseAncestor(store, within.length - 1))) return;
  // The parent's map may have gained other children since, and those are kept.
  const grown = store.state.drawings.find(({ tree }) => extendsTree(tree, subset.map));
  const earlier = subset.map.children?.length ?? 0;
  const parent = grown?.tree ?? subset.map;
  const children = parent.children?.filter(
    ({ cluster }, at) => at < earlier || cluster !== subset.cluster,
  );
  const tree = withChild(pruned({ ...parent, children }), subset.cluster, child);
  commit(store, { tree, node: 0, origin: grown?.origin ?? null }, grown);
  const clusters = clustersOf(tree).size - 1;
  store.set({ notice: `Joined. The map now has ${clusters} clusters.`, pane: "regions" });
  await showMapView(store);
}

/**
 * Make a dataset, with its progress on show.
 * @param {PageStore} store
 * @param {object} request
 * @returns {Promise<Dataset | null>} null if it was cancelled, or the user has moved on
 */
export async function awaitDataset(store, request) {
  const from = store.state.datasetId;
  const posted = await trackCreated(create("datasets", request));
  store.set({ nextDataset: posted.id });
  const dataset = await follow(store, "datasets", posted);
  const wanted = store.state.nextDataset === dataset.id && store.state.datasetId === from;
  if (wanted) store.set({ nextDataset: null });
  if (dataset.status === "done") return wanted ? dataset : null;
  await deleteIfUnused(store, dataset.id);
  if (dataset.error) throw new Error(dataset.error);
  return null;
}

/**
 * An ancestor that was deleted is made again.
 * @param {PageStore} store
 * @param {number} depth
 * @returns {Promise<boolean>} whether it is chosen now
 */
async function chooseAncestor(store, depth) {
  let dataset = currentDataset(store.state);
  if (!dataset) return false;
  const request = { ...dataset.request, within: dataset.request.within.slice(0, depth) };
  while (dataset && dataset.request.within.length > depth) {
    /** @type {string | null | undefined} */
    const parent = dataset.parent;
    dataset = store.state.datasets.find(({ id }) => id === parent);
  }
  const ancestor = dataset ?? (await awaitDataset(store, request));
  if (ancestor) await chooseDataset(store, ancestor.id);
  return ancestor !== null;
}

/**
 * Show the table's map if it has one, or else its tour, or else a first view.
 * @param {PageStore} store
 */
async function showInitialView(store) {
  store.set({ pane: "regions" });
  if (store.state.drawings.length) await showMapView(store);
  else if (!store.state.buffer) await showStartingView(store, "pca");
}

/**
 * Whether `tree` is `start` with more children, whatever the clusters are called.
 * @param {ClusterMap} tree
 * @param {ClusterMap} start
 */
function extendsTree(tree, start) {
  const cut = { ...tree, children: tree.children?.slice(0, start.children?.length ?? 0) };
  return same(cut, start, "name");
}
