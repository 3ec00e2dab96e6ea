/** Counting all rows for a hand-made view once steering pauses, to replace the sample's frame. */

/** @import { View } from "../../player/frames/view.js" */
/** @import { Options, Progress } from "../service/api.js" */
/** @import { PageStore, State } from "../state.js" */
import { BatchBuffer } from "../../player/frames/buffer.js";
import { progressOf } from "../service/api.js";
import { attempt } from "../service/resources.js";
import { makeTemporary } from "../service/temporary.js";
import { currentBatch } from "../state.js";
import { fetchWindow } from "../tours/prefetch.js";

const DEBOUNCE_MS = 200; // keys and wheels have no release to wait for

/** @param {PageStore} store */
export function countSteeredViews(store) {
  let lifetime = new AbortController();
  let timer = 0;

  store.watch(["steered", "resolution"], () => {
    lifetime.abort();
    lifetime = new AbortController();
    store.set({ steeredExact: null, countProgress: null });
  });
  store.watch(
    ["steered", "resolution", "dragging"],
    ({ steered, dragging, steeredExact, countProgress }) => {
      clearTimeout(timer);
      if (!steered || dragging || steeredExact || countProgress !== null) return;
      const { signal } = lifetime;
      timer = setTimeout(() => attempt(store, () => count(store, steered, signal)), DEBOUNCE_MS);
    },
  );
  store.watch(["countProgress", "steered", "batches", "batchId"], (state) =>
    store.set({ pending: pendingWork(state) }),
  );
}

/**
 * The exact frame of one view. Its batch lasts until `signal` is aborted.
 * @param {PageStore} store
 * @param {Options} request with the dataset, the view, its model and the resolution
 * @param {AbortSignal} signal
 * @param {(progress: Progress) => void} [report]
 */
export async function countView(store, request, signal, report) {
  const { id } = await makeTemporary("batches", { ...request, frames: 1 }, signal, report);
  const buffer = new BatchBuffer({ length: 1, batch: id });
  await fetchWindow(store, buffer, { start: 0, stop: 1 }, signal);
  signal.throwIfAborted();
  return { batch: id, shown: buffer.at(0) };
}

/**
 * @param {PageStore} store
 * @param {View} view
 * @param {AbortSignal} signal
 */
async function count(store, view, signal) {
  const { datasetId, resolution, model } = store.state;
  const request = { dataset: datasetId, ...view, resolution, model };
  store.set({ countProgress: 0 });
  try {
    const { shown } = await countView(store, request, signal, ({ fraction }) =>
      store.set({ countProgress: fraction }),
    );
    store.set({ steeredExact: shown && { ...shown, view } });
  } finally {
    if (!signal.aborted) store.set({ countProgress: null });
  }
}

/** @param {State} state */
function pendingWork(state) {
  const own =
    state.countProgress === null
      ? null
      : { step: "Counting all rows", fraction: state.countProgress };
  const work = state.steered ? own : progressOf(currentBatch(state));
  if (!work) return null;
  return work.fraction ? `${work.step}… ${Math.round(100 * work.fraction)}%` : `${work.step}…`;
}
