/** Colouring the sample by an algorithm or by landmarks, or all rows by another column. */

/** @import { PageStore } from "../../explorer/state.js" */
import { call, getJson } from "../../explorer/service/api.js";
import { attempt } from "../../explorer/service/resources.js";
import { currentDataset } from "../../explorer/state.js";
import { show } from "../../explorer/tours/tours.js";
import { project } from "../../player/frames/sample.js";
import { placeOf, projectRow } from "../../player/frames/view.js";
import { distance, toDisplay } from "../../player/plot/coordinates.js";
import { currentView } from "../../player/state.js";
import { awaitDataset } from "../drill-down/navigation.js";
import { loadDrawings, storeDrawings } from "../editor/drawings.js";
import { needScaling } from "../maps/normalization.js";
import { inputsOf } from "../maps/tree.js";
import { MAX_CLUSTERS } from "../widgets.js";

export const METHODS = {
  kmeans: "k-means",
  gmm: "GMM",
  hdbscan: "HDBSCAN",
  landmarks: "Landmarks",
};

/** @typedef {keyof typeof METHODS} Method */

const MARK_PIXELS = 10;

let fetching = new AbortController();
/** @type {number[]} the landmarks last asked for, so that a quick second click adds to the first */
let asked = [];

/** @param {PageStore} store */
export function dropColoringOnLeaving(store) {
  store.watch(["sample"], () => {
    fetching.abort();
    asked = [];
    store.set({ landmarks: [] });
  });
}

/** @param {PageStore} store */
export function uncolor(store) {
  fetching.abort();
  asked = [];
  if (store.state.coloring) store.set({ coloring: null, landmarks: [], hidden: [] });
}

/**
 * @param {PageStore} store
 * @param {Method} method
 * @param {{clusters?: number | null, rows?: number[]}} options
 */
export async function colorSample(store, method, { clusters, rows = [] }) {
  const { datasetId, model, landmarks: before } = store.state;
  const marked = [...new Set(rows)];
  if (method === "landmarks" && !marked.length) return uncolor(store);
  if (marked.length > MAX_CLUSTERS)
    throw new Error(`There can be up to ${MAX_CLUSTERS} landmarks.`);
  fetching.abort();
  fetching = new AbortController();
  const { signal } = fetching;
  asked = marked;
  const query = new URLSearchParams({ method, model });
  if (clusters) query.set("clusters", String(clusters));
  for (const row of marked) query.append("rows", String(row));
  const notice = "Colouring the sample…";
  store.set({ notice });
  try {
    /** @type {{classes: string[], codes: number[], landmarks: number[][]}} */
    const found = await getJson(`datasets/${datasetId}/coloring?${query}`, signal);
    const { classes, codes } = found;
    const class_rows = classes.map(() => 0);
    for (const code of codes) class_rows[code]++;
    const label = `${METHODS[method]}, on the sample`;
    store.set({
      coloring: { label, classes, class_rows, codes: Uint8Array.from(codes) },
      landmarks: found.landmarks.map((values, at) => ({ row: marked[at], values })),
      color: "class",
      hidden: [],
      external: null,
    });
  } catch (error) {
    if (!signal.aborted) asked = before.map(({ row }) => row);
    throw error;
  } finally {
    if (fetching.signal === signal && store.state.notice === notice) store.set({ notice: null });
  }
}

/**
 * A click makes a landmark of the sample's nearest row, or takes back the one that it hits.
 * @param {PageStore} store
 * @param {HTMLElement} plot
 * @returns {undefined}
 */
export function listenForLandmarks(store, plot) {
  plot.addEventListener("click", (event) => {
    const { tool, sample, datasetId, landmarks } = store.state;
    const view = currentView(store.state);
    if (tool !== "landmark" || !sample || !view) return;
    const [x, y] = toDisplay(plot, event);
    const { u, v } = project(sample, view);
    const gaps = u.map((across, row) => Math.hypot(across - x, v[row] - y));
    const nearest = gaps.reduce((best, gap, row) => (gap < gaps[best] ? row : best), 0);
    const hit = landmarks.find(
      ({ values }) =>
        (distance(placeOf(view, values), [x, y]) * plot.clientWidth) / 2 < MARK_PIXELS,
    );
    attempt(store, async () => {
      const row = hit?.row ?? (await call("GET", `datasets/${datasetId}/sample/rows`))[nearest];
      if (store.state.sample !== sample) return;
      const rows = hit ? asked.filter((other) => other !== row) : [...asked, row];
      await colorSample(store, "landmarks", { rows });
    });
  });
}

/**
 * Show the same view of the table with another label. An axis that becomes the label is lost.
 * @param {PageStore} store
 * @param {string | null} label
 */
export async function colorByColumn(store, label) {
  const { scale, profile } = await needScaling(store);
  const { sample, model, resolution, drawings } = store.state;
  const [before, view] = [currentDataset(store.state), currentView(store.state)];
  if (!before || !view || !sample) return;
  const inputs = inputsOf(scale);
  // Unless the columns are named, a label of numbers would come back as an axis.
  const wasNumber = profile?.details.some(
    ({ role, kind }) => role === "label" && kind === "number",
  );
  const named = wasNumber || before.request.columns;
  const dataset = await awaitDataset(store, {
    ...before.request,
    label,
    columns: named ? inputs.filter((name) => name !== label) : null,
    exclude: named ? [] : before.request.exclude.filter((/** @type {string} */ n) => n !== label),
  });
  if (!dataset?.columns) return;

  const places = dataset.columns.map((name) => sample.columns.indexOf(name));
  const lost = sample.mean.map((mean, at) => (places.includes(at) ? 0 : mean));
  const shift = projectRow(view, lost);
  const steered = {
    alpha: places.map((at) => view.alpha[at] ?? 0),
    theta: places.map((at) => view.theta[at] ?? 0),
    zoom: view.zoom,
    center: view.center.map((at, i) => at - shift[i]),
  };
  if (!loadDrawings(dataset.id).length) storeDrawings(dataset.id, drawings);
  await show(store, dataset.id, undefined, {
    steered,
    model,
    resolution,
    playing: false,
    color: "class",
  });
}
