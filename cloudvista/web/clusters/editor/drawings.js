/** A table's maps in the editor, their undo history, and their storage. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { ClusterMap } from "../maps/tree.js" */
/** @import { Drawing } from "../state.js" */
import { readStored, writeStored } from "../../storage.js";
import { nodesOf, same } from "../maps/tree.js";
import { checkedMap } from "../maps/validation.js";
import { BLANK, nodeOf, ownerOf } from "../state.js";

const MAX_DRAWINGS = 12;
const MAX_UNDONE = 100;

/** @param {string | null} owner */
const keyOf = (owner) => `maps:${owner}`;

/** @param {PageStore} store */
export function syncDrawings(store) {
  /** @type {string | null} */
  let owner = null;
  let stored = store.state.drawings;
  let warned = false;

  function load() {
    stored = loadDrawings(owner);
    return stored;
  }
  store.watch(["datasetId", "batchId"], (state) => {
    if (ownerOf(state) === owner) return;
    owner = ownerOf(state);
    store.set({ ...BLANK, drawings: load() });
  });
  addEventListener("storage", ({ key }) => {
    if (key?.endsWith(keyOf(owner)))
      store.set({ drawings: load(), cluster: null, pendingEdit: null });
  });
  store.watch(["drawings"], ({ drawings }) => {
    if (drawings === stored) return;
    stored = drawings;
    if (storeDrawings(owner, drawings) || warned) return;
    warned = true;
    store.set({ error: "This browser will not keep the regions. Save the map before you leave." });
  });
}

/**
 * @param {string | null} owner
 * @returns {Drawing[]}
 */
export function loadDrawings(owner) {
  const stored = readStored(keyOf(owner));
  return (Array.isArray(stored) ? stored : []).flatMap((item) => {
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
  writeStored(keyOf(owner), drawings.length ? drawings : null);

/**
 * One step that can be undone: `drawing` goes into the editor, in place of `replaced`.
 * @param {PageStore} store
 * @param {Drawing | null} drawing
 * @param {Drawing} [replaced]
 * @param {number | null} [cluster] to choose
 */
export function commit(store, drawing, replaced, cluster = null) {
  const { drawings, undoStack, observer } = store.state;
  const others = drawings.filter((other) => other !== replaced && other.tree.regions.length);
  // A merge can change which rows reach a child map, and its frame is then of other rows.
  const stale =
    drawing && replaced && !same(nodeOf(drawing).within, nodeOf(replaced).within, "name");
  store.set({
    drawings: (drawing ? [drawing, ...others] : others).slice(0, MAX_DRAWINGS),
    undoStack: [...undoStack, drawings].slice(-MAX_UNDONE),
    redoStack: [],
    pendingEdit: null,
    cluster,
    ...(stale ? { mapFrame: null } : {}),
    ...(drawing || observer ? {} : { external: null }),
  });
}

/**
 * Put a tree into the editor. One that the table has already is not added again.
 * @param {PageStore} store
 * @param {ClusterMap} tree
 * @param {number} [node]
 */
export function addTree(store, tree, node = 0) {
  const { drawings } = store.state;
  const known = drawings.find((drawing) => same(drawing.tree, tree));
  if (!known) return commit(store, { tree, node, origin: null });
  const others = drawings.filter((drawing) => drawing !== known);
  store.set({ drawings: [{ ...known, node }, ...others], cluster: null });
}

/**
 * @param {PageStore} store
 * @param {"undoStack" | "redoStack"} from
 */
export function restore(store, from) {
  const { state } = store;
  const drawings = state[from].at(-1);
  if (!drawings) return;
  const to = from === "undoStack" ? "redoStack" : "undoStack";
  const [before, after] = [state.drawings[0], drawings[0]].map((one) => one && nodeOf(one));
  const stays = after?.map.view === before?.map.view && same(after?.within, before?.within, "name");
  store.set({
    drawings,
    [from]: state[from].slice(0, -1),
    [to]: [...state[to], state.drawings],
    cluster: after?.map.regions.some((one) => one.cluster === state.cluster) ? state.cluster : null,
    ...(stays ? {} : { mapFrame: null }),
    ...(after ? {} : { external: null }),
  });
}
