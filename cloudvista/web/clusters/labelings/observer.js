/** The Observer: the snapshots of an adaptive labeling, each shown with its own density. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { Exhibit } from "../../player/frames/shown.js" */
/** @import { Warning } from "./labelings.js" */
/** @import { ClusterMap } from "../maps/tree.js" */
import { getFrames, getJson } from "../../explorer/service/api.js";
import { whole } from "../../numbers.js";
import { Reel } from "../../player/frames/buffer.js";
import { openTree } from "../editor/commands.js";
import { nodesOf, withNode } from "../maps/tree.js";
import { claimFor, departureFrom } from "../overlay/map-view.js";
import { TAB } from "../state.js";

/** @typedef {{share: number, rows: number, map: ClusterMap, warnings: Warning[]}} Snapshot */

/**
 * @typedef {object} Observer
 * @property {number} node the map of the tree that grew
 * @property {Snapshot[]} snapshots
 * @property {Exhibit[]} exhibits the density of each
 * @property {number} at the one on show
 */

let fetching = new AbortController();

/** @param {PageStore} store */
export function closeObserverOnLeaving(store) {
  store.watch(["result", "tab", "pane"], ({ observer }) => {
    fetching.abort();
    if (observer) store.set({ observer: null, exhibit: null });
  });
  store.watch(["exhibit"], ({ observer, exhibit }) => {
    if (observer && exhibit !== observer.exhibits[observer.at]) store.set({ observer: null });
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
  const { opening, frames } = await getFrames(`${path}/frames?node=${node}`, signal);
  const member = nodesOf(result.tree)[node];
  const departure = departureFrom(store.state, member.map);
  const total = snapshots[snapshots.length - 1].rows;
  /** @type {Exhibit[]} */
  const exhibits = [];
  for await (const frame of frames) {
    // A reel each, so that the few rows of an early snapshot are drawn large enough to see.
    const reel = new Reel({ length: snapshots.length });
    reel.add(opening, frame);
    const shown = reel.at(frame.frame);
    const { share, rows } = snapshots[exhibits.length];
    const exact = share === 1;
    const claim = exact
      ? claimFor(rows, member)
      : `Snapshot: a random ${whole(rows)} of ${whole(total)} rows`;
    if (shown) exhibits.push({ ...shown, exact, claim, departure });
  }
  signal.throwIfAborted();
  const at = snapshots.length - 1;
  const observer = { node, snapshots, exhibits, at };
  store.set({ observer, exhibit: exhibits[at], playing: false, tool: "steer" });
}

/**
 * @param {PageStore} store
 * @param {number} at
 */
export function showSnapshot(store, at) {
  const { observer } = store.state;
  if (observer) store.set({ observer: { ...observer, at }, exhibit: observer.exhibits[at] });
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
  // Growing it again would take back what the user erases.
  store.set({ pane: "regions", tool: "lasso", adaptive: false });
  return openTree(store, tree, node);
}
