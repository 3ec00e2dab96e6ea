/** Choosing, making and deleting tours, and bringing their frames to the player. */

/** @import { Batch, Options } from "./api.js" */
/** @import { PageStore } from "./state.js" */
import { loadFrames } from "../player/state.js";
import { call, isBusy, listAll, send } from "./api.js";
import { attempt, follow } from "./resources.js";

const MOST_RESOLUTION = 1024;
const MOST_BYTES = 2 ** 29;
const BYTES_PER_ENTRY = 4;

let showing = new AbortController();

/**
 * Fetch the lists, and open the tour in the address or else the newest.
 * @param {PageStore} store
 */
export async function start(store) {
  const [datasets, batches] = await Promise.all([listAll("datasets"), listAll("batches")]);
  store.set({ datasets, batches, started: true, needsToken: false });
  for (const kind of /** @type {const} */ (["datasets", "batches"])) {
    for (const resource of store.state[kind].filter(isBusy))
      attempt(store, () => follow(store, kind, resource));
  }
  const wanted = new URLSearchParams(location.hash.slice(1)).get("batch");
  const batch =
    store.state.batches.find(({ id }) => id === wanted) ?? store.state.batches.find(stands);
  await show(store, batch ? batch.dataset : (datasets[0]?.id ?? null), batch);
}

/**
 * @param {PageStore} store
 * @param {string | null} datasetId
 */
export function chooseDataset(store, datasetId) {
  const newest = store.state.batches.find((batch) => batch.dataset === datasetId && stands(batch));
  return show(store, datasetId, newest);
}

/**
 * @param {PageStore} store
 * @param {Batch} batch
 */
export function chooseBatch(store, batch) {
  return show(store, batch.dataset, batch);
}

/**
 * @param {PageStore} store
 * @param {Options} request
 */
export async function makeTour(store, request) {
  /** @type {Batch} */
  const batch = await call("POST", "batches", request);
  attempt(store, () => follow(store, "batches", batch));
  await chooseBatch(store, batch);
}

/**
 * @param {PageStore} store
 * @param {Batch} batch
 */
export async function cancelTour(store, batch) {
  await follow(store, "batches", await call("POST", `batches/${batch.id}/cancel`));
}

/**
 * @param {PageStore} store
 * @param {Batch} batch
 */
export async function deleteTour(store, batch) {
  await call("DELETE", `batches/${batch.id}`);
  store.set({ batches: store.state.batches.filter(({ id }) => id !== batch.id) });
  if (store.state.batchId === batch.id) await chooseDataset(store, batch.dataset);
}

/** @param {Batch} batch */
const stands = (batch) => batch.status === "done" || isBusy(batch);

/**
 * Play a batch: its preview while it is being made, and then its exact frames.
 * @param {PageStore} store
 * @param {string | null} datasetId
 * @param {Batch | undefined} batch
 */
async function show(store, datasetId, batch) {
  showing.abort();
  showing = new AbortController();
  const { signal } = showing;
  const blank = { opening: null, frames: [], loaded: 0, index: 0 };
  store.set({ ...blank, datasetId, batchId: batch?.id ?? null, error: null });
  history.replaceState(null, "", batch ? `#batch=${batch.id}` : location.pathname);
  if (!batch) return;

  const previewing = new AbortController();
  if (isBusy(batch)) {
    // A preview is a courtesy. If it cannot be had, the progress bar stays.
    load(store, batch, "preview", AbortSignal.any([signal, previewing.signal])).catch(() => {});
  }
  const ended = await follow(store, "batches", batch);
  previewing.abort();
  signal.throwIfAborted();
  if (ended.status === "done") await load(store, ended, "frames", signal);
  else store.set(blank);
}

/**
 * @param {PageStore} store
 * @param {Batch} batch
 * @param {"preview" | "frames"} route
 * @param {AbortSignal} signal
 */
async function load(store, batch, route, signal) {
  const query = `resolution=${playableResolution(batch)}`;
  const { body } = await send(`batches/${batch.id}/${route}?${query}`, { signal });
  if (body) await loadFrames(store, body, signal);
}

/**
 * The finest resolution at which the whole tour is likely to fit the page's memory.
 * @param {Batch} batch
 */
function playableResolution({ request, rows, classes }) {
  const perCell = Math.sqrt(classes?.length ?? 1) / 3; // most cells are empty, and few are mixed
  let size = Math.min(request.resolution, MOST_RESOLUTION);
  for (; size > 1; size--) {
    const entries = Math.min(rows ?? Infinity, size * size * perCell);
    const fits = request.frames * entries * BYTES_PER_ENTRY <= MOST_BYTES;
    if (request.resolution % size === 0 && fits) break;
  }
  return size < 64 ? request.resolution : size; // a prime has no useful divisor
}
