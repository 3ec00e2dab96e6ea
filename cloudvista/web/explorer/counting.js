/** Replacing the sample's frame of a hand-made view with that of all rows, once the hand rests. */

/** @import { View } from "../player/view.js" */
/** @import { PageStore, State } from "./state.js" */
import { Reel } from "../player/reel.js";
import { isBusy } from "./api.js";
import { fetchWindow } from "./feed.js";
import { attempt } from "./resources.js";
import { borrowBatch } from "./scratch.js";
import { currentBatch } from "./state.js";

const REST_MS = 200; // keys and wheels have no release to wait for

/** @param {PageStore} store */
export function countSteeredViews(store) {
  let lifetime = new AbortController();
  let timer = 0;

  store.watch(["steered", "resolution"], () => {
    lifetime.abort();
    lifetime = new AbortController();
    store.set({ counted: null, counting: null });
  });
  store.watch(["steered", "resolution", "held"], ({ steered, held, counted, counting }) => {
    clearTimeout(timer);
    if (!steered || held || counted || counting !== null) return;
    const { signal } = lifetime;
    timer = setTimeout(() => attempt(store, () => count(store, steered, signal)), REST_MS);
  });
  store.watch(["counting", "steered", "batches", "batchId"], (state) =>
    store.set({ pending: pendingWork(state) }),
  );
}

/**
 * @param {PageStore} store
 * @param {View} view
 * @param {AbortSignal} signal
 */
async function count(store, view, signal) {
  const { datasetId, resolution, model } = store.state;
  const request = { dataset: datasetId, frames: 1, ...view, resolution, model };
  store.set({ counting: 0 });
  try {
    const batch = await borrowBatch(request, signal, (counting) => store.set({ counting }));
    const reel = new Reel({ length: 1, batch: batch.id });
    await fetchWindow(store, reel, { start: 0, stop: 1 }, signal);
    signal.throwIfAborted();
    const shown = reel.at(0);
    store.set({ counted: shown && { ...shown, view } });
  } finally {
    if (!signal.aborted) store.set({ counting: null });
  }
}

/** @param {State} state */
function pendingWork(state) {
  /** @type {(step: string, fraction: number) => string} */
  const say = (step, fraction) => `${step}…${fraction ? ` ${Math.round(100 * fraction)}%` : ""}`;
  if (state.steered)
    return state.counting === null ? null : say("Counting all rows", state.counting);
  const batch = currentBatch(state);
  return batch && isBusy(batch) ? say(batch.step ?? "Queued", batch.progress) : null;
}
