/** Showing the view that a map is drawn on, and counting a frame for it if needed. */

/** @import { Dataset } from "../../explorer/service/api.js" */
/** @import { PageStore, State } from "../../explorer/state.js" */
/** @import { ClusterMap, Node } from "../maps/tree.js" */
import { makeTemporary } from "../../explorer/service/temporary.js";
import { currentDataset } from "../../explorer/state.js";
import { show } from "../../explorer/tours/tours.js";
import { countView } from "../../explorer/views/exact-frame.js";
import { plural } from "../../numbers.js";
import { inModel, isView } from "../../player/frames/view.js";
import { currentView } from "../../player/state.js";
import { seek } from "../../player/timeline/controls.js";
import { spelled, transformOf } from "../../transforms.js";
import { fetchScale, fits, needScaling, sameBounds } from "../maps/normalization.js";
import { inputsOf, modelOf, same, subsetTitle } from "../maps/tree.js";
import { nodeOf } from "../state.js";
import { isShown } from "./shown-map.js";

const UNSHOWN = "It can still label the rows.";
const OTHER_FILL = "This map fills missing values otherwise, so only labelling can count its rows.";
const OTHER_ROWS =
  "These components cannot be counted for one cluster alone, so all rows are shown. Labelling " +
  "counts the right ones.";

let inFlight = new AbortController();
/** @type {Promise<unknown>} one count at a time, since equal requests share a dataset */
let queue = Promise.resolve();

/** @param {PageStore} store */
export function abortCountOnLeaving(store) {
  store.watch(["datasetId", "steered", "index", "observer"], () => inFlight.abort());
}

/**
 * Go to the view of the map in the editor.
 * @param {PageStore} store
 */
export async function showMapView(store) {
  inFlight.abort();
  store.set({ playing: false });
  const scaling = await needScaling(store);
  const { state } = store;
  const [drawing] = state.drawings;
  if (!drawing || isShown(state, drawing)) return;
  const node = nodeOf(drawing);
  const { view, resolution } = node.map;
  const model = modelOf(node.map);
  const dataset = currentDataset(state);
  const usesOwnFrames = drawing.node === 0 && fits(node.map, scaling);
  if (usesOwnFrames && drawing.origin && drawing.origin.batch === state.buffer?.batch) {
    return seek(store, drawing.origin.index);
  }
  if (!dataset) throw new Error("Showing that map's view takes the table. Add it first.");
  if (!model || !isView(view, view.alpha.length, model)) {
    throw new Error(`That map's view is outside both models, so it cannot be shown. ${UNSHOWN}`);
  }
  if (usesOwnFrames) {
    const place = { steered: view, resolution, playing: false, external: null };
    if (model === state.model) return store.set(place);
    return show(store, dataset.id, undefined, { ...place, model });
  }

  // PCA on a subset gives other components, so a map in the table's components shows all rows.
  const whole = Boolean(node.map.reduction) && sameBounds(node.map, scaling.scale);
  inFlight = new AbortController();
  const { signal } = inFlight;
  const request = whole ? dataset.request : requestFor(dataset, node);
  const counting = queue.then(() => countFrame(store, request, node.map, signal));
  queue = counting.catch(() => {});
  store.set({ countingMap: true });
  try {
    const { frame, ...own } = await counting;
    signal.throwIfAborted();
    if (!frame || !sameBounds(node.map, own.scale)) {
      throw new Error(`That map was made on other data, and cannot be shown on this. ${UNSHOWN}`);
    }
    const badge = badgeFor(frame.grid.rows, whole ? { ...node, within: [] } : node);
    const external = { ...frame, badge, startView: startViewOf(store.state, node.map) };
    let caveat = fits(node.map, own) ? null : OTHER_FILL;
    if (whole) caveat = OTHER_ROWS;
    store.set({ playing: false, external, mapFrame: { external, view, caveat } });
  } finally {
    if (inFlight.signal === signal) store.set({ countingMap: false });
  }
}

/**
 * The badge of a frame that counts every row that a map sees.
 * @param {number} rows
 * @param {Node} node
 */
export function badgeFor(rows, { within }) {
  const subset = within.at(-1);
  return `Exact: all ${plural(rows, "row")}${subset ? ` of ${subsetTitle(subset)}` : ""}`;
}

/**
 * Where steering starts from a map's frame: the map's view, if the table has the same columns.
 * @param {State} state
 * @param {ClusterMap} map
 */
export function startViewOf(state, map) {
  const model = modelOf(map);
  const alike = model && same(map.columns, currentDataset(state)?.columns);
  const view = alike ? inModel(map.view, model, state.model) : null;
  return isView(view, map.columns.length, state.model) ? view : currentView(state);
}

/**
 * A dataset of the rows that a map sees, in the map's own bounds.
 * @param {Dataset} dataset
 * @param {Node} node
 */
function requestFor({ request }, { map, within }) {
  const columns = inputsOf(map);
  const transforms = { ...map.transforms, ...map.reduction?.transforms };
  // Preparing finds the same missing values and components again.
  const prepared = request.prepare === "auto" && (map.reduction || map.transforms);
  const curved = columns.filter((name) => transformOf(transforms, name));
  const curves = curved.map((name) => [name, spelled(transforms[name])]);
  const bounds = map.columns.map((name, at) => [name, [map.lower[at], map.upper[at]]]);
  const spanning = bounds.filter((_, at) => map.lower[at] < map.upper[at]);
  return {
    ...request,
    columns,
    exclude: [],
    label: columns.includes(request.label) ? null : request.label,
    prepare: prepared ? "auto" : "none",
    transform: Object.fromEntries(curves),
    reduce: map.reduction && (request.reduce || !prepared) ? map.columns.length : null,
    column_bounds: map.reduction ? {} : Object.fromEntries(spanning),
    within: [...request.within, ...within],
  };
}

/**
 * Whatever has to be made for the frame is deleted again.
 * @param {PageStore} store
 * @param {object} request for a dataset
 * @param {ClusterMap} map
 * @param {AbortSignal} signal
 */
async function countFrame(store, request, map, signal) {
  const lifetime = new AbortController();
  const combined = AbortSignal.any([signal, lifetime.signal]);
  try {
    /** @type {Dataset} */
    const { id, profile = null } = await makeTemporary("datasets", request, combined);
    const { view, resolution } = map;
    const asked = { dataset: id, ...view, resolution, model: modelOf(map) };
    const { batch, shown } = await countView(store, asked, combined);
    return { frame: shown, scale: await fetchScale(batch), profile };
  } finally {
    lifetime.abort();
  }
}
