/** Small parts that show clusters, or ask for them. */

import { swatch } from "../controls.js";
import { el, fill } from "../dom.js";
import { colorOf } from "./colors.js";
/** @import { PageStore, State } from "../explorer/state.js" */
/** @import { Child } from "../dom.js" */
/** @import { ClusterMap } from "./maps/tree.js" */
import { nodesOf, nodeTitle } from "./maps/tree.js";

export const MAX_CLUSTERS = 63; // as in schemas/labelings.py

/**
 * @param {State} state
 * @param {number} cluster
 */
export const clusterSwatch = (state, cluster) => swatch(colorOf(state, cluster));

/**
 * A cluster's line in a list, which opens and closes it.
 * @param {PageStore} store
 * @param {number} cluster
 * @param {Child[]} parts after its swatch
 */
export function clusterHead(store, cluster, ...parts) {
  const open = store.state.cluster === cluster;
  const click = () => store.set({ cluster: open ? null : cluster });
  return el(
    "button",
    { type: "button", class: "head", "aria-expanded": String(open), "data-key": cluster, click },
    clusterSwatch(store.state, cluster),
    ...parts,
  );
}

/**
 * Offer the maps of a tree in a select, which is hidden unless there are several.
 * @param {HTMLSelectElement} choice
 * @param {ClusterMap} [tree]
 */
export function listMaps(choice, tree) {
  const nodes = tree ? nodesOf(tree) : [];
  choice.hidden = nodes.length < 2;
  fill(choice, ...nodes.map((node, at) => el("option", {}, nodeTitle(node, at, nodes.length))));
}

/**
 * The number of clusters in a field, or null if it is empty.
 * @param {HTMLInputElement} input
 */
export function askedClusters(input) {
  if (!input.validity.valid) throw new Error(`Ask for 1 to ${MAX_CLUSTERS} clusters.`);
  return input.value ? input.valueAsNumber : null;
}
