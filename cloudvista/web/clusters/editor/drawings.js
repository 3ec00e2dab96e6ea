/** A table's maps in the editor: their history, and their keeping between visits. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { ClusterMap } from "../maps/tree.js" */
/** @import { Drawing } from "../state.js" */
import { keep, recall } from "../../storage.js";
import { nodesOf, same } from "../maps/tree.js";
import { checkedMap } from "../maps/validation.js";
import { BLANK, nodeOf, ownerOf } from "../state.js";

const MOST_DRAWINGS = 12;
const MOST_UNDONE = 100;

/** @param {string | null} owner */
const keyOf = (owner) => `maps:${owner}`;

/** @param {PageStore} store */
export function keepDrawings(store) {
  /** @type {string | null} */
  let owner = null;
  let kept = store.state.drawings;
  let warned = false;

  function load() {
    kept = recallDrawings(owner);
    return kept;
  }
  store.watch(["datasetId", "batchId"], (state) => {
    if (ownerOf(state) === owner) return;
    owner = ownerOf(state);
    store.set({ ...BLANK, drawings: load() });
  });
  addEventListener("storage", ({ key }) => {
    if (key?.endsWith(keyOf(owner))) store.set({ drawings: load(), cluster: null, sketch: null });
  });
  store.watch(["drawings"], ({ drawings }) => {
    if (drawings === kept) return;
    kept = drawings;
    if (storeDrawings(owner, drawings) || warned) return;
    warned = true;
    store.set({ error: "This browser will not keep the regions. Save the map before you leave." });
  });
}

/**
 * @param {string | null} owner
 * @returns {Drawing[]}
 */
export function recallDrawings(owner) {
  const kept = recall(keyOf(owner));
  return (Array.isArray(kept) ? kept : []).flatMap((item) => {
    try {
      const tree = checkedMap(item.tree);
      return [{ tree, node: nodesOf(tree)[item.node] ? item.node : 0, origin: item.origin }];
    } catch {
      return [];
    }
  });
}

/**
 * @param {string | null} owner
 * @param {Drawing[]} drawings
 */
export const storeDrawings = (owner, drawings) =>
  keep(keyOf(owner), drawings.length ? drawings : null);

/**
 * One step that can be undone: `drawing` goes into the editor, in place of `replaced`.
 * @param {PageStore} store
 * @param {Drawing | null} drawing
 * @param {Drawing} [replaced]
 * @param {number | null} [cluster] to choose
 */
export function commit(store, drawing, replaced, cluster = null) {
  const { drawings, undone, observer } = store.state;
  const others = drawings.filter((other) => other !== replaced && other.tree.regions.length);
  // A merge can change which rows reach a child map, and its frame is then of other rows.
  const stale =
    drawing && replaced && !same(nodeOf(drawing).within, nodeOf(replaced).within, "name");
  store.set({
    drawings: (drawing ? [drawing, ...others] : others).slice(0, MOST_DRAWINGS),
    undone: [...undone, drawings].slice(-MOST_UNDONE),
    redone: [],
    sketch: null,
    cluster,
    ...(stale ? { visit: null } : {}),
    ...(drawing || observer ? {} : { exhibit: null }),
  });
}

/**
 * Put a tree into the editor. One that the table has already is not added again.
 * @param {PageStore} store
 * @param {ClusterMap} tree
 * @param {number} [node]
 */
export function adopt(store, tree, node = 0) {
  const { drawings } = store.state;
  const known = drawings.find((drawing) => same(drawing.tree, tree));
  if (!known) return commit(store, { tree, node, origin: null });
  const others = drawings.filter((drawing) => drawing !== known);
  store.set({ drawings: [{ ...known, node }, ...others], cluster: null });
}

/**
 * @param {PageStore} store
 * @param {"undone" | "redone"} from
 */
export function travel(store, from) {
  const { state } = store;
  const drawings = state[from].at(-1);
  if (!drawings) return;
  const to = from === "undone" ? "redone" : "undone";
  const [before, after] = [state.drawings[0], drawings[0]].map((one) => one && nodeOf(one));
  const stays = after?.map.view === before?.map.view && same(after?.within, before?.within, "name");
  store.set({
    drawings,
    [from]: state[from].slice(0, -1),
    [to]: [...state[to], state.drawings],
    cluster: after?.map.regions.some((one) => one.cluster === state.cluster) ? state.cluster : null,
    ...(stays ? {} : { visit: null }),
    ...(after ? {} : { exhibit: null }),
  });
}
