/** The Observer: the snapshots of an adaptive labeling, each shown with its own density. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { ExternalFrame } from "../../player/frames/shown.js" */
/** @import { Warning } from "./labelings.js" */
/** @import { ClusterMap } from "../maps/tree.js" */
import { getFrames, getJson } from "../../explorer/service/api.js";
import { whole } from "../../numbers.js";
import { BatchBuffer } from "../../player/frames/buffer.js";
import { openTree } from "../editor/commands.js";
import { nodesOf, withNode } from "../maps/tree.js";
import { badgeFor, startViewOf } from "../overlay/map-view.js";
import { TAB } from "../state.js";

/** @typedef {{share: number, rows: number, map: ClusterMap, warnings: Warning[]}} Snapshot */

/**
 * @typedef {object} Observer
 * @property {number} node the map of the tree that grew
 * @property {Snapshot[]} snapshots
 * @property {ExternalFrame[]} densities the density of each
 * @property {number} at the one on show
 */

let fetching = new AbortController();

/** @param {PageStore} store */
export function closeObserverOnLeaving(store) {
  store.watch(["result", "tab", "pane"], ({ observer }) => {
    fetching.abort();
    if (observer) store.set({ observer: null, external: null });
  });
  store.watch(["external"], ({ observer, external }) => {
    if (observer && external !== observer.densities[observer.at]) store.set({ observer: null });
  });
}

/**
 * @param {PageStore} store
 * @param {number} node
 */
export async function observe(store, node) {
  const { result } = store.state;
  if (!result) return;
  store.set({ tab: TAB, pane: "labels" });
  fetching.abort();
  fetching = new AbortController();
  const { signal } = fetching;
  const path = `labelings/${result.id}/snapshots`;
  /** @type {{items: Snapshot[]}} */
  const { items: snapshots } = await getJson(`${path}?node=${node}`, signal);
  const { header, frames } = await getFrames(`${path}/frames?node=${node}`, signal);
  const member = nodesOf(result.tree)[node];
  const startView = startViewOf(store.state, member.map);
  const total = snapshots[snapshots.length - 1].rows;
  /** @type {ExternalFrame[]} */
  const densities = [];
  for await (const frame of frames) {
    // One buffer each, so that the dot size suits each snapshot's number of rows.
    const buffer = new BatchBuffer({ length: snapshots.length });
    buffer.add(header, frame);
    const shown = buffer.at(frame.frame);
    const { share, rows } = snapshots[densities.length];
    const exact = share === 1;
    const badge = exact
      ? badgeFor(rows, member)
      : `Snapshot: a random ${whole(rows)} of ${whole(total)} rows`;
    if (shown) densities.push({ ...shown, exact, badge, startView });
  }
  signal.throwIfAborted();
  const at = snapshots.length - 1;
  const observer = { node, snapshots, densities, at };
  store.set({ observer, external: densities[at], playing: false, tool: "steer" });
}

/**
 * @param {PageStore} store
 * @param {number} at
 */
export function showSnapshot(store, at) {
  const { observer } = store.state;
  if (observer) store.set({ observer: { ...observer, at }, external: observer.densities[at] });
}

/**
 * Take the labeling's tree into the editor, with the snapshot on show if there is one.
 * @param {PageStore} store
 * @param {number} node
 */
export function editResult(store, node) {
  const { result, observer } = store.state;
  if (!result) return;
  let { tree } = result;
  if (observer?.node === node) {
    const { regions } = observer.snapshots[observer.at].map;
    tree = withNode(tree, node, { ...nodesOf(tree)[node].map, regions });
  }
  // Adaptive labelling would grow back what the user erases.
  store.set({ pane: "regions", tool: "lasso", adaptive: false });
  return openTree(store, tree, node);
}
