/** What the editor's buttons and keys do. */

/** @import { PageStore } from "../../explorer/state.js" */
/** @import { Stroke } from "./edits.js" */
/** @import { ClusterMap } from "../maps/tree.js" */
import { call } from "../../explorer/service/api.js";
import { makeTemporary } from "../../explorer/service/temporary.js";
import { save } from "../../explorer/sharing/exports.js";
import { exactFrame } from "../../player/frames/shown.js";
import { needScaling } from "../maps/normalization.js";
import { inputsOf, renamed, same, withoutNode } from "../maps/tree.js";
import { readMap } from "../maps/validation.js";
import { showMapView } from "../overlay/map-view.js";
import { drawingHere, isShown } from "../overlay/shown-map.js";
import { nodeOf } from "../state.js";
import { addTree, commit, restore } from "./drawings.js";
import { applyStroke, merged, without, withRegions } from "./edits.js";

/**
 * @param {PageStore} store
 * @param {Stroke} stroke
 */
export async function finishStroke(store, stroke) {
  const view = store.state.shown?.view;
  if (!store.state.scaling) await needScaling(store);
  const { state } = store;
  const drawing = drawingHere(state);
  if (!drawing || !same(view, state.shown?.view)) return;
  const edit = applyStroke(drawing, stroke, state.cluster);
  if (typeof edit === "string") return store.set({ notice: edit, pendingEdit: null });
  commit(store, edit.drawing, drawing, edit.cluster || state.cluster);
}

/**
 * Replace the regions on the frame on show by those that its density suggests.
 * @param {PageStore} store
 * @param {number | null} clusters
 */
export async function suggest(store, clusters) {
  store.set({ playing: false });
  await needScaling(store);
  const { state } = store;
  const drawing = drawingHere(state);
  if (!drawing || state.external)
    throw new Error("Suggestions need one of the table's own frames.");
  const { view, resolution } = drawing.tree;
  const lifetime = new AbortController();
  store.set({ notice: "Looking for regions…" });
  try {
    const { datasetId: dataset, model } = state;
    const request = { dataset, frames: 1, ...view, resolution, model };
    const { batch, index } = exactFrame(state.shown)?.source ?? {
      batch: (await makeTemporary("batches", request, lifetime.signal)).id,
      index: 0,
    };
    const query = clusters ? `?clusters=${clusters}` : "";
    /** @type {ClusterMap} */
    const { regions } = await call("GET", `batches/${batch}/frames/${index}/map${query}`);
    const here = drawingHere(store.state);
    if (!here || !same(here.tree.view, view)) return;
    if (!regions.length) throw new Error("No region stands out in this view. Try another.");
    commit(store, withRegions({ ...here, tree: { ...here.tree, children: [] } }, regions), here);
  } finally {
    lifetime.abort();
    store.set({ notice: null });
  }
}

/**
 * @param {PageStore} store
 * @param {number} cluster
 * @param {string} name
 */
export function rename(store, cluster, name) {
  const [drawing] = store.state.drawings;
  const tree = renamed(drawing.tree, cluster, name.trim() || null);
  if (!same(tree, drawing.tree)) commit(store, { ...drawing, tree }, drawing, store.state.cluster);
}

/**
 * @param {PageStore} store
 * @param {number} cluster
 * @param {number} into
 */
export function merge(store, cluster, into) {
  const [drawing] = store.state.drawings;
  const after = merged(drawing, cluster, into);
  commit(store, after, drawing, into);
  if (nodeOf(after).map.children?.some((child) => child.cluster === into)) {
    store.set({ notice: "A child map divides this cluster further, and now sees all its rows." });
  }
}

/** @param {PageStore} store */
export function deleteChosen(store) {
  const { drawings, cluster } = store.state;
  if (drawings[0] && cluster) commit(store, without(drawings[0], cluster), drawings[0]);
}

/**
 * Give up the map in the editor. Of a child map's tree, the rest stays.
 * @param {PageStore} store
 */
export async function discard(store) {
  const [drawing] = store.state.drawings;
  if (!drawing.node) return commit(store, null, drawing);
  commit(store, { ...drawing, ...withoutNode(drawing.tree, drawing.node) }, drawing);
  await showMapView(store);
}

/**
 * @param {PageStore} store
 * @param {"undoStack" | "redoStack"} from
 */
export async function undoOrRedo(store, from) {
  if (!store.state[from].length) return;
  restore(store, from);
  const [drawing] = store.state.drawings;
  if (drawing && !isShown(store.state, drawing)) await showMapView(store);
}

/**
 * @param {PageStore} store
 * @param {ClusterMap} tree
 * @param {number} [node]
 */
export function openTree(store, tree, node = 0) {
  addTree(store, tree, node);
  return showMapView(store);
}

/**
 * @param {PageStore} store
 * @param {File} file
 */
export async function openFile(store, file) {
  const { scale, profile } = await needScaling(store);
  const columns = profile?.details.map(({ name }) => name) ?? inputsOf(scale);
  await openTree(store, await readMap(file, columns));
}

/** @param {PageStore} store */
export function saveFile({ state }) {
  const text = JSON.stringify(state.drawings[0].tree, (_, value) => value ?? undefined);
  save(state, "map.json", new Blob([text], { type: "application/json" }));
}
