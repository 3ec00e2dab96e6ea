/** Choosing, making and deleting tours, and putting them on the player's timeline. */

/** @import { Batch, Options } from "../service/api.js" */
/** @import { PageStore, State } from "../state.js" */
import { BatchBuffer } from "../../player/frames/buffer.js";
import { allowsMotion } from "../../player/state.js";
import { call, isBusy } from "../service/api.js";
import { attempt, follow } from "../service/resources.js";
import { abandonedWorkEnded } from "../service/temporary.js";
import { TOUR_KINDS } from "./kinds.js";

let showing = new AbortController();

/** @param {Batch} batch */
export const isPlayable = (batch) => batch.status === "done" || isBusy(batch);

/**
 * @param {State} state
 * @param {string | null} [datasetId] any, if left out
 */
export function newestTour({ batches }, datasetId) {
  const own = batches.filter(({ dataset }) => datasetId === undefined || dataset === datasetId);
  return own.find((batch) => !batch.after && isPlayable(batch));
}

/**
 * @param {PageStore} store
 * @param {string | null} datasetId
 */
export const chooseDataset = (store, datasetId) =>
  show(store, datasetId, datasetId ? newestTour(store.state, datasetId) : undefined);

/**
 * @param {PageStore} store
 * @param {Batch} batch
 */
export const chooseBatch = (store, batch) => show(store, batch.dataset, batch);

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
  const chosen = store.state.batchId === batch.id;
  if (chosen) await closeTour(store);
  await call("DELETE", `batches/${batch.id}`);
  store.set({ batches: store.state.batches.filter(({ id }) => id !== batch.id) });
  if (chosen) await chooseDataset(store, batch.dataset);
}

/**
 * Clear the plot, and wait until no work of this page's depends on what was there.
 * @param {PageStore} store
 */
export async function closeTour(store) {
  await show(store, store.state.datasetId, undefined);
  await abandonedWorkEnded();
}

/**
 * Play a batch: its preview while it is being made, and then its exact frames.
 * @param {PageStore} store
 * @param {string | null} datasetId
 * @param {Batch | undefined} batch
 * @param {Partial<State>} [initial] where to begin, if not playing from the first frame
 */
export async function show(store, datasetId, batch, initial = {}) {
  showing.abort();
  showing = new AbortController();
  const { signal } = showing;
  const model = initial.model ?? batch?.request.model ?? store.state.model;
  const blank = { buffer: null, nextBuffer: null, steered: null, external: null, index: 0 };
  if (!datasetId || datasetId !== store.state.datasetId || model !== store.state.model) {
    const unknown = { sample: null, coloring: null, ranking: null, axis: null, hidden: [] };
    store.set({ ...blank, ...unknown, datasetId, model, batchId: null });
  }
  store.set({
    ...blank,
    batchId: batch?.id ?? null,
    buffer: batch && isPlayable(batch) ? bufferOf(batch) : null,
    resolution: batch?.request.resolution ?? 512,
    direction: 1,
    playing: allowsMotion(),
    error: null,
    ...initial,
  });
  if (!batch || !isBusy(batch)) return;
  const ended = await follow(store, "batches", batch);
  signal.throwIfAborted();
  store.set({ buffer: ended.status === "done" ? bufferOf(ended) : null });
}

/**
 * @param {Batch} batch
 * @param {BatchBuffer} [after]
 */
export function bufferOf(batch, after) {
  const ends = TOUR_KINDS[batch.request.tour]?.ends ?? false;
  return new BatchBuffer({
    length: batch.request.frames,
    batch: batch.id,
    preview: isBusy(batch),
    ends,
    continues: !ends && batch.dataset !== null,
    after,
  });
}
